//! Correlations shrunk towards zero.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Moments, Returns};

use super::estimator;
use super::sample::riskless;
use crate::Error;
use crate::fit::Estimate;
use crate::search::Standard;

/// The sample variances, with the correlations multiplied by 1 − λ (Schäfer and Strimmer 2005).
///
/// λ = Σ Var(rᵢⱼ) / Σ rᵢⱼ² over the pairs i ≠ j, clipped to \[0, 1\].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Shrinkage {}

estimator!(Shrinkage, "shrinkage");

impl Shrinkage {
    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 3)?;
        let (location, centred) = linalg::centre(returns.values());
        let mut scatter = linalg::gram(centred.as_ref(), 1.0 / (centred.nrows() - 1) as f64);
        let intensity = intensity(&location, &centred, &scatter);
        for j in 0..location.len() {
            let column = scatter.col_as_slice_mut(j);
            let variance = column[j];
            column.iter_mut().for_each(|covariance| *covariance *= 1.0 - intensity);
            column[j] = variance;
        }
        let warning = riskless(returns, &location, |j| scatter[(j, j)]);
        let moments = Moments::of(returns, location, scatter)?.with_warnings(warning);
        Ok(Estimate { shrinkage: Some(intensity), ..Estimate::new(moments) })
    }
}

/// Var(rᵢⱼ) = n/(n − 1)³ · Σₖ(wₖᵢⱼ − w̄ᵢⱼ)², with w the products of standardised values.
fn intensity(location: &[f64], centred: &Mat<f64>, covariance: &Mat<f64>) -> f64 {
    let precision = |(j, &mean): (usize, &f64)| match covariance[(j, j)] {
        variance if variance.sqrt() > Standard::rounding(mean) => 1.0 / variance,
        _ => 0.0,
    };
    let precisions: Vec<f64> = location.iter().enumerate().map(precision).collect();
    // Over the pairs i < j: Σr², and Σₖw² through each row's sum of squares so far.
    let (mut correlations, mut products) = (0.0, 0.0);
    let mut earlier = vec![0.0; centred.nrows()];
    for (j, precision) in precisions.iter().enumerate() {
        let above = covariance.col_as_slice(j)[..j].iter().zip(&precisions);
        correlations +=
            above.map(|(entry, other)| entry * other * (entry * precision)).sum::<f64>();
        for (sum, value) in earlier.iter_mut().zip(centred.col_as_slice(j)) {
            let square = value * value * precision;
            products += square * *sum;
            *sum += square;
        }
    }
    if correlations == 0.0 {
        return 1.0;
    }
    let n = centred.nrows() as f64;
    let variances = n / (n - 1.0).powi(3) * products - correlations / (n - 1.0);
    (variances / correlations).clamp(0.0, 1.0)
}
