//! Strategies walked through history.

mod entrants;
mod json;
mod output;
mod page;
mod ratios;
mod verdict;

use self::entrants::{EqualRival, check_names, given_weights};
use self::ratios::Benchmark;
use crate::app::error::{Error, Result};
use crate::app::guard;
use crate::app::history::History;
use crate::app::holdings::named_weights;
use crate::app::options::{Scaling, unknown};
use crate::app::output::promises::{Guarded, Promises};
use crate::app::output::{Findings, Subject};
use crate::app::run::Run;
use crate::app::strategies::as_strategies;
use crate::app::walks::Walk;
use crate::simulate::{
    BacktestResult, Comparison, Criterion, GuardRecord, Interval, Metrics, Performance, Standing,
    Summary, Verdict, VolatilityComparison,
};
use crate::{ExPost, Panel, Strategy};

struct Backtested {
    subject: Subject,
    panel: Panel,
    /// Equal weights come last.
    strategies: Vec<Judged>,
    verdict: Verdict,
    /// The strategy that excess returns are taken over.
    baseline: Option<usize>,
    benchmark: Option<Benchmark>,
}

impl Backtested {
    fn is_equal_weights(&self, one: &Judged) -> bool {
        self.strategies.last().is_some_and(|last| std::ptr::eq(last, one))
    }

    /// How the guard's promise was kept, if there is one.
    fn promises(&self) -> Option<Promises<'_>> {
        let guarded = self.strategies.iter().filter_map(|one| {
            let record = one.guard()?;
            Some(Guarded { name: one.name(), record, is_context: self.is_equal_weights(one) })
        });
        Promises::of(&self.panel, &self.subject, self.rows().end, guarded.collect())
    }
}

struct Judged {
    performance: Performance,
    /// Its figures after costs, over the periods that are compared.
    standing: Option<Standing>,
    /// Its returns less the baseline's, on the same terms.
    net_excess: Option<Summary>,
    /// Its volatility less the least, with a 95% interval: before costs, over the whole record.
    above_least: Option<Interval>,
    /// Its returns less the baseline's, on those terms.
    excess: Option<Summary>,
    /// On intraday data, its risk under each realized measure.
    ex_post: Vec<(String, ExPost)>,
}

impl Judged {
    fn name(&self) -> &str {
        &self.performance.name
    }

    fn metric(&self, figure: impl Fn(Metrics) -> f64) -> Option<f64> {
        self.performance.metrics.map(figure)
    }

    fn guard(&self) -> Option<&GuardRecord> {
        self.performance.guard.as_ref()
    }

    fn behind(&self) -> Option<Interval> {
        self.standing?.behind
    }
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let memory = run.memory;
    let walk = run.walk()?;
    run.walk_workload(&walk, None).check()?;
    let pipelines = run.walkers(&walk)?;
    let Walk { history, backtest, .. } = walk;
    let risk_free = options.risk_free.value_per_period(Scaling::Rate, history.year())?;
    let mut backtest = run.with_account(backtest, &history)?.risk_free(risk_free);
    let panel = &history.panel;

    let mut strategies = as_strategies(&pipelines);
    strategies.extend(memory.strategies.iter().map(|own| &**own as &dyn Strategy));
    let first_row = backtest.first_row(panel, &strategies)?;
    let given = given_weights(run, panel, first_row)?;
    if let Some(given) = &given {
        strategies.insert(pipelines.len(), given);
    }
    if let Some(held) = run.positions_before(&history, first_row, None)? {
        backtest = backtest.holdings(named_weights(&held, panel.assets()));
    }
    let index = run.benchmark_series(panel)?;
    if let Some(weights) = run.universe(panel.assets())?.benchmark()? {
        backtest = backtest.benchmark(panel.assets().iter().zip(weights));
    }
    let equal = EqualRival { accepts_gaps: strategies.iter().any(|one| one.accepts_gaps()) };
    strategies.push(&equal);
    let relayed = memory.relay.as_ref().map(|relay| relay.strategies(&strategies));
    let strategies: Vec<&dyn Strategy> = match &relayed {
        Some(relayed) => relayed.iter().map(|one| &**one as &dyn Strategy).collect(),
        None => strategies,
    };
    let names: Vec<String> = strategies.iter().map(|strategy| strategy.name()).collect();
    check_names(&names, pipelines.len())?;
    let baseline = options.baseline.get().map(|name| find(&names, &name)).transpose()?;

