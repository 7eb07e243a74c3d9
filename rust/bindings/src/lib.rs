//! The private module `ssakit._core`: arrays in, GIL released, errors out.

mod arrays;
mod auto;
mod causality;
mod decomposition;
mod errors;
mod filters;
mod run;
mod search;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    auto::register(module)?;
    causality::register(module)?;
    decomposition::register(module)?;
    filters::register(module)?;
    search::register(module)
}
