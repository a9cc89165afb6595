//! The estimates from resamples of a window.

use rayon::prelude::*;

use super::error::PipelineError;
use crate::simulate::{Resampler, Resampling};
use crate::{DEFAULT_SEED, Decision, Estimator, Failure, Moments, Stream};

/// The most resamples of any window.
pub(crate) const MOST_RESAMPLES: usize = 100_000;
/// The most numbers that their covariances may hold: 2 GB.
const MOST_NUMBERS: usize = 250_000_000;

/// Refuses a forecast for `method`: a resample has no order, and so no latest rows.
pub(crate) fn check_resamplable(
    estimator: &dyn Estimator,
    method: &str,
) -> Result<(), PipelineError> {
    if estimator.uses_order() {
        let forecast = estimator.name();
        return Err(PipelineError::ResampledForecast { method: method.into(), forecast });
    }
    Ok(())
}

#[derive(Debug, Clone)]
pub(crate) struct ResamplePlan {
    pub count: usize,
    pub scheme: Resampling,
    /// Given resamples, in place of random ones.
    pub rows: Option<Vec<Vec<usize>>>,
    pub seed: u64,
}

impl Default for ResamplePlan {
    fn default() -> Self {
        Self {
            count: Self::DEFAULT_COUNT,
            scheme: Resampling::default(),
            rows: None,
            seed: DEFAULT_SEED,
        }
    }
}

impl ResamplePlan {
    pub const DEFAULT_COUNT: usize = 100;

    /// Each window and each replication of a study has resamples of its own.
    pub fn seed_for(&self, decision: &Decision<'_>) -> u64 {
        Stream::derive(self.seed, decision.period as u64)
    }

    pub fn moments(
        &self,
        estimator: &dyn Estimator,
        decision: &Decision<'_>,
    ) -> Result<Vec<Moments>, Failure> {
        let count = self.rows.as_ref().map_or(self.count, Vec::len);
        let assets = decision.window.assets().len();
        let most = MOST_RESAMPLES.min(MOST_NUMBERS / assets / assets);
        if !(1..=most).contains(&count) {
            return Err(PipelineError::Resamples { count, most, assets }.into());
        }
        let resampler = Resampler::new().scheme(self.scheme).seed(self.seed_for(decision));
        let random = resampler.fit(decision.window)?;
        let estimate = |index: usize| -> Result<Moments, Failure> {
            let resample = match &self.rows {
                Some(rows) => decision.window.select_rows(&rows[index])?,
                None => random.get(index)?,
            };
            Ok(estimator
                .moments(&resample)
                .map_err(|reason| PipelineError::Resample { index, reason })?)
        };
        // Gathered before the errors are, so that the one reported is the first on any thread count.
        let estimates: Vec<_> = (0..count).into_par_iter().map(estimate).collect();
        estimates.into_iter().collect()
    }
}
