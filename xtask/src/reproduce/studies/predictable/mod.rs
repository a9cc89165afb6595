//! The maximally predictable portfolio. Its paper has algorithms, and no data.

mod conditioning;
mod routes;

use anyhow::Result;
use robfolio::io::{Cell, Format, Reader, Table};
use robfolio::optimize::{Allocator, Eigen, Predictable, Problem};
use robfolio::report::{Axis, Bars};
use robfolio::simulate::Market;
use robfolio::{Moments, Returns};

use crate::reproduce::data::{Setup, WEEKLY, describe, read};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;
use routes::{ROUTES, check_same, distance, predict};

pub const INDICES: &str = "gpw-weekly-indices.csv";

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let (returns, factors, label) = load(setup)?;
    let mut results = StudyResults::new(format!(
        "{label}, predicted from last week's {} indices. The last 30% of the weeks are held out \
         for the out-of-sample R².",
        factors.assets().len()
    ));
    agreement(&mut results, &returns, &factors)?;
    conditioning::run(&mut results, &returns, &factors, &label)?;
    overfitting(&mut results, &returns, &factors, &label)?;
    Ok(results)
}

fn load(setup: &Setup) -> Result<(Returns, Returns, String)> {
    let (returns, factors, name) = match setup.source(WEEKLY).zip(setup.source(INDICES)) {
        Some((weekly, indices)) => {
            (read(&Reader::new(), weekly)?, read(&Reader::new(), indices)?, WEEKLY)
        }
        None => {
            let market = Market::new().asset_count(20).factors(3).persistence(0.3);
            let drawn = market.periods(624).run()?;
            let factors = drawn.factors.expect("a factor market has factors");
            (drawn.returns, factors, "Synthetic market with persistent factors")
        }
    };
    let label = describe(name, &returns);
    Ok((returns, factors, label))
}

/// Whether all routes give the same portfolio on well-conditioned data.
fn agreement(results: &mut StudyResults, returns: &Returns, factors: &Returns) -> Result<()> {
    let moments = Moments::sample(returns);
    let mut predictable = Vec::new();
    let mut eigen = Vec::new();
    for (_, route) in ROUTES {
        predictable.push(predict(Predictable::new().algorithm(route), returns, factors)?.weights);
        eigen.push(Eigen::new().algorithm(route).allocate(&Problem::new(&moments))?.weights);
    }
    let spread = |all: &[Vec<f64>]| distance(&all[0], &all[2]).max(distance(&all[1], &all[2]));
    let statement = "algorithms 1 and 2 and the Cholesky reduction give one portfolio, to within";
    check_same(results, "routes", statement, spread(&predictable));
    let statement = "algorithm 3 gives the eigenportfolio of a full decomposition, to within";
    check_same(results, "eigen", statement, spread(&eigen));
    Ok(())
}

/// The R² in and out of sample, for few predictors and for many.
fn overfitting(
    results: &mut StudyResults,
    returns: &Returns,
    factors: &Returns,
    label: &str,
) -> Result<()> {
    let predictors = [("the indices", factors), ("the assets' own returns", returns)];
    let mut table = Table::new(["predictors", "in sample", "out of sample"])
        .title("The portfolio's R²")
        .format_all(Format::Percent(2));
    let mut shares = [Vec::new(), Vec::new()];
    for (name, factors) in predictors {
        let portfolio = predict(Predictable::new(), returns, factors)?;
        let inside = portfolio.r_squared;
        let outside = portfolio.out_of_sample_r_squared;
        table.push([Cell::from(name), inside.into(), outside.into()]);
        shares[0].extend(inside);
        shares[1].extend(outside);
        let statement = format!("R² in sample from {name}");
        results.add_finding(&statement, &statement, Unit::Percent(1), inside.map(Estimate::exact));
        let statement = format!(
            "{name} predict it: R² is {} in sample, and out of sample",
            Unit::Percent(1).show(inside.unwrap_or(0.0))
        );
        results
            .add_finding(
                format!("R² out of sample from {name}"),
                statement,
                Unit::Percent(1),
                outside.map(Estimate::exact),
            )
            .claim("assumed", Claim::POSITIVE);
        results.warnings.extend(portfolio.warnings);
    }
    let [inside, outside] = shares;
    let names = predictors.map(|(name, _)| name);
    let bars = Bars::new("How predictable the portfolio is", Axis::percent("R²"), names);
    results.figure(
        "r-squared",
        bars.series("in sample", inside).series("out of sample", outside).note(label),
    );
    results.table("r-squared", table);
    Ok(())
}
