//! Correlations from the rows that each pair of assets shares, as a start for EM steps.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

/// Keeps the one-factor correlations definite.
const LARGEST_LOADING: f64 = 0.99;

const LEAST_EIGENVALUE: f64 = 1e-10;

/// Correlations of incomplete columns.
#[derive(Debug)]
pub struct Overlap {
    /// Each pair's own correlation over its n shared rows, mixed with that of `one_factor` in the
    /// ratio n : p. The pairs rest on different rows, so the matrix may be indefinite.
    pub correlation: Mat<f64>,
    /// The correlations that the largest component alone gives. They are definite.
    pub one_factor: Mat<f64>,
}

impl Overlap {
    /// For `values` about zero, whose rows have these `weights`.
    ///
    /// A cell's `coverage` is 1 as a rule. It is 0 if the cell is unknown, and its value must then
    /// be 0. It is 1/k if only the sum of k cells is known, of which each must hold a k-th.
    ///
    /// `None` if an eigendecomposition does not converge.
    pub fn new(values: &Mat<f64>, coverage: &Mat<f64>, weights: &[f64]) -> Option<Self> {
        let assets = values.ncols();
        let (mut correlation, shared_rows) = pairwise(values, coverage, weights);
        let (eigenvalues, vectors) = linalg::eigen(correlation.as_ref())?;
        // This size is exact if all the correlations are equal.
        let excess = (eigenvalues[assets - 1] - 1.0).max(0.0);
        let size = (excess * assets as f64 / (assets - 1).max(1) as f64).sqrt();
        let loading =
            |j: usize| (size * vectors[(j, assets - 1)]).clamp(-LARGEST_LOADING, LARGEST_LOADING);
        let mut one_factor = Mat::identity(assets, assets);
        for j in 0..assets {
            for i in (0..assets).filter(|&i| i != j) {
                one_factor[(i, j)] = loading(i) * loading(j);
                let doubt = assets as f64 / (shared_rows[(i, j)] + assets as f64);
                correlation[(i, j)] += doubt * (one_factor[(i, j)] - correlation[(i, j)]);
            }
        }
        Some(Self { correlation, one_factor })
    }
}

/// Each pair's correlation, and the number of rows behind it.
fn pairwise(values: &Mat<f64>, coverage: &Mat<f64>, weights: &[f64]) -> (Mat<f64>, Mat<f64>) {
    let (rows, assets) = values.shape();
    let weighted = Mat::from_fn(rows, assets, |t, j| weights[t] * values[(t, j)]);
    let products = linalg::multiply(weighted.transpose(), values.as_ref());
    let squares = Mat::from_fn(rows, assets, |t, j| match coverage[(t, j)] {
        0.0 => 0.0,
        share => weighted[(t, j)] * values[(t, j)] / share,
    });
    let is_full = |j| coverage.col_as_slice(j).iter().all(|&share| share == 1.0);
    let is_full: Vec<bool> = (0..assets).map(is_full).collect();

    let mut correlation = Mat::identity(assets, assets);
    let mut shared_rows = Mat::zeros(assets, assets);
    let ones = vec![1.0; rows];
    let mut shared = vec![0.0; rows];
    for j in 0..assets {
        for i in 0..j {
            let (first, second) = if is_full[i] && is_full[j] {
                shared_rows[(i, j)] = rows as f64;
                (products[(i, i)], products[(j, j)])
            } else {
                // A k-th of a sum shows a k-th of the covariance with any cell within that sum.
                let both = coverage.col_as_slice(i).iter().zip(coverage.col_as_slice(j));
                for (share, (first, second)) in shared.iter_mut().zip(both) {
                    *share = first.min(*second);
                }
                shared_rows[(i, j)] = linalg::dot(&shared, &ones);
                let own = |asset| linalg::dot(&shared, squares.col_as_slice(asset));
                (own(i), own(j))
            };
            let size = first.sqrt() * second.sqrt();
            if size > 0.0 {
                correlation[(i, j)] = (products[(i, j)] / size).clamp(-1.0, 1.0);
            } else {
                shared_rows[(i, j)] = 0.0;
            }
            correlation[(j, i)] = correlation[(i, j)];
            shared_rows[(j, i)] = shared_rows[(i, j)];
        }
    }
    (correlation, shared_rows)
}

/// Makes the ascending `eigenvalues` of a correlation matrix positive. A negative one shows how
/// large their errors are, so none is left nearer to zero than that.
pub fn lift_eigenvalues(eigenvalues: &mut [f64]) {
    let floor = eigenvalues.first().map_or(0.0, |least| -least).max(LEAST_EIGENVALUE);
    for value in eigenvalues {
        *value = value.max(floor);
    }
}
