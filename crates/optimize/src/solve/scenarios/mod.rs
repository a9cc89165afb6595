//! Programs on the losses of single rows.

mod cvar;
mod exact;

use good_lp::{Expression, Variable, variable};
use robfolio_core::Returns;
use robfolio_core::internal::linalg;

use super::cones::PrimalDual;
use super::conic::with_retries;
use super::discarding::{self, DiscardPlan, Discarded, EDGE, Phase, Scenarios};
use super::linear::{LinearProgram, combine};
use crate::Error;
use crate::region::Region;
use crate::vector::{max_abs, positive_or_one};

pub(crate) use self::exact::Exact;

/// The rows of returns as equally likely outcomes.
#[derive(Clone, Copy)]
pub(crate) struct RowLosses<'a> {
    region: &'a Region<'a>,
    returns: &'a Returns,
    /// The root mean square return: the unit in which solvers see losses.
    pub scale: f64,
}

impl<'a> RowLosses<'a> {
    pub fn new(region: &'a Region<'a>, returns: &'a Returns) -> Self {
        let columns = (0..region.count()).map(|j| returns.column(j));
        let squares: f64 = columns.map(|column| linalg::dot(column, column)).sum();
        let cells = (returns.observations() * region.count()) as f64;
        Self { region, returns, scale: positive_or_one((squares / cells).sqrt()) }
    }

    pub fn rows(&self) -> usize {
        self.returns.observations()
    }

    /// Each row's loss.
    pub fn of(&self, weights: &[f64]) -> Vec<f64> {
        linalg::apply(self.returns.values(), weights).iter().map(|gain| 0.0 - gain).collect()
    }

    /// One row's loss, scaled.
    fn expression(&self, weights: &[Variable], row: usize) -> Expression {
        combine(weights, self.returns.values().row(row).iter().copied(), -1.0 / self.scale)
    }

    /// The least loss that at most ⌊level·n⌋ rows pass, and the mean loss of the worst `level`.
    pub fn tail(&self, weights: &[f64], level: f64) -> (f64, f64) {
        let mut losses = self.of(weights);
        let (count, beyond) = (losses.len(), discarding::allowed_discards(level, losses.len()));
        let (worse, &mut at_risk, _) = losses.select_nth_unstable_by(beyond, |a, b| b.total_cmp(a));
        let excess: f64 = worse.iter().map(|loss| loss - at_risk).sum();
        (at_risk, at_risk + excess / (level * count as f64))
    }
}

/// max reward'w with at most `allowed` rows losing more than `cap`.
#[derive(Clone, Copy)]
pub(crate) struct VarProgram<'a> {
    pub losses: RowLosses<'a>,
    pub reward: &'a [f64],
    pub cap: f64,
    pub allowed: usize,
}

impl VarProgram<'_> {
    pub fn by_discarding(&self) -> Result<Discarded, Error> {
        let RowLosses { region, scale, .. } = self.losses;
        let batch = region.count().clamp(10, 50);
        let plan = DiscardPlan { cap: Some(self.cap), discards: self.allowed, batch, scale };
        // Where equal weights are not allowed, their risks say nothing about feasibility.
        let mut start = region.equal_weights();
        if region.breach(&start).is_some() {
            let from = PrimalDual { weights: start, multipliers: Vec::new() };
            start = self.solve(Phase::Minimax, &[], from)?.weights;
        }
        discarding::discard(self, plan, start)
    }

    fn objective(&self, weights: &[Variable]) -> Expression {
        combine(weights, self.reward.iter().copied(), -1.0 / positive_or_one(max_abs(self.reward)))
    }

    /// The scaled cap, less a hair, so that rounding takes no binding row beyond the true one.
    fn inner_cap(&self) -> f64 {
        self.cap / self.losses.scale - 0.5 * EDGE
    }
}

impl Scenarios for VarProgram<'_> {
    fn risks(&self, weights: &[f64]) -> Vec<f64> {
        self.losses.of(weights)
    }

    fn solve(&self, phase: Phase, working: &[usize], _: PrimalDual) -> Result<PrimalDual, Error> {
        let mut optimum = with_retries(|attempt| {
            let mut program = LinearProgram::new(self.losses.region);
            let (level, objective) = match phase {
                Phase::Objective => (self.inner_cap().into(), self.objective(&program.weights)),
                Phase::Minimax => {
                    // There is no need to go far below the cap, and this floor bounds the program.
                    let floor = (self.inner_cap() - 1.0).clamp(-1e3, 1e3);
                    let level = Expression::from(program.variable(variable().min(floor)));
                    (level.clone(), level)
                }
            };
            for &row in working {
                program.require(self.losses.expression(&program.weights, row).leq(level.clone()));
            }
            program.with_multipliers(objective, working.len(), attempt)
        })?;
        optimum.weights = self.losses.region.snap_to_bounds(optimum.weights);
        Ok(optimum)
    }
}