    let result = backtest.run(panel, &strategies, run.progress)?;
    require_a_solved_window(&result)?;
    // A guard gives all strategies about the same risk, so the least of it would be no merit.
    let usual = if guard::is_asked(options) { Criterion::Sharpe } else { Criterion::default() };
    let verdict =
        Comparison::new().rank_by(options.rank_by.or(usual)).seed(options.seed()).run(&result);
    run.warnings.extend(guard::limits_before_scaling(options));
    run.warnings.extend_from_slice(&result.warnings);
    run.warnings.extend_from_slice(&verdict.warnings);

    let benchmark = Benchmark::of(&result, index, baseline);
    run.warnings.extend(benchmark.as_ref().and_then(Benchmark::lacking));
    Ok(Box::new(Backtested {
        subject: Subject::from(&history.panel),
        strategies: judge(result, &verdict, baseline, &history, options.seed())?,
        panel: history.panel,
        verdict,
        baseline,
        benchmark,
    }))
}

/// Equal weights, which come last, are no result on their own.
fn require_a_solved_window(result: &BacktestResult) -> Result<()> {
    let asked = &result.strategies[..result.strategies.len() - 1];
    if asked.iter().all(|performance| performance.metrics.is_none())
        && let Some(failure) = asked[0].failures.first()
    {
        return Err(Error::data(format!(
            "no window could be solved; {} on {}: {}",
            asked[0].name, failure.date, failure.reason
        )));
    }
    Ok(())
}

fn judge(
    result: BacktestResult,
    verdict: &Verdict,
    baseline: Option<usize>,
    history: &History,
    seed: u64,
) -> Result<Vec<Judged>> {
    let above_least = volatility_above_least(&result, seed);
    let baseline_record = baseline.map(|place| result.strategies[place].clone());
    let mut judged = Vec::new();
    for (place, performance) in result.strategies.into_iter().enumerate() {
        let rival = baseline_record.as_ref().filter(|rival| {
            baseline != Some(place) && rival.metrics.is_some() && performance.metrics.is_some()
        });
        let net_returns = |one: &Performance| one.net_returns_in(&verdict.rows);
        judged.push(Judged {
            standing: verdict.standings[place],
            net_excess: rival
                .and_then(|rival| excess(&net_returns(&performance), &net_returns(rival))),
            above_least: above_least[place],
            excess: rival.and_then(|rival| excess(&performance.returns, &rival.returns)),
            ex_post: ex_post(&performance, history)?,
            performance,
        });
    }
    Ok(judged)
}

/// The strategy of that name, or the only one with that estimator or method.
fn find(names: &[String], wanted: &str) -> Result<usize> {
    if let Some(place) = names.iter().position(|name| name == wanted) {
        return Ok(place);
    }
    let has_part = |&place: &usize| names[place].split('/').any(|part| part == wanted);
    if let [only] = Vec::from_iter((0..names.len()).filter(has_part))[..] {
        return Ok(only);
    }
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    Err(Error::usage(unknown(wanted, &names)).within("`baseline`"))
}

fn excess(own: &[f64], baseline: &[f64]) -> Option<Summary> {
    Summary::of(&Vec::from_iter(own.iter().zip(baseline).map(|(own, other)| own - other)))
}

/// The JSON key of that name, which was released before costs and over the whole record.
fn volatility_above_least(result: &BacktestResult, seed: u64) -> Vec<Option<Interval>> {
    let all = &result.strategies;
    let volatilities = (0..all.len()).filter_map(|k| Some((k, all[k].metrics?.volatility)));
    let least = volatilities.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place);
    let gap = |place: usize| {
        let least = least.filter(|&least| least != place && all[place].metrics.is_some())?;
        let comparison = VolatilityComparison::new().seed(seed);
        // A history too short to resample has no interval.
        Some(comparison.run(&all[place].returns, &all[least].returns).ok()?.difference)
    };
    (0..all.len()).map(gap).collect()
}

fn ex_post(performance: &Performance, history: &History) -> Result<Vec<(String, ExPost)>> {
    let measures = history.measures.iter().filter(|_| performance.metrics.is_some());
    measures
        .map(|(measure, days)| {
            Ok((measure.to_string(), ExPost::of(performance, &history.panel, days)?))
        })
        .collect()
}
