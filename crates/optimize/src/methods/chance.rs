//! Chance constraints by sample average approximation.

use robfolio_core::Moments;

use crate::error::{require_positive, require_probability, require_share};
use crate::region::Region;
use crate::risk::{Risk, check_cap, typical_volatility};
use crate::solve::cones::{self, ConeObjective, PrimalDual};
use crate::solve::deadline::Deadline;
use crate::solve::discarding::{
    DiscardPlan, Discarded, Phase, Scenarios, allowed_discards, discard,
};
use crate::solve::efficient::solve_target;
use crate::solve::riskless_trades::explain_failure;
use crate::solve::selection::Solves;
use crate::solve::sqp;
use crate::solve::target::FrontierTarget;
use crate::vector::average;
use crate::{Allocator, Error, Guarantee, Limit, Portfolio, Problem, SampleSize};

/// How many violated cones enter the working set at a time. Two or three bind at an optimum.
const BATCH: usize = 4;

/// The highest expected return with a limit on risk that holds in nearly all resamples.
///
/// max mean(μⱼ)'w, with riskⱼ(w) within the limit in all but ⌊qN⌋ of the N resamples (μⱼ, Σⱼ).
/// The [`utility`](Self::utility) form is max mean(μⱼ)'w − ½ψt², with σⱼ(w) ≤ t in those resamples.
/// The mean is over all N.
///
/// The resample with the largest multiplier is dropped, one at a time, until ⌊qN⌋ are gone or
/// none binds. While the limit cannot be met, the multipliers are those of min maxⱼ riskⱼ(w). The
/// portfolio lists the [`discarded`](Portfolio::discarded) resamples, and has their [`Guarantee`].
/// That is one for convex programs, so there is none if a limit on positions had to choose assets.
///
/// Sources: Orwat-Acedańska and Acedański, "Zastosowanie programowania stochastycznego w
/// konstrukcji odpornych portfeli inwestycyjnych"; Campi and Garatti, "A Sampling-and-Discarding
/// Approach to Chance-Constrained Optimization: Feasibility and Optimality" (2011).
///
/// | setting | default | range |
/// |---|---|---|
/// | the [`Limit`] in [`new`](Self::new), or ψ in [`utility`](Self::utility) | | ψ above 0 |
/// | [`discard`](Self::discard), q | 0.05 | at least 0, below 1 |
/// | [`beta`](Self::beta), β | 0.001 | above 0, below 1 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Missing`] without the problem's [`resamples`](Problem::resamples()).
/// - [`Error::Limit`] if the limit is out of reach even after the last discard.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Chance, Limit, Problem};
///
/// let with_stocks_at = |volatility: f64| {
///     let scatter = mat![[1e-6, 0.0], [0.0, volatility * volatility]];
///     Moments::new(["bonds", "stocks"], vec![1e-4, 1e-3], scatter, 100)
/// };
/// let moments = with_stocks_at(0.02)?;
/// let resamples = [with_stocks_at(0.019)?, with_stocks_at(0.04)?, with_stocks_at(0.021)?];
/// let problem = Problem::new(&moments).resamples(&resamples);
///
/// // The wildest resample is dropped, and the next one binds.
/// let portfolio = Chance::new(Limit::Volatility(0.01)).discard(0.34).allocate(&problem)?;
/// assert_eq!(portfolio.discarded, Some(vec![1]));
/// assert!((resamples[2].volatility(&portfolio.weights) - 0.01).abs() < 1e-9);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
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
    Utility { risk_aversion: f64 },
}

impl Chance {
    #[doc(hidden)]
    pub const DEFAULT_DISCARD: f64 = 0.05;

    /// The highest return with `limit` in the kept resamples.
    pub fn new(limit: Limit) -> Self {
        Self::with_form(Form::Limit(limit))
    }

    /// The highest utility at the risk aversion ψ, for the worst volatility of the kept resamples.
    pub fn utility(risk_aversion: f64) -> Self {
        Self::with_form(Form::Utility { risk_aversion })
    }

    fn with_form(form: Form) -> Self {
        Self {
            form,
            discard: Self::DEFAULT_DISCARD,
            beta: SampleSize::DEFAULT_BETA,
            all_cones: false,
        }
    }

    /// The share q of the resamples that may be dropped; 0.05 by default.
    pub fn discard(mut self, share: f64) -> Self {
        self.discard = share;
        self
    }

