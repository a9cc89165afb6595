//! Correlations shrunk towards zero.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::sample::constant_asset_warning;
use crate::diagnostics::diagnose;
use crate::fit::Estimate;
use crate::search::Standardiser;
use crate::{Error, Fit};

/// The sample variances, with the correlations multiplied by 1 − λ.
///
/// The intensity is λ = Σ Var(rᵢⱼ) / Σ rᵢⱼ² over the pairs i ≠ j, clipped to \[0, 1\]: the noisier
/// the sample correlations rᵢⱼ are for their size, the more they shrink. It serves more assets than
/// observations.
///
/// Source: Schäfer and Strimmer (2005), "A shrinkage approach to large-scale covariance matrix
/// estimation and implications for functional genomics".
///
/// It has no settings.
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 3 rows.
/// - [`Error::Moments`] if the estimate overflows.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::Shrinkage;
///
/// // More assets than observations: the sample covariance would be singular.
/// let mut stream = Stream::new(1, 0);
/// let values = Mat::from_fn(20, 30, |_, _| 0.02 * (stream.uniform() - 0.5));
/// let fit = Shrinkage::new().fit(&Returns::unnamed(values)?)?;
/// assert!(fit.condition_number.is_some());
/// // These assets are independent, so their sample correlations are mostly noise.
/// assert!(fit.shrinkage.is_some_and(|intensity| intensity > 0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Shrinkage {}

impl Shrinkage {
    const NAME: &str = "shrinkage";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Shrinkage`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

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
        let warning = constant_asset_warning(returns, &location, |j| scatter[(j, j)]);
        let moments = Moments::of(returns, location, scatter)?.with_warnings(warning);
        Ok(Estimate { shrinkage: Some(intensity), ..Estimate::new(moments) })
    }
}

impl Estimator for Shrinkage {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// The intensity λ. Var(rᵢⱼ) = n/(n − 1)³ · Σₖ(wₖᵢⱼ − w̄ᵢⱼ)², with w the products of standardised
/// values. Constant assets have no correlations, and are left out.
fn intensity(location: &[f64], centred: &Mat<f64>, covariance: &Mat<f64>) -> f64 {
    let precision = |(j, &mean): (usize, &f64)| match covariance[(j, j)] {
        variance if variance.sqrt() > Standardiser::rounding(mean) => 1.0 / variance,
        _ => 0.0,
    };
    let precisions: Vec<f64> = location.iter().enumerate().map(precision).collect();
    // Over the pairs i < j, `correlations` is Σr² and `products` is Σₖw². Keeping each row's
    // running sum of squares makes the second cost np, not np².
    let mut correlations = 0.0;
    let mut products = 0.0;
    let mut row_squares = vec![0.0; centred.nrows()];
    for (j, precision) in precisions.iter().enumerate() {
        let above = covariance.col_as_slice(j)[..j].iter().zip(&precisions);
        correlations +=
            above.map(|(entry, other)| entry * other * (entry * precision)).sum::<f64>();
        for (sum, value) in row_squares.iter_mut().zip(centred.col_as_slice(j)) {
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
