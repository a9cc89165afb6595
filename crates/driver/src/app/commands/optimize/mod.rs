//! One portfolio.

mod guarded;
mod orders;
mod output;
mod page;

use std::collections::HashMap;

use robfolio_core::internal::{linalg, summary};

use self::guarded::Scaled;
use self::orders::Ordered;
use crate::app::error::Result;
use crate::app::guard;
use crate::app::history::History;
use crate::app::options::{EstimatorSpec, MethodName, with_flags};
use crate::app::output::{Composition, Findings, Subject, Tree, object};
use crate::app::run::Run;
use crate::app::strategies::{Entry, entries};
use crate::app::workload::Workload;
use crate::io::Positions;
use crate::optimize::{Guarantee, Portfolio};
use crate::pipeline::Solution;
use crate::scatter::internal::near_singularity;
use crate::{Carry, Returns};

/// A smaller weight shows as 0.00%, and counts as not held.
pub(super) const HELD: f64 = 5e-5;

struct Optimized {
    subject: Subject,
    estimator: EstimatorSpec,
    method: MethodName,
    solution: Solution,
    /// The assets without a current price.
    left_out: Vec<String>,
    /// False for a covariance alone, whose means are zeros that stand for nothing.
    has_means: bool,
    before: Option<Before>,
    all_rows: Option<AllRows>,
    composition: Composition,
    orders: Option<Ordered>,
    guard: Option<Scaled>,
}

/// The portfolio to hold next, with the frozen holdings last.
struct Choice {
    solution: Solution,
    /// The rows that it was chosen on.
    returns: Returns,
    left_out: Vec<String>,
    guard: Option<Scaled>,
}

/// What is held before the trade.
struct Before {
    /// The weights in the order of the portfolio's assets.
    weights: Vec<f64>,
    /// The holdings that are not among those, and so are sold, with their weights if known.
    sold: Vec<(String, Option<f64>)>,
}

impl Before {
    fn of(positions: &Positions, assets: &[String], portfolio: &Portfolio) -> Self {
        let mut held: HashMap<&String, f64> =
            assets.iter().zip(positions.weights.iter().copied()).collect();
        let weights =
            portfolio.assets.iter().map(|asset| held.remove(asset).unwrap_or(0.0)).collect();
        let mut sold = Vec::new();
        for asset in assets {
            let weight = held.get(asset).copied().filter(|&weight| weight != 0.0);
            sold.extend(weight.map(|weight| (asset.clone(), Some(weight))));
        }
        sold.extend(
            positions.outside.iter().map(|outside| (outside.asset.clone(), outside.weight)),
        );
        Self { weights, sold }
    }
}

/// What the weights, kept constant, did in every row that all holdings have.
#[derive(Clone, Copy)]
struct AllRows {
    rows: usize,
    mean_return: f64,
    volatility: f64,
}

impl AllRows {
    fn of(weights: &[f64], returns: &Returns) -> Self {
        let weights = &weights[..returns.assets().len()];
        let held: Vec<usize> = (0..weights.len()).filter(|&j| weights[j].abs() >= HELD).collect();
        let is_whole = |(row, _): &(usize, f64)| !held.iter().any(|&j| returns.is_absent(*row, j));
        let all = linalg::apply(returns.values(), weights).into_iter().enumerate();
        let gains: Vec<f64> = all.filter(is_whole).map(|(_, gain)| gain).collect();
        Self {
            rows: gains.len(),
            mean_return: summary::mean(&gains),
            volatility: summary::standard_deviation(&gains),
        }
    }
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let method = run.method()?;
    let (entry, history, held, choice) = if guard::is_asked(run.options) {
        let mut walk = guarded::walk(run, method)?;
        let held = run.positions(&walk.history)?;
        let choice = guarded::choose(run, &walk, held.as_ref())?;
        (walk.entries.remove(0), walk.history, held, choice)
    } else {
        let (entry, history) = read(run, method)?;
        let held = run.positions(&history)?;
        let choice = choose(run, &entry, &history, held.as_ref())?;
        (entry, history, held, choice)
    };
    let Choice { solution, returns, left_out, guard } = choice;
    let portfolio = &solution.portfolio;
    let assets = history.panel.assets();
    Ok(Box::new(Optimized {
        subject: history.subject(&returns),
        has_means: run.has_means(&history)?,
        before: held.as_ref().map(|held| Before::of(held, assets, portfolio)),
        all_rows: history.has_rows.then(|| AllRows::of(&portfolio.weights, &returns)),
        composition: Composition::of(portfolio, &run.universe(assets)?),
        orders: orders::plan(run, &history, portfolio, held.as_ref())?,
        estimator: entry.estimator,
        method,
        solution,
        left_out,
        guard,
    }))
}

