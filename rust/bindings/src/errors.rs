//! Core errors as the exceptions of `ssakit.errors`.

use std::str::FromStr;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::{PyErrArguments, import_exception};
use ssakit_core::Error;

import_exception!(ssakit.errors, ConvergenceError);
import_exception!(ssakit.errors, InputError);
import_exception!(ssakit.errors, NoRecurrenceError);
import_exception!(ssakit.errors, TooLargeError);

/// A message with its arguments in backquotes. It becomes a Python object only when it is raised,
/// since an error may arise on a thread without the GIL.
struct Marked(String);

impl PyErrArguments for Marked {
    fn arguments(self, py: Python<'_>) -> Py<PyAny> {
        let messages = py.import("ssakit._base.messages");
        let message = messages.and_then(|module| module.call_method1("marked", (&self.0,)));
        // An interpreter that is shutting down imports nothing.
        message.map_or_else(|_| self.0.arguments(py), Bound::unbind)
    }
}

/// An option from its word.
pub fn parse<T: FromStr<Err = Error>>(word: &str) -> PyResult<T> {
    word.parse().map_err(to_python)
}

pub fn to_python(error: Error) -> PyErr {
    let message = Marked(error.to_string());
    match error {
        Error::NoRecurrence(_) => NoRecurrenceError::new_err(message),
        Error::TooLarge { .. } | Error::TooSlow { .. } | Error::TooManyWindows { .. } => {
            TooLargeError::new_err(message)
        }
        Error::NoConvergence { .. } => ConvergenceError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(message),
        _ => InputError::new_err(message),
    }
}
