//! Core errors as the exceptions of `ssakit.errors`.

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::{PyErr, import_exception};
use ssakit_core::Error;

import_exception!(ssakit.errors, ConvergenceError);
import_exception!(ssakit.errors, InputError);
import_exception!(ssakit.errors, NoRecurrenceError);
import_exception!(ssakit.errors, TooLargeError);

pub fn to_python(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::OutOfRange { .. } | Error::Unknown { .. } | Error::Invalid(_) => {
            InputError::new_err(message)
        }
        Error::NoRecurrence(_) => NoRecurrenceError::new_err(message),
        Error::TooLarge { .. } | Error::TooSlow { .. } => TooLargeError::new_err(message),
        Error::NoConvergence { .. } => ConvergenceError::new_err(message),
        Error::Cancelled => PyKeyboardInterrupt::new_err(message),
    }
}
