//! The search for the loosest cap whose portfolio is safe enough.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::solver::CappedSolver;
use super::spread::{tail_factor, volatility};
use crate::decide::check_weights;

/// The search stops within this share of the cap.
const PRECISION: f64 = 1e-4;

/// A volatility below this share of the cap is no risk, and ratios of such are only rounding.
const RISKLESS: f64 = 1e-6;

/// One sample, with all that the search needs to solve on it and on its resamples.
pub(super) struct CapSearch<'a> {
    pub sample: &'a Returns,
    pub estimator: &'a dyn Estimator,
    solver: &'a dyn CappedSolver,
    pub moments: Moments,
    max_risk: f64,
    pub breach: f64,
    pub seed: u64,
    pub tail_factor: f64,
    /// The volatility up to which a portfolio counts as having none.
    pub riskless: f64,
}

/// A point of a frontier.
#[derive(Clone, Copy)]
pub(super) enum FrontierPoint {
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

impl<'a> CapSearch<'a> {
    pub fn new(
        max_risk: f64,
        breach: f64,
        seed: u64,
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
            breach,
            seed,
            tail_factor: tail_factor(sample),
            riskless: RISKLESS * max_risk,
        })
    }

    /// The weights at a point of the frontier of `moments`.
    pub fn solve(&self, moments: &Moments, point: FrontierPoint) -> Result<Vec<f64>, Failure> {
        let capped = match point {
            FrontierPoint::Cap(cap) => self.solver.max_return(moments, cap)?,
            FrontierPoint::LeastVariance => None,
        };
        let weights = match capped {
            Some(weights) => weights,
            None => self.solver.min_variance(moments)?,
        };
        check_weights(&weights, self.sample.assets())?;
        Ok(weights)
    }

    pub fn candidate(&self, point: FrontierPoint, margin: f64) -> Result<Candidate, Failure> {
        let weights = self.solve(&self.moments, point)?;
        let cap = match point {
            FrontierPoint::Cap(cap) => cap,
            FrontierPoint::LeastVariance => self.moments.volatility(&weights),
        };
        Ok(Candidate { bound: volatility(self.sample, &weights) * margin.exp(), weights, cap })
    }

    /// The portfolio of the loosest cap whose bound is within `max_risk`, by bisection between the
    /// least volatility and `max_risk` itself. `None` if no portfolio is safe.
    pub fn tighten(&self, margin: f64) -> Result<Option<Candidate>, Failure> {
        let is_safe = |candidate: &Candidate| candidate.bound <= self.max_risk;
        let safest = self.candidate(FrontierPoint::LeastVariance, margin)?;
        let (mut low, mut high) = (safest.cap, self.max_risk);
        let mut best = Some(safest).filter(is_safe);
        let mut next = high;
        while high - low > PRECISION * self.max_risk {
            let candidate = self.candidate(FrontierPoint::Cap(next), margin)?;
            if is_safe(&candidate) {
                low = next;
                best = Some(candidate);
            } else {
                high = next;
            }
            next = (low + high) / 2.0;
        }
        Ok(best)
    }
}
