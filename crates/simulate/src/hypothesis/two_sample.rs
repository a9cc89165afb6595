//! Two-sided tests of two samples' variances and means.

use robfolio_core::internal::summary::{mean, standard_deviation};
use statrs::function::beta::checked_beta_reg;

use super::TestResult;
use crate::Error;
use crate::error::{degenerate, require_pair, require_series};

/// Tests that two normal samples have one variance: F = s₁²/s₂² on n₁ − 1 and n₂ − 1 degrees.
///
/// # Errors
///
/// If a sample has fewer than two values, or one that is NaN or huge, or the second does not vary.
pub fn f_test(first: &[f64], second: &[f64]) -> Result<TestResult, Error> {
    const PURPOSE: &str = "the F test";
    require_series(PURPOSE, 2, first)?;
    require_series(PURPOSE, 2, second)?;
    let statistic = variance(first) / variance(second);
    if !statistic.is_finite() {
        return Err(degenerate(PURPOSE, "the second sample does not vary"));
    }
    let [numerator, denominator] = [first, second].map(|sample| (sample.len() - 1) as f64);
    let tail = f_tail(statistic, numerator, denominator).min(f_tail(
        1.0 / statistic,
        denominator,
        numerator,
    ));
    Ok(TestResult { statistic, p_value: (2.0 * tail).min(1.0) })
}

/// Tests that the differences `first − second` have mean 0: t = d̄ / (s/√n) on n − 1 degrees.
///
/// # Errors
///
/// If the samples differ in length, have fewer than two values or one that is NaN or huge, or their
/// differences do not vary.
///
/// # Examples
///
/// ```
/// let test = robfolio_simulate::paired_t_test(&[2.0, 4.0, 6.0], &[1.0, 2.0, 3.0])?;
/// assert!((test.statistic - 12f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
pub fn paired_t_test(first: &[f64], second: &[f64]) -> Result<TestResult, Error> {
    const PURPOSE: &str = "the paired t test";
    require_pair(PURPOSE, 2, first, second)?;
    let differences: Vec<f64> = first.iter().zip(second).map(|(a, b)| a - b).collect();
    let count = first.len() as f64;
    t_test(PURPOSE, mean(&differences), variance(&differences) / count, count - 1.0)
}

/// Tests that two independent samples have one mean, whatever their variances (Welch 1947).
///
/// # Errors
///
/// If a sample has fewer than two values, or one that is NaN or huge, or neither varies.
pub fn welch_t_test(first: &[f64], second: &[f64]) -> Result<TestResult, Error> {
    const PURPOSE: &str = "Welch's t test";
    require_series(PURPOSE, 2, first)?;
    require_series(PURPOSE, 2, second)?;
    let [a, b] = [first, second].map(|sample| variance(sample) / sample.len() as f64);
    // The Welch–Satterthwaite degrees of freedom.
    let term = |part: f64, sample: &[f64]| (part / (a + b)).powi(2) / (sample.len() - 1) as f64;
    t_test(PURPOSE, mean(first) - mean(second), a + b, 1.0 / (term(a, first) + term(b, second)))
}

/// The sample variance; 0 where it is only the rounding of the mean.
fn variance(values: &[f64]) -> f64 {
    let deviation = standard_deviation(values);
    if deviation > 1e-14 * mean(values).abs() { deviation * deviation } else { 0.0 }
}

fn t_test(
    purpose: &'static str,
    gap: f64,
    variance: f64,
    degrees: f64,
) -> Result<TestResult, Error> {
    let statistic = gap / variance.sqrt();
    if !statistic.is_finite() {
        return Err(degenerate(purpose, "the values do not vary"));
    }
    Ok(TestResult { statistic, p_value: f_tail(statistic * statistic, 1.0, degrees) })
}

/// P[F(numerator, denominator) > x], without the cancellation of 1 − cdf.
fn f_tail(x: f64, numerator: f64, denominator: f64) -> f64 {
    checked_beta_reg(
        denominator / 2.0,
        numerator / 2.0,
        denominator / (denominator + numerator * x),
    )
    .unwrap_or(0.0)
}
