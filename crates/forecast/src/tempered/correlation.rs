//! Steps 3 and 4: shrunk correlations, in which the market's component follows the latest rows.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use super::shrinkage::shrink;
use crate::Error;
use crate::matrix::{divide_columns, second_moments, standardise, weighted_squares};
use crate::memory::{Memory, effective_rows};

/// The market's variance changes faster than an asset's own, and pools many assets' evidence.
const MARKET_HALF_LIFE: f64 = 7.0;

/// How far the largest component moves towards its recent variance. The others move in proportion
/// to their size, so nothing hangs on which of two like components is called the market.
const MARKET_SHARE: f64 = 0.5;

/// Bounds the condition number with twins. Any more would spoil the hedges among close relatives.
const RIDGE: f64 = 0.005;

/// The forecast for standardised returns.
#[derive(Debug)]
pub struct Correlation {
    pub matrix: Mat<f64>,
    /// What the market's recent variance does to each asset's volatility.
    pub volatility_factors: Vec<f64>,
    /// The mean squared distance that new rows should have: the number of assets, less one for each
    /// direction that has no variance but the ridge's, as between twins.
    pub expected_squared_distance: f64,
    /// That of the rows that the correlations were fitted to. It is less, and far less if they are
    /// few.
    pub fitted_squared_distance: f64,
}

impl Correlation {
    /// From `standardised` returns, under `weights` that sum to 1.
    pub fn new(standardised: &Mat<f64>, weights: &[f64], memory: Memory) -> Result<Self, Error> {
        let mut sample = second_moments(standardised, weights);
        let scales = standardise(&mut sample, 0.0);
        let (eigenvalues, vectors) =
            linalg::eigen(sample.as_ref()).ok_or(Error::NoFactorisation)?;
        let shrunk = shrink(&eigenvalues, effective_rows(weights));

        let scores =
            linalg::multiply(divide_columns(standardised, &scales).as_ref(), vectors.as_ref());
        let variances = follow_recent_rows(&scores, &eigenvalues, &shrunk, memory);

        // A row for each component. Shrinkage alone must leave each asset's variance at 1.
        let loadings = vectors.transpose().to_owned();
        let shrunk_scale = |asset| weighted_squares(loadings.col_as_slice(asset), &shrunk).sqrt();
        let shrunk_scales: Vec<f64> = (0..loadings.ncols()).map(shrunk_scale).collect();
        let mut matrix = second_moments(&divide_columns(&loadings, &shrunk_scales), &variances);
        let volatility_factors = standardise(&mut matrix, RIDGE);

        let distance = |along_components: &[f64]| {
            let term = |(own, shrunk): (&f64, &f64)| own / ((1.0 - RIDGE) * shrunk + RIDGE);
            along_components.iter().zip(&shrunk).map(term).sum()
        };
        let expected_squared_distance = distance(&shrunk);
        let fitted_squared_distance = distance(&eigenvalues);
        Ok(Self { matrix, volatility_factors, expected_squared_distance, fitted_squared_distance })
    }
}

/// The `shrunk` variances of the components, each moved towards that of its latest `scores`.
fn follow_recent_rows(
    scores: &Mat<f64>,
    eigenvalues: &[f64],
    shrunk: &[f64],
    memory: Memory,
) -> Vec<f64> {
    let weights = memory.weights(MARKET_HALF_LIFE);
    let largest = shrunk.iter().copied().fold(0.0, f64::max);
    let variance = |k: usize| {
        let recent = weighted_squares(scores.col_as_slice(k), &weights);
        // Relative to the eigenvalue, unless that is too small because the rows are few.
        let change = (recent - eigenvalues[k]) / eigenvalues[k].max(shrunk[k]);
        shrunk[k] * (1.0 + MARKET_SHARE * shrunk[k] / largest * change)
    };
    (0..shrunk.len()).map(variance).collect()
}
