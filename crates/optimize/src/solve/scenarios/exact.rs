//! Historical value at risk as a big-M integer program.
//!
//! Each row gets a binary switch sₜ, with lossₜ ≤ cap + Mₜsₜ and Σsₜ ≤ the rows allowed. Mₜ is the
//! most by which any portfolio can pass the cap in that row, so a switch that is on frees its row.
//!
//! The integer solver's word is not taken where it can be checked. Its weights must meet the cap,
//! and a claim that contradicts a known portfolio proves nothing.

use super::var::VarProblem;
use crate::Error;
use crate::region::Region;
use crate::solve::affine::Affine;
use crate::solve::deadline::Deadline;
use crate::solve::discarding::{CAP_MARGIN, Phase};
use crate::solve::linear::{IntegerSearch, LinearProgram, highest};
use crate::vector::indices_of_largest;

/// The most seconds spent on the nearest limit, once the one asked for is known to be out of reach.
const SECONDS_FOR_NEAREST: f64 = 1.0;

/// The seconds that the linear programs before the search, and those after it, have in any case.
/// Without them a short time limit would leave no portfolio at all.
const GRACE_SECONDS: f64 = 1.0;

/// Objectives that differ by this share of their scale are equal, to the integer solver's accuracy.
const SAME_OBJECTIVE: f64 = 1e-6;

/// Larger big Ms state the same problem, but lead the solver through other pivots. So a search that
/// met numerical trouble is repeated with these multiples of them.
const WIDENINGS: [f64; 3] = [1.1, 1.3, 1.7];

/// Why a search ended without a proof.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Unproven {
    OutOfTime,
    /// The integer solver failed, or said what is known to be false.
    NumericalTrouble,
}

#[derive(Debug, PartialEq)]
pub(crate) enum ExactAnswer {
    Optimal(Vec<f64>),
    /// Weights that meet the cap, with the relative gap to the best bound if there is one.
    Feasible {
        weights: Vec<f64>,
        gap: Option<f64>,
        cause: Unproven,
    },
    /// No portfolio meets the cap; `nearest` can be met, and may be proven the least that can.
    Infeasible {
        nearest: f64,
        is_least: bool,
    },
    /// No portfolio was found to meet the cap, though one may; `nearest` can be met.
    Undecided {
        nearest: f64,
        cause: Unproven,
    },
}

/// Solves `problem` in about `seconds`, starting from the answer of discarding.
pub(crate) fn solve_exactly(problem: VarProblem<'_>, seconds: f64) -> Result<ExactAnswer, Error> {
    let deadline = Deadline::after(seconds);
    let ranges = finite_ranges(problem.region)?;
    let greedy = problem.by_discarding(deadline.at_least(GRACE_SECONDS))?;
    let mut search = BigM { problem, ranges, deadline, widening: 1.0 };
    let mut answer = search.run(greedy.weights.clone())?;
    for widening in WIDENINGS {
        let start = match answer {
            ExactAnswer::Feasible { weights, cause: Unproven::NumericalTrouble, .. } => weights,
            ExactAnswer::Undecided { cause: Unproven::NumericalTrouble, .. } => {
                greedy.weights.clone()
            }
            _ => break,
        };
        search.widening = widening;
        answer = search.run(start)?;
    }
    Ok(answer)
}

/// A finite range for each weight, which the big Ms need.
fn finite_ranges(region: &Region<'_>) -> Result<Vec<(f64, f64)>, Error> {
    if region.is_bounded() {
        return Ok(region.weight_ranges());
    }
    // Groups may still bound every weight, which takes two linear programs per asset to tell.
    let extreme = |asset: usize, sign: f64| {
        let mut direction = vec![0.0; region.count()];
        direction[asset] = sign;
        match highest(&Region { cash_rate: 0.0, ..region.without_costs() }, &direction) {
            Err(Error::Unbounded { .. }) => {
                Err(Error::Unbounded { reason: "`exact` cannot take unlimited short sales" })
            }
            other => Ok(other?[asset]),
        }
    };
    (0..region.count()).map(|i| Ok((extreme(i, -1.0)?, extreme(i, 1.0)?))).collect()
}

struct BigM<'a> {
    problem: VarProblem<'a>,
    /// The least and the most of each weight.
    ranges: Vec<(f64, f64)>,
    deadline: Deadline,
    /// The factor on every big M, at least 1.
    widening: f64,
}

