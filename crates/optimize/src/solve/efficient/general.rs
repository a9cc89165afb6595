//! Every target as a program for Clarabel, which takes singular scatters and degenerate limits.
//!
//! An interior-point method needs room inside its constraints. So each limit is first compared with
//! the best that can be had, and only one that leaves room becomes a constraint.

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

struct Programs<'a> {
    moments: &'a Moments,
    region: &'a Region<'a>,
    /// The unit in which Clarabel sees volatilities.
    risk_scale: f64,
    /// The unit in which it sees expected returns.
    return_scale: f64,
}

pub(super) fn solve(
    moments: &Moments,
    region: &Region<'_>,
    target: FrontierTarget,
) -> Result<Attainment, Error> {
    let programs = Programs {
        moments,
        region,
        risk_scale: typical_volatility(moments),
        return_scale: positive_or_one(max_abs(moments.location())),
    };
    let attainment = match target {
        FrontierTarget::LeastVariance => programs.least_variance(None).map(Attainment::Met),
        FrontierTarget::Return(least) => programs.with_return(least),
        FrontierTarget::Highest => programs
            .highest()
            .and_then(|best| programs.calmest_at_highest(best))
            .map(Attainment::Met),
        FrontierTarget::Utility { aversion } => programs.utility(aversion).map(Attainment::Met),
        FrontierTarget::Sharpe { rate } => programs.sharpe(rate),
        FrontierTarget::Volatility { cap, penalty } => programs.capped(None, cap, penalty),
        FrontierTarget::ValueAtRisk { loss, quantile } => {
            programs.capped(Some(quantile), loss, 0.0)
        }
    };
    match attainment {
        Err(Error::Unbounded { .. }) => Ok(Attainment::Unbounded),
        other => other,
    }
}

impl Programs<'_> {
    fn optimal_weights(&self, program: ConicProgram) -> Result<Vec<f64>, Error> {
        Ok(self.region.snap_to_bounds(program.solve()?.x[..self.region.count()].to_vec()))
    }

    fn least_variance(&self, least_return: Option<f64>) -> Result<Vec<f64>, Error> {
        let mut program = ConicProgram::over(self.region);
        program.add_quadratic(0, self.moments.scatter(), self.risk_scale.powi(-2));
        if let Some(least) = least_return {
            let surplus = Affine::constant(-least / self.return_scale).plus(
                0,
                self.moments.location(),
                1.0 / self.return_scale,
            );
            program.require_nonnegative(surplus);
        }
        self.optimal_weights(program)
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

    /// Several portfolios may share the `highest` return. The efficient one has the least variance.
    fn calmest_at_highest(&self, highest: f64) -> Result<Vec<f64>, Error> {
        self.least_variance(Some(highest - EDGE * self.return_scale))
    }

    fn with_return(&self, least: f64) -> Result<Attainment, Error> {
        let calmest = self.least_variance(None)?;
        if self.moments.expected_return(&calmest) >= least {
            return Ok(Attainment::Met(calmest));
        }
        let highest = self.highest_or_infinite()?;
        let edge = EDGE * self.return_scale;
        if least > highest + edge {
            return Ok(Attainment::Missed {
                weights: self.calmest_at_highest(highest)?,
                nearest: highest,
            });
        }
        self.least_variance(Some(least.min(highest - edge))).map(Attainment::Met)
    }

    fn utility(&self, aversion: f64) -> Result<Vec<f64>, Error> {
        let size = ConeObjective::utility(self.moments.location(), aversion).size(self.risk_scale);
        let mut program = ConicProgram::over(self.region);
        program.add_quadratic(0, self.moments.scatter(), aversion / size);
        program.add_cost(0, self.moments.location(), -1.0 / size);
        self.optimal_weights(program)
    }

    /// The ratio does not change when w is scaled. So for y = kw with a fixed excess return it is
    /// highest where y'Σy is least (Cornuéjols, Tütüncü 2007).
    fn sharpe(&self, rate: f64) -> Result<Attainment, Error> {
        let highest = self.highest_or_infinite()?;
        if highest <= rate + EDGE * self.return_scale {
            return Ok(Attainment::Missed {
                weights: self.calmest_at_highest(highest)?,
                nearest: highest,
            });
        }
        let excess: Vec<f64> = self.moments.location().iter().map(|mean| mean - rate).collect();
        let (mut program, k) = ConicProgram::homogeneous(self.region);
        program.add_quadratic(0, self.moments.scatter(), self.risk_scale.powi(-2));
        // An excess return of this size keeps k near 1.
        let unit = (highest - rate).min(max_abs(&excess));
        program.require_zero(Affine::constant(-1.0).plus(0, &excess, 1.0 / unit));
        let x = program.solve()?.x;
        let scaled = &x[..self.region.count()];
        // k = 0 is the limit of ever more leverage, and no portfolio.
        if x[k] * RUNAWAY <= scaled.iter().map(|y| y.abs()).sum() {
            return Ok(Attainment::Unbounded);
        }
        Ok(Attainment::Met(self.region.snap_to_bounds(scaled.iter().map(|y| y / x[k]).collect())))
    }

    /// max μ'w − penalty·σ within a cap on the volatility, or with a `quantile` on the value at
    /// risk.
    fn capped(&self, quantile: Option<f64>, cap: f64, penalty: f64) -> Result<Attainment, Error> {
        let risk = Risk { moments: self.moments, quantile };
        let weights = match quantile {
            // As a cone program this may end at the cone's tip, where Clarabel stalls.
            None => self.least_variance(None)?,
            Some(_) => cones::solve(self.region, &[risk], ConeObjective::MINIMAX)?.weights,
        };
        let nearest = risk.of(&weights);
        let edge = EDGE * self.risk_scale;
        if nearest > cap + edge {
            return Ok(Attainment::Missed { weights, nearest });
        }
        if nearest > cap - edge {
            return Ok(Attainment::Met(weights));
        }
        let objective =
            ConeObjective { slope: penalty, ..ConeObjective::capped(self.moments.location(), cap) };
        Ok(Attainment::Met(cones::solve(self.region, &[risk], objective)?.weights))
    }
}
