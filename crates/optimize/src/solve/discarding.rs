//! Sequential discarding: drop the scenario with the largest multiplier, and solve again.
//!
//! The multiplier of a scenario's constraint is what the objective gains per unit by which it is
//! eased, so this is the greedy way to spend a number of discards. Few scenarios bind, so each
//! solve sees only a working set, which grows by those that its answer violates.

use super::cones::PrimalDual;
use super::deadline::Deadline;
use crate::Error;
use crate::vector::{indices_of_largest, max_abs};

/// A least worst risk this near the cap, as a share of the scale, leaves one portfolio.
pub(crate) const CAP_MARGIN: f64 = 2e-8;

/// A scenario this far above the level, as a share of the scale, is violated.
const VIOLATED: f64 = 1e-9;

/// A scenario binds if it is this near the level and has a positive multiplier.
const BINDING: f64 = 1e-6;

/// A multiplier below this is what an interior-point solver leaves of 0.
const LEAST_MULTIPLIER: f64 = 1e-8;

/// Multipliers that agree to this share are tied, and the first scenario goes.
const TIED: f64 = 1e-6;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Phase {
    /// Minimise the worst risk, while the cap is out of reach.
    Minimax,
    /// The problem itself.
    Objective,
}

/// A problem with one convex constraint per scenario.
pub(crate) trait Scenarios {
    /// Each scenario's risk.
    fn risks(&self, weights: &[f64]) -> Vec<f64>;

    /// The optimum under the `working` scenarios alone; `start` has a multiplier for each.
    fn solve(
        &self,
        phase: Phase,
        working: &[usize],
        start: PrimalDual,
    ) -> Result<PrimalDual, Error>;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DiscardPlan {
    /// The cap on every kept scenario's risk; without one the objective sets the level.
    pub cap: Option<f64>,
    /// How many scenarios may be dropped.
    pub discards: usize,
    /// How many scenarios enter the working set at a time.
    pub batch: usize,
    /// The size of a typical risk.
    pub scale: f64,
    /// When to give the best weights so far, with discards left unused.
    pub deadline: Deadline,
}

#[derive(Debug, Clone)]
pub(crate) struct Discarded {
    pub weights: Vec<f64>,
    /// The scenarios freed from the cap, in the order dropped.
    pub dropped: Vec<usize>,
    /// The worst risk among the kept scenarios.
    pub worst: f64,
    /// If not, the weights minimise `worst`, as far as the time allowed.
    pub meets_cap: bool,
}

/// ⌊share·count⌋, where 0.29 of 100 is 29 despite rounding, and one is always kept.
pub(crate) fn allowed_discards(share: f64, count: usize) -> usize {
    ((share * count as f64 + 1e-9) as usize).min(count.saturating_sub(1))
}

/// Discards as the `plan` allows, from `start`, which must be weights within the region.
pub(crate) fn discard(
    scenarios: &dyn Scenarios,
    plan: DiscardPlan,
    start: Vec<f64>,
) -> Result<Discarded, Error> {
    let mut search = Search::new(scenarios, plan, start);
    if let Some(cap) = plan.cap {
        let margin = CAP_MARGIN * plan.scale;
        if !search.get_below(cap - margin)? {
            // Within the margin, the minimax weights are the only ones that meet the cap.
            return Ok(search.finish(cap + margin));
        }
        // The multipliers of the minimax problem say nothing about the objective.
        search.multipliers.fill(0.0);
    }
    loop {
        search.solve(Phase::Objective)?;
        if !search.drop_tightest() {
            return Ok(search.finish(f64::INFINITY));
        }
    }
}

struct Search<'a> {
    scenarios: &'a dyn Scenarios,
    plan: DiscardPlan,
    /// Ascending.
    kept: Vec<usize>,
    dropped: Vec<usize>,
    weights: Vec<f64>,
    /// Of every scenario, at the `weights`.
    risks: Vec<f64>,
    /// Of every scenario; 0 outside the last working set.
    multipliers: Vec<f64>,
}

impl<'a> Search<'a> {
    fn new(scenarios: &'a dyn Scenarios, plan: DiscardPlan, weights: Vec<f64>) -> Self {
        let risks = scenarios.risks(&weights);
        Self {
            scenarios,
            plan,
            kept: (0..risks.len()).collect(),
            dropped: Vec::new(),
            weights,
            multipliers: vec![0.0; risks.len()],
            risks,
        }
    }

    fn worst_of(&self, scenarios: &[usize]) -> f64 {
        scenarios.iter().map(|&j| self.risks[j]).fold(f64::NEG_INFINITY, f64::max)
    }