impl BigM<'_> {
    /// Searches from `start`, weights within the region that may or may not meet the cap.
    fn run(&self, start: Vec<f64>) -> Result<ExactAnswer, Error> {
        if self.value_at_risk(&start) <= self.problem.outer_cap() {
            self.improve(start)
        } else {
            self.find(start)
        }
    }

    /// Searches for better weights than the `known` ones, which meet the cap.
    fn improve(&self, known: Vec<f64>) -> Result<ExactAnswer, Error> {
        let search = self.search(Phase::Objective, &known, self.deadline);
        self.judge(search, known)
    }

    /// What a `search` has shown, given `known` weights that meet the cap.
    fn judge(&self, search: IntegerSearch, known: Vec<f64>) -> Result<ExactAnswer, Error> {
        let (point, gap) = match search {
            IntegerSearch::Found { point, gap } => (point, gap),
            IntegerSearch::OutOfTime => return self.unproven(known, None, Unproven::OutOfTime),
            IntegerSearch::Infeasible | IntegerSearch::Failed => {
                return self.unproven(known, None, Unproven::NumericalTrouble);
            }
        };
        let earned = |point: &[f64]| self.problem.net_return(point);
        let claimed = earned(&point);
        let tolerance = SAME_OBJECTIVE * self.problem.region.return_scale(self.problem.reward);
        let best = match self.polish(&point) {
            Some(polished) if earned(&polished) >= earned(&known) - tolerance => polished,
            _ => known,
        };
        // The solver's gap is that of its own point, so it only holds for weights that earn the
        // same.
        let is_confirmed = (earned(&best) - claimed).abs() <= tolerance;
        match gap {
            Some(0.0) if is_confirmed => Ok(ExactAnswer::Optimal(best)),
            Some(0.0) => self.unproven(best, None, Unproven::NumericalTrouble),
            _ => self.unproven(best, gap.filter(|_| is_confirmed), Unproven::OutOfTime),
        }
    }

    /// Without a `gap` from the search, the weights are measured against having no cap at all.
    fn unproven(
        &self,
        weights: Vec<f64>,
        gap: Option<f64>,
        cause: Unproven,
    ) -> Result<ExactAnswer, Error> {
        if gap.is_some() {
            return Ok(ExactAnswer::Feasible { weights, gap, cause });
        }
        let VarProblem { region, reward, .. } = self.problem;
        let earned = self.problem.net_return(&weights);
        let shortfall = self.problem.net_return(&highest(region, reward)?) - earned;
        if shortfall <= CAP_MARGIN * region.return_scale(reward) {
            return Ok(ExactAnswer::Optimal(weights));
        }
        let gap = Some(shortfall / earned.abs()).filter(|gap| gap.is_finite());
        Ok(ExactAnswer::Feasible { weights, gap, cause })
    }

    /// Searches for any weights that meet the cap, which the `nearest` known ones do not.
    fn find(&self, nearest: Vec<f64>) -> Result<ExactAnswer, Error> {
        let cause = match self.search(Phase::Objective, &nearest, self.deadline) {
            IntegerSearch::Found { point, gap } => match self.polish(&point) {
                Some(known) => return self.judge(IntegerSearch::Found { point, gap }, known),
                None => Some(Unproven::NumericalTrouble),
            },
            IntegerSearch::Infeasible => None,
            IntegerSearch::OutOfTime => Some(Unproven::OutOfTime),
            IntegerSearch::Failed => Some(Unproven::NumericalTrouble),
        };
        // The least value at risk is what to tell the user, and a second opinion on feasibility.
        let mut least = self.value_at_risk(&nearest);
        let mut is_least = false;
        let deadline = self.deadline.at_most(SECONDS_FOR_NEAREST);
        if let IntegerSearch::Found { point, gap } = self.search(Phase::Minimax, &nearest, deadline)
        {
            let weights = self.weights_of(&point);
            if self.problem.region.breach(&weights).is_none() {
                let found = self.value_at_risk(&weights);
                if found <= self.problem.outer_cap() {
                    return self.improve(self.polish(&weights).unwrap_or(weights));
                }
                is_least =
                    gap == Some(0.0) && found <= least + SAME_OBJECTIVE * self.problem.losses.scale;
                least = least.min(found);
            }
        }
        Ok(match cause {
            Some(cause) if !is_least => ExactAnswer::Undecided { nearest: least, cause },
            _ => ExactAnswer::Infeasible { nearest: least, is_least },
        })
    }

    /// The integer program, started with the worst rows of the weights `start` switched off the
    /// cap.
    fn search(&self, phase: Phase, start: &[f64], deadline: Deadline) -> IntegerSearch {
        if deadline.has_passed() {
            return IntegerSearch::OutOfTime;
        }
        let VarProblem { region, losses, cap, allowed, .. } = self.problem;
        let cap = cap / losses.scale;
        let Ok(mut program) = LinearProgram::over(region) else { return IntegerSearch::Failed };
        let level = match phase {
            Phase::Objective => {
                self.problem.seek_return(&mut program);
                Affine::constant(cap)
            }
            Phase::Minimax => {
                let worst = program.add_variable(cap, f64::INFINITY);
                program.add_cost(worst, &[1.0], 1.0);
                Affine::variable(worst)
            }
        };
        let freed_at_start = indices_of_largest(&losses.of(start), 0..losses.rows(), allowed);
        let mut switches_left = Affine::constant(allowed as f64);
        for row in 0..losses.rows() {
            let big_m = self.widening * (self.greatest_loss(row) - cap);
            // A row in which no portfolio passes the cap needs no constraint.
            if big_m > 0.0 {
                let switch = program.add_binary(freed_at_start.contains(&row));
                program.require_nonnegative(
                    losses.room_below(level.clone().plus_variable(switch, big_m), row),
                );
                switches_left = switches_left.plus_variable(switch, -1.0);
            }
        }
        program.require_nonnegative(switches_left);
        program.search_integers(deadline)
    }

    /// A bound on a row's scaled loss: every weight at its least, and the rest of the budget spent
    /// on the assets that lose most.
    fn greatest_loss(&self, row: usize) -> f64 {
        let losses = self.problem.losses.scaled_row(row);
        let budget = self.problem.region.budget();
        let mut unspent = budget.max - self.ranges.iter().map(|(least, _)| least).sum::<f64>();
        let mut total = self.problem.losses.scaled_loss_of_cash();
        for i in indices_of_largest(&losses, 0..losses.len(), losses.len()) {
            let (least, most) = self.ranges[i];
            // An asset that gains is bought only as far as the least budget demands.
            let optional = if losses[i] < 0.0 { budget.max - budget.min } else { 0.0 };
            let extra = (unspent - optional).min(most - least).max(0.0);
            unspent -= extra;
            total += (least + extra) * losses[i];
        }
        total
    }

    /// Weights that meet the cap in the rows that `point` keeps, if there are any.
    ///
    /// The search's own may pass the cap by its integer tolerance times big M, so the program is
    /// solved again with the choice of rows fixed.
    fn polish(&self, point: &[f64]) -> Option<Vec<f64>> {
        let VarProblem { region, losses, .. } = self.problem;
        let rough = self.weights_of(point);
        let mut program = LinearProgram::over(region).ok()?;
        self.problem.seek_return(&mut program);
        for row in self.kept_rows(&rough) {
            program.require_nonnegative(
                losses.room_below(Affine::constant(self.problem.inner_cap()), row),
            );
        }
        // If the cap leaves no room for the hair, or the time none for this, the rough weights may
        // do.
        let solved =
            program.solve_if_feasible(self.deadline.at_least(GRACE_SECONDS)).ok().flatten();
        let polished = solved.map(|point| self.weights_of(&point));
        let is_allowed = |weights: &Vec<f64>| {
            region.breach(weights).is_none()
                && self.value_at_risk(weights) <= self.problem.outer_cap()
        };
        polished.into_iter().chain([rough]).find(is_allowed)
    }

    fn weights_of(&self, point: &[f64]) -> Vec<f64> {
        let region = self.problem.region;
        region.clip_to_bounds(point[..region.count()].to_vec())
    }

    /// The rows but for the worst that are allowed, worst first.
    fn kept_rows(&self, weights: &[f64]) -> Vec<usize> {
        let losses = self.problem.losses.of(weights);
        indices_of_largest(&losses, 0..losses.len(), losses.len()).split_off(self.problem.allowed)
    }

    fn value_at_risk(&self, weights: &[f64]) -> f64 {
        self.problem.losses.of(weights)[self.kept_rows(weights)[0]]
    }
}

