//! Today's portfolio under a guard: the history is replayed, and its record sizes the position.

use std::sync::{Mutex, PoisonError};

use robfolio_core::internal::text;

use super::Choice;
use crate::app::error::{Error, Result};
use crate::app::guard;
use crate::app::holdings::named_weights;
use crate::app::options::{MethodName, Scaling};
use crate::app::output::page::tabulate;
use crate::app::output::promises::{
    Guarded, Promises, in_words, promise_json, record_json, sizing_json,
};
use crate::app::output::{Facts, Subject, Tree, object};
use crate::app::run::Run;
use crate::app::today::with_frozen;
use crate::app::walks::{Walk, backtest};
use crate::io::{Input, Positions, Table};
use crate::optimize::{LimitUse, Portfolio};
use crate::pipeline::Solution;
use crate::report::{Page, Section};
use crate::scatter::internal::near_singularity;
use crate::simulate::{NextPortfolio, Performance, Promise, SizedBy, Sizing};
use crate::{Carry, Decision, Failure, Panel, Pipeline, Returns, Strategy, Target};

/// A figure this far beyond its limit breaks it.
const BROKEN: f64 = 1e-6;

/// How today's position was sized, and the record that it rests on.
pub(super) struct Scaled {
    promise: Promise,
    sizing: Sizing,
    /// The strategy's own weights, in the order of the portfolio's assets that are not frozen.
    unscaled: Vec<f64>,
    replay: Performance,
    panel: Panel,
    subject: Subject,
}

/// A pipeline that keeps all that it found for the window that ends the history.
struct Watched<'a> {
    pipeline: &'a Pipeline,
    today: usize,
    found: Mutex<Option<Result<(Solution, Returns)>>>,
}

impl Strategy for Watched<'_> {
    fn name(&self) -> String {
        self.pipeline.name()
    }

    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure> {
        if decision.period != self.today {
            return self.pipeline.target(decision, carry);
        }
        let solved = self.pipeline.solve(decision, carry).map_err(Error::from);
        let target = solved.as_ref().map(Solution::target).map_err(|error| error.clone().into());
        let found = solved.map(|solution| (solution, decision.window.clone()));
        *self.found.lock().unwrap_or_else(PoisonError::into_inner) = Some(found);
        target
    }

    fn uses_holdings(&self) -> bool {
        self.pipeline.uses_holdings()
    }

    fn carries(&self) -> bool {
        self.pipeline.carries()
    }

    fn accepts_gaps(&self) -> bool {
        self.pipeline.accepts_gaps()
    }

    fn max_turnover(&self) -> Option<f64> {
        self.pipeline.max_turnover()
    }
}

/// The walk up to today. A history that is shorter than the window is one window.
pub(super) fn walk(run: &mut Run<'_>, method: MethodName) -> Result<Walk> {
    if run.has_covariance() {
        return Err(Error::usage(
            "a guard needs an estimator's record on past windows, which a given `covariance` has \
             not; give prices and an `estimator`",
        ));
    }
    let estimator = run.options.estimator.single_or(method.default_estimator().into())?;
    let mut walk = run.walk_of(&[estimator], &[method])?;
    walk.history.panel = with_last_prices_carried(run, &walk.history.panel)?;
    let rows = walk.history.panel.observations();
    if rows < walk.window {
        walk.window = run.rows_within(Some(walk.window), rows);
        walk.backtest = backtest(run.options, walk.window);
    }
    Ok(walk)
}

/// A price that is missing only in the last rows is a holiday, as it will be once more rows have
/// come. The accounts would take it for a delisting, and sell.
fn with_last_prices_carried(run: &mut Run<'_>, panel: &Panel) -> Result<Panel> {
    let end = panel.observations();
    let columns = 0..panel.assets().len();
    let is_on_holiday =
        |&column: &usize| panel.column(column)[end - 1].is_nan() && !panel.is_halted(end, column);
    let stale: Vec<usize> = columns.clone().filter(is_on_holiday).collect();
    if stale.is_empty() || run.options.input.value() != Input::Prices {
        return Ok(panel.clone());
    }
    let cells = columns.flat_map(|column| (0..end).map(move |row| (row, column)));
    let mut missing: Vec<_> =
        cells.filter(|&(row, column)| panel.is_missing(row, column)).collect();
    let mut values = panel.values().to_owned();
    for &column in &stale {
        let quoted = panel.column(column).iter().rposition(|value| !value.is_nan());
        for row in quoted.map_or(end, |last| last + 1)..end {
            values[(row, column)] = 0.0;
            missing.push((row, column));
        }
    }
    let mut carried = Panel::new(panel.assets(), values)?.with_compounding(panel.compounding());
    if let Some(index) = panel.index() {
        carried = carried.with_index(index.to_vec())?;
    }
    run.with_year(carried.with_missing(missing)?)
}

