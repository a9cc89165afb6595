//! Strategies walked through history.

mod json;
mod output;
mod page;
mod verdict;

use crate::app::error::{Error, Result};
use crate::app::history::History;
use crate::app::options::{Scaling, unknown};
use crate::app::output::{Findings, Subject};
use crate::app::run::Run;
use crate::app::strategies::as_strategies;
use crate::app::walks::Walk;
use crate::simulate::{
    BacktestResult, Comparison, Interval, Metrics, Performance, Standing, Summary, Verdict,
    VolatilityComparison,
};
use crate::{EqualWeights, ExPost, Panel};

struct Backtested {
    subject: Subject,
    panel: Panel,
    /// Equal weights come last.
    strategies: Vec<Judged>,
    verdict: Verdict,
    /// The strategy that excess returns are taken over.
    baseline: Option<usize>,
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

    fn behind(&self) -> Option<Interval> {
        self.standing?.behind
    }
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let walk = run.walk()?;
    run.walk_workload(&walk, None).check()?;
    let pipelines = run.walkers(&walk)?;
    let Walk { history, backtest, .. } = walk;
    let mut strategies = as_strategies(&pipelines);
    strategies.push(&EqualWeights);
    let names: Vec<String> = strategies.iter().map(|strategy| strategy.name()).collect();
    let baseline = options.baseline.get().map(|name| find(&names, &name)).transpose()?;

    let risk_free = options.risk_free.value_per_period(Scaling::Rate, history.year())?;
    let result = backtest.risk_free(risk_free).run(&history.panel, &strategies, run.progress)?;
    let asked = &result.strategies[..pipelines.len()];
    if asked.iter().all(|performance| performance.metrics.is_none())
        && let Some(failure) = asked[0].failures.first()
    {
        return Err(Error::data(format!(
            "no window could be solved; {} on {}: {}",
            names[0], failure.date, failure.reason
        )));
    }
    let criterion = options.rank_by.value();
    let verdict = Comparison::new().rank_by(criterion).seed(options.seed()).run(&result);
    run.warnings.extend_from_slice(&result.warnings);
    run.warnings.extend_from_slice(&verdict.warnings);

    let above_least = volatility_above_least(&result, options.seed());
    let baseline_record = baseline.map(|place| result.strategies[place].clone());
    let mut judged = Vec::new();
    for (place, performance) in result.strategies.into_iter().enumerate() {
        let standing = verdict.standings[place];
        let rival = baseline_record.as_ref().filter(|rival| {
            baseline != Some(place) && rival.metrics.is_some() && performance.metrics.is_some()
        });
        let net_returns = |one: &Performance| one.net_returns_in(&verdict.rows);
        judged.push(Judged {
            standing,
            net_excess: rival
                .and_then(|rival| excess(&net_returns(&performance), &net_returns(rival))),
            above_least: above_least[place],
            excess: rival.and_then(|rival| excess(&performance.returns, &rival.returns)),
            ex_post: ex_post(&performance, &history)?,
            performance,
        });
    }
    let subject = Subject::from(&history.panel);
    Ok(Box::new(Backtested {
        subject,
        panel: history.panel,
        strategies: judged,
        verdict,
        baseline,
    }))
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
