//! Points of the efficient frontier of one estimate.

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

/// Solves for targets in ascending order along one frontier.
pub(crate) struct FrontierSolver<'a> {
    moments: &'a Moments,
    region: &'a Region<'a>,
    line: Result<CriticalLine<'a>, Stall>,
}

impl<'a> FrontierSolver<'a> {
    pub fn new(moments: &'a Moments, region: &'a Region<'a>) -> Self {
        Self { moments, region, line: CriticalLine::new(moments, region) }
    }

    pub fn reach(&mut self, target: FrontierTarget) -> Result<Attainment, Error> {
        if let Some(outcome) = self.along_line(target) {
            return Ok(outcome);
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

    fn by_clarabel(&self, target: FrontierTarget) -> Result<Attainment, Error> {
        let attainment = general::solve(self.moments, self.region, target)?;
        target.check(self.moments, &attainment)?;
        Ok(attainment)
    }

    /// The critical line's answer, if it has one that passes the checks.
    fn along_line(&mut self, target: FrontierTarget) -> Option<Attainment> {
        let reached = self.line.as_mut().ok()?.reach(target);
        let mut outcome = reached.map_err(|stall| self.line = Err(stall)).ok()?;
        let stands = match &mut outcome {
            Attainment::Met(weights) | Attainment::Missed { weights, .. } => {
                *weights = self.region.clip_to_bounds(std::mem::take(weights));
                self.region.breach(weights).is_none()
            }
            Attainment::Unbounded => !self.region.is_bounded(),
        };
        (stands && target.check(self.moments, &outcome).is_ok()).then_some(outcome)
    }
}

/// Solves for a single target.
pub(crate) fn solve_target(
    moments: &Moments,
    region: &Region<'_>,
    target: FrontierTarget,
) -> Result<Attainment, Error> {
    FrontierSolver::new(moments, region).reach(target)
}
