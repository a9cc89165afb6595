//! Sequential discarding: drop the scenario with the largest multiplier, and solve again.
//!
//! Few scenarios bind, so each solve sees only a working set, which grows by those it violates.

use super::cones::PrimalDual;
use crate::Error;
use crate::vector::{indices_of_largest, max_abs};

/// A least worst risk this near the cap, as a share of the scale, leaves one portfolio.
pub(crate) const EDGE: f64 = 2e-8;

/// A scenario this far above the level is violated.
const VIOLATED: f64 = 1e-9;

/// A scenario binds if it is this near the level and has a multiplier to speak of.
const BINDING: f64 = 1e-6;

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

    /// The optimum under the `working` scenarios alone; `from` has a multiplier for each.
    fn solve(&self, phase: Phase, working: &[usize], from: PrimalDual)
    -> Result<PrimalDual, Error>;
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct DiscardPlan {
    /// The cap on every kept scenario's risk; without one the objective sets the level.
    pub cap: Option<f64>,
    pub discards: usize,
    /// How many scenarios enter the working set at a time.
    pub batch: usize,
    /// The size of a typical risk.
    pub scale: f64,
}

#[derive(Debug, Clone)]
pub(crate) struct Discarded {
    pub weights: Vec<f64>,
    pub dropped: Vec<usize>,
    /// The worst risk among the kept scenarios.
    pub worst: f64,
    /// If not, the weights minimise `worst`.
    pub meets_cap: bool,
}

/// ⌊share·count⌋, where 0.29 of 100 is 29, and one is always kept.
pub(crate) fn allowed_discards(share: f64, count: usize) -> usize {
    ((share * count as f64 + 1e-9) as usize).min(count.saturating_sub(1))
}

struct Run<'a> {
    scenarios: &'a dyn Scenarios,
    plan: DiscardPlan,
    kept: Vec<usize>,
    dropped: Vec<usize>,
    weights: Vec<f64>,
    risks: Vec<f64>,
    multipliers: Vec<f64>,
}

pub(crate) fn discard(
    scenarios: &dyn Scenarios,
    plan: DiscardPlan,
    start: Vec<f64>,
) -> Result<Discarded, Error> {
    let risks = scenarios.risks(&start);
    let (kept, multipliers) = ((0..risks.len()).collect(), vec![0.0; risks.len()]);
    let mut run =
        Run { scenarios, plan, kept, dropped: Vec::new(), weights: start, risks, multipliers };
    if let Some(cap) = plan.cap {
        let edge = EDGE * plan.scale;
        while run.worst() > cap - edge {
            match run.solve(Phase::Minimax) {
                // The worst risk has no floor, so any cap can be met.
                Err(Error::Unbounded { .. }) => break,
                other => other?,
            }
            if run.worst() > cap - edge && !run.drop_one() {
                return Ok(run.finish(cap + edge));
            }
        }
        run.multipliers.fill(0.0);
    }
    loop {
        run.solve(Phase::Objective)?;
        if !run.drop_one() {
            return Ok(run.finish(f64::INFINITY));
        }
    }
}

impl Run<'_> {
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

    /// Solves under all kept scenarios. A minimax solve stops as soon as it is below the cap.
    fn solve(&mut self, phase: Phase) -> Result<(), Error> {
        let (plan, level) = (self.plan, self.worst());
        let mut working = indices_of_largest(&self.risks, self.kept.iter().copied(), plan.batch);
        working.extend(self.kept.iter().filter(|&&j| self.binds(j, level)));
        loop {
            working.sort_unstable();
            working.dedup();
            match self.solve_under(phase, &working) {
                Err(Error::Unbounded { .. }) if working.len() < self.kept.len() => {
                    working.clone_from(&self.kept);
                    continue;
                }
                other => other?,
            }
            let level = match (phase, plan.cap) {
                (Phase::Objective, Some(cap)) => cap - EDGE * plan.scale,
                (_, Some(cap)) if self.worst() <= cap - EDGE * plan.scale => return Ok(()),
                _ => self.worst_of(&working) + VIOLATED * plan.scale,
            };
            let is_new = |j: &usize| self.risks[*j] > level && working.binary_search(j).is_err();
            let violated = indices_of_largest(
                &self.risks,
                self.kept.iter().copied().filter(is_new),
                plan.batch,
            );
            if violated.is_empty() {
                return Ok(());
            }
            working.extend(violated);
        }
    }

    fn solve_under(&mut self, phase: Phase, working: &[usize]) -> Result<(), Error> {
        let multipliers = working.iter().map(|&j| self.multipliers[j]).collect();
        let from = PrimalDual { weights: self.weights.clone(), multipliers };
        let optimum = self.scenarios.solve(phase, working, from)?;
        self.multipliers.fill(0.0);
        working.iter().zip(optimum.multipliers).for_each(|(&j, value)| self.multipliers[j] = value);
        self.risks = self.scenarios.risks(&optimum.weights);
        self.weights = optimum.weights;
        Ok(())
    }

    /// Drops the binding scenario with the largest multiplier, if one binds and one may go.
    fn drop_one(&mut self) -> bool {
        let level = self.worst().max(self.plan.cap.unwrap_or(f64::NEG_INFINITY));
        let most = max_abs(&self.multipliers);
        if self.dropped.len() == self.plan.discards || most <= 1e-8 {
            return false;
        }
        let is_tightest =
            |&j: &usize| self.multipliers[j] >= most * (1.0 - TIED) && self.binds(j, level);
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