/// What a backtest of `walk` would trade to after its last row.
pub(super) fn choose(run: &mut Run<'_>, walk: &Walk, held: Option<&Positions>) -> Result<Choice> {
    let panel = &walk.history.panel;
    run.walk_workload(walk, None).check()?;
    let pipeline = run.walkers(walk)?.remove(0);
    let backtest = run.with_account(walk.backtest.clone(), &walk.history)?;
    let held = held.map(|held| named_weights(held, panel.assets()));
    let has_returns = |&row: &usize| panel.values().row(row).iter().any(|gain| !gain.is_nan());
    let today = (0..panel.observations()).rfind(has_returns).map_or(0, |row| row + 1);
    let watched = Watched { pipeline: &pipeline, today, found: Mutex::new(None) };
    let next = backtest.next(panel, &watched, held.as_deref(), run.progress);

    // Today's own refusal comes first, since it knows whether the limits or the data are at fault.
    let found = watched.found.into_inner().unwrap_or_else(PoisonError::into_inner).transpose();
    let found = found.map_err(|error| {
        if error.message.contains("`max_turnover`") {
            error.within(
                "before the guard, from `holdings` at the strategy's full size, less forced sales",
            )
        } else {
            error
        }
    })?;
    let next = next?;
    let asked = guard::of(run.options, walk.history.year())?;
    let (Some((mut solution, returns)), Some(sizing), Some(guard)) = (found, next.sizing, asked)
    else {
        return Err(Error::data(
            "all of `holdings` is frozen in assets without a current price, so nothing is left to \
             allocate; take them out of the holdings if they were sold",
        ));
    };
    run.warnings.extend(warnings(&next, panel, &returns));
    let unscaled = solution.portfolio.weights.clone();
    let estimator = walk.entries[0].estimator.bare_name();
    run.warnings.extend(near_singularity(&solution.moments, &unscaled, estimator));
    let cash_rate = run.options.cash_rate.per_period(Scaling::Rate, walk.history.year())?;
    if sizing.exposure > 1.0 && cash_rate.is_none() {
        run.warnings.push(format!(
            "an exposure of {:.2} takes borrowed cash, which pays no interest here; set `cash_rate`",
            sizing.exposure
        ));
    }
    let is_chosen = |&column: &usize| returns.assets().contains(&panel.assets()[column]);
    let columns: Vec<usize> = (0..panel.assets().len()).filter(is_chosen).collect();
    let weights = columns.iter().map(|&column| next.weights[column]).collect();
    let mut decision = Decision::new(&returns).at(today, &columns);
    decision.frozen = &next.frozen;
    let portfolio = as_held(&pipeline, &solution, &decision, weights, cash_rate.unwrap_or(0.0))?;
    run.warnings.extend(broken_limits(&portfolio));
    solution.portfolio = with_frozen(portfolio, &next.frozen);
    let subject = Subject::from(panel);
    let replay = next.record;
    let promise = guard.promise();
    let scaled = Scaled { promise, sizing, unscaled, replay, panel: panel.clone(), subject };
    let halted = (0..panel.assets().len()).filter(|&column| panel.is_halted(today, column));
    let left_out = halted.map(|column| panel.assets()[column].clone()).collect();
    Ok(Choice { solution, returns, left_out, guard: Some(scaled) })
}

/// The strategy's portfolio at the size that the backtest would hold it, without the frozen
/// holdings. Its limits show where the scaled weights stand.
fn as_held(
    pipeline: &Pipeline,
    solution: &Solution,
    decision: &Decision<'_>,
    weights: Vec<f64>,
    cash_rate: f64,
) -> Result<Portfolio> {
    // Limits are measured in shares of what is not frozen.
    let free = 1.0 - decision.frozen.iter().map(|(_, weight)| weight).sum::<f64>();
    let shares: Vec<f64> = weights.iter().map(|weight| weight / free).collect();
    let gross = |weights: &[f64]| weights.iter().map(|weight| weight.abs()).sum::<f64>();
    let ratio = gross(&shares) / gross(&solution.portfolio.weights);
    let factor = if ratio.is_finite() { ratio } else { 1.0 };

    let mut portfolio = solution.portfolio.clone().scaled(factor);
    let (limits, tracking_error) = pipeline.usage(decision, &solution.moments, &shares)?;
    portfolio.limits = limits;
    portfolio.tracking_error = tracking_error;
    portfolio.expected_return += (1.0 - factor) * cash_rate;
    // That was the cost of the unscaled trade. The orders have that of the real one.
    portfolio.trading_cost = None;
    portfolio = portfolio.scaled(free);
    // To the last bit, which a product of factors need not be.
    portfolio.weights = weights;
    Ok(portfolio)
}

