//! Every target as a program for Clarabel, which takes singular scatters and degenerate limits.
//!
//! An interior-point method needs room inside its constraints. So each limit is first compared with
//! the best that can be had, and only one that leaves room becomes a constraint.

use robfolio_core::Moments;

use crate::Error;
use crate::region::Region;
use crate::risk::{Risk, typical_volatility};
use crate::solve::cones::{self, ConeObjective};
use crate::solve::conic::ConicProgram;
use crate::solve::linear;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::solve::terms::Program;
use crate::vector::{gross_exposure, max_abs, scaled};

/// A limit this near the best that can be had, as a share of its scale, leaves one portfolio.
const EDGE: f64 = 1e-8;

/// Weights whose magnitudes sum to more than this are running off to infinity.
const RUNAWAY: f64 = 1e6;

/// What a unit of the multiple k costs in the program for the Sharpe ratio, where any larger k
/// would do as well. It keeps k finite, and is too small to change the ratio.
const MULTIPLE_COST: f64 = 1e-8;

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
        return_scale: region.return_scale(moments.location()),
    };
    let attainment = match target {
        FrontierTarget::LeastVariance => programs.least_variance(None).map(Attainment::Met),
        FrontierTarget::Return(least) => programs.with_return(least),
        FrontierTarget::Highest => programs.calmest_at_highest().map(Attainment::Met),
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

    fn net_return(&self, weights: &[f64]) -> f64 {
        self.region.net_return(self.moments.location(), weights)
    }

    fn least_variance(&self, least_return: Option<f64>) -> Result<Vec<f64>, Error> {
        // An interior-point method would only come near to holding nothing.
        let cash = vec![0.0; self.region.count()];
        if self.region.allows_all_cash() && least_return <= Some(self.net_return(&cash)) {
            return Ok(cash);
        }
        let mut program = ConicProgram::over(self.region)?;
        program.add_quadratic(0, self.moments.scatter(), self.risk_scale.powi(-2));
        if let Some(least) = least_return {
            let means = self.moments.location();
            let surplus =
                program.add_return_above(self.region, means, self.region.cash_rate, least);
            program.require_nonnegative(surplus.times(self.return_scale.recip()));
        }
        self.optimal_weights(program)
    }

    fn highest_or_infinite(&self) -> Result<f64, Error> {
        match linear::highest(self.region, self.moments.location()) {
            Err(Error::Unbounded { .. }) => Ok(f64::INFINITY),
            other => Ok(self.net_return(&other?)),
        }
    }

    /// Several portfolios may share the highest return. The efficient one has the least variance.
    fn calmest_at_highest(&self) -> Result<Vec<f64>, Error> {
        let best = linear::highest(self.region, self.moments.location())?;
        // On the curved edge of a limit on tracking error, the highest return is a single point.
        if let Some((tracking, limit)) = self.region.tracking_limit()
            && tracking.error_of(&best) > limit * (1.0 - 1e-6)
        {
            return Ok(self.region.snap_to_bounds(best));
        }
        self.least_variance(Some(self.net_return(&best) - EDGE * self.return_scale))
    }

    fn with_return(&self, least: f64) -> Result<Attainment, Error> {
        let calmest = self.least_variance(None)?;
        if self.net_return(&calmest) >= least {
            return Ok(Attainment::Met(calmest));
        }
        let highest = self.highest_or_infinite()?;
        let edge = EDGE * self.return_scale;
        if least > highest + edge {
            return Ok(Attainment::Missed {
                weights: self.calmest_at_highest()?,
                nearest: highest,
            });
        }
        if least > highest - edge {
            return self.calmest_at_highest().map(Attainment::Met);
        }
        self.least_variance(Some(least)).map(Attainment::Met)
    }

    fn utility(&self, aversion: f64) -> Result<Vec<f64>, Error> {
        let size = ConeObjective::utility(self.moments.location(), aversion)
            .size(self.region, self.risk_scale);
        let mut program = ConicProgram::over(self.region)?;
        program.add_quadratic(0, self.moments.scatter(), aversion / size);
        program.seek_return(self.region, self.moments.location(), size);
        self.optimal_weights(program)
    }

    /// The ratio does not change when w is scaled. So for y = kw with a fixed excess return it is
    /// highest where y'Σy is least (Cornuéjols, Tütüncü 2007).
    fn sharpe(&self, rate: f64) -> Result<Attainment, Error> {
        let highest = self.highest_or_infinite()?;
        if highest <= rate + EDGE * self.return_scale {
            return Ok(Attainment::Missed {
                weights: self.calmest_at_highest()?,
                nearest: highest,
            });
        }
        let region = self.region;
        let cash_rate = if region.is_fully_invested() { rate } else { region.cash_rate };
        let (mut program, k) = ConicProgram::homogeneous(region)?;
        program.add_quadratic(0, self.moments.scatter(), self.risk_scale.powi(-2));
        // An excess return of this size keeps k near 1.
        let excess: Vec<f64> = self.moments.location().iter().map(|mean| mean - rate).collect();
        let unit = (highest - rate).min(max_abs(&excess).max((cash_rate - rate).abs()));
        let mut surplus = program
            .add_return_above(region, self.moments.location(), cash_rate, rate)
            .times(unit.recip());
        surplus.constant -= 1.0;
        if region.costs.is_some() {
            // The expression may overstate the cost, so an equality would not bind the true return.
            program.require_nonnegative(surplus);
        } else {
            program.require_zero(surplus);
        }
        // Cash at the risk-free rate leaves the ratio as it is, so the size is then open.
        let budget = region.budget();
        let is_size_open = cash_rate == rate && (budget.min < budget.max || budget.min == 0.0);
        if is_size_open {
            program.add_cost(k, &[MULTIPLE_COST], 1.0);
        }
        let x = program.solve()?.x;
        let position = &x[..region.count()];
        // k = 0 is the limit of ever more leverage, and no portfolio.
        if x[k] * RUNAWAY <= gross_exposure(position) {
            return Ok(Attainment::Unbounded);
        }
        let weights = region.snap_to_bounds(position.iter().map(|y| y / x[k]).collect());
        Ok(if is_size_open { self.enlarged(weights, rate) } else { Attainment::Met(weights) })
    }

    /// The largest multiple of `weights` that is allowed and has their Sharpe ratio, by bisection.
    fn enlarged(&self, weights: Vec<f64>, rate: f64) -> Attainment {
        let surplus = self.net_return(&weights) - rate;
        let is_as_good = |factor: f64| {
            let larger = scaled(factor, &weights);
            self.region.breach_beyond(&larger, 0.05 * EDGE).is_none()
                && self.net_return(&larger) - rate >= factor * surplus * (1.0 - 0.05 * EDGE)
        };
        let mut good = 1.0;
        let mut too_large = RUNAWAY / gross_exposure(&weights);
        if is_as_good(too_large) {
            return Attainment::Unbounded;
        }
        for _ in 0..60 {
            let middle = (good * too_large).sqrt();
            if is_as_good(middle) {
                good = middle;
            } else {
                too_large = middle;
            }
        }
        Attainment::Met(self.region.snap_to_bounds(scaled(good, &weights)))
    }

    /// max μ'w − penalty·σ within a cap on the volatility, or with a `quantile` on the value at
    /// risk.
    fn capped(&self, quantile: Option<f64>, cap: f64, penalty: f64) -> Result<Attainment, Error> {
        let risk = Risk { moments: self.moments, quantile, cash_rate: self.region.cash_rate };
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
