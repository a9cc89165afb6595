//! What every forecast gives.

use robfolio_core::Stamp;
use robfolio_scatter::Fit;

/// A forecast of the next period's covariance, with its diagnostics.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ForecastFit {
    /// The moments, warnings, distances and outliers, as any estimator gives them. The distances
    /// are under today's forecast, so a calm present makes outliers of more of the past.
    pub fit: Fit,
    /// Each row's share in the correlations, oldest first. They sum to 1.
    pub row_weights: Vec<f64>,
    /// The returns that were too large to be taken as they are, by row and then by column.
    pub clipped: Vec<ClippedCell>,
    /// Today's level against the usual: the median over the assets of the forecast volatility over
    /// the root mean square return of the whole window. Above 1, the market is more turbulent than
    /// usual. Riskless assets are left out, and it is 1 if there is no other.
    pub level: f64,
}

/// A return that counted for less than its size.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ClippedCell {
    /// The row, from 0.
    pub row: usize,
    /// Its date, if the returns have dates.
    pub date: Option<Stamp>,
    /// The asset's name.
    pub asset: String,
    /// The return as it was given.
    pub value: f64,
}
