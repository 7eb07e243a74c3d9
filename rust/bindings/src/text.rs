//! The text of a file as shapes and digits, which `io/_cells.py` describes, and its numbers.

use std::collections::HashMap;

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::Column;

/// The distinct shapes, each row's place among them, and all the digits.
type Rows<'py> = (Vec<String>, Bound<'py, PyArray1<usize>>, Vec<u8>);

/// Parts rows of UTF-8 that each end in NUL.
#[pyfunction]
pub fn split_digits<'py>(py: Python<'py>, text: &[u8]) -> Rows<'py> {
    let (mut marked, mut digits) = (text.to_vec(), vec![0; text.len()]);
    let (mut count, mut in_run) = (0, false);
    // No branches, since digits and signs come in no order that a processor could foresee.
    for byte in &mut marked {
        let digit = byte.is_ascii_digit();
        digits[count] = *byte;
        count += usize::from(digit);
        *byte = if digit & (in_run | (*byte != b'0')) { b'1' } else { *byte };
        in_run = digit;
    }
    digits.truncate(count);
    let (mut shapes, mut known) = (Vec::new(), HashMap::new());
    let marked = String::from_utf8_lossy(&marked);
    let places = marked.split_terminator('\0').map(|row| {
        *known.entry(row).or_insert_with(|| {
            shapes.push(row.to_owned());
            shapes.len() - 1
        })
    });
    let places = places.collect::<Vec<_>>().into_pyarray(py);
    (shapes, places, digits)
}

/// `pattern` with `digits` in place of its own, rounded correctly. NaN for an empty pattern.
fn spell(pattern: &str, digits: &[u8], text: &mut String) -> Option<f64> {
    if pattern.is_empty() {
        return Some(f64::NAN);
    }
    let mut digits = digits.iter();
    text.clear();
    for byte in pattern.bytes() {
        text.push(char::from(if byte.is_ascii_digit() { *digits.next()? } else { byte }));
    }
    text.parse().ok()
}

/// The number of each cell, given the place of its pattern and where its digits start.
#[pyfunction]
pub fn spell_numbers<'py>(
    py: Python<'py>,
    patterns: Vec<String>,
    places: PyReadonlyArray1<'py, i32>,
    starts: PyReadonlyArray1<'py, i32>,
    digits: &[u8],
) -> PyResult<Column<'py>> {
    let (places, starts, mut text) = (places.as_array(), starts.as_array(), String::new());
    let mut numbers = Vec::with_capacity(places.len());
    for (&place, &start) in places.iter().zip(starts) {
        let pattern = usize::try_from(place).ok().and_then(|place| patterns.get(place));
        let own = usize::try_from(start).ok().and_then(|start| digits.get(start..));
        let number = pattern.zip(own).and_then(|(pattern, own)| spell(pattern, own, &mut text));
        numbers.push(number.ok_or_else(|| PyValueError::new_err("a cell does not fit its shape"))?);
    }
    Ok(numbers.into_pyarray(py))
}
