//! Every target as a program for Clarabel, which takes singular scatters and degenerate limits.

use robfolio_core::Moments;

use super::{Outcome, Target};
use crate::Error;
use crate::region::Region;
use crate::solve::cones::{self, Goal};
use crate::solve::conic::{Affine, Program};
use crate::solve::linear;
use crate::solve::risk::{Risk, typical_volatility};
use crate::solve::vector::{largest, or_one};

/// A limit this near the best that can be had, as a share of its scale, leaves one portfolio.
const EDGE: f64 = 1e-8;

/// Weights whose magnitudes sum to more than this are running off to infinity.
const RUNAWAY: f64 = 1e6;

struct General<'a> {
    moments: &'a Moments,
    region: &'a Region<'a>,
    volatility: f64,
    mean: f64,
}

pub(super) fn solve(
    moments: &Moments,
    region: &Region<'_>,
    target: Target,
) -> Result<Outcome, Error> {
    let (volatility, mean) = (typical_volatility(moments), or_one(largest(moments.location())));
    let general = General { moments, region, volatility, mean };
    let outcome = match target {
        Target::LeastVariance => general.least_variance(None).map(Outcome::Met),
        Target::Return(least) => general.with_return(least),
        Target::Highest => general.highest().and_then(|best| general.top(best)).map(Outcome::Met),
        Target::Utility { aversion } => general.utility(aversion).map(Outcome::Met),
        Target::Sharpe { rate } => general.sharpe(rate),
        Target::Volatility { cap, penalty } => general.capped(None, cap, penalty),
        Target::ValueAtRisk { loss, quantile } => general.capped(Some(quantile), loss, 0.0),
    };
    match outcome {
        Err(Error::Unbounded { .. }) => Ok(Outcome::Unbounded),
        other => other,
    }
}

impl General<'_> {
    fn weights(&self, program: Program) -> Result<Vec<f64>, Error> {
        Ok(self.region.tidy(program.solve()?.x[..self.region.count()].to_vec()))
    }

    fn least_variance(&self, least_return: Option<f64>) -> Result<Vec<f64>, Error> {
        let mut program = Program::over(self.region);
        program.add_quadratic(0, self.moments.scatter(), self.volatility.powi(-2));
        if let Some(least) = least_return {
            let shortfall = Affine::constant(-least / self.mean);
            program.nonnegative(shortfall.plus(0, self.moments.location(), 1.0 / self.mean));
        }
        self.weights(program)
    }

    fn highest(&self) -> Result<f64, Error> {
        linear::highest(self.region, self.moments.location())
    }

    fn highest_or_infinite(&self) -> Result<f64, Error> {
        match self.highest() {
            Err(Error::Unbounded { .. }) => Ok(f64::INFINITY),
            other => other,
        }
    }

    fn top(&self, highest: f64) -> Result<Vec<f64>, Error> {
        self.least_variance(Some(highest - EDGE * self.mean))
    }

    fn with_return(&self, least: f64) -> Result<Outcome, Error> {
        let calmest = self.least_variance(None)?;
        if self.moments.expected_return(&calmest) >= least {
            return Ok(Outcome::Met(calmest));
        }
        let (highest, edge) = (self.highest_or_infinite()?, EDGE * self.mean);
        if least > highest + edge {
            return Ok(Outcome::Missed { weights: self.top(highest)?, nearest: highest });
        }
        self.least_variance(Some(least.min(highest - edge))).map(Outcome::Met)
    }

    fn utility(&self, aversion: f64) -> Result<Vec<f64>, Error> {
        let size = Goal::utility(self.moments.location(), aversion).size(self.volatility);
        let mut program = Program::over(self.region);
        program.add_quadratic(0, self.moments.scatter(), aversion / size);
        program.add_cost(0, self.moments.location(), -1.0 / size);
        self.weights(program)
    }

    /// min y'Σy with a fixed excess return of y = kw (Cornuéjols, Tütüncü 2007).
    fn sharpe(&self, rate: f64) -> Result<Outcome, Error> {
        let highest = self.highest_or_infinite()?;
        if highest <= rate + EDGE * self.mean {
            return Ok(Outcome::Missed { weights: self.top(highest)?, nearest: highest });
        }
        let excess: Vec<f64> = self.moments.location().iter().map(|mean| mean - rate).collect();
        let (mut program, k) = Program::homogeneous(self.region);
        program.add_quadratic(0, self.moments.scatter(), self.volatility.powi(-2));
        let unit = (highest - rate).min(largest(&excess));
        program.zero(Affine::constant(-1.0).plus(0, &excess, 1.0 / unit));
        let x = program.solve()?.x;
        let scaled = &x[..self.region.count()];
        if x[k] * RUNAWAY <= scaled.iter().map(|y| y.abs()).sum() {
            return Ok(Outcome::Unbounded);
        }
        Ok(Outcome::Met(self.region.tidy(scaled.iter().map(|y| y / x[k]).collect())))
    }

    fn capped(&self, quantile: Option<f64>, cap: f64, penalty: f64) -> Result<Outcome, Error> {
        let risk = Risk { moments: self.moments, quantile };
        let weights = match quantile {
            // As a cone program this may end at the cone's tip, where Clarabel stalls.
            None => self.least_variance(None)?,
            Some(_) => cones::solve(self.region, &[risk], Goal::MINIMAX)?.weights,
        };
        let (nearest, edge) = (risk.of(&weights), EDGE * self.volatility);
        if nearest > cap + edge {
            return Ok(Outcome::Missed { weights, nearest });
        }
        if nearest > cap - edge {
            return Ok(Outcome::Met(weights));
        }
        let goal = Goal { slope: penalty, ..Goal::capped(self.moments.location(), cap) };
        Ok(Outcome::Met(cones::solve(self.region, &[risk], goal)?.weights))
    }
}
