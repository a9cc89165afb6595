//! What can be wrong with labelled data.

/// The error of any [`Estimator`](crate::Estimator) or [`Strategy`](crate::Strategy).
///
/// Downcast it to get the error enum of the crate that made it.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Data that cannot be labelled returns or moments.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There is no column.
    #[error("there are no assets; give at least one column of numbers")]
    NoAssets,
    /// There is no row.
    #[error("there are no observations; give more rows, or a wider range of dates")]
    NoObservations,
    /// Two things that go together differ in length.
    #[error("expected {expected} {what}, but got {found}")]
    #[non_exhaustive]
    Length {
        /// What was counted.
        what: &'static str,
        /// How many are needed.
        expected: usize,
        /// How many were given.
        found: usize,
    },
    /// A row or column that does not exist was asked for.
    #[error("there is no {what} {index}: they run from 0 and there are {count}")]
    #[non_exhaustive]
    OutOfRange {
        /// "row" or "column".
        what: &'static str,
        /// The index asked for.
        index: usize,
        /// How many there are.
        count: usize,
    },
    /// Two columns share a name.
    #[error("two assets are named {asset}; rename one")]
    #[non_exhaustive]
    DuplicateAsset {
        /// The name.
        asset: String,
    },
    /// A value is NaN, infinite or too large to square twice.
    #[error("{asset} has {} at {place}; correct the value or leave the row out", describe(*.value))]
    #[non_exhaustive]
    Unusable {
        /// The column.
        asset: String,
        /// The date, row or matrix entry.
        place: String,
        /// The value.
        value: f64,
    },
    /// The dates do not rise.
    #[error("{date} in row {row} is not after the date above it; sort the rows, one per date")]
    #[non_exhaustive]
    Unordered {
        /// The row, from 0.
        row: usize,
        /// Its date.
        date: String,
    },
    /// No row has a return for every asset.
    #[error(
        "there are no observations that all assets share, and {asset} lacks the most; leave it out"
    )]
    #[non_exhaustive]
    NoCommonRows {
        /// The asset with the fewest returns.
        asset: String,
    },
    /// A scatter matrix is not symmetric, or has a negative variance or a correlation beyond ±1.
    #[error("the scatter of {first} and {second} is not that of a covariance matrix: {reason}")]
    #[non_exhaustive]
    NotCovariance {
        /// The row's asset.
        first: String,
        /// The column's asset.
        second: String,
        /// What is wrong.
        reason: &'static str,
    },
    /// A year was given no periods.
    #[error("the periods per year must be a number above 0, not {value}")]
    #[non_exhaustive]
    PeriodsPerYear {
        /// What was given.
        value: f64,
    },
    /// Text is not a date.
    #[error("'{text}' is not a date; write it like 2015-01-31 or 2015-01-31T09:30:00")]
    #[non_exhaustive]
    Date {
        /// The text.
        text: String,
    },
}

fn describe(value: f64) -> String {
    if value.is_nan() {
        "a missing value (NaN)".into()
    } else if value.is_infinite() {
        "an infinite value".into()
    } else {
        format!("the impossibly large value {value:e}")
    }
}

pub(crate) fn same_length(what: &'static str, expected: usize, found: usize) -> Result<(), Error> {
    if expected == found { Ok(()) } else { Err(Error::Length { what, expected, found }) }
}
