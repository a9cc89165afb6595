//! The Dickey–Fuller test for a unit root.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_cdf;
use robfolio_core::internal::linalg;

use super::{TestResult, polynomial};
use crate::Error;
use crate::error::{degenerate, require_series};

const PURPOSE: &str = "the Dickey–Fuller test";

/// Tests that a series has a unit root: a small p-value says that it is stationary.
///
/// The statistic is γ's t-ratio in Δyₜ = c + γyₜ₋₁ + Σδᵢ Δyₜ₋ᵢ, with `lags` lagged differences (0
/// for the plain test). The p-value is MacKinnon's (1994) large-sample approximation.
///
/// # Errors
///
/// If there are fewer than 2·`lags` + 4 values, one is NaN or huge, or the regression fits exactly.
pub fn dickey_fuller(values: &[f64], lags: usize) -> Result<TestResult, Error> {
    require_series(PURPOSE, lags.saturating_mul(2).saturating_add(4), values)?;
    let rows = values.len() - 1 - lags;
    let change = |t: usize| values[t] - values[t - 1];
    // With the level next to last and the response last, the t-ratio can be read off Cholesky's factor.
    let level = lags;
    let response = lags + 1;
    let table = Mat::from_fn(rows, lags + 2, |row, column| match row + lags + 1 {
        t if column == response => change(t),
        t if column == level => values[t - 1],
        t => change(t - 1 - column),
    });
    let (_, covariance) = linalg::mean_and_covariance(table.as_ref());
    let has_full_rank = |factor: &Mat<f64>| {
        (0..=response).all(|j| factor[(j, j)].powi(2) > 1e-12 * covariance[(j, j)])
    };
    let factor = linalg::cholesky(covariance.as_ref())
        .filter(has_full_rank)
        .ok_or_else(|| degenerate(PURPOSE, "the series follows its own past exactly"))?;
    let degrees = (rows - lags - 2) as f64;
    let statistic = factor[(response, level)] / factor[(response, response)] * degrees.sqrt();
    Ok(TestResult { statistic, p_value: p_value(statistic) })
}

/// MacKinnon's two fitted curves. They stop being monotone at −18.83 and 2.74, so they are cut
/// there.
fn p_value(statistic: f64) -> f64 {
    match statistic {
        ..-18.83 => 0.0,
        -18.83..=-1.61 => normal_cdf(polynomial(&[2.1659, 1.4412, 0.038269], statistic)),
        ..=2.74 => normal_cdf(polynomial(&[1.7339, 0.93202, -0.12745, -0.010368], statistic)),
        _ => 1.0,
    }
}
