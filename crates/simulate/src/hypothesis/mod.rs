//! The hypothesis tests that comparisons of portfolio rules use.

mod dickey_fuller;
mod friedman;
mod shapiro_wilk;
mod two_sample;

pub use dickey_fuller::dickey_fuller;
pub(crate) use friedman::ranks;
pub use friedman::{friedman, friedman_from_rank_sums};
pub use shapiro_wilk::shapiro_wilk;
pub use two_sample::{f_test, paired_t_test, welch_t_test};

/// The outcome of a hypothesis test.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TestResult {
    /// The test's statistic.
    pub statistic: f64,
    /// The probability, under the null hypothesis, of a statistic at least as extreme.
    pub p_value: f64,
}

/// c₀ + c₁x + c₂x² + ….
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}
