//! Strategies walked through history.

mod output;
mod page;

use crate::app::Error;
use crate::app::error::Result;
use crate::app::input::History;
use crate::app::job::Run;
use crate::app::methods::MethodName;
use crate::app::options::unknown;
use crate::app::output::Subject;
use crate::app::strategies::{as_strategies, backtest, entries, estimators_of};
use crate::realized::Measure;
use crate::simulate::{Interval, Performance, Summary, VolatilityComparison};
use crate::{EqualWeights, ExPost, Panel};

pub(in crate::app) struct Backtested {
    subject: Subject,
    panel: Panel,
    /// Equal weights come last.
    strategies: Vec<Judged>,
    /// The strategy of least volatility, if any has figures.
    least: Option<usize>,
    /// The strategy that excess returns are taken over.
    baseline: Option<usize>,
}

struct Judged {
    performance: Performance,
    /// Its volatility less the least, with a 95% interval.
    above_least: Option<Interval>,
    /// Its returns less the baseline's.
    excess: Option<Summary>,
    /// On intraday data, its risk under each realized measure.
    ex_post: Vec<(Measure, ExPost)>,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Backtested> {
    let options = run.options;
    let methods = options.method.or(vec![MethodName::MIN_VARIANCE]);
    let entries =
        entries(options, &options.estimator.get().unwrap_or_default(), &methods, &[None])?;
    let history = run.history(&estimators_of(&entries))?;
    let (backtest, window) = backtest(options);
    let pipelines = run.pipelines(entries, &history, window)?;
    let mut strategies = as_strategies(&pipelines);
    strategies.push(&EqualWeights);
    let names: Vec<String> = strategies.iter().map(|strategy| strategy.name()).collect();
    let baseline = options.baseline.get().map(|name| find(&names, &name)).transpose()?;

    let backtest = backtest.risk_free(options.risk_free.or(0.0));
    let result = backtest.run(&history.panel, &strategies, run.progress)?;
    let all = &result.strategies;
    if all[..pipelines.len()].iter().all(|performance| performance.metrics.is_none())
        && let Some(failure) = all[0].failures.first()
    {
        let (name, date, reason) = (&names[0], &failure.date, &failure.reason);
        return Err(Error::data(format!("no window could be solved; {name} on {date}: {reason}")));
    }
    run.warnings.extend(result.warnings);

    let volatilities =
        all.iter().enumerate().filter_map(|(k, one)| Some((k, one.metrics?.volatility)));
    let least = volatilities.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place);
    let comparison = VolatilityComparison::new().seed(options.seed());
    let mut judged = Vec::new();
    for (place, performance) in all.iter().enumerate() {
        let other = |k: Option<usize>| {
            let both_ran = |k: &usize| performance.metrics.and(all[*k].metrics).is_some();
            k.filter(|&k| k != place).filter(both_ran).map(|k| &all[k].returns)
        };
        // A history too short to resample has no interval, which the finding says.
        let gap = other(least).and_then(|least| comparison.run(&performance.returns, least).ok());
        run.warnings.extend(gap.iter().flat_map(|gap| gap.warnings.clone()));
        let excess = other(baseline).and_then(|baseline| {
            let pairs = performance.returns.iter().zip(baseline);
            Summary::of(&pairs.map(|(own, other)| own - other).collect::<Vec<_>>())
        });
        judged.push((gap.map(|gap| gap.difference), excess, ex_post(performance, &history)?));
    }
    let strategies = (result.strategies.into_iter().zip(judged))
        .map(|(performance, (above_least, excess, ex_post))| Judged {
            performance,
            above_least,
            excess,
            ex_post,
        })
        .collect();
    let panel = history.panel;
    Ok(Backtested { subject: Subject::from(&panel), panel, strategies, least, baseline })
}

/// The strategy of that name, or the only one with that estimator or method.
fn find(names: &[String], wanted: &str) -> Result<usize> {
    let mut partly = (0..names.len()).filter(|&k| names[k].split('/').any(|part| part == wanted));
    let only = partly.next().filter(|_| partly.next().is_none());
    names.iter().position(|name| name == wanted).or(only).ok_or_else(|| {
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        Error::usage(unknown(wanted, &names)).within("--baseline")
    })
}

fn ex_post(performance: &Performance, history: &History) -> Result<Vec<(Measure, ExPost)>> {
    let measures = history.measures.iter().filter(|_| performance.metrics.is_some());
    measures
        .map(|(measure, days)| Ok((*measure, ExPost::of(performance, &history.panel, days)?)))
        .collect()
}
