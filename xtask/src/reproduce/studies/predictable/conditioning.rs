//! The routes' accuracy as the covariance V nears singularity.
//!
//! Asset j is replaced by the first asset plus ε times itself. That leaves the best portfolio's
//! returns as they were, so the exact answer is known, while V's condition number grows as 1/ε².

use anyhow::Result;
use robfolio::Returns;
use robfolio::faer::Mat;
use robfolio::io::{Cell, Format, Table};
use robfolio::optimize::{Algorithm, Predictable};
use robfolio::report::{Axis, Plot, Series};
use robfolio::scatter::Sample;

use super::routes::{ROUTES, check_same, distance, predict};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

const EPSILONS: [f64; 6] = [1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5];

fn blend(returns: &Returns, twin: usize, epsilon: f64) -> Result<Returns> {
    let values = returns.values();
    let blended = Mat::from_fn(values.nrows(), values.ncols(), |t, j| {
        if j == twin { values[(t, 0)] + epsilon * values[(t, j)] } else { values[(t, j)] }
    });
    Ok(returns.with_values(blended)?)
}

/// The correct decimals of a blended market's weights, once they are put back into the assets.
fn decimals(mut weights: Vec<f64>, twin: usize, epsilon: f64, exact: &[f64]) -> f64 {
    weights[0] += weights[twin];
    weights[twin] *= epsilon;
    let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
    let scale = gross.copysign(weights.iter().zip(exact).map(|(a, b)| a * b).sum());
    weights.iter_mut().for_each(|weight| *weight /= scale);
    -distance(&weights, exact).max(f64::EPSILON).log10()
}

pub fn run(
    results: &mut StudyResults,
    returns: &Returns,
    factors: &Returns,
    label: &str,
) -> Result<()> {
    let method = |route| Predictable::new().algorithm(route).holdout(0.0);
    let exact = predict(method(Algorithm::Cholesky), returns, factors)?.weights;
    let header = ["ε", "condition number", "route", "correct decimals", "error", "refused"];
    let mut table = Table::new(header)
        .title("Accuracy as V nears singularity")
        .format(0, Format::Scientific(0))
        .format(1, Format::Scientific(1));
    let mut curves = ROUTES.map(|_| Vec::new());
    // For each ε and route, the decimals with each asset as the twin. A refusal has none.
    let mut scores = Vec::new();
    for epsilon in EPSILONS {
        let condition = Sample::new().fit(&blend(returns, 1, epsilon)?)?.condition_number;
        let mut level = ROUTES.map(|_| Vec::new());
        for twin in 1..exact.len() {
            let blended = blend(returns, twin, epsilon)?;
            for (scores, (_, route)) in level.iter_mut().zip(ROUTES) {
                let found = predict(method(route), &blended, factors);
                scores.push(found.map_or(0.0, |own| decimals(own.weights, twin, epsilon, &exact)));
            }
        }
        for ((scores, curve), (name, _)) in level.iter().zip(&mut curves).zip(ROUTES) {
            let Some(mean) = Estimate::mean(scores.iter().copied()) else { continue };
            let refused = scores.iter().filter(|&&score| score == 0.0).count();
            let setting = [Cell::from(epsilon), condition.into(), name.into()];
            table.push(setting.into_iter().chain([
                mean.value.into(),
                mean.error.into(),
                refused.into(),
            ]));
            curve.push((1.0 / epsilon, mean.value));
        }
        scores.push(level);
    }
    claims(results, &scores[0], &scores[EPSILONS.len() - 1]);
    singular(results, returns, factors)?;
    let mut plot = Plot::new(
        "Accuracy as V nears singularity",
        Axis::number("1/ε, whose square is about V's condition number").log(),
        Axis::number("Correct decimals of the weights").including(0.0),
    );
    for ((name, _), curve) in ROUTES.into_iter().zip(curves) {
        plot = plot.series(Series::line(name, curve).markers());
    }
    results.figure("conditioning", plot.note(label));
    results.table("conditioning", table);
    Ok(())
}

fn claims(
    results: &mut StudyResults,
    regular: &[Vec<f64>; 3],
    [power, qr, cholesky]: &[Vec<f64>; 3],
) {
    for (key, statement, more, fewer) in [
        (
            "loss",
            "algorithm 1 loses accuracy: decimals lost from ε = 1 to 1e-5",
            &regular[0],
            power,
        ),
        ("qr", "QR is more accurate there: decimals gained", qr, power),
        ("cholesky", "Cholesky is more accurate there: decimals gained", cholesky, power),
    ] {
        let gain = Estimate::mean(more.iter().zip(fewer).map(|(more, fewer)| more - fewer));
        // Rounding errors differ between processors.
        let gain = gain.map(|gain| gain.with_least_slack(1.0));
        results
            .add_finding(key, statement, Unit::Plain(2), gain)
            .claim("expected", Claim::POSITIVE);
    }
}

/// With an exact twin, the answer must be that of the market without it.
fn singular(results: &mut StudyResults, returns: &Returns, factors: &Returns) -> Result<()> {
    let method = || Predictable::new().algorithm(Algorithm::Qr).holdout(0.0);
    let last = returns.assets().len() - 1;
    let without = predict(method(), &returns.select_columns(&Vec::from_iter(0..last))?, factors)?;
    let with = predict(method(), &blend(returns, last, 0.0)?, factors)?;
    let gap = with.r_squared.zip(without.r_squared).map_or(1.0, |(a, b)| (a - b).abs());
    let statement = "a thin QR serves a singular V: a repeated asset leaves R² the same, to within";
    check_same(results, "singular", statement, gap);
    Ok(())
}
