//! The rolling study's claims.

use anyhow::Result;
use robfolio::Returns;
use robfolio::io::{Cell, Table};
use robfolio::simulate::{
    PortfolioFigures, dickey_fuller, f_test, friedman, paired_t_test, shapiro_wilk, welch_t_test,
};

use super::ranked::{ESTIMATORS, MCD, PORTFOLIOS, Ranked, SAMPLE, SHRINKAGE};
use super::recorded::Segment;
use crate::reproduce::data::Setup;
use crate::reproduce::estimate::{BAND_ERRORS, Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

/// The paper's level of significance, and the χ² on two degrees of freedom that has it.
const LEVEL: f64 = 0.01;
const CRITICAL: f64 = 9.21;

/// A few portfolios may all rank alike, and show no error. A band then takes a rank's standard
/// deviation to be this, and that of Friedman's statistic to be what goes with it.
const LEAST_RANK_SPREAD: f64 = 0.3;

fn least_rank_slack(ranked: &Ranked) -> f64 {
    BAND_ERRORS * LEAST_RANK_SPREAD / (ranked.result.portfolios.len() as f64).sqrt()
}

fn difference(first: &[f64], second: &[f64]) -> Option<Estimate> {
    Estimate::mean(first.iter().zip(second).map(|(first, second)| first - second))
}

/// Friedman's statistic grows with the number of portfolios, so it is scaled to the paper's number.
/// The error is the jackknife's.
fn friedman_statistic(ranked: &Ranked) -> Result<Option<Estimate>> {
    let risks = [SAMPLE, MCD, SHRINKAGE].map(|estimator| ranked.risks(estimator));
    let count = risks[0].len();
    let without = |left_out: usize| -> Result<f64> {
        let kept = (0..count).filter(|&portfolio| portfolio != left_out);
        let blocks: Vec<_> = kept.map(|portfolio| risks.each_ref().map(|r| r[portfolio])).collect();
        Ok(friedman(&blocks)?.statistic * PORTFOLIOS as f64 / blocks.len() as f64)
    };
    let value = without(count)?;
    let spread = Estimate::mean((0..count).map(without).collect::<Result<Vec<_>>>()?);
    let ours = spread.map(|spread| Estimate::monte_carlo(value, (count - 1) as f64 * spread.error));
    Ok(ours.map(|ours| ours.with_least_slack(value * least_rank_slack(ranked))))
}

pub fn of_series(
    results: &mut StudyResults,
    setup: &Setup,
    segment: &Segment,
    returns: &Returns,
) -> Result<()> {
    let name = segment.name;
    let count = returns.assets().len();
    let mut stationary = 0;
    let mut not_normal = 0;
    for series in (0..count).map(|column| returns.column(column)) {
        stationary += usize::from(dickey_fuller(series, 0)?.p_value < LEVEL);
        not_normal += usize::from(shapiro_wilk(series)?.p_value < LEVEL);
    }
    for (key, statement, hits) in [
        ("stationary", "stationary (Dickey–Fuller at 1%)", stationary),
        ("not-normal", "not normal (Shapiro–Wilk at 1%)", not_normal),
    ] {
        let share = Estimate::exact(hits as f64 / count as f64);
        let statement = format!("{name}: every firm's returns are {statement}");
        results
            .add_finding(format!("{name}-{key}"), statement, Unit::Percent(0), share)
            .claim("100%", Claim::at_least(1.0))
            .testable(setup.is_real());
    }
    Ok(())
}

pub fn of_risk(results: &mut StudyResults, setup: &Setup, ranked: &Ranked) -> Result<()> {
    let Segment { name, paper, paper_spread, .. } = ranked.segment;
    let percent = Unit::Percent(2);
    let [sample, mcd, shrinkage] = paper.ranks;
    let statement = format!("{name}: the estimators rank differently (Friedman's χ²)");
    let printed = format!("{}; ranks {sample:.2} / {mcd:.2} / {shrinkage:.2}", paper.friedman);
    results
        .add_finding(
            format!("{name}-friedman"),
            statement,
            Unit::Plain(1),
            friedman_statistic(ranked)?,
        )
        .claim(printed, Claim::Exceeds(CRITICAL));

    for (key, riskier, safer) in [("shrinkage-wins", SAMPLE, SHRINKAGE), ("mcd-loses", MCD, SAMPLE)]
    {
        let statement =
            format!("{name}: {} has less risk than {}, by", ESTIMATORS[safer], ESTIMATORS[riskier]);
        let gap = difference(&ranked.risks(riskier), &ranked.risks(safer));
        results
            .add_finding(format!("{name}-{key}"), statement, percent, gap)
            .claim(percent.show(paper.risks[riskier] - paper.risks[safer]), Claim::POSITIVE);
    }

    let margin = 2.0 * paper_spread[SAMPLE] / (PORTFOLIOS as f64).sqrt();
    let statement = format!("{name}: the risk with the sample covariance is");
    results
        .add_finding(
            format!("{name}-level"),
            statement,
            percent,
            Estimate::mean(ranked.risks(SAMPLE)),
        )
        .claim(percent.show(paper.risks[SAMPLE]), Claim::within(paper.risks[SAMPLE], margin))
        .testable(setup.is_real());
    Ok(())
}

/// What costs take from the mean two-week return, and the paper's tests of it.
pub fn of_costs(results: &mut StudyResults, ranked: &Ranked) -> Result<()> {
    let cost = |figures: &PortfolioFigures| figures.mean_return - figures.net_mean_return;
    let [sample, shrinkage] = [SAMPLE, SHRINKAGE].map(|estimator| ranked.each(estimator, cost));
    let name = ranked.segment.name;
    let saving = difference(&sample, &shrinkage);
    let statement = format!("{name}: shrinkage costs less than sample, a rebalancing, by");
    results
        .add_finding(format!("{name}-costs"), statement, Unit::Percent(4), saving)
        .claim("t test at 1%", Claim::POSITIVE);

    let mut tests = Vec::new();
    for (estimator, label) in ESTIMATORS.into_iter().enumerate() {
        let test = shapiro_wilk(&ranked.risks(estimator))?;
        tests.push((format!("Shapiro–Wilk, risks of {label}"), test, "below 0.01"));
    }
    tests.extend([
        ("Shapiro–Wilk, costs of sample".into(), shapiro_wilk(&sample)?, "above 0.05"),
        ("Shapiro–Wilk, costs of shrinkage".into(), shapiro_wilk(&shrinkage)?, "above 0.05"),
        ("F, variances of those costs".into(), f_test(&sample, &shrinkage)?, "above 0.05"),
        ("Welch's t, their means".into(), welch_t_test(&sample, &shrinkage)?, "below 0.01"),
        ("paired t, their means".into(), paired_t_test(&sample, &shrinkage)?, ""),
    ]);
    let mut table = Table::new(["test", "statistic", "p-value", "the paper's p-value"])
        .title(format!("The paper's tests: {}", ranked.name()));
    for (name, test, paper) in tests {
        table.push([Cell::from(name), test.statistic.into(), test.p_value.into(), paper.into()]);
    }
    results.table(format!("{name}-tests"), table);
    Ok(())
}

/// The figures that test no claim. They have bands, which show when a change moves them.
pub fn add_levels(results: &mut StudyResults, ranked: &Ranked) -> Result<()> {
    let mut add = |what: String, unit, ours: Option<Estimate>| {
        let key = format!("{}-{}", ranked.key(), what.to_lowercase().replace(' ', "-"));
        results.add_finding(key, format!("{}: {what}", ranked.name()), unit, ours);
    };
    add("Friedman".into(), Unit::Plain(1), friedman_statistic(ranked)?);
    for (estimator, row) in ranked.result.strategies.iter().enumerate() {
        let rank = Estimate::from(row.mean_rank).with_least_slack(least_rank_slack(ranked));
        for (what, unit, ours) in [
            ("rank", Unit::Plain(2), rank),
            ("risk", Unit::Percent(2), row.mean_volatility.into()),
            ("turnover", Unit::Plain(3), row.mean_turnover.into()),
        ] {
            add(format!("{what} of {}", ESTIMATORS[estimator]), unit, Some(ours));
        }
    }
    Ok(())
}
