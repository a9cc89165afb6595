//! How far the optimizer understates risk, measured with the sample as the population.

use rayon::prelude::*;
use robfolio_core::{Failure, Returns};

use super::problem::Problem;
use super::spread::Spread;
use crate::error::degenerate;
use crate::{Error, Resampler};

/// The studentised log ratios t of the resamples that were solved, ascending.
pub(super) struct Ratios(Vec<f64>);

impl Ratios {
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The ⌈(1 − breach)(B + 1)⌉-th of B ratios, which one more exceeds with probability at most
    /// `breach`. It is never below 0: a cap is not loosened.
    pub fn critical_value(&self, breach: f64) -> f64 {
        let rank = ((1.0 - breach) * (self.count() + 1) as f64 - 1e-9).ceil() as usize;
        self.0[rank.min(self.count()) - 1].max(0.0)
    }
}

impl Problem<'_> {
    pub fn ratios(
        &self,
        cap: f64,
        count: usize,
        seed: u64,
        warnings: &mut Vec<String>,
    ) -> Result<Ratios, Error> {
        let resamples = Resampler::new().seed(seed).fit(self.sample)?;
        let outcomes: Vec<Result<f64, Failure>> =
            (0..count).into_par_iter().map(|j| self.ratio(&resamples.get(j)?, cap)).collect();
        let mut ratios: Vec<f64> = outcomes.iter().flatten().copied().collect();
        ratios.sort_by(f64::total_cmp);
        if let Some(reason) = outcomes.into_iter().find_map(Result::err) {
            let failed = format!("{} of {count} resamples failed", count - ratios.len());
            if 2 * ratios.len() < count {
                return Err(degenerate("calibrating", format!("{failed}, first because {reason}")));
            }
            warnings
                .push(format!("{failed} and are left out of the margin, first because {reason}"));
        }
        Ok(Ratios(ratios))
    }

    fn ratio(&self, resample: &Returns, cap: f64) -> Result<f64, Failure> {
        let moments = self.estimator.moments(resample)?;
        let weights = self.solve(&moments, cap)?;
        let (truth, claim) =
            (Spread::of_portfolio(self.sample, &weights).volatility, moments.volatility(&weights));
        let error = Spread::of_portfolio(resample, &weights).standard_error;
        Ok(if truth > 0.0 { (truth / claim).ln() / error } else { 0.0 })
    }
}
