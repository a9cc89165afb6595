//! From bars and trades to returns on a common grid.
//!
//! `sampler` takes the quotes in. `bars` and `trades` turn each asset's into a path of prices for
//! every day, and `align` samples all the paths at common times, by the previous tick. Times and
//! lengths are whole microseconds throughout.

mod align;
mod bars;
mod clock;
mod sampler;
mod session;
mod trades;

use std::time::Duration;

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::{Returns, Stamp};

use crate::Error;
pub use bars::BarStamp;
pub use sampler::{Sampler, Sampling};
pub use session::Session;
pub(crate) use session::clock_text;

/// The most numbers that a grid or its daily matrices may hold: 1.6 GB.
pub(crate) const MOST_NUMBERS: usize = 200_000_000;

/// The log returns of several assets at common times, day by day. [`Sampling`] makes one.
#[derive(Debug, Clone)]
pub struct Grid {
    assets: Vec<String>,
    interval: Duration,
    days: Vec<GridDay>,
    warnings: Vec<String>,
}

/// One trading day of a [`Grid`].
#[derive(Debug, Clone)]
pub struct GridDay {
    date: Stamp,
    times: Vec<Stamp>,
    /// How many intervals after the day's opening each return starts.
    pub(crate) slots: Vec<usize>,
    pub(crate) returns: Mat<f64>,
    overnight: Option<Vec<f64>>,
}

impl Grid {
    /// The assets' names.
    pub fn assets(&self) -> &[String] {
        &self.assets
    }

    /// The time between grid points.
    pub fn interval(&self) -> Duration {
        self.interval
    }

    /// The days, of which there is at least one.
    pub fn days(&self) -> &[GridDay] {
        &self.days
    }

    /// The median number of returns in a day.
    pub fn returns_per_day(&self) -> usize {
        let mut counts: Vec<usize> = self.days.iter().map(|day| day.times.len()).collect();
        *counts.select_nth_unstable(self.days.len() / 2).1
    }

    /// Days left out, assets absent for a day, and quotes outside the session.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Simple returns from one day's last price to the next day's. Row r belongs to day r + 1.
    ///
    /// # Errors
    ///
    /// [`Error::Data`] if the grid has only one day, or a return overflows.
    pub fn daily_returns(&self) -> Result<Returns, Error> {
        let days = &self.days[1..];
        let values = Mat::from_fn(days.len(), self.assets.len(), |row, asset| {
            days[row].close_to_close(asset).exp_m1()
        });
        let dates = days.iter().map(GridDay::date).collect();
        Ok(Returns::new(&self.assets, values)?.with_index(dates)?)
    }
}

impl GridDay {
    /// The day. A session that crosses midnight has the date on which it ends.
    pub fn date(&self) -> Stamp {
        self.date
    }

    /// The time at which each return ends.
    pub fn times(&self) -> &[Stamp] {
        &self.times
    }

    /// The log returns, times by assets.
    pub fn returns(&self) -> MatRef<'_, f64> {
        self.returns.as_ref()
    }

    /// The log return from the previous day's last price to this day's first; none on the first day.
    pub fn overnight(&self) -> Option<&[f64]> {
        self.overnight.as_deref()
    }

    /// An asset's log return from the previous day's last price to this day's.
    pub(crate) fn close_to_close(&self, asset: usize) -> f64 {
        let overnight = self.overnight().map_or(0.0, |returns| returns[asset]);
        overnight + self.returns.col_as_slice(asset).iter().sum::<f64>()
    }
}