/// Whether scaling has taken a figure beyond its limit, by more than a solver's tolerance.
pub(super) fn is_broken(limit: &LimitUse) -> bool {
    limit.min.is_some_and(|min| limit.value < min - BROKEN)
        || limit.max.is_some_and(|max| limit.value > max + BROKEN)
}

fn broken_limits(portfolio: &Portfolio) -> Option<String> {
    let describe = |limit: &LimitUse| {
        let end = match limit.min.filter(|&min| limit.value < min) {
            Some(min) => format!("at least {}", text::number(min)),
            None => format!("at most {}", text::number(limit.max.unwrap_or(f64::INFINITY))),
        };
        format!("{} (now {}, {end})", limit.name, text::number(limit.value))
    };
    let broken = text::list(portfolio.limits.iter().filter(|limit| is_broken(limit)).map(describe));
    (!broken.is_empty()).then(|| {
        format!(
            "the strategy keeps its limits, but scaled by the guard its weights break: {broken}"
        )
    })
}

fn warnings(next: &NextPortfolio, panel: &Panel, window: &Returns) -> Vec<String> {
    let mut warnings = next.warnings.clone();
    let end = panel.observations();
    let absent =
        (0..panel.assets().len()).filter(|&j| !window.assets().contains(&panel.assets()[j]));
    let young = absent.filter(|&column| !panel.is_halted(end, column));
    let young = text::list(young.map(|column| &panel.assets()[column]));
    if !young.is_empty() {
        warnings.push(format!(
            "left out, as in a backtest, for too few returns in the window: {young}; an estimator \
             that accepts gaps takes them earlier with `min_history`"
        ));
    }
    if !next.frozen.is_empty() {
        let names = text::list(next.frozen.iter().map(|(asset, _)| asset));
        warnings.push(format!(
            "frozen, for want of a current price: {names}. That is not scaled, and its risk is in \
             no figure here"
        ));
    }
    let replay = &next.record;
    if let Some(first) = replay.failures.first() {
        warnings.push(format!(
            "in the replay, {} of {} could not be solved, and kept their holdings (first: {}): {}",
            replay.failures.len(),
            text::count(replay.holding_returns.len(), "window"),
            first.date,
            first.reason
        ));
    }
    if let Some(row) = replay.ruin {
        warnings.push(format!("the replay loses everything on {}", panel.row_label(row)));
    }
    warnings
}

impl Scaled {
    /// The past record, if there is one.
    fn promises(&self) -> Option<Promises<'_>> {
        let record = self.replay.guard.as_ref()?;
        let guarded = Guarded { name: &self.replay.name, record, is_context: false };
        Promises::of(&self.panel, &self.subject, self.replay.rows.end, vec![guarded])
    }

    pub fn finding(&self) -> Vec<String> {
        let exposure = self.sizing.exposure;
        let limit = match self.sizing.sized_by {
            SizedBy::MaxLeverage => ", the most leverage that is allowed",
            SizedBy::MaxTurnover => ", as far as the limit on turnover allows",
            _ => "",
        };
        let basis = if self.sizing.is_assumed {
            "Its record is too short to rely on, so that rests on a cautious assumption."
        } else {
            "That rests on the forecast's own record out of sample."
        };
        let today =
            format!("The guard holds {exposure:.3} times the strategy's weights{limit}. {basis}");
        let Some(promises) = self.promises() else {
            let promise = in_words(self.promise, &self.subject);
            return vec![today, format!("{promise}, but has no past to show for it.")];
        };
        vec![today, promises.finding(), "That record is from a replay of the history.".into()]
    }

    /// Today's sizing, and then the record.
    pub fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.today()];
        tables.extend(self.promises().iter().flat_map(Promises::tables));
        tables
    }

    pub fn draw(&self, page: Page) -> Page {
        let page = page
            .key_figure("Exposure", format!("{:.2}", self.sizing.exposure))
            .section(tabulate(Section::new("Today's exposure"), self.today()));
        self.promises().iter().map(Promises::section).fold(page, Page::section)
    }

    fn today(&self) -> Table {
        let Sizing { exposure, volatility, multiple, scores, is_assumed, .. } = self.sizing;
        let source = if is_assumed { "assumed" } else { "from the record" };
        let facts = Facts::new()
            .add("limit", self.promise.limit())
            .add("forecast volatility, unscaled", volatility)
            .add(&format!("multiple of it, {source}"), multiple)
            .add("past trials behind that", scores)
            .add("exposure", exposure);
        facts.0.title(format!("The guard today, in fractions per {}", self.subject.period()))
    }

    pub fn json(&self) -> Tree<'_> {
        promise_json(self.promise)
            .and(sizing_json(&self.sizing))
            .and(object! { "unscaled_weights" => &self.unscaled[..] })
            .and(record_json(self.replay.guard.as_ref(), &self.panel))
    }
}
