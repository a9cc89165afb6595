//! Between NumPy's arrays and faer's matrices.

use numpy::ndarray::{Array2, ArrayView2, ArrayViewMut1};
use numpy::{IntoPyArray, PyArray2};
use pyo3::prelude::*;
use robfolio::faer::{Mat, MatRef};

/// A copy, so that Python may change its array while the GIL is released.
pub fn to_matrix(values: ArrayView2<'_, f64>) -> Mat<f64> {
    let mut matrix = Mat::zeros(values.nrows(), values.ncols());
    for (j, column) in values.columns().into_iter().enumerate() {
        ArrayViewMut1::from(matrix.col_as_slice_mut(j)).assign(&column);
    }
    matrix
}

pub fn to_array<'py>(py: Python<'py>, matrix: MatRef<'_, f64>) -> Bound<'py, PyArray2<f64>> {
    Array2::from_shape_fn(matrix.shape(), |place| matrix[place]).into_pyarray(py)
}
