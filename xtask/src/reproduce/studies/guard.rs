//! This project's guard: how often its limits are broken, and how much it holds for that.

use anyhow::{Context, Result, ensure};
use robfolio::example;
use robfolio::io::{Cell, Table};
use robfolio::prelude::*;
use robfolio::report::{Axis, Bars};
use robfolio::simulate::{Guard, GuardRecord, Performance};

use super::forecasts::clustered_market;
use crate::reproduce::data::{Setup, describe, read};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::results::StudyResults;
use crate::reproduce::summary;

pub const FILES: [&str; 8] = [
    "panels/etf-18.csv",
    "panels/euro-34.csv",
    "panels/factors-5.csv",
    "panels/futures-45.csv",
    "panels/industries-30.csv",
    "panels/us-25.csv",
    "gpw-daily/large",
    "gpw-daily/mid",
];

const HEADER: [&str; 6] =
    ["market", "promise", "trusting", "guarded", "exposure over hindsight's", "worst over limit"];

const WINDOW: usize = 500;
const EVERY: usize = 21;

/// With unbounded leverage, the size of the limit only sets the scale.
const LIMIT: f64 = 0.01;

/// One promise, and what taking the forecast at its word makes of it.
struct Case {
    name: &'static str,
    guard: Guard,
    /// The limit as a multiple of the forecast volatility: a Gaussian quantile, or 1 for a cap.
    trusted_multiple: f64,
    is_on_losses: bool,
}

fn cases() -> [Case; 3] {
    let value_at_risk = |name, level, trusted_multiple| Case {
        name,
        guard: Guard::value_at_risk(LIMIT, level),
        trusted_multiple,
        is_on_losses: true,
    };
    let cap = Guard::risk_cap(LIMIT, 0.05);
    [
        value_at_risk("1% value at risk", 0.01, 2.326_348),
        value_at_risk("5% value at risk", 0.05, 1.644_854),
        Case {
            name: "5% cap on volatility",
            guard: cap,
            trusted_multiple: 1.0,
            is_on_losses: false,
        },
    ]
}

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let markets = markets(setup)?;
    let source =
        if setup.is_real() { "Market data" } else { "Synthetic stocks, and real currencies" };
    let labels: Vec<String> = markets.iter().map(|(name, own)| describe(name, own)).collect();
    let mut results = StudyResults::new(format!(
        "{source}. {}. Long-only minimum variance on tempered is rebuilt every {EVERY} days from \
         the last {WINDOW}, without costs and with unbounded leverage. Figures are the shares of \
         days, or for the cap of holding periods, that break the limit.",
        labels.join("; ")
    ));

    let mut rows = Vec::new();
    let mut rarest = Vec::new();
    for (market, returns) in &markets {
        let panel = Panel::from(returns.clone());
        let unscaled = walk(&panel, None)?;
        for (place, case) in cases().iter().enumerate() {
            let record = walk(&panel, Some(case.guard))?.guard.context("nothing was held")?;
            let trusting = trusting_rate(&unscaled, &record, case);
            rows.push(findings(&mut results, market, case, trusting, &record)?);
            if place == 0 {
                rarest.push((trusting, record.breach_rate()));
            }
        }
    }

    let mut table = Table::new(HEADER);
    for row in &rows {
        table.push(row.iter().map(Cell::from));
    }
    results.table("breaches", table);
    results.addendum += &summary::table(HEADER, rows.into_iter());
    let names = markets.iter().map(|(name, _)| name);
    let chart = Bars::new("Days that break a 1% value at risk", Axis::percent("Share"), names)
        .series("trusting the forecast", rarest.iter().map(|(trusting, _)| *trusting))
        .series("guarded", rarest.iter().map(|(_, guarded)| *guarded))
        .reference(0.01, "promised");
    results.figure("breaches", chart.note(source));
    Ok(results)
}

fn markets(setup: &Setup) -> Result<Vec<(String, Returns)>> {
    let mut markets = Vec::new();
    for file in FILES {
        if let Some(source) = setup.source(file) {
            let name = file.trim_start_matches("panels/").trim_end_matches(".csv");
            markets.push((name.into(), read(&Reader::new(), source)?));
        }
    }
    if !setup.is_real() {
        markets.push(("clustered-20".into(), clustered_market()?));
    }
    markets.push(("fx-long".into(), read(&Reader::new(), example::fx_long())?));
    Ok(markets)
}

fn walk(panel: &Panel, guard: Option<Guard>) -> Result<Performance> {
    let mut backtest = Backtest::new().window(WINDOW).every(EVERY);
    if let Some(guard) = guard {
        backtest = backtest.guard(guard.max_leverage(f64::INFINITY));
    }
    let pipeline = Pipeline::new(Tempered::new(), MinVariance::new());
    let performance = backtest.run(panel, &[&pipeline], &Silent)?.strategies.remove(0);
    ensure!(performance.failures.is_empty(), "a window failed: {:?}", performance.failures[0]);
    Ok(performance)
}

/// How often the `unscaled` portfolio passes the limit that its own forecast implies.
fn trusting_rate(unscaled: &Performance, record: &GuardRecord, case: &Case) -> f64 {
    let mut breaches = 0;
    for (gains, sizing) in unscaled.returns.chunks(EVERY).zip(&record.sizings) {
        let limit = case.trusted_multiple * sizing.volatility;
        breaches += if case.is_on_losses {
            gains.iter().filter(|&&gain| -gain > limit).count()
        } else {
            let squares: f64 = gains.iter().map(|gain| gain * gain).sum();
            usize::from((squares / gains.len() as f64).sqrt() > limit)
        };
    }
    breaches as f64 / record.trials as f64
}

/// Adds one case's findings, and gives its row of the table.
fn findings(
    results: &mut StudyResults,
    market: &str,
    case: &Case,
    trusting: f64,
    record: &GuardRecord,
) -> Result<[String; 6]> {
    let mut add = |what: &str, unit: Unit, figure: Estimate| {
        let key = format!("{market}, {}: {what}", case.name);
        results.add_finding(&key, &key, unit, figure).show_ours()
    };
    // On another processor, rounding may move a trial that lies at the limit to its other side.
    let rate = |rate| Estimate::of_history(rate, 0.0).with_least_slack(2.0 / record.trials as f64);
    let ratio = |ratio: f64| Estimate::of_history(ratio, 0.0).with_least_slack(0.05 * ratio);
    let hindsight = record.hindsight_exposure.context("the portfolio had no risk")?;
    let worst = record.worst().context("the limit was never broken")?.realised;
    Ok([
        market.into(),
        case.name.into(),
        add("trusting", Unit::Percent(2), rate(trusting)),
        add("guarded", Unit::Percent(2), rate(record.breach_rate())),
        add("exposure", Unit::Plain(2), ratio(record.mean_exposure / hindsight)),
        add("worst", Unit::Plain(1), ratio(worst / LIMIT)),
    ])
}
