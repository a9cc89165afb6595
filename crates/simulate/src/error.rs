//! What can stop a simulation, a backtest, a test or a study.

use robfolio_core::internal::text::{flags_as_settings, number};
use robfolio_core::{Failure, Progress};

/// Settings or data that cannot be worked with.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range.
    #[error("{} must be {allowed}, but is {}", flags_as_settings(setting), number(*.value))]
    #[non_exhaustive]
    Setting {
        /// The setting, by its flag if it has one.
        setting: &'static str,
        /// What it may be.
        allowed: String,
        /// What it is.
        value: f64,
    },
    /// A list that needs an entry has none.
    #[error("there is nothing to compare; give at least one {what}")]
    #[non_exhaustive]
    Empty {
        /// What the list holds.
        what: &'static str,
    },
    /// There are too few rows.
    #[error("{purpose} needs at least {needed} observations, but there are {found}")]
    #[non_exhaustive]
    TooFewObservations {
        /// What they are needed for.
        purpose: &'static str,
        /// How many are needed.
        needed: usize,
        /// How many there are.
        found: usize,
    },
    /// No asset has a window of returns with a period after it.
    #[error(
        "a `window` of {window} needs more than {window} observations in a row, but no asset has \
         more than {longest}; shorten the window or give more data"
    )]
    #[non_exhaustive]
    WindowTooLong {
        /// The window's length.
        window: usize,
        /// The longest unbroken run of returns.
        longest: usize,
    },
    /// A return implies a price that cannot be.
    #[error("the return of {asset} at {place} is {}, which no price can follow; {advice}", number(*.value))]
    #[non_exhaustive]
    ImpossibleReturn {
        /// The asset.
        asset: String,
        /// The date or row.
        place: String,
        /// The return.
        value: f64,
        /// What to do.
        advice: &'static str,
    },
    /// The data do not have what a computation needs.
    #[error("{purpose} is not possible: {reason}")]
    #[non_exhaustive]
    Degenerate {
        /// The computation.
        purpose: &'static str,
        /// What is wrong.
        reason: String,
    },
    /// A range of replications is not part of the study.
    #[error("`range` {start}..{end} is not within the study's replications, 0..{total}")]
    #[non_exhaustive]
    Range {
        /// The first replication asked for.
        start: usize,
        /// The one after the last.
        end: usize,
        /// How many the study has.
        total: usize,
    },
    /// The records are not those of one whole run of the study.
    #[error("replication {index} {problem}")]
    #[non_exhaustive]
    Records {
        /// The first replication at fault.
        index: usize,
        /// What is wrong, and what to do.
        problem: String,
    },
    /// No portfolio is safe enough to keep the cap with the confidence asked for.
    #[error(
        "no portfolio keeps its volatility under {} with a breach probability of {}; raise \
         `max_risk` to {}, raise `breach` or give more observations",
        number(*.max_risk), number(*.breach), number(*.nearest)
    )]
    #[non_exhaustive]
    CapOutOfReach {
        /// The cap asked for.
        max_risk: f64,
        /// The breach probability asked for.
        breach: f64,
        /// A cap that this sample supports, close to the lowest.
        nearest: f64,
    },
    /// The caller's estimator or solver failed where the work cannot go on without it.
    #[error(transparent)]
    Failed(Failure),
    /// The labels or values are not valid.
    #[error(transparent)]
    Data(#[from] robfolio_core::Error),
    /// The [`Progress`] asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// More numbers than this in one result (16 GB) are taken for a slip of the finger.
const MOST_VALUES: f64 = 2e9;

/// Refuses the `value` of a setting unless a condition `holds`. `allowed` completes "must be …".
pub(crate) fn require(
    holds: bool,
    setting: &'static str,
    allowed: &str,
    value: f64,
) -> Result<(), Error> {
    if holds { Ok(()) } else { Err(Error::Setting { setting, allowed: allowed.into(), value }) }
}

pub(crate) fn at_least(setting: &'static str, least: usize, value: usize) -> Result<(), Error> {
    require(value >= least, setting, &format!("at least {least}"), value as f64)
}

pub(crate) fn positive(setting: &'static str, value: f64) -> Result<(), Error> {
    require(value > 0.0 && value.is_finite(), setting, "a number above 0", value)
}

pub(crate) fn probability(setting: &'static str, value: f64) -> Result<(), Error> {
    require(value > 0.0 && value < 1.0, setting, "between 0 and 1", value)
}

pub(crate) fn fraction(setting: &'static str, value: f64) -> Result<(), Error> {
    require((0.0..1.0).contains(&value), setting, "at least 0 and below 1", value)
}

/// Checks that `count` items of `each` numbers can be held in memory.
pub(crate) fn require_memory(
    setting: &'static str,
    count: usize,
    each: usize,
) -> Result<(), Error> {
    let most = (MOST_VALUES / each.max(1) as f64).floor();
    require(
        count as f64 <= most,
        setting,
        &format!("at most {most} to fit in memory"),
        count as f64,
    )
}

/// Refuses fewer observations than `needed`.
pub(crate) fn require_rows(
    purpose: &'static str,
    needed: usize,
    found: usize,
) -> Result<(), Error> {
    if found >= needed { Ok(()) } else { Err(Error::TooFewObservations { purpose, needed, found }) }
}

pub(crate) fn degenerate(purpose: &'static str, reason: impl Into<String>) -> Error {
    Error::Degenerate { purpose, reason: reason.into() }
}

/// Checks that a series is long enough and that its fourth powers are finite.
pub(crate) fn require_series(
    purpose: &'static str,
    needed: usize,
    values: &[f64],
) -> Result<(), Error> {
    require_rows(purpose, needed, values.len())?;
    match values.iter().position(|value| value.is_nan() || value.abs() > 1e60) {
        Some(at) => Err(degenerate(purpose, format!("value {at} is {:e}", values[at]))),
        None => Ok(()),
    }
}

/// Checks two series that go together value by value.
pub(crate) fn require_pair(
    purpose: &'static str,
    needed: usize,
    a: &[f64],
    b: &[f64],
) -> Result<(), Error> {
    if a.len() != b.len() {
        let reason = format!("the series are paired, but have {} and {} values", a.len(), b.len());
        return Err(degenerate(purpose, reason));
    }
    require_series(purpose, needed, a)?;
    require_series(purpose, needed, b)
}

pub(crate) fn check_cancelled(progress: &dyn Progress) -> Result<(), Error> {
    if progress.cancelled() { Err(Error::Cancelled) } else { Ok(()) }
}
