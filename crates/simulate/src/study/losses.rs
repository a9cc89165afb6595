//! How far an estimate is from the truth.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use crate::Error;
use crate::error::degenerate;

/// The number of losses.
pub(super) const LOSSES: usize = 4;

/// Beyond this ratio of eigenvalues, the least is rounding.
const WORST_CONDITION: f64 = 1e14;

/// The true moments, against which estimates are scored.
pub(super) struct Truth {
    moments: Moments,
    /// L with LL' = Σ.
    factor: Mat<f64>,
}

/// The fully invested weights of least variance, S⁻¹1 / 1'S⁻¹1, from S's Cholesky factor.
fn least_variance(factor: &Mat<f64>) -> Vec<f64> {
    let mut weights = vec![1.0; factor.nrows()];
    linalg::solve_cholesky(factor.as_ref(), &mut weights);
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

impl Truth {
    pub fn new(moments: Moments) -> Result<Self, Error> {
        let factor = linalg::cholesky(moments.scatter()).ok_or_else(|| {
            degenerate(
                "the contamination study",
                "the true covariance is singular; use fewer assets",
            )
        })?;
        Ok(Self { moments, factor })
    }

    /// An estimator's losses on a sample, and its warnings or the reason why it has none.
    pub fn score(
        &self,
        estimator: &dyn Estimator,
        sample: &Returns,
    ) -> ([Option<f64>; LOSSES], Vec<String>) {
        match estimator.moments(sample).and_then(|estimate| Ok((self.losses(&estimate)?, estimate)))
        {
            Ok((losses, estimate)) => (losses.map(Some), estimate.warnings().to_vec()),
            Err(failure) => ([None; LOSSES], vec![format!("failed: {failure}")]),
        }
    }

    /// The shape bias, the divergence, the location error and the excess risk.
    fn losses(&self, estimate: &Moments) -> Result<[f64; LOSSES], Failure> {
        let count = self.factor.nrows();
        if estimate.assets().len() != count {
            return Err(format!("the estimate does not have the sample's {count} assets").into());
        }
        let singular = "the estimate is singular, or too far out to measure";
        let factor = linalg::cholesky(estimate.scatter()).ok_or(singular)?;
        // With S = CC' and Σ = LL', the eigenvalues of Σ⁻¹S are those of the Gram matrix of L⁻¹C.
        let mut whitened = factor.clone();
        linalg::solve_lower(self.factor.as_ref(), whitened.as_mut());
        let ratios = linalg::eigenvalues(linalg::gram(whitened.as_ref(), 1.0).as_ref())
            .filter(|ratios| ratios[0] * WORST_CONDITION > ratios[count - 1])
            .ok_or(singular)?;
        let miss = |i: usize, _| estimate.location()[i] - self.moments.location()[i];
        let mut offset = Mat::from_fn(count, 1, miss);
        linalg::solve_lower(self.factor.as_ref(), offset.as_mut());
        let [risk, least] =
            [&factor, &self.factor].map(|f| self.moments.volatility(&least_variance(f)));
        let losses = [
            (ratios[count - 1] / ratios[0]).ln(),
            ratios.iter().map(|ratio| ratio - ratio.ln() - 1.0).sum(),
            linalg::dot(offset.col_as_slice(0), offset.col_as_slice(0)).sqrt(),
            risk / least - 1.0,
        ];
        if losses.iter().all(|loss| loss.abs() < 1e100) { Ok(losses) } else { Err(singular.into()) }
    }
}
