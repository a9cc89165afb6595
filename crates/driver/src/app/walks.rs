//! From the options to a walk through history.

use super::error::Result;
use super::guard;
use super::history::History;
use super::lists::distinct;
use super::options::{EstimatorSpec, Every, MethodName, Options, Scaling};
use super::run::Run;
use super::strategies::{Entry, entries};
use super::tuning::Scope;
use super::workload::Workload;
use crate::Pipeline;
use crate::simulate::Backtest;

/// How estimators with windows of their own walk through history together.
pub(super) struct Windows {
    /// The rows before the first decision: the longest window, so that all start on one date.
    pub longest: usize,
    /// Each estimator's own.
    pub each: Vec<usize>,
}

impl Windows {
    pub fn of<'a>(
        estimators: impl IntoIterator<Item = &'a EstimatorSpec>,
        options: &Options,
    ) -> Result<Self> {
        let window = |estimator| Ok(Scope::new(estimator, options)?.window_or_default());
        let each = estimators.into_iter().map(window).collect::<Result<Vec<usize>>>()?;
        let longest = each.iter().copied().chain(options.window.get()).max();
        Ok(Self { longest: longest.unwrap_or_else(|| options.window.value()), each })
    }
}

/// The strategies of a backtest, and the data that they walk through.
pub(super) struct Walk {
    pub entries: Vec<Entry>,
    pub history: History,
    pub backtest: Backtest,
    pub window: usize,
}

/// The walk-forward settings, with so many rows before the first decision.
pub(super) fn backtest(options: &Options, window: usize) -> Backtest {
    let backtest = Backtest::new().window(window).cost(options.cost.value());
    match options.every.value() {
        Every::Periods(rows) => backtest.every(rows),
        Every::EndOf(cadence) => backtest.every_end_of(cadence),
    }
}

impl Run<'_> {
    /// Reads the data for a backtest of every estimator with every method.
    pub fn walk(&mut self) -> Result<Walk> {
        self.walk_of(&self.estimators(), &self.methods())
    }

    /// The same for the given ones.
    pub fn walk_of(
        &mut self,
        estimators: &[EstimatorSpec],
        methods: &[MethodName],
    ) -> Result<Walk> {
        let options = self.options;
        let mut entries = entries(options, estimators, methods, &[None])?;
        let windows = Windows::of(entries.iter().map(|entry| &entry.estimator), options)?;
        for (entry, &window) in entries.iter_mut().zip(&windows.each) {
            entry.window = (window < windows.longest).then_some(window);
        }
        let estimators = distinct(entries.iter().map(|entry| entry.estimator.clone()));
        let history = self.history(&estimators)?;
        let window = windows.longest;
        Ok(Walk { entries, backtest: backtest(options, window), history, window })
    }

    /// Adds what a real account has and a study has not: a delay, interest, costs by asset, young
    /// assets and the guard.
    pub fn with_account(&mut self, mut backtest: Backtest, history: &History) -> Result<Backtest> {
        let options = self.options;
        let year = history.year();
        backtest = options.delay.apply(backtest, Backtest::delay);
        backtest = options.min_history.apply(backtest, Backtest::min_history);
        if let Some(rate) = options.cash_rate.per_period(Scaling::Rate, year)? {
            backtest = backtest.cash_rate(rate);
        }
        if let Some(fee) = options.borrow_fee.per_period(Scaling::Rate, year)? {
            backtest = backtest.borrow_fee(fee);
        }
        let assets = history.panel.assets();
        let costs = assets.iter().zip(self.universe(assets)?.costs());
        backtest = backtest.asset_costs(costs.filter_map(|(asset, cost)| Some((asset, cost?))));
        if let Some(guard) = guard::of(options, year)? {
            backtest = backtest.guard(guard);
        }
        Ok(backtest)
    }

    /// The pipelines of a walk.
    pub fn walkers(&mut self, walk: &Walk) -> Result<Vec<Pipeline>> {
        self.pipelines(&walk.entries, &walk.history, walk.window)
    }

    /// The work of a walk on all its assets, or on one set of `size`.
    pub fn walk_workload(&self, walk: &Walk, size: Option<usize>) -> Workload {
        let every = self.options.every.value().typical_rows(walk.history.panel.periods_per_year());
        let one = Workload::of_walk(&walk.history.panel, walk.window, every, size);
        let methods = walk.entries.iter().map(|entry| entry.method);
        Workload {
            estimates: one.estimates * self.estimates_per_decision(methods),
            kept: one.kept * (walk.entries.len() + 1) as f64,
            ..one
        }
    }
}
