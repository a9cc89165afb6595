//! Every target as a program for Clarabel, which takes singular scatters and degenerate limits.

use robfolio_core::Moments;

use crate::Error;
use crate::region::Region;
use crate::risk::{Risk, typical_volatility};
use crate::solve::affine::Affine;
use crate::solve::cones::{self, ConeObjective};
use crate::solve::conic::ConicProgram;
use crate::solve::linear;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::vector::{max_abs, positive_or_one};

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
    target: FrontierTarget,
) -> Result<Attainment, Error> {
    let (volatility, mean) =
        (typical_volatility(moments), positive_or_one(max_abs(moments.location())));
    let general = General { moments, region, volatility, mean };
    let outcome = match target {
        FrontierTarget::LeastVariance => general.least_variance(None).map(Attainment::Met),
        FrontierTarget::Return(least) => general.with_return(least),
        FrontierTarget::Highest => {
            general.highest().and_then(|best| general.calmest_at_highest(best)).map(Attainment::Met)
        }
        FrontierTarget::Utility { aversion } => general.utility(aversion).map(Attainment::Met),
        FrontierTarget::Sharpe { rate } => general.sharpe(rate),
        FrontierTarget::Volatility { cap, penalty } => general.capped(None, cap, penalty),
        FrontierTarget::ValueAtRisk { loss, quantile } => general.capped(Some(quantile), loss, 0.0),
    };
    match outcome {
        Err(Error::Unbounded { .. }) => Ok(Attainment::Unbounded),
        other => other,
    }
}

impl General<'_> {
    fn weights(&self, program: ConicProgram) -> Result<Vec<f64>, Error> {
        Ok(self.region.snap_to_bounds(program.solve()?.x[..self.region.count()].to_vec()))
    }

    fn least_variance(&self, least_return: Option<f64>) -> Result<Vec<f64>, Error> {
        let mut program = ConicProgram::over(self.region);
        program.add_quadratic(0, self.moments.scatter(), self.volatility.powi(-2));
        if let Some(least) = least_return {
            let shortfall = Affine::constant(-least / self.mean);
            program.require_nonnegative(shortfall.plus(
                0,
                self.moments.location(),
                1.0 / self.mean,
            ));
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

    fn calmest_at_highest(&self, highest: f64) -> Result<Vec<f64>, Error> {
        self.least_variance(Some(highest - EDGE * self.mean))
    }

    fn with_return(&self, least: f64) -> Result<Attainment, Error> {
        let calmest = self.least_variance(None)?;
        if self.moments.expected_return(&calmest) >= least {
            return Ok(Attainment::Met(calmest));
        }
        let (highest, edge) = (self.highest_or_infinite()?, EDGE * self.mean);
        if least > highest + edge {
            return Ok(Attainment::Missed {
                weights: self.calmest_at_highest(highest)?,
                nearest: highest,
            });
        }
        self.least_variance(Some(least.min(highest - edge))).map(Attainment::Met)
    }

    fn utility(&self, aversion: f64) -> Result<Vec<f64>, Error> {
        let size = ConeObjective::utility(self.moments.location(), aversion).size(self.volatility);
        let mut program = ConicProgram::over(self.region);
        program.add_quadratic(0, self.moments.scatter(), aversion / size);
        program.add_cost(0, self.moments.location(), -1.0 / size);
        self.weights(program)
    }

    /// min y'Σy with a fixed excess return of y = kw (Cornuéjols, Tütüncü 2007).
    fn sharpe(&self, rate: f64) -> Result<Attainment, Error> {
        let highest = self.highest_or_infinite()?;
        if highest <= rate + EDGE * self.mean {
            return Ok(Attainment::Missed {
                weights: self.calmest_at_highest(highest)?,
                nearest: highest,
            });
        }
        let excess: Vec<f64> = self.moments.location().iter().map(|mean| mean - rate).collect();
        let (mut program, k) = ConicProgram::homogeneous(self.region);
        program.add_quadratic(0, self.moments.scatter(), self.volatility.powi(-2));
        let unit = (highest - rate).min(max_abs(&excess));
        program.require_zero(Affine::constant(-1.0).plus(0, &excess, 1.0 / unit));
        let x = program.solve()?.x;
        let scaled = &x[..self.region.count()];
        if x[k] * RUNAWAY <= scaled.iter().map(|y| y.abs()).sum() {
            return Ok(Attainment::Unbounded);
        }
        Ok(Attainment::Met(self.region.snap_to_bounds(scaled.iter().map(|y| y / x[k]).collect())))
    }

    fn capped(&self, quantile: Option<f64>, cap: f64, penalty: f64) -> Result<Attainment, Error> {
        let risk = Risk { moments: self.moments, quantile };
        let weights = match quantile {
            // As a cone program this may end at the cone's tip, where Clarabel stalls.
            None => self.least_variance(None)?,
            Some(_) => cones::solve(self.region, &[risk], ConeObjective::MINIMAX)?.weights,
        };
        let (nearest, edge) = (risk.of(&weights), EDGE * self.volatility);
        if nearest > cap + edge {
            return Ok(Attainment::Missed { weights, nearest });
        }
        if nearest > cap - edge {
            return Ok(Attainment::Met(weights));
        }
        let goal =
            ConeObjective { slope: penalty, ..ConeObjective::capped(self.moments.location(), cap) };
        Ok(Attainment::Met(cones::solve(self.region, &[risk], goal)?.weights))
    }
}
