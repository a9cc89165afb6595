//! Weighted correlations about zero, and distances under them.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use crate::Error;

/// The least variance, for an asset that stood still in all the rows that have weight.
pub const LEAST_VARIANCE: f64 = 1e-30;

/// Σ wₜxₜxₜ' over the rows xₜ of `values`.
pub fn second_moments(values: &Mat<f64>, weights: &[f64]) -> Mat<f64> {
    let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
    let weighted = Mat::from_fn(values.nrows(), values.ncols(), |i, j| values[(i, j)] * roots[i]);
    linalg::gram(weighted.as_ref(), 1.0)
}

/// Turns second moments into correlations times 1 − `ridge`, and gives the volatilities.
pub fn standardise(matrix: &mut Mat<f64>, ridge: f64) -> Vec<f64> {
    let volatilities: Vec<f64> =
        (0..matrix.ncols()).map(|j| matrix[(j, j)].max(LEAST_VARIANCE).sqrt()).collect();
    for (j, own) in volatilities.iter().enumerate() {
        let column = matrix.col_as_slice_mut(j);
        for (entry, other) in column.iter_mut().zip(&volatilities) {
            *entry *= (1.0 - ridge) / (own * other);
        }
        column[j] = 1.0;
    }
    volatilities
}

/// Each row's squared Mahalanobis distance from zero, per asset.
pub fn squared_distances(
    values: &Mat<f64>,
    volatilities: &[f64],
    correlation: &Mat<f64>,
) -> Result<Vec<f64>, Error> {
    let factor = linalg::cholesky(correlation.as_ref()).ok_or(Error::NoFactorisation)?;
    let assets = values.ncols();
    let mut whitened =
        Mat::from_fn(assets, values.nrows(), |j, i| values[(i, j)] / volatilities[j]);
    linalg::solve_lower(factor.as_ref(), whitened.as_mut());
    let square = |row: &[f64]| linalg::dot(row, row) / assets.max(1) as f64;
    Ok((0..values.nrows()).map(|row| square(whitened.col_as_slice(row))).collect())
}
