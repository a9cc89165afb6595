//! Descriptive statistics of a series.

use robfolio_core::internal::summary;

/// The centre, spread and extremes of a series.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of values.
    pub count: usize,
    /// The arithmetic mean.
    pub mean: f64,
    /// The median.
    pub median: f64,
    /// The standard deviation with divisor n − 1; 0 for a single value.
    pub standard_deviation: f64,
    /// The 25% quantile, by linear interpolation (R's type 7).
    pub lower_quartile: f64,
    /// The 75% quantile.
    pub upper_quartile: f64,
    /// The least value.
    pub min: f64,
    /// The greatest value.
    pub max: f64,
    /// The greatest value less the least.
    pub range: f64,
}

impl Summary {
    /// `None` if there is no value, or one is not finite.
    pub fn of(values: &[f64]) -> Option<Self> {
        if values.is_empty() || !values.iter().all(|value| value.is_finite()) {
            return None;
        }
        let mut ordered = values.to_vec();
        let [min, lower_quartile, median, upper_quartile, max] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| summary::quantile(&mut ordered, share));
        Some(Self {
            count: values.len(),
            mean: summary::mean(values),
            median,
            standard_deviation: summary::standard_deviation(values),
            lower_quartile,
            upper_quartile,
            min,
            max,
            range: max - min,
        })
    }
}

/// Gini's coefficient Σᵢⱼ|xᵢ − xⱼ| / (2pΣx), or `None` unless Σx is positive.
///
/// It is 0 for equal values and 1 − 1/p when one holds all. Negative values can take it above 1.
///
/// ```
/// assert_eq!(robfolio_simulate::gini(&[0.0, 1.0, 0.0, 0.0]), Some(0.75));
/// ```
pub fn gini(values: &[f64]) -> Option<f64> {
    let mut ordered = values.to_vec();
    ordered.sort_by(f64::total_cmp);
    let count = values.len();
    let total = values.iter().sum::<f64>();
    // The gap above the k-th smallest value lies between k(p − k) pairs.
    let gaps = ordered.windows(2).zip(1..).map(|(x, k)| (x[1] - x[0]) * (k * (count - k)) as f64);
    let differences = gaps.fold(0.0, |sum, gap| sum + gap);
    (total > 0.0 && total.is_finite()).then(|| differences / (count as f64 * total))
}
