//! The covariance shrunk towards a multiple of the identity.

use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::sample::{centre, constant_asset_warning};
use crate::diagnostics::diagnose;
use crate::fit::Estimate;
use crate::{Error, Fit};

/// The covariance shrunk towards a multiple of the identity.
///
/// The scatter is (1 − λ)S + λμI, with S the covariance with divisor n and μ its mean variance. The
/// intensity is λ = Σₖ‖xₖxₖ' − S‖² / (n²‖S − μI‖²), at most 1, over the centred rows xₖ and in the
/// Frobenius norm. It serves more assets than observations, and its numbers are scikit-learn's.
///
/// Source: Ledoit and Wolf (2004), "A well-conditioned estimator for large-dimensional covariance
/// matrices".
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`assume_centered`](Self::assume_centered) | off | |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 2 rows.
/// - [`Error::Moments`] if the estimate overflows.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::LedoitWolf;
///
/// // More assets than observations: the sample covariance would be singular.
/// let mut stream = Stream::new(1, 0);
/// let values = Mat::from_fn(20, 30, |_, _| 0.02 * (stream.uniform() - 0.5));
/// let fit = LedoitWolf::new().fit(&Returns::unnamed(values)?)?;
/// assert!(fit.condition_number.is_some());
/// assert!(fit.shrinkage.is_some_and(|intensity| intensity > 0.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct LedoitWolf {
    assume_centered: bool,
}

impl LedoitWolf {
    const NAME: &str = "ledoit-wolf";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// Holds the location at zero, and measures the scatter around zero. Off by default.
    #[must_use]
    pub fn assume_centered(mut self, assume_centered: bool) -> Self {
        self.assume_centered = assume_centered;
        self
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`LedoitWolf`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 2)?;
        let (location, centred) = centre(returns, self.assume_centered);
        let n = centred.nrows() as f64;
        let assets = location.len();
        let mut scatter = linalg::gram(centred.as_ref(), 1.0 / n);
        let warning = constant_asset_warning(returns, &location, |j| scatter[(j, j)]);
        let target = (0..assets).map(|j| scatter[(j, j)]).sum::<f64>() / assets as f64;
        // In units of the target, so that fourth powers neither overflow nor vanish.
        let unit = target.max(f64::MIN_POSITIVE);
        // `distance` is ‖S − μI‖², and `squared_lengths` holds each ‖xₖ‖².
        let mut squared_lengths = vec![0.0; centred.nrows()];
        let mut distance = 0.0;
        for j in 0..assets {
            let squares = centred.col_as_slice(j).iter().map(|value| value * value / unit);
            squared_lengths.iter_mut().zip(squares).for_each(|(length, square)| *length += square);
            let gap =
                |(i, entry): (usize, &f64)| (entry - if i == j { target } else { 0.0 }) / unit;
            distance +=
                scatter.col_as_slice(j).iter().enumerate().map(gap).map(|x| x * x).sum::<f64>();
        }
        // Σₖ‖xₖxₖ' − S‖² = Σₖ‖xₖ‖⁴ − n‖S‖², and in these units ‖S‖² = `distance` + p.
        let noise =
            (linalg::dot(&squared_lengths, &squared_lengths) / n - distance - assets as f64) / n;
        let intensity = if distance > 0.0 { (noise / distance).clamp(0.0, 1.0) } else { 0.0 };
        for j in 0..assets {
            scatter.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry *= 1.0 - intensity);
            scatter[(j, j)] += intensity * target;
        }
        let moments = Moments::of(returns, location, scatter)?.with_warnings(warning);
        Ok(Estimate { shrinkage: Some(intensity), ..Estimate::new(moments) })
    }
}

impl Estimator for LedoitWolf {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}