    /// The chance β that the reported [`Guarantee`] fails; 0.001 by default.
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

    fn limit(&self) -> Option<Limit> {
        match self.form {
            Form::Limit(limit) => Some(limit),
            Form::Utility { .. } => None,
        }
    }

    /// Discards from the weights `start`, and checks the limit in the resamples that were kept.
    fn solve(
        &self,
        region: &Region<'_>,
        resamples: &[Moments],
        reward: &[f64],
        start: Vec<f64>,
    ) -> Result<Discarded, Error> {
        let count = resamples.len();
        let quantile = self.limit().and_then(Limit::quantile);
        let programs = ConePrograms {
            region,
            risks: resamples
                .iter()
                .map(|moments| Risk { moments, quantile, cash_rate: region.cash_rate })
                .collect(),
            objective: match self.form {
                Form::Limit(limit) => ConeObjective::capped(reward, limit.cap()),
                Form::Utility { risk_aversion } => ConeObjective::utility(reward, risk_aversion),
            },
            only_clarabel: self.all_cones,
        };
        let plan = DiscardPlan {
            cap: self.limit().map(Limit::cap),
            discards: allowed_discards(self.discard, count),
            batch: if self.all_cones { count } else { BATCH },
            scale: typical_volatility(&resamples[0]),
            deadline: Deadline::NEVER,
        };
        let found = discard(&programs, plan, start)?;
        if let Some(limit) = self.limit() {
            if !found.meets_cap {
                let scope = format!(" in {} of {count} resamples", count - plan.discards);
                return Err(limit.missed(found.worst, scope));
            }
            check_cap(found.worst, limit.cap(), plan.scale)?;
        }
        Ok(found)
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
            Form::Utility { risk_aversion } => require_positive("--risk-aversion", risk_aversion),
        }
    }

    fn needs_resamples(&self) -> bool {
        true
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let moments = problem.moments;
        let resamples = problem.resampled(self.name())?;
        let reward = average(resamples.iter().map(Moments::location));
        let discards = allowed_discards(self.discard, resamples.len());
        let solves = if discards == 0 { Solves::Slowly } else { Solves::Greedily };
        problem.select(&region, solves, |part: &Region<'_>| {
            // Minimum variance is the likeliest portfolio to meet the limit at once.
            let start =
                solve_target(moments, part, FrontierTarget::LeastVariance)?.nearest_weights()?;
            let found = self
                .solve(part, resamples, &reward, start)
                .map_err(|error| explain_failure(error, moments, part))?;
            let mut merit = part.net_return(&reward, &found.weights);
            if let Form::Utility { risk_aversion } = self.form {
                merit -= 0.5 * risk_aversion * found.worst.powi(2);
            }
            let mut portfolio = problem.solved(part, found.weights)?;
            portfolio.value_at_risk = self.limit().and_then(|limit| {
                limit.value_at_risk_of(moments, part.cash_rate, &portfolio.weights)
            });
            portfolio.discarded = Some(found.dropped);
            if part.lower == region.lower && part.upper == region.upper {
                portfolio.guarantee =
                    Guarantee::of(resamples.len(), discards, part.count(), self.beta);
            }
            Ok((portfolio, merit))
        })
    }
}

/// The programs of discarding, with a second-order cone for each resample.
struct ConePrograms<'a> {
    region: &'a Region<'a>,
    risks: Vec<Risk<'a>>,
    objective: ConeObjective<'a>,
    only_clarabel: bool,
}

impl Scenarios for ConePrograms<'_> {
    fn risks(&self, weights: &[f64]) -> Vec<f64> {
        self.risks.iter().map(|risk| risk.of(weights)).collect()
    }

    fn solve(
        &self,
        phase: Phase,
        working: &[usize],
        start: PrimalDual,
    ) -> Result<PrimalDual, Error> {
        let objective = match phase {
            Phase::Minimax => ConeObjective::MINIMAX,
            Phase::Objective => self.objective,
        };
        let risks: Vec<Risk<'_>> = working.iter().map(|&j| self.risks[j]).collect();
        // Sequential quadratic programming starts from the last optimum, as Clarabel cannot.
        if !self.only_clarabel
            && let Some(optimum) = sqp::solve(self.region, &risks, objective, start)
        {
            return Ok(optimum);
        }
        cones::solve(self.region, &risks, objective)
    }
}
