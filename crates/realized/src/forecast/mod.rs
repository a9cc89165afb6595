//! Tomorrow's covariance from an exponentially weighted past.

mod history;
mod likelihood;
mod search;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use robfolio_core::faer::Mat;
use robfolio_core::internal::summary;
use robfolio_core::{Carry, Decision, Estimator, Failure, Moments, Panel, Returns};

use crate::{Error, Grid, Measured};
use history::DailyMeasures;
use likelihood::Sample;
use search::Search;

/// A fitted decay is kept for so many days, about a month, once there are three such spans to fit on.
const REFIT_EVERY: usize = 21;

/// A study of many portfolios must not keep the search of each.
const MOST_SEARCHES: usize = 64;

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

/// The recursion Sₜ₊₁ = e^−α (Sₜ + α·Vₜ) from S₁ = V₀, on daily or realized covariances Vₜ.
///
/// Source: Fleming, Kirby and Ostdiek (2003), "The economic value of volatility timing using
/// 'realized' volatility". Its one setting is the [`decay`](Self::decay) α, 0.05 by default.
///
/// As in the source, the weights sum to α/(e^α − 1), which is less than 1: 0.975 by default, and
/// 0.77 for α = 0.5. Variances are too low by that factor, which leaves minimum variance unmoved.
///
/// As an [`Estimator`] it gives the window's mean, and the forecast for the period after the window
/// from all of the history up to there. It finds the window by its last date, or else by its values.
///
/// # Errors
///
/// - [`Error::ForeignWindow`] or [`Error::UnknownAsset`] for a window that is not cut from the data
///   that the forecaster was made from.
/// - [`Error::Setting`] for a decay out of range.
/// - [`Error::ShortHistory`] or [`Error::SingularForecast`] if a decay cannot be fitted.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Estimator, Panel, faer::mat};
/// use robfolio_realized::{Decay, Forecaster};
///
/// let panel = Panel::new(["oil"], mat![[0.01], [0.02], [0.05]])?;
/// let ewma = Forecaster::daily(&panel).decay(Decay::Fixed(0.1));
/// let variance = ewma.moments(&panel.window(1..2, &[0])?)?.scatter()[(0, 0)];
/// assert!((variance - f64::exp(-0.1) * (1e-4 + 0.1 * 4e-4)).abs() < 1e-18);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
pub struct Forecaster {
    name: String,
    history: Arc<DailyMeasures>,
    decay: Decay,
    searches: Arc<Mutex<Searches>>,
}

/// The searches under way, by their first day and their assets.
type Searches = HashMap<(usize, Vec<usize>), Arc<Mutex<Search>>>;

impl Forecaster {
    /// EWMA: Vₜ = rₜrₜ' for the panel's returns.
    pub fn daily(returns: &Panel) -> Self {
        Self::new("ewma", DailyMeasures::daily(returns))
    }

    /// Vₜ is day t's realized measure plus ηₜηₜ' for its overnight return. Periods are counted as
    /// the rows of [`Grid::daily_returns`].
    ///
    /// # Errors
    ///
    /// If the measures are not those of the grid.
    pub fn realized(grid: &Grid, measured: &Measured) -> Result<Self, Error> {
        Ok(Self::new("realized", DailyMeasures::realized(grid, measured)?))
    }

    fn new(name: &str, history: DailyMeasures) -> Self {
        let history = Arc::new(history);
        Self { name: name.into(), history, decay: Decay::default(), searches: Arc::default() }
    }

    /// What tables call it; by default `ewma` or `realized`.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// The decay; 0.05 by default.
    #[must_use]
    pub fn decay(self, decay: Decay) -> Self {
        Self { decay, ..self }
    }

    /// The forecast for row `period`, from all earlier rows back to the last gap in any of the
    /// assets of `window`. With as many periods as there are rows, it is for the day after the data.
    ///
    /// # Errors
    ///
    /// If there is no such row or no row before it, and as for [`Forecaster`](Self#errors).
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

    fn fitted_decay(&self, start: usize, count: usize, columns: &[usize]) -> Result<f64, Error> {
        let days = if count < 3 * REFIT_EVERY { count } else { count - count % REFIT_EVERY };
        let search = self.search_of(start, columns);
        let mut search = search.lock().unwrap_or_else(PoisonError::into_inner);
        search.best_decay(Sample::new(&self.history, start, columns), days)
    }

    fn search_of(&self, start: usize, columns: &[usize]) -> Arc<Mutex<Search>> {
        let mut searches = self.searches.lock().unwrap_or_else(PoisonError::into_inner);
        if searches.len() > MOST_SEARCHES {
            searches.clear();
        }
        Arc::clone(searches.entry((start, columns.to_vec())).or_default())
    }
}

impl Estimator for Forecaster {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        self.moments_at(&Decision::new(returns), &mut Carry::new())
    }

    fn moments_at(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Moments, Failure> {
        let window = decision.window;
        let period = self.history.period_after(window, decision.period)?;
        let means = (0..window.assets().len()).map(|asset| summary::mean(window.column(asset)));
        Ok(Moments::of(window, means.collect(), self.forecast(period, window)?.scatter)?)
    }

    fn uses_order(&self) -> bool {
        true
    }
}
