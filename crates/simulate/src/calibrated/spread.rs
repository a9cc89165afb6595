//! A series' volatility, and how well it is known.

use robfolio_core::Returns;
use robfolio_core::internal::{linalg, summary};

pub(super) struct Spread {
    /// The root mean square about the mean: the volatility if the rows are the population.
    pub volatility: f64,
    /// The standard error of ln σ, √((κ − (n−3)/(n−1)) / 4n) for kurtosis κ. It is never 0.
    pub standard_error: f64,
}

impl Spread {
    pub fn of(series: &[f64]) -> Self {
        let (n, mean) = (series.len() as f64, summary::mean(series));
        let squares: Vec<f64> = series.iter().map(|value| (value - mean).powi(2)).collect();
        let variance = summary::mean(&squares);
        let kurtosis = linalg::dot(&squares, &squares) / n / (variance * variance);
        // A constant series has no kurtosis, and gets the least that any has.
        let kurtosis = if kurtosis.is_finite() { kurtosis.max(1.0) } else { 1.0 };
        let standard_error = ((kurtosis - (n - 3.0) / (n - 1.0)) / (4.0 * n)).sqrt();
        Self { volatility: variance.sqrt(), standard_error }
    }

    pub fn of_portfolio(returns: &Returns, weights: &[f64]) -> Self {
        Self::of(&linalg::apply(returns.values(), weights))
    }
}

/// The root mean square of the assets' own standard errors.
pub(super) fn typical_error(returns: &Returns) -> f64 {
    let square = |column| Spread::of(returns.column(column)).standard_error.powi(2);
    summary::mean(&(0..returns.assets().len()).map(square).collect::<Vec<_>>()).sqrt()
}
