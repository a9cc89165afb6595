//! The settings of a backtest, and its run.

use rayon::prelude::*;
use robfolio_core::{Panel, Progress, Strategy};

use super::performance::{BacktestResult, Performance};
use super::schedule::{self, Schedule};
use super::walk::Walk;
use crate::Error;
use crate::error::{at_least, fraction, require};

/// Runs strategies through history, each deciding on past rows only.
///
/// The weights for period t come from rows [t − window, t) of the assets that have them all, and
/// then drift with prices. A rebalancing multiplies the value by 1 − cost · Σ|target − held|.
///
/// An asset without a quote for five rows is [halted](Panel::is_halted). It is not traded: its
/// holding is frozen, and the strategy shares out the rest. [`Comparison`](crate::Comparison) ranks the strategies.
///
/// ```
/// use robfolio_core::{EqualWeights, Silent};
/// use robfolio_simulate::{Backtest, Market};
///
/// let panel = Market::new().periods(300).run()?.returns.into();
/// let backtest = Backtest::new().window(60).every(20).cost(0.002);
/// let result = backtest.run(&panel, &[&EqualWeights], &Silent)?;
/// assert_eq!(result.strategies[0].returns.len(), 240);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Backtest {
    window: usize,
    every: usize,
    cost: f64,
    risk_free: f64,
}

impl Default for Backtest {
    fn default() -> Self {
        Self { window: Self::DEFAULT_WINDOW, every: Self::DEFAULT_EVERY, cost: 0.0, risk_free: 0.0 }
    }
}

impl Backtest {
    #[doc(hidden)]
    pub const DEFAULT_WINDOW: usize = 250;
    #[doc(hidden)]
    pub const DEFAULT_EVERY: usize = 21;

    /// A window of 250 periods, rebalanced every 21, without costs.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many past periods a strategy sees.
    #[must_use]
    pub fn window(mut self, periods: usize) -> Self {
        self.window = periods;
        self
    }

    /// The periods between rebalancings. A last, shorter holding period counts.
    #[must_use]
    pub fn every(mut self, periods: usize) -> Self {
        self.every = periods;
        self
    }

    /// The cost per unit traded: 0.002 is 0.2%.
    #[must_use]
    pub fn cost(mut self, cost: f64) -> Self {
        self.cost = cost;
        self
    }

    /// The rate per period that the Sharpe ratio is measured against. Cash itself earns nothing.
    #[must_use]
    pub fn risk_free(mut self, rate: f64) -> Self {
        self.risk_free = rate;
        self
    }

    /// Runs every strategy. A window that one cannot solve is recorded, and its holdings stay.
    ///
    /// `progress` gets a step per window and strategy.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, there is no strategy, no asset has a full window with a period
    /// after it, a simple return is below −1, or `progress` cancels.
    pub fn run(
        &self,
        panel: &Panel,
        strategies: &[&dyn Strategy],
        progress: &dyn Progress,
    ) -> Result<BacktestResult, Error> {
        self.check(panel, strategies)?;
        let schedule = Schedule::regular(panel, self.window, self.every)?;
        progress.start((schedule.slots.len() * strategies.len()) as u64);
        let Self { cost, risk_free, .. } = *self;
        let strategies: Vec<Performance> = strategies
            .par_iter()
            .map(|&strategy| {
                Walk { schedule: &schedule, strategy, progress, cost, risk_free }.run()
            })
            .collect::<Result<_, _>>()?;
        let mut warnings = schedule.warnings();
        warnings.extend(strategies.iter().flat_map(|strategy| strategy.warnings.clone()));
        Ok(BacktestResult { rows: schedule.rows, strategies, warnings, risk_free })
    }

    pub(crate) fn check(&self, panel: &Panel, strategies: &[&dyn Strategy]) -> Result<(), Error> {
        at_least("--window", 1, self.window)?;
        at_least("--every", 1, self.every)?;
        fraction("--cost", self.cost)?;
        require(self.risk_free.abs() < 1.0, "--risk-free", "between -1 and 1", self.risk_free)?;
        if strategies.is_empty() {
            return Err(Error::Empty { what: "strategy" });
        }
        schedule::check_panel(panel, self.window)
    }
}
