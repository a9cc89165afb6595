//! Historical value at risk as a big-M integer program.

use std::time::Instant;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{
    Expression, ResolutionError, Solution, SolverModel, Variable, WithInitialSolution, variable,
};
use robfolio_core::internal::linalg::dot;

use super::{RowLosses, VarProgram};
use crate::Error;
use crate::solve::discarding::{Discarded, EDGE, Phase};
use crate::solve::linear::{LinearProgram, highest, values};
use crate::vector::indices_of_largest;

/// The most seconds spent on the nearest limit, once the one asked for is known to be out of reach.
const SECONDS_FOR_NEAREST: f64 = 1.0;

pub(crate) enum Exact {
    /// With the relative gap to the best bound, if there is one; 0 means proven optimal.
    Found { weights: Vec<f64>, gap: Option<f64> },
    /// No portfolio meets the cap; this one can be met, and may be proven the least that can.
    Infeasible { nearest: f64, is_least: bool },
    /// The time ran out before any portfolio met the cap.
    Unknown,
}

impl RowLosses<'_> {
    /// A bound on a row's loss over the region, which must be bounded: the row's big M.
    fn greatest(&self, row: usize) -> f64 {
        let (region, count) = (self.region, self.region.count());
        let losses: Vec<f64> = self.returns.values().row(row).iter().map(|gain| -gain).collect();
        let ranges = region.weight_ranges();
        let range = |i: usize| ranges[i];
        let mut left = 1.0 - (0..count).map(|i| range(i).0).sum::<f64>();
        let fill = |i: usize| {
            let (lower, upper) = range(i);
            let extra = left.min(upper - lower).max(0.0);
            left -= extra;
            (lower + extra) * losses[i]
        };
        indices_of_largest(&losses, 0..count, count).into_iter().map(fill).sum()
    }
}

impl VarProgram<'_> {
    /// Searches for `seconds`, starting from the answer of discarding.
    pub fn exactly(&self, known: &Discarded, seconds: f64) -> Result<Exact, Error> {
        let began = Instant::now();
        let found = match self.search(Phase::Objective, known, seconds)? {
            Exact::Infeasible { .. } if known.meets_cap => {
                return Ok(Exact::Found { weights: known.weights.clone(), gap: Some(0.0) });
            }
            Exact::Unknown if known.meets_cap => {
                return self.found(known.weights.clone(), None);
            }
            Exact::Infeasible { nearest, .. } => {
                let left =
                    (seconds - began.elapsed().as_secs_f64()).clamp(0.0, SECONDS_FOR_NEAREST);
                let (least, gap) = match self.search(Phase::Minimax, known, left)? {
                    Exact::Found { weights, gap } => (self.worst_kept(&weights), gap),
                    _ => (nearest, None),
                };
                Exact::Infeasible { nearest: nearest.min(least), is_least: gap == Some(0.0) }
            }
            Exact::Found { weights, gap } => self.found(self.polish(weights)?, gap)?,
            Exact::Unknown => Exact::Unknown,
        };
        Ok(found)
    }

    /// A search that stopped before it had a bound is measured against having no cap at all.
    fn found(&self, weights: Vec<f64>, gap: Option<f64>) -> Result<Exact, Error> {
        if gap.is_some() {
            return Ok(Exact::Found { weights, gap });
        }
        let earned = dot(self.reward, &weights);
        let gap = (highest(self.losses.region, self.reward)? - earned).max(0.0) / earned.abs();
        Ok(Exact::Found { weights, gap: gap.is_finite().then_some(gap) })
    }

    /// The rows that lose more than the cap, ascending.
    pub fn beyond(&self, weights: &[f64]) -> Vec<usize> {
        let (losses, cap) = (self.losses.of(weights), self.cap + EDGE * self.losses.scale);
        (0..losses.len()).filter(|&row| losses[row] > cap).collect()
    }

    /// The rows but for the `allowed` worst, worst first.
    fn kept(&self, weights: &[f64]) -> Vec<usize> {
        let losses = self.losses.of(weights);
        indices_of_largest(&losses, 0..losses.len(), losses.len()).split_off(self.allowed)
    }

    fn worst_kept(&self, weights: &[f64]) -> f64 {
        self.losses.of(weights)[self.kept(weights)[0]]
    }

    fn search(&self, phase: Phase, known: &Discarded, seconds: f64) -> Result<Exact, Error> {
        let (losses, scale) = (self.losses, self.losses.scale);
        let mut program = LinearProgram::new(losses.region);
        let weights = program.weights.clone();
        let cap = self.cap / scale;
        let (level, objective) = match phase {
            Phase::Objective => (Expression::from(cap), self.objective(&weights)),
            Phase::Minimax => {
                let level = Expression::from(program.variable(variable().min(cap)));
                (level.clone(), level)
            }
        };
        let mut switches: Vec<(Variable, f64)> = Vec::new();
        for row in 0..losses.returns.observations() {
            let big = losses.greatest(row) / scale - cap;
            if big > 0.0 {
                let switch = program.variable(variable().binary());
                program
                    .require((losses.expression(&weights, row) - big * switch).leq(level.clone()));
                switches.push((switch, f64::from(known.dropped.contains(&row))));
            }
        }
        let count: Expression = switches.iter().map(|(switch, _)| *switch).sum();
        program.require(count.leq(self.allowed as f64));
        let mut model = program.model(objective).with_time_limit(seconds);
        if known.meets_cap || phase == Phase::Minimax {
            model = model.with_initial_solution(switches);
        }
        match model.solve() {
            Ok(solution) => {
                let weights = losses.region.clip_to_bounds(values(&solution, &weights));
                let is_proven = matches!(solution.status(), SolutionStatus::Optimal);
                let gap = if is_proven { Some(0.0) } else { solution.into_inner().gap() };
                Ok(Exact::Found { weights, gap: gap.filter(|gap| gap.is_finite()) })
            }
            Err(ResolutionError::Infeasible) => {
                Ok(Exact::Infeasible { nearest: known.worst, is_least: false })
            }
            // microlp's only fixed message: the time ran out before it had a solution.
            Err(ResolutionError::Other(_)) => Ok(Exact::Unknown),
            Err(other) => Err(Error::solver(other)),
        }
    }

    /// Solves again with the choice of rows fixed, free of the integer tolerance times big M.
    fn polish(&self, rough: Vec<f64>) -> Result<Vec<f64>, Error> {
        let mut program = LinearProgram::new(self.losses.region);
        let weights = program.weights.clone();
        for row in self.kept(&rough) {
            program.require(self.losses.expression(&weights, row).leq(self.inner_cap()));
        }
        let solution = program.simplex(self.objective(&weights))?;
        // Where the cap leaves no room for the hair, the search's own weights stand.
        Ok(solution.map_or(rough, |solution| {
            self.losses.region.clip_to_bounds(values(&solution, &weights))
        }))
    }
}
