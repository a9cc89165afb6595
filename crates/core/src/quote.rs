//! One trade or bar.

use crate::Stamp;

/// A price of one asset at one time: a trade, or the close of a bar.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Quote {
    /// The clock time as the source wrote it.
    pub time: Stamp,
    /// Seconds by which that clock is ahead of UTC, if the source says.
    pub utc_offset: Option<i32>,
    /// The bar's opening price, if it is a bar that has one.
    pub open: Option<f64>,
    /// The trade's price or the bar's close.
    pub price: f64,
}

impl Quote {
    /// A trade, or a bar of which only the close is known.
    pub fn trade(time: Stamp, price: f64) -> Self {
        Self { time, utc_offset: None, open: None, price }
    }

    /// A bar.
    pub fn bar(time: Stamp, open: f64, close: f64) -> Self {
        Self { open: Some(open), ..Self::trade(time, close) }
    }

    /// Says by how many seconds the clock is ahead of UTC.
    #[must_use]
    pub fn with_utc_offset(mut self, seconds: i32) -> Self {
        self.utc_offset = Some(seconds);
        self
    }
}