#[cfg(test)]
mod tests {
    use robfolio_core::Returns;

    use super::*;
    use crate::Constraints;
    use crate::solve::scenarios::losses::RowLosses;

    /// All in the second asset earns most, 0.02, and half of it is the most that meets the cap.
    fn judged(search: IntegerSearch) -> ExactAnswer {
        let returns = Returns::from_rows(["a", "b"], &[[0.0, -0.02], [0.02, 0.06]]).unwrap();
        let region = Region::new(returns.assets(), &Constraints::new(), &[]);
        let losses = RowLosses::new(&returns, 0.0);
        let problem =
            VarProblem { region: &region, losses, reward: &[0.01, 0.02], cap: 0.01, allowed: 0 };
        let big_m = BigM {
            problem,
            ranges: region.weight_ranges(),
            deadline: Deadline::NEVER,
            widening: 1.0,
        };
        big_m.judge(search, vec![1.0, 0.0]).unwrap()
    }

    #[test]
    fn a_false_verdict_of_infeasible_proves_nothing() {
        let cause = Unproven::NumericalTrouble;
        let expected = ExactAnswer::Feasible { weights: vec![1.0, 0.0], gap: Some(1.0), cause };
        assert_eq!(judged(IntegerSearch::Infeasible), expected);
        assert_eq!(judged(IntegerSearch::Failed), expected);
    }

    #[test]
    fn an_optimum_stands_only_if_its_own_rows_confirm_it() {
        let proven =
            |point: [f64; 2]| judged(IntegerSearch::Found { point: point.into(), gap: Some(0.0) });
        assert!(matches!(proven([0.5, 0.5]), ExactAnswer::Optimal(_)));
        for wrong in [[0.9, 0.1], [0.0, 1.0]] {
            let ExactAnswer::Feasible { weights, gap, .. } = proven(wrong) else {
                panic!("{wrong:?}")
            };
            assert!((weights[1] - 0.5).abs() < 1e-7 && gap > Some(0.0));
        }
    }
}
