//! Structs of the core to and from plain contents: dicts, tuples, arrays, numbers and text.

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::arrays::to_vec;

pub type Floats<'py> = Bound<'py, PyArray1<f64>>;
pub type Object<'py> = Bound<'py, PyAny>;

/// What goes to Python as plain contents.
pub trait Write {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>>;
}

/// What comes back from them. An error names `field`, or the field within it that is at fault.
pub trait Read: Sized {
    fn read(plain: &Object<'_>, field: &'static str) -> Result<Self, &'static str>;
}

/// Implements `Write` for each type by an expression, and `Read` by a second one.
macro_rules! plain {
    ($($type:ty),+: |$this:ident, $py:ident| $write:expr) => {$(
        impl Write for $type {
            fn write<'py>(&self, $py: Python<'py>) -> PyResult<Object<'py>> {
                let $this = self;
                pyo3::IntoPyObjectExt::into_bound_py_any($write, $py)
            }
        }
    )+};
    ($($type:ty),+: |$this:ident, $py:ident| $out:expr, |$plain:ident, $field:ident| $read:expr)
    => {$(
        plain!($type: |$this, $py| $out);
        impl Read for $type {
            fn read($plain: &Object<'_>, $field: &'static str) -> Result<Self, &'static str> {
                $read
            }
        }
    )+};
}

/// A struct is a dict with its fields' names; after `write`, it only goes out. A list that lacks a
/// field does not compile.
macro_rules! record {
    (write $type:ident: $($field:ident),+ $(; $($read:tt)+)?) => {
        plain!($type: |this, py| {
            let ($type { $($field),+ }, dict) = (this, pyo3::types::PyDict::new(py));
            $(dict.set_item(pyo3::intern!(py, stringify!($field)), $field.write(py)?)?;)+
            dict
        } $(, $($read)+)?);
    };
    ($type:ident: $($field:ident),+) => {
        record!(write $type: $($field),+; |plain, _field| Ok(Self {$($field: {
            let item = plain.get_item(pyo3::intern!(plain.py(), stringify!($field)));
            Read::read(&item.or(Err(stringify!($field)))?, stringify!($field))?
        }),+}));
    };
}

/// Each type is its text, which `FromStr` reads back.
macro_rules! text {
    ($($type:ty),+) => {
        plain!($($type),+: |this, py| pyo3::types::PyString::intern(py, &this.to_string()),
            |plain, field| plain.extract::<&str>().or(Err(field))?.parse().or(Err(field)));
    };
}

/// Each type is a vector, which becomes a tuple.
macro_rules! tuples {
    ($($type:ty),+) => {
        plain!($($type),+: |this, py| $crate::plain::tuple(py, this)?, |plain, field| {
            let items = plain.extract::<Vec<Object<'_>>>().or(Err(field))?;
            items.iter().map(|item| Read::read(item, field)).collect()
        });
    };
}

pub(crate) use {plain, record, text, tuples};

pub fn tuple<'py>(py: Python<'py>, items: &[impl Write]) -> PyResult<Bound<'py, PyTuple>> {
    PyTuple::new(py, items.iter().map(|item| item.write(py)).collect::<PyResult<Vec<_>>>()?)
}

plain!(bool, usize, f64: |this, py| *this, |plain, field| plain.extract().or(Err(field)));
plain!(Vec<f64>: |this, py| PyArray1::from_slice(py, this), |plain, field| {
    plain.extract().map(|array| to_vec(&array)).or(Err(field))
});

plain!(Vec<usize>: |this, py| PyArray1::from_iter(py, this.iter().map(|&own| own as i64)), |plain, field| {
    let array = plain.extract::<PyReadonlyArray1<'_, i64>>().or(Err(field))?;
    array.as_array().iter().map(|&own| own.try_into().or(Err(field))).collect()
});

impl<T: Write> Write for Option<T> {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        self.as_ref().map(|inner| inner.write(py)).transpose()?.into_bound_py_any(py)
    }
}

impl<T: Read> Read for Option<T> {
    fn read(plain: &Object<'_>, field: &'static str) -> Result<Self, &'static str> {
        (!plain.is_none()).then(|| T::read(plain, field)).transpose()
    }
}
