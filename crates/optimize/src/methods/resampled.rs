//! Michaud's resampled portfolio.

use rayon::prelude::*;
use robfolio_core::internal::text::number;

use crate::solve::efficient::solve_target;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::vector::average;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The mean of the resamples' [`MaxReturn`](crate::MaxReturn) weights (Michaud 1998).
///
/// A resample in which the limit cannot be met gives its weights of least risk. The mean keeps the
/// constraints, but need not keep the limit.
#[derive(Debug, Clone)]
#[must_use]
pub struct Resampled {
    limit: Limit,
}

impl Resampled {
    /// With `limit` in each resample.
    pub fn new(limit: Limit) -> Self {
        Self { limit }
    }
}

impl Allocator for Resampled {
    fn name(&self) -> String {
        "resampled".into()
    }

    fn check(&self) -> Result<(), Error> {
        self.limit.check()
    }

    fn needs_resamples(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let (region, moments, limit) = (problem.region_for_scatter()?, problem.moments, self.limit);
        let (resamples, target) = (problem.resampled(self.name())?, FrontierTarget::within(limit));
        let outcomes: Vec<_> = resamples
            .par_iter()
            .with_min_len(8)
            .map(|one| solve_target(one, &region, target))
            .collect();
        let missed =
            outcomes.iter().filter(|one| matches!(one, Ok(Attainment::Missed { .. }))).count();
        let all = outcomes
            .into_iter()
            .map(|one| one?.nearest_weights())
            .collect::<Result<Vec<_>, _>>()?;
        let weights = region.clip_to_bounds(average(all.iter().map(Vec::as_slice)));
        let mut portfolio = problem.solved(&region, weights)?;
        portfolio.value_at_risk = limit.value_at_risk_of(moments, &portfolio.weights);
        let (flag, cap, risk) = (limit.flag(), number(limit.cap()), limit.risk(moments));
        if missed > 0 {
            portfolio.warnings.push(format!(
                "{flag} {cap} cannot be met in {missed} of {} resamples, which gave their \
                 weights of least risk",
                resamples.len()
            ));
        }
        if risk.check(&portfolio.weights, limit.cap()).is_err() {
            let risk = number(risk.of(&portfolio.weights));
            portfolio
                .warnings
                .push(format!("the mean weights have a risk of {risk}, above {flag} {cap}"));
        }
        Ok(portfolio)
    }
}
