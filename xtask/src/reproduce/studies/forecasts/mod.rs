//! This project's tempered forecast: where its portfolios run less risk, and where they do not.

mod likelihood;
mod markets;
mod race;

use anyhow::{Context, Result};
use robfolio::Panel;
use robfolio::io::{Cell, Table};
use robfolio::report::{Axis, Bars};

use crate::reproduce::data::{Setup, describe};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::results::StudyResults;
use crate::reproduce::summary;
use markets::History;
pub use markets::{FILES, clustered_market};
use race::{IEWMA, LONGER_SHRINKAGE, NONLINEAR, SHORT_WINDOW, SHRINKAGE, TEMPERED};
use race::{Misinformed, Outcome, Run};

const RISK_HEADER: [&str; 5] = ["market", "estimator", "long only", "short sales", "turnover"];
const LIKELIHOOD_HEADER: [&str; 4] = ["market", "estimator", "log-likelihood", "less tempered's"];

/// A 95% interval reaches so many standard errors to either side.
const INTERVAL_ERRORS: f64 = 1.96;

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let histories = markets::all(setup)?;
    let source = if setup.is_real() { "Market data" } else { "Synthetic markets" };
    let labels: Vec<_> = histories.iter().map(|own| describe(&own.name, &own.returns)).collect();
    let mut results = StudyResults::new(format!(
        "{source}. {}. Minimum variance is rebuilt every 21 days or 4 weeks. The forecasts see 1000 \
         days, 500 in a history of up to 2000, or 260 weeks, and the others {SHORT_WINDOW} rows \
         unless their name says more. \
         Figures are the change in volatility and the ratio of turnovers, against shrinkage on the \
         true prices. Errors are from a paired block bootstrap.",
        labels.join("; ")
    ));

    let mut risks = Vec::new();
    let mut likelihoods = Vec::new();
    let mut tempered = Vec::new();
    for history in &histories {
        let base = Run::new(history, SHRINKAGE.1)?;
        for (name, estimator) in [TEMPERED, IEWMA, NONLINEAR, LONGER_SHRINKAGE] {
            let outcome = Run::new(history, estimator)?.against(&base)?;
            risks.push(record_risk(&mut results, &history.name, name, &outcome));
            if name == TEMPERED.0 {
                tempered.push(outcome);
            }
        }
        if history.gets_bad_prices {
            risks.extend(bad_prices(&mut results, history, &base)?);
        }
        if let Some(first) = history.scored_from {
            likelihoods.extend(likelihood(&mut results, history, first)?);
        }
    }

    add_table(&mut results, "volatility", RISK_HEADER, risks);
    add_table(&mut results, "likelihood", LIKELIHOOD_HEADER, likelihoods);
    results.figure("volatility", chart(&histories, &tempered).note(source));
    Ok(results)
}

/// Adds an outcome's findings, and gives its row of the table.
fn record_risk(
    results: &mut StudyResults,
    market: &str,
    estimator: &str,
    outcome: &Outcome,
) -> [String; 5] {
    let mut record = |what: &str, unit: Unit, figure| {
        let key = format!("{market}, {estimator}: {what}");
        results.add_finding(&key, &key, unit, figure).show_ours()
    };
    [
        market.into(),
        estimator.into(),
        record("long only", Unit::Percent(1), outcome.long),
        record("short sales", Unit::Percent(1), outcome.short),
        record("turnover", Unit::Plain(2), Estimate::of_history(outcome.turnover, 0.0)),
    ]
}

/// The estimators read misprinted prices, and their portfolios earn the true returns.
fn bad_prices(
    results: &mut StudyResults,
    history: &History,
    base: &Run,
) -> Result<Vec<[String; 5]>> {
    let misprinted = Panel::from(markets::with_bad_prices(&history.returns)?);
    let market = format!("{} with bad prices", history.name);
    let mut rows = Vec::new();
    for (name, estimator) in [TEMPERED, IEWMA, SHRINKAGE] {
        let run = Run::new(history, || {
            Box::new(Misinformed { estimator: estimator(), reads: misprinted.clone() })
        })?;
        rows.push(record_risk(results, &market, name, &run.against(base)?));
    }
    Ok(rows)
}

fn likelihood(
    results: &mut StudyResults,
    history: &History,
    first: usize,
) -> Result<Vec<[String; 4]>> {
    let mean = |scores: &[f64]| Estimate::mean_of_history(scores).context("too few days to score");
    let tempered = likelihood::daily(&*TEMPERED.1(), history, first)?;
    let own_mean = Unit::Plain(2).show(mean(&tempered)?.value);
    let mut rows = vec![[history.name.clone(), TEMPERED.0.into(), own_mean, String::new()]];
    for (name, estimator) in [IEWMA, SHRINKAGE] {
        let scores = likelihood::daily(&*estimator(), history, first)?;
        let gaps: Vec<f64> = scores.iter().zip(&tempered).map(|(own, other)| own - other).collect();
        let key = format!("{}, {name}: log-likelihood less tempered's", history.name);
        let gap = results.add_finding(&key, &key, Unit::Plain(2), mean(&gaps)?).show_ours();
        rows.push([
            history.name.clone(),
            name.into(),
            Unit::Plain(2).show(mean(&scores)?.value),
            gap,
        ]);
    }
    Ok(rows)
}

/// Both as a file and in the summary.
fn add_table<const N: usize>(
    results: &mut StudyResults,
    name: &str,
    header: [&str; N],
    rows: Vec<[String; N]>,
) {
    let mut table = Table::new(header);
    for row in &rows {
        table.push(row.iter().map(Cell::from));
    }
    results.table(name, table);
    results.addendum += &summary::table(header, rows.into_iter());
}

fn chart(histories: &[History], outcomes: &[Outcome]) -> Bars {
    let interval = |change: Estimate| {
        let reach = INTERVAL_ERRORS * change.error;
        (change.value - reach, change.value + reach)
    };
    let names = histories.iter().map(|history| &history.name);
    Bars::new(
        "Tempered against shrinkage, with 95% intervals",
        Axis::percent("Change in volatility"),
        names,
    )
    .series("long only", outcomes.iter().map(|outcome| outcome.long.value))
    .intervals(outcomes.iter().map(|outcome| interval(outcome.long)))
    .series("short sales", outcomes.iter().map(|outcome| outcome.short.value))
    .intervals(outcomes.iter().map(|outcome| interval(outcome.short)))
}
