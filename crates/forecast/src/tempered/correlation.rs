//! Steps 3 and 4: shrunk correlations, in which the market's component follows the latest rows.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use crate::Error;
use crate::gaps::{Completion, Spans};
use crate::matrix::{divide_columns, second_moments, standardise, weighted_squares};
use crate::memory::Memory;
use crate::shrinkage::shrink;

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
    pub fn new(
        standardised: &Mat<f64>,
        spans: &Spans,
        weights: &[f64],
        memory: Memory,
    ) -> Result<Self, Error> {
        let completion = (!spans.is_complete())
            .then(|| Completion::new(standardised, spans, weights))
            .transpose()?;
        let mut sample = match &completion {
            Some(completion) => completion.definite_moments(weights)?,
            None => second_moments(standardised, weights),
        };
        let scales = standardise(&mut sample, 0.0);
        let (eigenvalues, vectors) =
            linalg::eigen(sample.as_ref()).ok_or(Error::NoFactorisation)?;
        let shrunk = shrink(&eigenvalues, spans.effective_rows(weights));

        let latest = memory.weights(MARKET_HALF_LIFE);
        let recent = match &completion {
            Some(completion) => {
                variances_along(&vectors, &scales, &completion.second_moments(&latest))
            }
            None => {
                let rows = divide_columns(standardised, &scales);
                let scores = linalg::multiply(rows.as_ref(), vectors.as_ref());
                let variance = |k| weighted_squares(scores.col_as_slice(k), &latest);
                (0..scales.len()).map(variance).collect()
            }
        };
        let variances = follow_recent_rows(&recent, &eigenvalues, &shrunk);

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

/// The variances that second `moments` give to the components, which are of assets over `scales`.
fn variances_along(vectors: &Mat<f64>, scales: &[f64], moments: &Mat<f64>) -> Vec<f64> {
    let directions = Mat::from_fn(scales.len(), scales.len(), |j, k| vectors[(j, k)] / scales[j]);
    let products = linalg::multiply(moments.as_ref(), directions.as_ref());
    let variance = |k| linalg::dot(directions.col_as_slice(k), products.col_as_slice(k)).max(0.0);
    (0..scales.len()).map(variance).collect()
}

/// The `shrunk` variances of the components, each moved towards its `recent` one.
fn follow_recent_rows(recent: &[f64], eigenvalues: &[f64], shrunk: &[f64]) -> Vec<f64> {
    let largest = shrunk.iter().copied().fold(0.0, f64::max);
    let variance = |k: usize| {
        // Relative to the eigenvalue, unless that is too small because the rows are few.
        let change = (recent[k] - eigenvalues[k]) / eigenvalues[k].max(shrunk[k]);
        shrunk[k] * (1.0 + MARKET_SHARE * shrunk[k] / largest * change)
    };
    (0..shrunk.len()).map(variance).collect()
}
