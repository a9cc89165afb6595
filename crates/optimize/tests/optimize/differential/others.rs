//! The allocators that are defined by a property of their weights.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg::{dot, eigenvalues};
use robfolio_optimize::{Allocator, Eigen, Error, Predictable, Problem};

use super::oracle::{Risk, covariances, gross, scaled};
use super::trial::{Check, Trial, Verdict};
use crate::support::mix;

/// The weights must be an eigenvector, and no eigenvalue that is clearly above 0 may be smaller.
pub fn eigen(trial: &Trial) -> Check {
    let result = Eigen::new().allocate(&Problem::new(&trial.case.moments));
    let weights = result.map_err(|error| error.to_string())?.weights;
    let product = covariances(&Risk::volatility(&trial.case.returns), &weights);
    let value = dot(&product, &weights) / dot(&weights, &weights);
    let spectrum = eigenvalues(trial.case.moments.scatter()).unwrap();
    let noise = 1e-11 * spectrum[spectrum.len() - 1];
    let least = spectrum.iter().find(|&&value| value > noise).unwrap();
    let residual = gross(&mix(1.0, &product, -value, &weights));
    if residual > 1e-6 * value + noise
        || value > least * (1.0 + 1e-6) + noise
        || (gross(&weights) - 1.0).abs() > 1e-12
    {
        return Err(format!(
            "has {value:e} with a residual of {residual:e}; the least is {least:e}"
        ));
    }
    Ok(Verdict::Solved)
}

fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

/// Gram–Schmidt, without the columns that add less than `least` to those before them.
fn orthonormal(columns: impl Iterator<Item = Vec<f64>>, least: f64) -> Vec<Vec<f64>> {
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut column in columns {
        for unit in basis.iter().chain(&basis) {
            column = mix(1.0, &column, -dot(unit, &column), unit);
        }
        let length = dot(&column, &column).sqrt();
        if length > least {
            basis.push(scaled(1.0 / length, &column));
        }
    }
    basis
}

/// The best R² is the square of the first canonical correlation of the returns and their lags.
pub fn predictable(trial: &Trial) -> Check {
    let returns = &trial.case.returns;
    let rows = returns.observations();
    let assets = returns.assets().len();
    let portfolio = match Predictable::new()
        .allocate(&Problem::new(&trial.case.moments).returns(returns))
    {
        Ok(portfolio) => portfolio,
        Err(Error::Observations { .. }) if rows <= 2 * assets + 1 => return Ok(Verdict::Refused),
        Err(error) => return Err(format!("refused with \"{error}\"")),
    };
    let basis = |first: usize, least: f64| {
        let columns = (0..assets).map(|j| centred(&returns.column(j)[first..first + rows - 1]));
        orthonormal(columns, least * trial.scale)
    };
    // Directions of next to no variance may be used or not, so the answer lies between two bounds.
    let best_r_squared = |least: f64| {
        let lagged = basis(0, least);
        let overlaps: Vec<Vec<f64>> =
            basis(1, least).iter().map(|y| lagged.iter().map(|x| dot(x, y)).collect()).collect();
        let gram =
            Mat::from_fn(overlaps.len(), overlaps.len(), |i, j| dot(&overlaps[i], &overlaps[j]));
        *eigenvalues(gram.as_ref()).unwrap().last().unwrap()
    };
    let earned: Vec<f64> = (1..rows)
        .map(|i| (0..assets).map(|j| returns.values()[(i, j)] * portfolio.weights[j]).sum())
        .collect();
    let earned = centred(&earned);
    let explained: f64 = basis(0, 1e-11).iter().map(|x| dot(x, &earned).powi(2)).sum();
    let attained = explained / dot(&earned, &earned);
    let reported = portfolio.r_squared.unwrap();
    if reported < best_r_squared(1e-4) - 1e-3 || reported > attained + 1e-3 {
        return Err(format!(
            "reports {reported} and attains {attained}, where {} can be had",
            best_r_squared(1e-4)
        ));
    }
    Ok(Verdict::Solved)
}
