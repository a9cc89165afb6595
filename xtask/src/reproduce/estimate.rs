//! A result of ours, with its uncertainty.

use robfolio::simulate::{Interval, MonteCarlo, Summary};

/// A band reaches so many Monte Carlo errors to either side, and at least this share of its centre.
pub const BAND_ERRORS: f64 = 4.0;
const BAND_SHARE: f64 = 0.01;

/// A figure with two kinds of uncertainty: its statistical error, which judges a paper's claim, and
/// its slack, which judges a rerun against the recorded band.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Estimate {
    pub value: f64,
    /// The standard error; 0 for an exact result.
    pub error: f64,
    /// How far a correct program may land from the value: half the width of its band.
    pub slack: f64,
}

impl Estimate {
    pub fn exact(value: f64) -> Self {
        Self { value, error: 0.0, slack: 1e-6 * value.abs() }
    }

    /// A result over replications.
    pub fn monte_carlo(value: f64, error: f64) -> Self {
        let slack = (BAND_ERRORS * error).max(BAND_SHARE * value.abs());
        Self { value, error, slack }
    }

    /// A result on one history. A rerun sees the same history, so only random starts can move it.
    pub fn of_history(value: f64, error: f64) -> Self {
        Self { value, error, slack: (error / 2.0).max(BAND_SHARE * value.abs()) }
    }

    /// The mean over replications, if there are two.
    pub fn mean(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let values: Vec<f64> = values.into_iter().collect();
        let summary = Summary::of(&values).filter(|summary| summary.count > 1)?;
        let error = summary.standard_deviation / (summary.count as f64).sqrt();
        Some(Self::monte_carlo(summary.mean, error))
    }

    /// The mean over the periods of one history, with the error of the means of √n batches of
    /// them, which allows for their dependence.
    pub fn mean_of_history(values: &[f64]) -> Option<Self> {
        let batches = values.chunks_exact(values.len().isqrt().max(1));
        let error = Self::mean(batches.filter_map(Summary::of).map(|batch| batch.mean))?.error;
        Some(Self::of_history(Summary::of(values)?.mean, error))
    }

    /// From a 95% interval on one history.
    pub fn of_interval(interval: Interval) -> Self {
        Self::of_history(interval.estimate, (interval.high - interval.low) / (2.0 * 1.96))
    }

    pub fn with_least_slack(self, slack: f64) -> Self {
        Self { slack: self.slack.max(slack), ..self }
    }
}

impl From<MonteCarlo> for Estimate {
    fn from(measured: MonteCarlo) -> Self {
        Self::monte_carlo(measured.value, measured.error.unwrap_or(0.0))
    }
}

/// How a number is written.
#[derive(Debug, Clone, Copy)]
pub enum Unit {
    /// A fraction as a percentage, with so many decimals.
    Percent(usize),
    Plain(usize),
    Scientific,
}

impl Unit {
    pub fn show(self, value: f64) -> String {
        match self {
            Self::Percent(decimals) => format!("{:.decimals$}%", 100.0 * value),
            Self::Plain(decimals) => format!("{value:.decimals$}"),
            Self::Scientific => format!("{value:.1e}"),
        }
    }

    pub fn show_estimate(self, estimate: Estimate) -> String {
        let Estimate { value, error, .. } = estimate;
        if error <= 1e-12 * value.abs() {
            return self.show(value);
        }
        format!("{} ± {}", self.show(value), self.show(error).trim_end_matches('%'))
    }
}
