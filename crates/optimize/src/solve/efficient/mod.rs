//! Points of the efficient frontier of one estimate.
//!
//! The critical line answers first. If it stalls, or its answer fails a check, Clarabel solves the
//! target as a program of its own.

mod general;
#[cfg(test)]
mod tests;

use robfolio_core::Moments;

use super::active_set::Stall;
use super::critical_line::CriticalLine;
use super::riskless_trades::{explain_failure, refuse_unlimited_riskless_trade};
use super::target::{Attainment, FrontierTarget};
use crate::Error;
use crate::region::Region;

/// Solves for a single target.
pub(crate) fn solve_target(
    moments: &Moments,
    region: &Region<'_>,
    target: FrontierTarget,
) -> Result<Attainment, Error> {
    FrontierSolver::new(moments, region).reach(target)
}

/// Solves for targets in ascending order along one frontier, each from where the last one ended.
pub(crate) struct FrontierSolver<'a> {
    moments: &'a Moments,
    region: &'a Region<'a>,
    /// Once the line has stalled, all later targets go to Clarabel.
    line: Result<CriticalLine<'a>, Stall>,
}

impl<'a> FrontierSolver<'a> {
    pub fn new(moments: &'a Moments, region: &'a Region<'a>) -> Self {
        Self { moments, region, line: CriticalLine::new(moments, region) }
    }

    pub fn reach(&mut self, target: FrontierTarget) -> Result<Attainment, Error> {
        if let Some(attainment) = self.along_line(target) {
            return Ok(attainment);
        }
        if matches!(self.line, Err(Stall::Singular)) {
            let reward = match target {
                FrontierTarget::LeastVariance => &[],
                _ => self.moments.location(),
            };
            refuse_unlimited_riskless_trade(self.moments, self.region, reward)?;
        }
        self.by_clarabel(target).map_err(|error| explain_failure(error, self.moments, self.region))
    }

    /// The critical line's answer, if it has one that passes the checks.
    ///
    /// The line proves its answer optimal only for the bounds, rows and turnover that it knows. A
    /// new constraint is caught here if it is broken, but a new term of the objective, such as a
    /// cost, would be ignored: a problem with one must not come this way.
    fn along_line(&mut self, target: FrontierTarget) -> Option<Attainment> {
        let mut attainment = match self.line.as_mut().ok()?.reach(target) {
            Ok(attainment) => attainment,
            Err(stall) => {
                self.line = Err(stall);
                return None;
            }
        };
        let is_possible = match &mut attainment {
            Attainment::Met(weights) | Attainment::Missed { weights, .. } => {
                *weights = self.region.clip_to_bounds(std::mem::take(weights));
                self.region.breach(weights).is_none()
            }
            Attainment::Unbounded => !self.region.is_bounded(),
        };
        (is_possible && target.check(self.moments, &attainment).is_ok()).then_some(attainment)
    }

    fn by_clarabel(&self, target: FrontierTarget) -> Result<Attainment, Error> {
        let attainment = general::solve(self.moments, self.region, target)?;
        target.check(self.moments, &attainment)?;
        Ok(attainment)
    }
}