/// The strategy that the options name, and its data.
fn read(run: &mut Run<'_>, method: MethodName) -> Result<(Entry, History)> {
    let options = run.options;
    let entry = |estimator| -> Result<Entry> {
        Ok(entries(options, &[estimator], &[method], &[None])?.remove(0))
    };
    if run.has_covariance() {
        let (given, history) = run.given_covariance(method)?;
        return Ok((entry(given)?, history));
    }
    let entry = entry(options.estimator.single_or(method.default_estimator().into())?)?;
    let history = run.recent_history(std::slice::from_ref(&entry.estimator))?;
    Ok((entry, history))
}

fn choose(
    run: &mut Run<'_>,
    entry: &Entry,
    history: &History,
    held: Option<&Positions>,
) -> Result<Choice> {
    let today = run.today(history, run.accepts_gaps(entry, history)?, held)?;
    let returns = &today.rows.returns;
    Workload {
        estimates: run.estimates_per_decision([entry.method]),
        advice: "take fewer `assets` or `resamples`",
        ..Workload::of_one(returns.observations(), returns.assets().len())
    }
    .check()?;

    let mut pipeline =
        run.pipelines(std::slice::from_ref(entry), history, returns.observations())?.remove(0);
    pipeline.constraints = today.after_sales(pipeline.constraints)?;
    let solved = pipeline.solve(&today.decision(), &mut Carry::new());
    let mut solution = solved.map_err(|failure| today.explain(failure))?;
    if !run.has_covariance() {
        let weights = &solution.portfolio.weights;
        run.warnings.extend(near_singularity(
            &solution.moments,
            weights,
            entry.estimator.bare_name(),
        ));
    }
    solution.portfolio = today.whole(solution.portfolio);
    Ok(Choice { solution, returns: today.rows.returns, left_out: today.left_out, guard: None })
}

/// The keys that a portfolio has in every command.
pub(super) fn portfolio_json(portfolio: &Portfolio, has_means: bool) -> Tree<'_> {
    object! {
        "assets" => &portfolio.assets[..],
        "weights" => &portfolio.weights[..],
        "expected_return" => has_means.then_some(portfolio.expected_return),
        "volatility" => portfolio.volatility,
        "risk_contributions" => &portfolio.risk_contributions[..],
        "tracking_error" => portfolio.tracking_error,
        "gross_exposure" => portfolio.gross_exposure,
        "trading_cost" => portfolio.trading_cost,
        "limits" => Tree::list(portfolio.limits.iter().map(|limit| object! {
            "name" => with_flags(&limit.name),
            "value" => limit.value,
            "min" => limit.min,
            "max" => limit.max,
            "binds" => limit.binds,
        })),
    }
}

pub(super) fn guarantee_json(guarantee: &Guarantee) -> Tree<'_> {
    object! {
        "resamples" => guarantee.resamples,
        "discards" => guarantee.discards,
        "asset_count" => guarantee.assets,
        "breach" => guarantee.breach,
        "beta" => guarantee.beta,
    }
}
