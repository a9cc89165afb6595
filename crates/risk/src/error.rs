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
