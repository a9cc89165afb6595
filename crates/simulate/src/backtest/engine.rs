//! The settings of a backtest, and its run.

use rayon::prelude::*;
use robfolio_core::internal::text;
use robfolio_core::{Panel, Progress, Strategy};

use super::benchmark;
use super::book::{Book, Costs, Financing};
use super::cadence::Cadence;
use super::guard::Guard;
use super::performance::{BacktestResult, Basis, NextPortfolio, Performance};
use super::schedule::{self, Admission, Schedule};
use super::timetable::{Every, Timetable, Timing};
use super::walk::Walk;
use crate::Error;
use crate::decide::LARGEST_WEIGHT;
use crate::error::{degenerate, fraction, require};

/// Runs strategies through history, each deciding on past rows only.
///
/// The weights for period t come from rows [t − window, t) of the assets that have them all, and
/// then drift with prices. A rebalancing multiplies the value by 1 − cost · Σ|target − held|.
/// What the weights leave of 1 is cash.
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
    timing: Timing,
    cost: f64,
    asset_costs: Vec<(String, f64)>,
    risk_free: f64,
    financing: Financing,
    holdings: Vec<(String, f64)>,
    benchmark: Option<Vec<(String, f64)>>,
    guard: Option<Guard>,
}

impl Default for Backtest {
    fn default() -> Self {
        Self {
            timing: Timing::DEFAULT,
            cost: 0.0,
            asset_costs: Vec::new(),
            risk_free: 0.0,
            financing: Financing::default(),
            holdings: Vec::new(),
            benchmark: None,
            guard: None,
        }
    }
}

