//! What can go wrong in measuring a portfolio's risk.

/// Why there are no figures.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range.
    #[error("`{name}` must be {range}, and is {value}")]
    #[non_exhaustive]
    Setting {
        /// The setting.
        name: &'static str,
        /// What it may be.
        range: &'static str,
        /// What it is.
        value: f64,
    },
    /// There is not one weight per asset.
    #[error("there are {weights} weights for {assets} assets; give one for each")]
    #[non_exhaustive]
    WeightCount {
        /// The number of weights.
        weights: usize,
        /// The number of assets.
        assets: usize,
    },
    /// A weight is not finite, or too large to compute with.
    #[error("the weight of {asset} is {weight}; give shares of the portfolio, like 0.25")]
    #[non_exhaustive]
    Weight {
        /// The asset.
        asset: String,
        /// Its weight.
        weight: f64,
    },
    /// A holding lacks returns, which would read as days without a move.
    #[error(
        "{asset} has no return for {place}; use the rows that all holdings have, or \
         Replay::across_gaps"
    )]
    #[non_exhaustive]
    Gap {
        /// The asset.
        asset: String,
        /// The date or row.
        place: String,
    },
    /// An estimate is not of the assets of the returns.
    #[error("the estimate is of other assets than the returns; make it from them")]
    OtherAssets,
    /// An index and the assets share too few periods.
    #[error(
        "the benchmark has a return in only {found} of the periods that the assets have, and \
         {needed} are needed; give `benchmark_prices` for the assets' dates"
    )]
    #[non_exhaustive]
    Overlap {
        /// The periods that they share.
        found: usize,
        /// The fewest that will do.
        needed: usize,
    },
    /// The regression on the assets did not converge.
    #[error("the benchmark cannot be regressed on the assets; check both for absurd returns")]
    Regression,
    /// The rows that are left cannot be labelled returns.
    #[error(transparent)]
    Returns(#[from] robfolio_core::Error),
    /// The history is too short for scenarios.
    #[error(
        "scenarios at a `horizon` of {horizon} need {needed} periods in which all holdings have a \
         return, and there are {found}; give more history, or a shorter horizon"
    )]
    #[non_exhaustive]
    TooShort {
        /// The horizon.
        horizon: usize,
        /// The least number of rows.
        needed: usize,
        /// The rows that there are.
        found: usize,
    },
}

/// Refuses a tail that is none, or is more than half of the outcomes.
pub(crate) fn check_level(level: f64) -> Result<(), Error> {
    if level > 0.0 && level <= 0.5 {
        return Ok(());
    }
    let range = "above 0 and at most 0.5, such as 0.01 for the 99% value at risk";
    Err(Error::Setting { name: "var_level", range, value: level })
}
