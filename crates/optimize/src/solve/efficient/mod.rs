//! Points of the efficient frontier of one estimate.
//!
//! The critical line answers first, or with costs or a limit on gross exposure `kinked`. If that
//! stalls, or its answer fails a check, Clarabel solves the target as a program of its own.

mod general;
mod kinked;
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
    /// Started when it is first needed. Once it has stalled, all later targets go to Clarabel.
    line: Option<Result<CriticalLine<'a>, Stall>>,
}

impl<'a> FrontierSolver<'a> {
    pub fn new(moments: &'a Moments, region: &'a Region<'a>) -> Self {
        Self { moments, region, line: None }
    }

    pub fn reach(&mut self, target: FrontierTarget) -> Result<Attainment, Error> {
        if let Some(attainment) = self.quickly(target) {
            return Ok(attainment);
        }
        let pays_costs = self.region.costs.is_some() && target != FrontierTarget::LeastVariance;
        if pays_costs || matches!(self.line, Some(Err(Stall::Singular))) {
            let reward = match target {
                FrontierTarget::LeastVariance => &[],
                _ => self.moments.location(),
            };
            refuse_unlimited_riskless_trade(self.moments, self.region, reward)?;
        }
        self.by_clarabel(target).map_err(|error| explain_failure(error, self.moments, self.region))
    }

    /// The answer of an active-set method, if one has an answer that passes the checks.
    fn quickly(&mut self, target: FrontierTarget) -> Option<Attainment> {
        let pays_costs = self.region.costs.is_some() && target != FrontierTarget::LeastVariance;
        let limits_short_sales = self.region.gross.is_some() && self.region.allows_short_sales();
        if pays_costs || limits_short_sales {
            let attainment = kinked::solve(self.moments, self.region, target)
                .filter(|attainment| target.check(self.moments, self.region, attainment).is_ok());
            if attainment.is_some() || pays_costs {
                return attainment;
            }
        }
        self.along_line(target)
    }

    /// The critical line's answer, if it has one that passes the checks.
    ///
    /// The line knows only bounds, rows and turnover. An answer that keeps the other limits as well
    /// is optimal under them too. But it would ignore a cost, so a target that pays one must not
    /// come this way.
    fn along_line(&mut self, target: FrontierTarget) -> Option<Attainment> {
        let line = self.line.get_or_insert_with(|| CriticalLine::new(self.moments, self.region));
        let mut attainment = match line.as_mut().ok()?.reach(target) {
            Ok(attainment) => attainment,
            Err(stall) => {
                *line = Err(stall);
                return None;
            }
        };
        let is_possible = match &mut attainment {
            Attainment::Met(weights) | Attainment::Missed { weights, .. } => {
                *weights = self.region.clip_to_bounds(std::mem::take(weights));
                self.region.breach(weights).is_none()
            }
            Attainment::Unbounded => {
                !self.region.is_bounded() && self.region.tracking_limit().is_none()
            }
        };
        (is_possible && target.check(self.moments, self.region, &attainment).is_ok())
            .then_some(attainment)
    }

    fn by_clarabel(&self, target: FrontierTarget) -> Result<Attainment, Error> {
        let attainment = general::solve(self.moments, self.region, target)?;
        target.check(self.moments, self.region, &attainment)?;
        Ok(attainment)
    }
}
