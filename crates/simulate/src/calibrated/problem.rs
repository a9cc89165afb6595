//! The search for the loosest cap whose portfolio is safe enough.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::spread::{tail_factor, volatility};
use super::{Calibrated, CappedSolver};
use crate::decide::check_weights;

/// The search stops within this share of the cap.
const PRECISION: f64 = 1e-4;

/// A volatility below this share of the cap is no risk, and ratios of such are only rounding.
const RISKLESS: f64 = 1e-6;

pub(super) struct Problem<'a> {
    pub sample: &'a Returns,
    pub estimator: &'a dyn Estimator,
    solver: &'a dyn CappedSolver,
    pub moments: Moments,
    max_risk: f64,
    pub breach: f64,
    pub seed: u64,
    pub tail_factor: f64,
    pub riskless: f64,
}

/// A point of a frontier.
#[derive(Clone, Copy)]
pub(super) enum Aim {
    LeastVariance,
    /// The highest return within a cap, or the least variance where that cannot be met.
    Cap(f64),
}

/// A portfolio of the sample's frontier.
pub(super) struct Candidate {
    pub weights: Vec<f64>,
    pub cap: f64,
    /// Its volatility in the sample, times exp(margin).
    pub bound: f64,
}

impl<'a> Problem<'a> {
    pub fn new(
        settings: &Calibrated,
        max_risk: f64,
        sample: &'a Returns,
        estimator: &'a dyn Estimator,
        solver: &'a dyn CappedSolver,
    ) -> Result<Self, Failure> {
        let moments = estimator.moments(sample)?;
        // Constraints in conflict are told as they are, and not as a failure of every resample.
        solver.min_variance(&moments)?;
        Ok(Self {
            sample,
            estimator,
            solver,
            moments,
            max_risk,
            breach: settings.breach,
            seed: settings.seed,
            tail_factor: tail_factor(sample),
            riskless: RISKLESS * max_risk,
        })
    }

    pub fn solve(&self, moments: &Moments, aim: Aim) -> Result<Vec<f64>, Failure> {
        let capped = match aim {
            Aim::Cap(cap) => self.solver.max_return(moments, cap)?,
            Aim::LeastVariance => None,
        };
        let weights = capped.map_or_else(|| self.solver.min_variance(moments), Ok)?;
        check_weights(&weights, self.sample.assets()).map(|()| weights)
    }

    pub fn candidate(&self, aim: Aim, margin: f64) -> Result<Candidate, Failure> {
        let weights = self.solve(&self.moments, aim)?;
        let cap = match aim {
            Aim::Cap(cap) => cap,
            Aim::LeastVariance => self.moments.volatility(&weights),
        };
        Ok(Candidate { bound: volatility(self.sample, &weights) * margin.exp(), weights, cap })
    }

    /// The portfolio of the loosest cap, up to the one asked for, whose bound is within that one.
    pub fn tighten(&self, margin: f64) -> Result<Option<Candidate>, Failure> {
        let is_safe = |candidate: &Candidate| candidate.bound <= self.max_risk;
        let safest = self.candidate(Aim::LeastVariance, margin)?;
        let (mut low, mut high) = (safest.cap, self.max_risk);
        let mut best = Some(safest).filter(is_safe);
        let mut next = high;
        while high - low > PRECISION * self.max_risk {
            match self.candidate(Aim::Cap(next), margin)? {
                safe if is_safe(&safe) => (low, best) = (next, Some(safe)),
                _ => high = next,
            }
            next = (low + high) / 2.0;
        }
        Ok(best)
    }
}
