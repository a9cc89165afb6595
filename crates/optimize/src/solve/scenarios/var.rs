//! The highest return within a historical value at risk, by discarding rows one at a time.

use super::losses::RowLosses;
use crate::Error;
use crate::region::Region;
use crate::solve::affine::Affine;
use crate::solve::cones::PrimalDual;
use crate::solve::conic::ConicProgram;
use crate::solve::deadline::Deadline;
use crate::solve::discarding::{CAP_MARGIN, DiscardPlan, Discarded, Phase, Scenarios, discard};
use crate::solve::linear::LinearProgram;
use crate::solve::terms::Program;

/// The highest net return under the means `reward`, with at most `allowed` rows losing more than
/// `cap`.
#[derive(Clone, Copy)]
pub(crate) struct VarProblem<'a> {
    pub region: &'a Region<'a>,
    pub losses: RowLosses<'a>,
    pub reward: &'a [f64],
    pub cap: f64,
    pub allowed: usize,
}

impl VarProblem<'_> {
    /// The greedy answer; at the `deadline`, the best so far.
    pub fn by_discarding(&self, deadline: Deadline) -> Result<Discarded, Error> {
        let plan = DiscardPlan {
            cap: Some(self.cap),
            discards: self.allowed,
            batch: self.region.count().clamp(10, 50),
            scale: self.losses.scale,
            deadline,
        };
        // The risks of weights outside the region would say nothing about feasibility.
        let mut start = self.region.even_weights();
        if self.region.breach(&start).is_some() {
            start = LinearProgram::over(self.region)?.solve()?;
            start.truncate(self.region.count());
        }
        discard(&RowPrograms { problem: self, deadline }, plan, self.region.snap_to_bounds(start))
    }

    /// Gives `program` the objective.
    pub fn seek_return(&self, program: &mut impl Program) {
        program.seek_return(self.region, self.reward, self.region.return_scale(self.reward));
    }

    /// The objective, for a point whose first entries are weights.
    pub fn net_return(&self, point: &[f64]) -> f64 {
        self.region.net_return(self.reward, &point[..self.region.count()])
    }

    /// The scaled cap, less a hair, so that rounding takes no binding row beyond the true one.
    pub fn inner_cap(&self) -> f64 {
        self.cap / self.losses.scale - 0.5 * CAP_MARGIN
    }

    /// The cap, with the margin within which a loss still meets it.
    pub fn outer_cap(&self) -> f64 {
        self.cap + CAP_MARGIN * self.losses.scale
    }

    /// The rows that lose more than the cap, ascending.
    pub fn rows_beyond_cap(&self, weights: &[f64]) -> Vec<usize> {
        let losses = self.losses.of(weights);
        (0..losses.len()).filter(|&row| losses[row] > self.outer_cap()).collect()
    }
}

/// The linear programs of discarding. They go to Clarabel, as microlp gives no multipliers.
struct RowPrograms<'a> {
    problem: &'a VarProblem<'a>,
    deadline: Deadline,
}

impl Scenarios for RowPrograms<'_> {
    fn risks(&self, weights: &[f64]) -> Vec<f64> {
        self.problem.losses.of(weights)
    }

    fn solve(&self, phase: Phase, working: &[usize], _: PrimalDual) -> Result<PrimalDual, Error> {
        let VarProblem { region, losses, .. } = *self.problem;
        let mut program = ConicProgram::over(region)?;
        let level = match phase {
            Phase::Objective => {
                self.problem.seek_return(&mut program);
                Affine::constant(self.problem.inner_cap())
            }
            Phase::Minimax => {
                let worst = program.add_variables(1);
                program.add_cost(worst, &[1.0], 1.0);
                // There is no need to go far below the cap, and this floor bounds the program.
                let floor = (self.problem.inner_cap() - 1.0).clamp(-1e3, 1e3);
                program.require_nonnegative(Affine::constant(-floor).plus_variable(worst, 1.0));
                Affine::variable(worst)
            }
        };
        let places: Vec<usize> = working
            .iter()
            .map(|&row| program.require_nonnegative(losses.room_below(level.clone(), row)))
            .collect();
        let solution = program.solve_by(self.deadline)?;
        Ok(PrimalDual {
            weights: region.snap_to_bounds(solution.x[..region.count()].to_vec()),
            multipliers: places.iter().map(|&place| solution.z[place]).collect(),
        })
    }
}
