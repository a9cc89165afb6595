//! Chance constraints by sample average approximation.

use robfolio_core::Moments;

use crate::error::{require_positive, require_probability, require_share};
use crate::region::Region;
use crate::risk::{Risk, check_cap, typical_volatility};
use crate::solve::cones::{self, ConeObjective, PrimalDual};
use crate::solve::deadline::Deadline;
use crate::solve::discarding::{DiscardPlan, Phase, Scenarios, allowed_discards, discard};
use crate::solve::efficient::solve_target;
use crate::solve::sqp;
use crate::solve::target::FrontierTarget;
use crate::vector::average;
use crate::{Allocator, Error, Guarantee, Limit, Portfolio, Problem};

/// How many violated cones are added at a time.
const BATCH: usize = 4;

/// max mean(μⱼ)'w with a limit that holds in all but ⌊qN⌋ of the N resamples.
///
/// The resample with the largest multiplier is dropped, one at a time, until ⌊qN⌋ are gone or
/// none binds (Orwat-Acedańska, Acedański). While the limit cannot be met, the multipliers are
/// those of min maxⱼ riskⱼ(w).
#[derive(Debug, Clone)]
#[must_use]
pub struct Chance {
    form: Form,
    discard: f64,
    beta: f64,
    all_cones: bool,
}

#[derive(Debug, Clone, Copy)]
enum Form {
    Limit(Limit),
    Utility(f64),
}

impl Chance {
    /// With `limit` in the kept resamples, and q = 0.05.
    pub fn new(limit: Limit) -> Self {
        Self::of(Form::Limit(limit))
    }

    /// max mean(μⱼ)'w − ½ψt², with σⱼ(w) ≤ t in the kept resamples, and q = 0.05.
    pub fn utility(risk_aversion: f64) -> Self {
        Self::of(Form::Utility(risk_aversion))
    }

    fn of(form: Form) -> Self {
        Self { form, discard: 0.05, beta: 0.001, all_cones: false }
    }

    /// q, the share of the resamples that may be dropped.
    pub fn discard(mut self, share: f64) -> Self {
        self.discard = share;
        self
    }

    /// The chance that the reported [`Guarantee`] fails; 0.001 by default.
    pub fn beta(mut self, beta: f64) -> Self {
        self.beta = beta;
        self
    }

    /// Gives Clarabel every cone in every solve: the same answer, far more slowly, as a check.
    #[doc(hidden)]
    pub fn all_cones(mut self, all_cones: bool) -> Self {
        self.all_cones = all_cones;
        self
    }
}

impl Allocator for Chance {
    fn name(&self) -> String {
        "chance".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_share("--discard", self.discard)?;
        require_probability("--beta", self.beta)?;
        match self.form {
            Form::Limit(limit) => limit.check(),
            Form::Utility(aversion) => require_positive("--risk-aversion", aversion),
        }
    }

    fn needs_resamples(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let (region, moments) = (problem.region_for_scatter()?, problem.moments);
        let resamples = problem.resampled(self.name())?;
        let reward = average(resamples.iter().map(Moments::location));
        let (goal, limit) = match self.form {
            Form::Limit(limit) => (ConeObjective::capped(&reward, limit.cap()), Some(limit)),
            Form::Utility(aversion) => (ConeObjective::utility(&reward, aversion), None),
        };
        let quantile = limit.and_then(Limit::quantile);
        let risks = resamples.iter().map(|moments| Risk { moments, quantile }).collect();
        let cones = Cones { region: &region, risks, goal, is_plain: self.all_cones };
        let (count, scale) = (resamples.len(), typical_volatility(&resamples[0]));
        let discards = allowed_discards(self.discard, count);
        let batch = if self.all_cones { count } else { BATCH };
        let plan = DiscardPlan {
            cap: limit.map(Limit::cap),
            discards,
            batch,
            scale,
            deadline: Deadline::NEVER,
        };
        let start = solve_target(moments, &region, FrontierTarget::LeastVariance)?.nearest()?;
        let found = discard(&cones, plan, start)?;
        if let Some(limit) = limit {
            if !found.meets_cap {
                let scope = format!(" in {} of {count} resamples", count - discards);
                return Err(limit.missed(found.worst, scope));
            }
            check_cap(found.worst, limit.cap(), scale)?;
        }
        Ok(Portfolio {
            value_at_risk: limit.and_then(|limit| limit.loss(moments, &found.weights)),
            discarded: Some(found.dropped),
            guarantee: Guarantee::of(count, discards, region.count(), self.beta),
            ..problem.solved(&region, found.weights)?
        })
    }
}

struct Cones<'a> {
    region: &'a Region<'a>,
    risks: Vec<Risk<'a>>,
    goal: ConeObjective<'a>,
    is_plain: bool,
}

impl Scenarios for Cones<'_> {
    fn risks(&self, weights: &[f64]) -> Vec<f64> {
        self.risks.iter().map(|risk| risk.of(weights)).collect()
    }

    fn solve(
        &self,
        phase: Phase,
        working: &[usize],
        from: PrimalDual,
    ) -> Result<PrimalDual, Error> {
        let goal = if phase == Phase::Minimax { ConeObjective::MINIMAX } else { self.goal };
        let risks: Vec<Risk<'_>> = working.iter().map(|&j| self.risks[j]).collect();
        let fast = if self.is_plain { None } else { sqp::solve(self.region, &risks, goal, from) };
        fast.map_or_else(|| cones::solve(self.region, &risks, goal), Ok)
    }
}
