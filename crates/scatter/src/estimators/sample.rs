//! The sample mean and covariance.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, text};
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::diagnostics::diagnose;
use crate::fit::Estimate;
use crate::search::Standardiser;
use crate::{Error, Fit};

/// The sample mean m, and the sample covariance Σ(x − m)(x − m)' / (n − 1).
///
/// One row can ruin it. With no more rows than assets it is singular, and comes with a warning.
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`assume_centered`](Self::assume_centered) | off | |
/// | [`maximum_likelihood`](Self::maximum_likelihood) | off | |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 2 rows.
/// - [`Error::Moments`] if the estimate overflows.
///
/// # Examples
///
/// ```
/// use robfolio_core::Returns;
/// use robfolio_scatter::Sample;
///
/// let returns = Returns::from_rows(["oil"], &[[0.01], [0.02], [0.03]])?;
/// let fit = Sample::new().fit(&returns)?;
/// assert!((fit.moments.location()[0] - 0.02).abs() < 1e-15);
/// assert!((fit.moments.volatility(&[1.0]) - 0.01).abs() < 1e-15);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Sample {
    maximum_likelihood: bool,
    assume_centered: bool,
}

impl Sample {
    const NAME: &str = "sample";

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

    /// Divides by n, not n − 1. Off by default; around a location held at zero it is always n.
    #[must_use]
    pub fn maximum_likelihood(mut self, maximum_likelihood: bool) -> Self {
        self.maximum_likelihood = maximum_likelihood;
        self
    }

    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// See [`Sample`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<Fit, Error> {
        Ok(diagnose(returns, self.estimate(returns)?))
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 2)?;
        let observations = returns.observations();
        let assets = returns.assets().len();
        let (location, centred) = centre(returns, self.assume_centered);
        let is_unbiased = !self.maximum_likelihood && !self.assume_centered;
        let divisor = if is_unbiased { observations - 1 } else { observations };
        let scatter = linalg::gram(centred.as_ref(), 1.0 / divisor as f64);
        let mut warnings = Vec::new();
        let most_rank = observations - usize::from(!self.assume_centered);
        if most_rank < assets {
            warnings.push(format!(
                "the sample covariance of {assets} assets from {observations} observations is \
                 singular; give more rows, or use `estimator=ledoit-wolf`"
            ));
        }
        warnings.extend(constant_asset_warning(returns, &location, |j| scatter[(j, j)]));
        Ok(Estimate::new(Moments::of(returns, location, scatter)?.with_warnings(warnings)))
    }
}

impl Estimator for Sample {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(self.estimate(returns)?.moments)
    }
}

/// The location, and the returns less it.
pub(super) fn centre(returns: &Returns, assume_centered: bool) -> (Vec<f64>, Mat<f64>) {
    if assume_centered {
        (vec![0.0; returns.assets().len()], returns.values().to_owned())
    } else {
        linalg::centre(returns.values())
    }
}

/// A warning that names the assets without variance.
pub fn constant_asset_warning(
    returns: &Returns,
    location: &[f64],
    variance: impl Fn(usize) -> f64,
) -> Option<String> {
    let is_constant = |&j: &usize| variance(j).sqrt() <= Standardiser::rounding(location[j]);
    let names: Vec<_> =
        (0..location.len()).filter(is_constant).map(|j| &returns.assets()[j]).collect();
    (!names.is_empty()).then(|| {
        format!("the returns of {} never change; check for stale prices", text::list(names))
    })
}
