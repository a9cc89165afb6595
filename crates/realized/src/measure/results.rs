//! What measuring gives.

use robfolio_core::Stamp;
use robfolio_core::faer::Mat;

/// The daily covariances of a grid.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Measured {
    /// The assets' names.
    pub assets: Vec<String>,
    /// One for each day of the grid.
    pub days: Vec<Day>,
    /// Days that needed another treatment, and rejections that pile up at one time of day.
    pub warnings: Vec<String>,
}

/// One day's measure.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Day {
    /// The day.
    pub date: Stamp,
    /// The number of intraday returns.
    pub observations: usize,
    /// The covariance of the log returns from open to close.
    pub covariance: Mat<f64>,
    /// The log returns since the previous close; none on the first day.
    pub overnight: Option<Vec<f64>>,
    /// The returns that ROWCov rejected. Other measures do not look for them.
    pub jumps: Vec<Jump>,
    /// Whether the measure could be taken as asked.
    pub treatment: Treatment,
}

/// A return beyond ROWCov's threshold.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Jump {
    /// The end of its interval.
    pub time: Stamp,
    /// Its robust distance from zero, not squared.
    pub distance: f64,
    /// The column of the asset that moved most for its volatility.
    pub asset: usize,
    /// Every asset's log return.
    pub returns: Vec<f64>,
}

/// What was done about a day with too few returns, or with an asset that hardly traded.
/// Later variants depart further from the measure asked for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Treatment {
    /// Nothing: the measure is as asked.
    Regular,
    /// Bipower covariation had negative eigenvalues, which were set to zero.
    Projected,
    /// Assets with mostly zero returns were left out of the distances.
    WithoutStale,
    /// Up to five earlier days were added to the local window.
    Widened,
    /// Nothing else worked, so the returns count in full, as in RCov.
    Unweighted,
}

/// What a measure makes of one day's returns.
pub(super) struct DayEstimate {
    pub covariance: Mat<f64>,
    pub jumps: Vec<Jump>,
    pub treatment: Treatment,
}

impl DayEstimate {
    pub fn without_jumps(covariance: Mat<f64>, treatment: Treatment) -> Self {
        Self { covariance, jumps: Vec::new(), treatment }
    }
}