    fn worst(&self) -> f64 {
        self.worst_of(&self.kept)
    }

    fn binds(&self, scenario: usize, level: f64) -> bool {
        self.multipliers[scenario] > 0.0
            && self.risks[scenario] >= level - BINDING * self.plan.scale
    }

    /// Minimises the worst risk, and discards, until that is below `level`; false if it stays
    /// above.
    fn get_below(&mut self, level: f64) -> Result<bool, Error> {
        while self.worst() > level {
            match self.solve(Phase::Minimax) {
                // The worst risk has no floor, so any cap can be met.
                Err(Error::Unbounded { .. }) => break,
                other => other?,
            }
            if self.worst() > level && !self.drop_tightest() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Solves under all kept scenarios. If the time runs out, the weights stay as they were.
    fn solve(&mut self, phase: Phase) -> Result<(), Error> {
        let before = self.weights.clone();
        let result = self.solve_lazily(phase);
        if matches!(result, Err(Error::Solver { .. })) && self.plan.deadline.has_passed() {
            // The last answer kept only a working set, and may break the other scenarios.
            self.risks = self.scenarios.risks(&before);
            self.weights = before;
            return Ok(());
        }
        result
    }

    fn solve_lazily(&mut self, phase: Phase) -> Result<(), Error> {
        let DiscardPlan { cap, batch, scale, .. } = self.plan;
        // The next optimum is near the last, so its scenarios are among the riskiest and the
        // binding.
        let worst = self.worst();
        let mut working = self.riskiest(batch);
        working.extend(self.kept.iter().filter(|&&j| self.binds(j, worst)));
        loop {
            working.sort_unstable();
            working.dedup();
            match self.solve_under(phase, &working) {
                // Too few scenarios may leave short sales unchecked, which a solver can also report
                // as numerical trouble. Only the verdict under all of them counts.
                Err(Error::Unbounded { .. } | Error::Solver { .. })
                    if working.len() < self.kept.len() && !self.plan.deadline.has_passed() =>
                {
                    working.extend(self.riskiest(2 * working.len().max(self.weights.len())));
                    continue;
                }
                other => other?,
            }
            let inner_cap = cap.map(|cap| cap - CAP_MARGIN * scale);
            let level = match (phase, inner_cap) {
                (Phase::Objective, Some(cap)) => cap,
                // Minimax only has to get below the cap.
                (Phase::Minimax, Some(cap)) if self.worst() <= cap => return Ok(()),
                _ => self.worst_of(&working) + VIOLATED * scale,
            };
            let is_violated =
                |j: &usize| self.risks[*j] > level && working.binary_search(j).is_err();
            let violated = indices_of_largest(
                &self.risks,
                self.kept.iter().copied().filter(is_violated),
                batch,
            );
            if violated.is_empty() {
                return Ok(());
            }
            working.extend(violated);
        }
    }

    fn riskiest(&self, count: usize) -> Vec<usize> {
        indices_of_largest(&self.risks, self.kept.iter().copied(), count)
    }

    fn solve_under(&mut self, phase: Phase, working: &[usize]) -> Result<(), Error> {
        let multipliers = working.iter().map(|&j| self.multipliers[j]).collect();
        let start = PrimalDual { weights: self.weights.clone(), multipliers };
        let optimum = self.scenarios.solve(phase, working, start)?;
        self.multipliers.fill(0.0);
        for (&scenario, multiplier) in working.iter().zip(optimum.multipliers) {
            self.multipliers[scenario] = multiplier;
        }
        self.risks = self.scenarios.risks(&optimum.weights);
        self.weights = optimum.weights;
        Ok(())
    }

    /// Drops the binding scenario with the largest multiplier, if one binds and one may go.
    fn drop_tightest(&mut self) -> bool {
        let is_spent = self.dropped.len() == self.plan.discards || self.plan.deadline.has_passed();
        let largest = max_abs(&self.multipliers);
        if is_spent || largest <= LEAST_MULTIPLIER {
            return false;
        }
        let level = self.worst().max(self.plan.cap.unwrap_or(f64::NEG_INFINITY));
        let is_tightest =
            |&j: &usize| self.multipliers[j] >= largest * (1.0 - TIED) && self.binds(j, level);
        let Some(place) = self.kept.iter().position(is_tightest) else { return false };
        let scenario = self.kept.remove(place);
        self.multipliers[scenario] = 0.0;
        self.dropped.push(scenario);
        true
    }

    fn finish(self, cap: f64) -> Discarded {
        let worst = self.worst();
        Discarded { weights: self.weights, dropped: self.dropped, worst, meets_cap: worst <= cap }
    }
}
