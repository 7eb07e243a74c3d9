//! NumPy arrays in and out. Inputs are copied, since Python may change them once the GIL is free.

use faer::{Mat, MatRef};
use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

pub type Vector<'py> = PyReadonlyArray1<'py, f64>;
pub type Matrix<'py> = PyReadonlyArray2<'py, f64>;
pub type Column<'py> = Bound<'py, PyArray1<f64>>;
pub type Table<'py> = Bound<'py, PyArray2<f64>>;

pub fn to_vec(array: &Vector<'_>) -> Vec<f64> {
    array.as_array().to_vec()
}

pub fn to_vecs(arrays: &[Vector<'_>]) -> Vec<Vec<f64>> {
    arrays.iter().map(to_vec).collect()
}

pub fn from_vecs(py: Python<'_>, series: Vec<Vec<f64>>) -> Vec<Column<'_>> {
    series.into_iter().map(|values| values.into_pyarray(py)).collect()
}

/// Series of one length as (time, series).
pub fn table<'py>(py: Python<'py>, series: &[Vec<f64>]) -> Table<'py> {
    Array2::from_shape_fn((series[0].len(), series.len()), |(t, i)| series[i][t]).into_pyarray(py)
}

pub fn to_mat(array: &Matrix<'_>) -> Mat<f64> {
    let view = array.as_array();
    Mat::from_fn(view.nrows(), view.ncols(), |i, j| view[[i, j]])
}

pub fn from_mat<'py>(py: Python<'py>, matrix: MatRef<'_, f64>) -> Table<'py> {
    let by_column =
        Array2::from_shape_fn((matrix.ncols(), matrix.nrows()), |(j, i)| matrix[(i, j)]);
    by_column.reversed_axes().into_pyarray(py)
}
