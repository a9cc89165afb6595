//! Volatility and fat tails, measured on the rows themselves.

use robfolio_core::Returns;
use robfolio_core::internal::{linalg, summary};

/// The most by which fat tails widen the margin. It is set by simulation: enough for Student-t
/// returns with five degrees of freedom.
const MOST_TAIL_FACTOR: f64 = 4.0 / 3.0;

/// The standard deviation of a portfolio's returns.
pub(super) fn volatility(returns: &Returns, weights: &[f64]) -> f64 {
    summary::standard_deviation(&linalg::apply(returns.values(), weights))
}

/// The fourth standardised moment, which is 3 for normal data. `None` for a constant series.
fn kurtosis(series: &[f64]) -> Option<f64> {
    let mean = summary::mean(series);
    let deviation = summary::standard_deviation(series);
    let squares: Vec<f64> = series.iter().map(|x| ((x - mean) / deviation).powi(2)).collect();
    let fourth = linalg::dot(&squares, &squares) / series.len() as f64;
    (deviation > 1e-12 * mean.abs()).then(|| fourth / summary::mean(&squares).powi(2))
}

/// (κ − 1)/2 for the assets' mean kurtosis κ, kept from 1, its Gaussian value, to [`MOST_TAIL_FACTOR`].
///
/// A sample with fat tails lacks its population's worst rows, and so its resamples vary less than
/// new samples would. The factor levels off early because the samples that understate risk most
/// are also those that understate κ.
pub(super) fn tail_factor(returns: &Returns) -> f64 {
    let kurtoses =
        (0..returns.assets().len()).filter_map(|column| kurtosis(returns.column(column)));
    let kurtoses: Vec<f64> = kurtoses.collect();
    if kurtoses.is_empty() {
        1.0
    } else {
        ((summary::mean(&kurtoses) - 1.0) / 2.0).clamp(1.0, MOST_TAIL_FACTOR)
    }
}
