//! The maximally predictable portfolio. Its paper has algorithms, and no data.

mod conditioning;

use anyhow::Result;
use robfolio::io::{Cell, Format, Reader, Table};
use robfolio::optimize::{Algorithm, Allocator, Eigen, Error, Portfolio, Predictable, Problem};
use robfolio::report::{Axis, Bars};
use robfolio::simulate::Market;
use robfolio::{Moments, Returns};

use crate::reproduce::data::{Setup, WEEKLY, describe, read};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::outcome::Outcome;

pub const INDICES: &str = "gpw-weekly-indices.csv";

const ROUTES: [(&str, Algorithm); 3] =
    [("power", Algorithm::Power), ("QR", Algorithm::Qr), ("Cholesky", Algorithm::Cholesky)];

/// Weights that differ by less than this are the same.
const SAME: f64 = 1e-8;

pub fn run(setup: &Setup) -> Result<Outcome> {
    let (returns, factors, label) = load(setup)?;
    let mut outcome = Outcome::new(format!(
        "{label}, predicted from last week's {} indices. The last 30% of the weeks are held out \
         for the out-of-sample R².",
        factors.assets().len()
    ));
    agreement(&mut outcome, &returns, &factors)?;
    conditioning::run(&mut outcome, &returns, &factors, &label)?;
    flattery(&mut outcome, &returns, &factors, &label)?;
    Ok(outcome)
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

fn predict(method: Predictable, returns: &Returns, factors: &Returns) -> Result<Portfolio, Error> {
    method.allocate(&Problem::new(&Moments::sample(returns)).returns(returns).factors(factors))
}

/// The largest difference of two portfolios' weights.
fn distance(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

fn check_same(outcome: &mut Outcome, key: &str, statement: &str, difference: f64) {
    let ours = Estimate::exact(difference).with_least_slack(SAME);
    outcome.find(key, statement, Unit::Scientific, ours).claim("the same", Claim::at_most(SAME));
}

fn agreement(outcome: &mut Outcome, returns: &Returns, factors: &Returns) -> Result<()> {
    let moments = Moments::sample(returns);
    let (mut predictable, mut eigen) = (Vec::new(), Vec::new());
    for (_, route) in ROUTES {
        predictable.push(predict(Predictable::new().algorithm(route), returns, factors)?.weights);
        eigen.push(Eigen::new().algorithm(route).allocate(&Problem::new(&moments))?.weights);
    }
    let spread = |all: &[Vec<f64>]| distance(&all[0], &all[2]).max(distance(&all[1], &all[2]));
    let statement = "algorithms 1 and 2 and the Cholesky reduction give one portfolio, to within";
    check_same(outcome, "routes", statement, spread(&predictable));
    let statement = "algorithm 3 gives the eigenportfolio of a full decomposition, to within";
    check_same(outcome, "eigen", statement, spread(&eigen));
    Ok(())
}

/// The R² in and out of sample, for few predictors and for many.
fn flattery(
    outcome: &mut Outcome,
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
        let (inside, outside) = (portfolio.r_squared, portfolio.out_of_sample_r_squared);
        table.push([Cell::from(name), inside.into(), outside.into()]);
        shares[0].extend(inside);
        shares[1].extend(outside);
        let statement = format!("R² in sample from {name}");
        outcome.find(&statement, &statement, Unit::Percent(1), inside.map(Estimate::exact));
        let statement = format!(
            "{name} predict it: R² is {} in sample, and out of sample",
            Unit::Percent(1).show(inside.unwrap_or(0.0))
        );
        outcome
            .find(
                format!("R² out of sample from {name}"),
                statement,
                Unit::Percent(1),
                outside.map(Estimate::exact),
            )
            .claim("assumed", Claim::POSITIVE);
        outcome.warnings.extend(portfolio.warnings);
    }
    let [inside, outside] = shares;
    let names = predictors.map(|(name, _)| name);
    let bars = Bars::new("How predictable the portfolio is", Axis::percent("R²"), names);
    outcome.figure(
        "r-squared",
        bars.series("in sample", inside).series("out of sample", outside).note(label),
    );
    outcome.table("r-squared", table);
    Ok(())
}
