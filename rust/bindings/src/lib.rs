//! The private module `ssakit._core`: arrays in, GIL released, errors out.

mod arrays;
mod auto;
mod decomposition;
mod errors;
mod filters;
mod grid;
mod run;
mod studies;

use pyo3::prelude::*;

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    auto::register(module)?;
    decomposition::register(module)?;
    filters::register(module)?;
    grid::register(module)?;
    studies::register(module)
}
