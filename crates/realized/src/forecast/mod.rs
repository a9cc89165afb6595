//! Tomorrow's covariance from an exponentially weighted past.

mod history;
mod likelihood;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use robfolio_core::faer::Mat;
use robfolio_core::{Panel, Returns};

use crate::{Error, Grid, Measured};
use history::History;

/// A fitted decay is kept for so many days, about a month, once there are three such spans to fit on.
const REFIT_EVERY: usize = 21;

/// The α of a forecast. The weight of a day halves in ln 2/α days.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Decay {
    /// This number, above 0 and at most 1.
    Fixed(f64),
    /// The one that maximises the Gaussian quasi-likelihood of rₜ ~ N(0, Sₜ) on earlier days.
    /// Beyond ten assets the likelihood is summed over blocks of at most ten.
    Fit,
}

impl Default for Decay {
    fn default() -> Self {
        Self::Fixed(0.05)
    }
}

/// A forecast covariance.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Forecast {
    /// The covariance of the day's returns, from close to close.
    pub scatter: Mat<f64>,
    /// The α that was used.
    pub decay: f64,
}

/// The recursion Sₜ₊₁ = e^−α (Sₜ + α·Vₜ) from S₁ = V₀ (Fleming, Kirby, Ostdiek 2003).
#[derive(Debug, Clone)]
pub struct Forecaster {
    history: Arc<History>,
    decay: Decay,
    fitted: Arc<Mutex<Fitted>>,
}

/// Fitted decays, by the day and the assets that they were fitted up to and on.
type Fitted = HashMap<(usize, Vec<usize>), f64>;

impl Forecaster {
    /// EWMA: Vₜ = rₜrₜ' for the panel's returns.
    pub fn daily(returns: &Panel) -> Self {
        Self::new(History::daily(returns))
    }

    /// Vₜ is day t's realized measure plus ηₜηₜ' for its overnight return. Periods are counted as
    /// the rows of [`Grid::daily_returns`].
    pub fn realized(grid: &Grid, measured: &Measured) -> Result<Self, Error> {
        Ok(Self::new(History::realized(grid, measured)?))
    }

    fn new(history: History) -> Self {
        Self { history: Arc::new(history), decay: Decay::default(), fitted: Arc::default() }
    }

    /// The decay; 0.05 by default.
    #[must_use]
    pub fn decay(self, decay: Decay) -> Self {
        Self { decay, ..self }
    }

    /// The forecast for row `period`, from all earlier rows back to the last gap in any of the
    /// assets of `window`. With as many periods as there are rows, it is for the day after the data.
    pub fn forecast(&self, period: usize, window: &Returns) -> Result<Forecast, Error> {
        let columns = self.history.columns(window.assets())?;
        let days = self.history.days_before(period, &columns)?;
        let decay = match self.decay {
            Decay::Fixed(decay) if decay > 0.0 && decay <= 1.0 => decay,
            Decay::Fixed(decay) => {
                return Err(Error::setting("--decay", "above 0 and at most 1, or 'fit'", decay));
            }
            Decay::Fit => self.fitted_decay(days.start, days.len(), &columns)?,
        };
        Ok(Forecast { scatter: self.history.smooth(days, &columns, decay), decay })
    }

    /// The row that follows `window` in the data that the forecaster was made from. Undated rows
    /// that stand there twice are placed before the `likely` row, if they fit.
    #[doc(hidden)]
    pub fn period_after(&self, window: &Returns, likely: usize) -> Result<usize, Error> {
        self.history.period_after(window, likely)
    }

    fn fitted_decay(&self, start: usize, count: usize, columns: &[usize]) -> Result<f64, Error> {
        let end = start + if count < 3 * REFIT_EVERY { count } else { count - count % REFIT_EVERY };
        let fitted = || self.fitted.lock().unwrap_or_else(PoisonError::into_inner);
        let key = (end, columns.to_vec());
        if let Some(&decay) = fitted().get(&key) {
            return Ok(decay);
        }
        let decay = likelihood::best_decay(&self.history, start..end, columns)?;
        let mut fitted = fitted();
        // A study of many portfolios must not grow it without end.
        if fitted.len() >= 10_000 {
            fitted.clear();
        }
        fitted.insert(key, decay);
        Ok(decay)
    }
}
