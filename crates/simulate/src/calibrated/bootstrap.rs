//! How far the optimizer understates risk, measured with the sample as the population.

use rayon::prelude::*;
use robfolio_core::{Failure, Returns};

use super::problem::{CapSearch, FrontierPoint};
use super::spread::volatility;
use crate::error::degenerate;
use crate::{Error, Resampler};

/// What the resamples say of one [`FrontierPoint`].
pub(super) struct Margin {
    /// The log of the factor by which the true volatility may exceed the sample's.
    pub value: f64,
    /// The number of resamples that were solved.
    pub solved: usize,
    pub warning: Option<String>,
}

impl CapSearch<'_> {
    /// The margin at a point of the frontier, from `count` resamples.
    pub fn margin(&self, point: FrontierPoint, count: usize) -> Result<Margin, Error> {
        let resamples = Resampler::new().seed(self.seed).fit(self.sample)?;
        let outcomes: Vec<Result<f64, Failure>> =
            (0..count).into_par_iter().map(|j| self.log_ratio(&resamples.get(j)?, point)).collect();
        let mut ratios: Vec<f64> = outcomes.iter().flatten().copied().collect();
        let solved = ratios.len();
        let mut warning = None;
        if let Some(reason) = outcomes.into_iter().find_map(Result::err) {
            let failed = format!("{} of {count} resamples failed", count - solved);
            if 2 * solved < count {
                return Err(degenerate("calibrating", format!("{failed}, first because {reason}")));
            }
            warning =
                Some(format!("{failed} and are left out of the margin, first because {reason}"));
        }
        // One more ratio exceeds the ⌈(1 − breach)(B + 1)⌉-th of B with probability at most `breach`.
        let rank = ((1.0 - self.breach) * (solved + 1) as f64 - 1e-9).ceil() as usize;
        let quantile = *ratios.select_nth_unstable_by(rank.min(solved) - 1, f64::total_cmp).1;
        Ok(Margin { value: self.tail_factor * quantile.max(0.0), solved, warning })
    }

    /// ln(true volatility / apparent volatility) of the portfolio chosen on one resample.
    fn log_ratio(&self, resample: &Returns, point: FrontierPoint) -> Result<f64, Failure> {
        let weights = self.solve(&self.estimator.moments(resample)?, point)?;
        let count = self.sample.observations() as f64;
        // As a population, the sample has the divisor n.
        let truth = volatility(self.sample, &weights) * (1.0 - 1.0 / count).sqrt();
        if truth <= self.riskless {
            return Ok(0.0);
        }
        let apparent = volatility(resample, &weights).max(self.riskless);
        Ok((truth / apparent).ln())
    }
}
