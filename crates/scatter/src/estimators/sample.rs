//! The sample mean and covariance.

use robfolio_core::faer::Mat;
use robfolio_core::internal::{linalg, text};
use robfolio_core::{Moments, Returns};

use super::estimator;
use crate::Error;
use crate::fit::Estimate;
use crate::search::Standard;
use crate::settings::options;

/// The mean, and the covariance Σ(x − m)(x − m)' / (n − 1).
#[derive(Debug, Clone, Default)]
pub struct Sample {
    maximum_likelihood: bool,
    assume_centered: bool,
}

estimator!(Sample, "sample");

impl Sample {
    options!(assume_centered);

    /// Divides by n, not n − 1. Off by default; around a location held at zero it is always n.
    #[must_use]
    pub fn maximum_likelihood(mut self, maximum_likelihood: bool) -> Self {
        self.maximum_likelihood = maximum_likelihood;
        self
    }

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 2)?;
        let (observations, assets) = (returns.observations(), returns.assets().len());
        let (location, centred) = centre(returns, self.assume_centered);
        let divisor = observations - usize::from(!self.maximum_likelihood && !self.assume_centered);
        let scatter = linalg::gram(centred.as_ref(), 1.0 / divisor as f64);
        let singular = (observations - usize::from(!self.assume_centered) < assets).then(|| {
            format!(
                "the sample covariance of {assets} assets from {observations} observations is \
                 singular; give more rows, or use -e ledoit-wolf"
            )
        });
        let riskless = riskless(returns, &location, |j| scatter[(j, j)]);
        let moments = Moments::of(returns, location, scatter)?;
        Ok(Estimate::new(moments.with_warnings(singular.into_iter().chain(riskless))))
    }
}

/// The location, and the returns less it.
pub(super) fn centre(returns: &Returns, is_zero: bool) -> (Vec<f64>, Mat<f64>) {
    if is_zero {
        (vec![0.0; returns.assets().len()], returns.values().to_owned())
    } else {
        linalg::centre(returns.values())
    }
}

/// A warning that names the assets without variance.
pub(super) fn riskless(
    returns: &Returns,
    location: &[f64],
    variance: impl Fn(usize) -> f64,
) -> Option<String> {
    let is_constant = |&j: &usize| variance(j).sqrt() <= Standard::rounding(location[j]);
    let names: Vec<_> =
        (0..location.len()).filter(is_constant).map(|j| &returns.assets()[j]).collect();
    (!names.is_empty()).then(|| {
        format!("the returns of {} never change; check for stale prices", text::list(names))
    })
}
