//! Why a forecast cannot be made.

/// Data or settings that a forecast cannot work with.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are too few rows.
    #[error(
        "{estimator} needs at least {needed} observations, but has {observations}; give more rows"
    )]
    #[non_exhaustive]
    TooFewObservations {
        /// The estimator's name.
        estimator: String,
        /// How many rows there are.
        observations: usize,
        /// How many rows are needed.
        needed: usize,
    },
    /// An asset has too few returns, and there is no other risky asset to judge it by.
    #[error(
        "{estimator} needs at least {needed} returns of {asset}, but has {returns}; leave it out, \
         or give more rows"
    )]
    #[non_exhaustive]
    TooFewReturns {
        /// The estimator's name.
        estimator: String,
        /// The asset's name.
        asset: String,
        /// How many returns it has.
        returns: usize,
        /// How many are needed.
        needed: usize,
    },
    /// An option is out of its range.
    #[error("`{option}` must be {allowed}, but is {value}")]
    #[non_exhaustive]
    Setting {
        /// The setting's name, such as `memory`.
        option: &'static str,
        /// The value given.
        value: String,
        /// The values that would do.
        allowed: String,
    },
    /// A factorisation of the correlations failed.
    #[error(
        "the correlations of these returns cannot be factorised; look for wild values, or use \
         `estimator=shrinkage`"
    )]
    NoFactorisation,
    /// The forecast is not a usable location and scatter.
    #[error(transparent)]
    Moments(#[from] robfolio_core::Error),
}