fn named(pairs: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Vec<(String, f64)> {
    pairs.into_iter().map(|(asset, value)| (asset.into(), value)).collect()
}

impl Backtest {
    #[doc(hidden)]
    pub const DEFAULT_WINDOW: usize = Timing::DEFAULT_WINDOW;
    #[doc(hidden)]
    pub const DEFAULT_EVERY: usize = Timing::DEFAULT_EVERY;

    /// A window of 250 periods, rebalanced every 21, without costs.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many past periods a strategy sees.
    #[must_use]
    pub fn window(mut self, periods: usize) -> Self {
        self.timing.window = periods;
        self
    }

    /// The periods between rebalancings. A last, shorter holding period counts.
    #[must_use]
    pub fn every(mut self, periods: usize) -> Self {
        self.timing.every = Every::Rows(periods);
        self
    }

    /// Rebalances at the last close of each week, month, quarter or year instead, from the first
    /// that has a full window. The panel needs dates.
    #[must_use]
    pub fn every_end_of(mut self, cadence: Cadence) -> Self {
        self.timing.every = Every::EndOf(cadence);
        self
    }

    /// Trades so many periods after the window's end; 0 by default. Estimates, and a guard's record,
    /// stop at the window's end. What is held and what is halted are those of the day of the trade.
    #[must_use]
    pub fn delay(mut self, periods: usize) -> Self {
        self.timing.delay = periods;
        self
    }

    /// Offers an asset to the strategies that [accept gaps](Strategy::accepts_gaps) once the window
    /// holds so many of its `returns`, from 2 to all. Other strategies wait for a full window.
    #[must_use]
    pub fn min_history(mut self, returns: usize) -> Self {
        self.timing.min_history = Some(returns);
        self
    }

    /// The cost per unit traded: 0.002 is 0.2%.
    #[must_use]
    pub fn cost(mut self, cost: f64) -> Self {
        self.cost = cost;
        self
    }

    /// The costs per unit traded of the named assets, in place of [`cost`](Self::cost).
    #[must_use]
    pub fn asset_costs(
        mut self,
        costs: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        self.asset_costs = named(costs);
        self
    }

    /// The interest per period on cash, which includes the proceeds of short sales. Borrowed cash
    /// pays it. It is 0 by default.
    #[must_use]
    pub fn cash_rate(mut self, rate: f64) -> Self {
        self.financing.cash_rate = rate;
        self
    }

    /// The fee per period on the value of short positions; 0 by default.
    #[must_use]
    pub fn borrow_fee(mut self, fee: f64) -> Self {
        self.financing.borrow_fee = fee;
        self
    }

    /// The weights that every strategy holds just before the first trade, in place of cash. One in
    /// an asset that the panel lacks is sold then, which counts against any limit on turnover.
    #[must_use]
    pub fn holdings(mut self, weights: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        self.holdings = named(weights);
        self
    }

    /// The weights of a benchmark, whose returns the [result](BacktestResult::benchmark) then has.
    /// It is rebalanced on the backtest's dates, without costs or a guard. The weight of a member
    /// that has no price then is spread over the others.
    #[must_use]
    pub fn benchmark(
        mut self,
        weights: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        self.benchmark = Some(named(weights));
        self
    }

    /// Scales every strategy by its own record, so that it keeps the guard's promise.
    #[must_use]
    pub fn guard(mut self, guard: Guard) -> Self {
        self.guard = Some(guard);
        self
    }

    /// The rate per period that the Sharpe and Sortino ratios are measured against. What cash earns
    /// is the [`cash_rate`](Self::cash_rate).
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
    /// after it, a simple return is below −1, a cost or the benchmark names an unknown asset, or `progress` cancels.
    pub fn run(
        &self,
        panel: &Panel,
        strategies: &[&dyn Strategy],
        progress: &dyn Progress,
    ) -> Result<BacktestResult, Error> {
        self.check(panel, strategies)?;
        self.run_checked(panel, strategies, progress)
    }

    /// Replays the history, and gives the weights that `strategy` would hold after its last row.
    ///
    /// If a rebalancing is due then, they are exactly those that [`run`](Self::run) trades to once
    /// more rows have come. If not, the last holding period is cut short. The trade starts from the
    /// weights `held`, if those are given, and otherwise from what the replay has come to hold. Any of
    /// them without a quote in the last five rows is frozen. A
    /// [`delay`](Self::delay) applies to the replay only. One window of history is enough, but a
    /// guard then has no record, and the warnings say what it assumed.
    ///
    /// ```
    /// use robfolio_core::{EqualWeights, Silent};
    /// use robfolio_simulate::{Backtest, Guard, Market};
    ///
    /// let panel = Market::new().periods(600).run()?.returns.into();
    /// let backtest = Backtest::new().window(100).guard(Guard::value_at_risk(0.005, 0.05));
    /// let next = backtest.next(&panel, &EqualWeights, None, &Silent)?;
    /// let exposure = next.sizing.expect("there is a guard").exposure;
    /// assert!(exposure < 1.0 && (next.weights.iter().sum::<f64>() - exposure).abs() < 1e-12);
    /// # Ok::<(), robfolio_simulate::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run), or [`Error::Failed`] if the last window cannot be solved.
    pub fn next(
        &self,
        panel: &Panel,
        strategy: &dyn Strategy,
        held: Option<&[(String, f64)]>,
        progress: &dyn Progress,
    ) -> Result<NextPortfolio, Error> {
        self.check_settings(panel)?;
        check_weights("--holdings", held.unwrap_or_default())?;
        let timetable = self.timing_for(&[strategy]).timetable_to_today(panel)?;
        schedule::check_returns(panel)?;
        let mut schedule = self.schedule(panel, &timetable, strategy);
        let held = held.map(|held| Book::holding(panel.assets(), held, self.financing));
        if let Some(held) = &held {
            schedule.freeze_unquoted_today(&held.weights);
        }
        progress.start(decisions(&schedule));
        let walk = Walk {
            schedule: &schedule,
            strategy,
            progress,
            opening: &Book::holding(panel.assets(), &self.holdings, self.financing),
            costs: &self.costs(panel),
            guard: self.guard,
            basis: self.basis(panel),
        };
        walk.run_to_today(held)
    }

    /// The first row of the panel that [`run`](Self::run) would hold. Starting
    /// [`holdings`](Self::holdings) are valued at the close before it.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, or there is no date to trade at.
    pub fn first_row(&self, panel: &Panel, strategies: &[&dyn Strategy]) -> Result<usize, Error> {
        self.timing.check()?;
        Ok(self.timing_for(strategies).timetable(panel)?.rows().start)
    }

    /// Runs on `panel`, which was checked or is some of the columns of one that was.
    pub(crate) fn run_checked(
        &self,
        panel: &Panel,
        strategies: &[&dyn Strategy],
        progress: &dyn Progress,
    ) -> Result<BacktestResult, Error> {
        let timetable = self.timing_for(strategies).timetable(panel)?;
        let schedules: Vec<Schedule<'_>> =
            strategies.iter().map(|&strategy| self.schedule(panel, &timetable, strategy)).collect();
        progress.start(schedules.iter().map(decisions).sum());
        let opening = &Book::holding(panel.assets(), &self.holdings, self.financing);
        let costs = &self.costs(panel);
        let basis = self.basis(panel);
        let records: Vec<Performance> = (strategies.par_iter().zip(&schedules))
            .map(|(&strategy, schedule)| {
                Walk { schedule, strategy, progress, opening, costs, guard: self.guard, basis }
                    .run()
            })
            .collect::<Result<_, _>>()?;

        let mut warnings = self.warnings(panel, &timetable, strategies);
        warnings.extend(records.iter().flat_map(|record| record.warnings.clone()));
        let benchmark = self.benchmark.as_ref().map(|weights| {
            let schedule = Schedule::new(panel, self.timing.window, &timetable, Admission::Price);
            benchmark::returns(&schedule, weights, self.financing.cash_rate)
        });
        Ok(BacktestResult {
            rows: timetable.rows(),
            strategies: records,
            warnings,
            benchmark,
            basis,
        })
    }

    /// `min_history` moves the start only if some strategy can make use of it.
    fn timing_for(&self, strategies: &[&dyn Strategy]) -> Timing {
        let is_used = strategies.iter().any(|strategy| strategy.accepts_gaps());
        Timing { min_history: self.timing.min_history.filter(|_| is_used), ..self.timing }
    }

    fn schedule<'a>(
        &self,
        panel: &'a Panel,
        timetable: &Timetable,
        strategy: &dyn Strategy,
    ) -> Schedule<'a> {
        let window = self.timing.window;
        if let Some(periods) = strategy.own_periods(panel) {
            let own = timetable.with_own_periods(&periods, self.guard.is_some());
            return Schedule::new(panel, window, &own, Admission::Price);
        }
        let least = self.timing_for(&[strategy]).min_history;
        Schedule::new(
            panel,
            window,
            timetable,
            least.map_or(Admission::FullWindow, Admission::History),
        )
    }

    fn costs(&self, panel: &Panel) -> Costs {
        let cost_of = |asset: &String| {
            let own = self.asset_costs.iter().rfind(|(name, _)| name == asset);
            own.map_or(self.cost, |(_, cost)| *cost)
        };
        let differ = !self.asset_costs.is_empty();
        Costs {
            usual: self.cost,
            by_asset: differ.then(|| panel.assets().iter().map(cost_of).collect()),
        }
    }

    fn basis(&self, panel: &Panel) -> Basis {
        Basis { risk_free: self.risk_free, periods_per_year: panel.periods_per_year() }
    }

    /// What concerns all strategies: the assets' lives, and holdings that the panel lacks.
    fn warnings(
        &self,
        panel: &Panel,
        timetable: &Timetable,
        strategies: &[&dyn Strategy],
    ) -> Vec<String> {
        let least = self.timing_for(strategies).min_history;
        let admission = least.map_or(Admission::FullWindow, Admission::History);
        let exempt = strategies.iter().filter(|strategy| strategy.own_periods(panel).is_some());
        let exempt = text::list(exempt.map(|strategy| strategy.name()));
        let mut warnings =
            Schedule::new(panel, self.timing.window, timetable, admission).warnings(&exempt);
        if self.timing.min_history.is_some() {
            let waits = |strategy: &&&dyn Strategy| {
                !strategy.accepts_gaps() && strategy.own_periods(panel).is_none()
            };
            let names = text::list(strategies.iter().filter(waits).map(|strategy| strategy.name()));
            if !names.is_empty() {
                warnings.push(format!(
                    "`min_history` is for estimators that accept gaps; an asset still needs a full \
                     window to be held by {names}"
                ));
            }
        }
        let held = self.holdings.iter().filter(|(_, weight)| *weight != 0.0);
        let names =
            text::list(held.map(|(name, _)| name).filter(|name| !panel.assets().contains(name)));
        if !names.is_empty() {
            warnings.push(format!("held at the start but not in the data, and so sold: {names}"));
        }
        warnings
    }

    pub(crate) fn check(&self, panel: &Panel, strategies: &[&dyn Strategy]) -> Result<(), Error> {
        self.check_settings(panel)?;
        if strategies.is_empty() {
            return Err(Error::Empty { what: "strategy" });
        }
        self.timing_for(strategies).timetable(panel)?;
        schedule::check_returns(panel)
    }

    fn check_settings(&self, panel: &Panel) -> Result<(), Error> {
        self.timing.check()?;
        fraction("--cost", self.cost)?;
        require(self.risk_free.abs() < 1.0, "--risk-free", "between -1 and 1", self.risk_free)?;
        let Financing { cash_rate, borrow_fee } = self.financing;
        require(cash_rate.abs() < 1.0, "--cash-rate", "between -1 and 1", cash_rate)?;
        fraction("--borrow-fee", borrow_fee)?;
        if let Some(guard) = &self.guard {
            guard.check()?;
        }
        let benchmark = self.benchmark.as_deref().unwrap_or_default();
        check_weights("--holdings", &self.holdings)?;
        check_weights("the benchmark", benchmark)?;
        for (asset, cost) in &self.asset_costs {
            let allowed = format!("at least 0 and below 1 for {asset}");
            require((0.0..1.0).contains(cost), "--cost", &allowed, *cost)?;
        }
        for (what, pairs) in
            [("has a cost", &self.asset_costs[..]), ("is in the benchmark", benchmark)]
        {
            if let Some((asset, _)) = pairs.iter().find(|(name, _)| !panel.assets().contains(name))
            {
                return Err(degenerate("the backtest", format!("{asset} {what}, but no returns")));
            }
        }
        Ok(())
    }
}

/// How often the strategy is asked.
fn decisions(schedule: &Schedule<'_>) -> u64 {
    schedule.slots.iter().filter(|slot| slot.decides).count() as u64
}

fn check_weights(setting: &'static str, weights: &[(String, f64)]) -> Result<(), Error> {
    for (asset, weight) in weights {
        require(
            weight.abs() <= LARGEST_WEIGHT,
            setting,
            &format!("a weight for {asset}"),
            *weight,
        )?;
    }
    Ok(())
}
