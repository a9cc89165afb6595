//! Michaud's resampled portfolio.

use rayon::prelude::*;
use robfolio_core::Moments;
use robfolio_core::internal::text::{flags_as_settings, number};

use crate::region::Region;
use crate::risk::Risk;
use crate::solve::efficient::solve_target;
use crate::solve::selection::Solves;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::vector::average;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// One resample takes microseconds, so a thread is handed at least so many at a time.
const RESAMPLES_PER_TASK: usize = 8;

/// Michaud's resampled portfolio: the mean of the resamples' [`MaxReturn`](crate::MaxReturn)
/// weights.
///
/// w = (1/N) Σⱼ argmax μⱼ'w with riskⱼ(w) within the limit, over the N resamples (μⱼ, Σⱼ).
///
/// A resample in which the limit cannot be met gives its weights of least risk. The mean keeps the
/// constraints, but need not keep the limit. Both cases are warned of, and neither is refused. The
/// limit is the only setting, and has no default.
///
/// Source: Michaud, "Efficient Asset Management" (1998).
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Missing`] without the problem's [`resamples`](Problem::resamples()).
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Limit, Problem, Resampled};
///
/// let with_means = |means| Moments::new(["a", "b"], means, mat![[1e-4, 0.0], [0.0, 1e-4]], 100);
/// let moments = with_means(vec![0.011, 0.010])?;
/// let resamples = [with_means(vec![0.013, 0.009])?, with_means(vec![0.009, 0.011])?];
/// let problem = Problem::new(&moments).resamples(&resamples);
///
/// // Each resample puts all in another asset, so the mean is diversified.
/// let portfolio = Resampled::new(Limit::Volatility(0.02)).allocate(&problem)?;
/// assert_eq!(portfolio.weights, [0.5, 0.5]);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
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

    fn average(
        &self,
        problem: &Problem<'_>,
        region: &Region<'_>,
        resamples: &[Moments],
    ) -> Result<Portfolio, Error> {
        let target = FrontierTarget::within(self.limit);
        // Gathered in order, so that neither the mean nor the first error depends on the threads.
        let attainments: Vec<_> = resamples
            .par_iter()
            .with_min_len(RESAMPLES_PER_TASK)
            .map(|resample| solve_target(resample, region, target))
            .collect();
        let mut missed = 0;
        let mut all_weights = Vec::with_capacity(resamples.len());
        for attainment in attainments {
            let attainment = attainment?;
            missed += usize::from(matches!(attainment, Attainment::Missed { .. }));
            all_weights.push(attainment.nearest_weights()?);
        }
        let mean = average(all_weights.iter().map(Vec::as_slice));
        let mut portfolio = problem.solved(region, region.clip_to_bounds(mean))?;
        portfolio.value_at_risk =
            self.limit.value_at_risk_of(problem.moments, region.cash_rate, &portfolio.weights);
        self.warn(
            &mut portfolio,
            self.limit.risk(problem.moments, region.cash_rate),
            missed,
            resamples.len(),
        );
        Ok(portfolio)
    }

    /// Says in how many of the `count` resamples the limit was `missed`, and if the mean breaks it.
    fn warn(&self, portfolio: &mut Portfolio, risk: Risk<'_>, missed: usize, count: usize) {
        let limit =
            format!("{} {}", flags_as_settings(self.limit.flag()), number(self.limit.cap()));
        if missed > 0 {
            portfolio.warnings.push(format!(
                "{limit} cannot be met in {missed} of {count} resamples, which gave their weights \
                 of least risk"
            ));
        }
        if risk.check(&portfolio.weights, self.limit.cap()).is_err() {
            let risk = number(risk.of(&portfolio.weights));
            portfolio
                .warnings
                .push(format!("the mean weights have a risk of {risk}, above {limit}"));
        }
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
        let region = problem.region_for_scatter()?;
        let resamples = problem.resampled(self.name())?;
        problem.select(&region, Solves::WithoutObjective, |part: &Region<'_>| {
            Ok((self.average(problem, part, resamples)?, 0.0))
        })
    }
}
