//! Weighted moments about zero, and distances under them. A row is a period, and a column an asset.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_scatter::internal::median;

use crate::Error;

/// The least variance, in usual moves: for an asset that stood still in all rows that have weight.
pub const LEAST_VARIANCE: f64 = 1e-30;

/// The median size of the values that are not zero, or 1 if all are.
///
/// Zeros are stale prices and holidays. They say nothing of how large a move is, and may be most.
pub fn usual_size(values: &[f64]) -> f64 {
    let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
    sizes.retain(|&size| size > 0.0);
    if sizes.is_empty() { 1.0 } else { median(&sizes, &mut Vec::new()) }
}

/// Σ wₜxₜ², for as many weights as values.
pub fn weighted_squares(values: &[f64], weights: &[f64]) -> f64 {
    let (value_blocks, last_values) = values.as_chunks::<8>();
    let (weight_blocks, last_weights) = weights.as_chunks::<8>();
    // Eight independent sums: the compiler may not reorder one floating-point sum into SIMD lanes.
    let mut sums = [0.0; 8];
    for (values, weights) in value_blocks.iter().zip(weight_blocks) {
        for lane in 0..8 {
            sums[lane] += weights[lane] * values[lane] * values[lane];
        }
    }
    let rest: f64 = last_values.iter().zip(last_weights).map(|(x, weight)| weight * x * x).sum();
    sums.iter().sum::<f64>() + rest
}

/// Each row's sum of squares.
pub fn row_squares(values: &Mat<f64>) -> Vec<f64> {
    let mut sums = vec![0.0; values.nrows()];
    for column in 0..values.ncols() {
        for (sum, value) in sums.iter_mut().zip(values.col_as_slice(column)) {
            *sum += value * value;
        }
    }
    sums
}

/// The values with each column divided by its own number.
pub fn divide_columns(values: &Mat<f64>, divisors: &[f64]) -> Mat<f64> {
    let mut divided = Mat::zeros(values.nrows(), values.ncols());
    for (column, divisor) in divisors.iter().enumerate() {
        let reciprocal = divisor.recip();
        let cells = divided.col_as_slice_mut(column).iter_mut();
        for (cell, value) in cells.zip(values.col_as_slice(column)) {
            *cell = value * reciprocal;
        }
    }
    divided
}

/// Σ wₜxₜxₜ' over the rows xₜ of `values`.
pub fn second_moments(values: &Mat<f64>, weights: &[f64]) -> Mat<f64> {
    let roots: Vec<f64> = weights.iter().map(|weight| weight.sqrt()).collect();
    let mut weighted = Mat::zeros(values.nrows(), values.ncols());
    for column in 0..values.ncols() {
        let cells = weighted.col_as_slice_mut(column).iter_mut();
        for ((cell, value), root) in cells.zip(values.col_as_slice(column)).zip(&roots) {
            *cell = value * root;
        }
    }
    linalg::gram(weighted.as_ref(), 1.0)
}

/// The matrix with these `eigenvalues`, none negative, along the columns of `vectors`.
pub fn from_components(vectors: &Mat<f64>, eigenvalues: &[f64]) -> Mat<f64> {
    second_moments(&vectors.transpose().to_owned(), eigenvalues)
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

/// Each row's squared Mahalanobis distance from zero, for rows in units of their volatilities.
pub fn squared_distances(mut rows: Mat<f64>, correlation: &Mat<f64>) -> Result<Vec<f64>, Error> {
    let factor = linalg::cholesky(correlation.as_ref()).ok_or(Error::NoFactorisation)?;
    linalg::solve_lower(factor.as_ref(), rows.as_mut().transpose_mut());
    Ok(row_squares(&rows))
}
