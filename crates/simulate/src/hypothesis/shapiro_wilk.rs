//! The Shapiro–Wilk test of normality.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use robfolio_core::internal::distributions::{normal_cdf, normal_quantile};
use robfolio_core::internal::{linalg, summary};

use super::{TestResult, polynomial};
use crate::Error;
use crate::error::{degenerate, require_series};

const PURPOSE: &str = "the Shapiro–Wilk test";

/// Corrections to the last two weights, as polynomials in 1/√n.
const END_CORRECTIONS: [[f64; 6]; 2] = [
    [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
    [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
];

/// Tests that values are normal: W = (Σaᵢx₍ᵢ₎)² / Σ(xᵢ − x̄)², which is near 1 if they are.
///
/// The weights and the p-value are Royston's (1992) approximations, which were fitted for 3 to
/// 5,000 values. Beyond that the p-value is an extrapolation.
///
/// # Errors
///
/// If there are fewer than three values, all are equal, or one is NaN or huge.
pub fn shapiro_wilk(values: &[f64]) -> Result<TestResult, Error> {
    require_series(PURPOSE, 3, values)?;
    let mut ordered = values.to_vec();
    ordered.sort_by(f64::total_cmp);
    let mean = summary::mean(values);
    let range = ordered[values.len() - 1] - ordered[0];
    if range == 0.0 {
        return Err(degenerate(PURPOSE, "all values are equal"));
    }
    ordered.iter_mut().for_each(|value| *value = (*value - mean) / range);
    let fit = linalg::dot(&weights(values.len()), &ordered);
    let statistic = (fit * fit / linalg::dot(&ordered, &ordered)).min(1.0);
    Ok(TestResult { statistic, p_value: p_value(statistic, values.len()) })
}

/// Blom's normal scores, with the outer ones corrected and the rest scaled so that Σa² = 1.
fn weights(count: usize) -> Vec<f64> {
    if count == 3 {
        return vec![-FRAC_1_SQRT_2, 0.0, FRAC_1_SQRT_2];
    }
    let n = count as f64;
    let score = |rank: usize| normal_quantile((rank as f64 - 0.375) / (n + 0.25));
    let mut weights: Vec<f64> = (1..=count).map(score).collect();
    let norm = linalg::dot(&weights, &weights).sqrt();
    let ends = if count > 5 { 2 } else { 1 };
    let mut remaining_squares = 1.0;
    for (end, correction) in END_CORRECTIONS.iter().enumerate().take(ends) {
        let weight = -weights[end] / norm + polynomial(correction, 1.0 / n.sqrt());
        (weights[end], weights[count - 1 - end]) = (-weight, weight);
        remaining_squares -= 2.0 * weight * weight;
    }
    let inner = &mut weights[ends..count - ends];
    let scale = (remaining_squares / linalg::dot(inner, inner)).sqrt();
    inner.iter_mut().for_each(|weight| *weight *= scale);
    weights
}

/// Exact for three values; otherwise from a transform of 1 − W that is nearly normal.
fn p_value(w: f64, count: usize) -> f64 {
    let n = count as f64;
    let gap = (1.0 - w).ln();
    let (transformed, mean, log_deviation) = match count {
        3 => return (6.0 / PI * w.sqrt().asin() - 2.0).clamp(0.0, 1.0),
        4..=11 => (
            -(0.459 * n - 2.273 - gap).max(0.0).ln(),
            polynomial(&[0.5440, -0.39978, 0.025054, -0.0006714], n),
            polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], n),
        ),
        _ => (
            gap,
            polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], n.ln()),
            polynomial(&[-0.4803, -0.082676, 0.0030302], n.ln()),
        ),
    };
    normal_cdf((mean - transformed) / log_deviation.exp())
}
