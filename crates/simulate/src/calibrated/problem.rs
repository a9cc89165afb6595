//! The search for the loosest cap whose portfolio is safe enough.

use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::CappedSolver;
use super::spread::{Spread, typical_error};
use crate::decide::check_weights;

/// The search stops within this share of the cap.
const PRECISION: f64 = 1e-4;

pub(super) struct Problem<'a> {
    pub sample: &'a Returns,
    pub estimator: &'a dyn Estimator,
    pub solver: &'a dyn CappedSolver,
    pub moments: Moments,
    /// The least standard error that a portfolio is credited with.
    floor: f64,
}

/// A portfolio of the sample's frontier.
pub(super) struct Candidate {
    pub weights: Vec<f64>,
    pub cap: f64,
    pub standard_error: f64,
    /// σ(w) · exp(t* · se(w)).
    pub bound: f64,
}

impl<'a> Problem<'a> {
    pub fn new(
        sample: &'a Returns,
        estimator: &'a dyn Estimator,
        solver: &'a dyn CappedSolver,
    ) -> Result<Self, Failure> {
        let moments = estimator.moments(sample)?;
        Ok(Self { sample, estimator, solver, moments, floor: typical_error(sample) })
    }

    /// The max-return weights, or those of least variance where the cap cannot be met.
    pub fn solve(&self, moments: &Moments, cap: f64) -> Result<Vec<f64>, Failure> {
        let weights = match self.solver.max_return(moments, cap)? {
            Some(weights) => weights,
            None => self.solver.min_variance(moments)?,
        };
        check_weights(&weights, self.sample.assets()).map(|()| weights)
    }

    /// The portfolio of the loosest cap whose bound is within `max_risk`, by bisection; if there is
    /// none, that of least variance.
    pub fn tighten(&self, max_risk: f64, critical_value: f64) -> Result<Candidate, Failure> {
        let judge = |weights: Vec<f64>, cap: f64| {
            let own = Spread::of_portfolio(self.sample, &weights).standard_error;
            let (risk, standard_error) = (self.moments.volatility(&weights), own.max(self.floor));
            let bound = risk * (critical_value * standard_error).exp();
            Candidate { weights, cap: cap.max(risk), standard_error, bound }
        };
        let at = |cap: f64| self.solve(&self.moments, cap).map(|weights| judge(weights, cap));
        // A shade below, so that the solver's rounding does not fail a portfolio at the floor.
        let mut high = max_risk * (-critical_value * self.floor).exp() * (1.0 - PRECISION / 100.0);
        let loosest = at(high)?;
        if loosest.bound <= max_risk {
            return Ok(loosest);
        }
        let safest = self.solver.min_variance(&self.moments)?;
        check_weights(&safest, self.sample.assets())?;
        let mut best = judge(safest, 0.0);
        let mut low = best.cap;
        while high - low > PRECISION * max_risk {
            let middle = (low + high) / 2.0;
            match at(middle)? {
                safe if safe.bound <= max_risk => (low, best) = (middle, safe),
                _ => high = middle,
            }
        }
        Ok(best)
    }
}
