//! The best worst case over a set of means and covariances.

mod boxed;
mod ellipsoid;
mod posterior;
mod worst_case;

use std::borrow::Cow;

use robfolio_core::Moments;

use self::boxed::Intervals;
use self::worst_case::Caution;
use crate::error::{require, require_share};
use crate::problem::check_scatter;
use crate::region::Region;
use crate::solve::riskless_trades::explain_failure;
use crate::solve::selection::Solves;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The shape of the set in which the true μ and Σ are taken to lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Uncertainty {
    /// Confidence ellipsoids of Gaussian sample moments (Meucci 2005): max μ'w − aσ(w)/√n with
    /// σ²(w)(1 + b√(2/n)) ≤ v², where a² = χ²(p) and b² = χ²(p(p+1)/2) at the two confidences.
    #[default]
    Ellipsoid,
    /// For each mean and covariance, the central interval of the resamples (Tütüncü, Koenig 2004):
    /// max c'w − d'|w| with w'Cw + |w|'D|w| ≤ v², for centres c and C and half-widths d and D.
    Box,
    /// The ellipsoids, around a normal-inverse-Wishart posterior (Meucci 2005).
    Bayes,
}

/// The highest worst-case return whose worst-case volatility is within a limit v.
///
/// max min μ'w, with max σ(w) ≤ v, where μ and Σ range over an [`Uncertainty`] set around the
/// estimate. Its variants give the problem for each shape.
///
/// The sets shrink as the estimate's [effective number of rows](Moments::effective_observations)
/// grows. They are cautious: at the default confidences the means count for little. The portfolio
/// has its [`worst_return`](Portfolio::worst_return) and
/// [`worst_volatility`](Portfolio::worst_volatility).
///
/// Sources: Meucci, "Risk and Asset Allocation" (2005); Tütüncü and Koenig, "Robust Asset
/// Allocation" (2004).
///
/// | setting | default | range |
/// |---|---|---|
/// | v, in [`new`](Self::new) | | above 0 |
/// | [`uncertainty`](Self::uncertainty) | [`Uncertainty::Ellipsoid`] | |
/// | [`mean_confidence`](Self::mean_confidence) | 0.95 | at least 0, below 1 |
/// | [`scatter_confidence`](Self::scatter_confidence) | 0.95 | at least 0, below 1 |
/// | [`prior`](Self::prior) | equal means, no correlations | the same assets |
/// | [`prior_observations`](Self::prior_observations) | the prior's own, or p + 2 | at least 0 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Limit`] if no portfolio is within v over the whole set. It gives the least v that
///   works.
/// - [`Error::Missing`] for a box without the problem's [`resamples`](Problem::resamples()).
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Problem, Robust};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let portfolio = Robust::new(0.012).allocate(&Problem::new(&moments))?;
///
/// // The limit binds in the worst case, so the estimate itself has less risk and more return.
/// assert!(portfolio.worst_volatility.is_some_and(|worst| (worst - 0.012).abs() < 1e-12));
/// assert!(portfolio.volatility < 0.011);
/// assert!(portfolio.worst_return < Some(portfolio.expected_return));
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Robust {
    caution: Caution,
    uncertainty: Uncertainty,
    prior: Option<Moments>,
    prior_observations: Option<f64>,
}

/// The uncertainty set of one problem.
enum Set<'a> {
    /// Around a `centre` that is worth so many `rows`.
    Ellipsoids {
        centre: Cow<'a, Moments>,
        rows: f64,
    },
    Box(Intervals),
}

impl Robust {
    #[doc(hidden)]
    pub const DEFAULT_CONFIDENCE: f64 = 0.95;

    /// With the limit v = `max_risk` on the worst volatility per period.
    pub fn new(max_risk: f64) -> Self {
        let confidence = Self::DEFAULT_CONFIDENCE;
        Self {
            caution: Caution {
                max_risk,
                mean_confidence: confidence,
                scatter_confidence: confidence,
            },
            uncertainty: Uncertainty::default(),
            prior: None,
            prior_observations: None,
        }
    }

    /// The shape of the set; [`Uncertainty::Ellipsoid`] by default.
    pub fn uncertainty(mut self, uncertainty: Uncertainty) -> Self {
        self.uncertainty = uncertainty;
        self
    }

    /// The confidence that sizes the set of means: 0.95 by default, and 0 trusts the estimate.
    pub fn mean_confidence(mut self, confidence: f64) -> Self {
        self.caution.mean_confidence = confidence;
        self
    }

    /// The confidence that sizes the set of covariances: 0.95 by default, and 0 trusts the
    /// estimate.
    pub fn scatter_confidence(mut self, confidence: f64) -> Self {
        self.caution.scatter_confidence = confidence;
        self
    }

    /// The prior of [`Uncertainty::Bayes`], worth as many rows as it has observations. By default
    /// it has the estimate's variances, no correlations and equal means, and is worth p + 2 rows.
    pub fn prior(mut self, prior: Moments) -> Self {
        self.prior = Some(prior);
        self
    }

    /// How many rows the prior is worth, in place of its own number.
    pub fn prior_observations(mut self, observations: f64) -> Self {
        self.prior_observations = Some(observations);
        self
    }

    fn set<'a>(&self, problem: &Problem<'a>) -> Result<Set<'a>, Error> {
        let moments = problem.moments;
        let found = moments.observations();
        if found < 2 && self.uncertainty != Uncertainty::Box {
            return Err(Error::Observations {
                purpose: "a confidence ellipsoid".into(),
                needed: 2,
                found,
            });
        }
        let rows = moments.effective_observations();
        match self.uncertainty {
            Uncertainty::Ellipsoid => Ok(Set::Ellipsoids { centre: Cow::Borrowed(moments), rows }),
            Uncertainty::Box => {
                let resamples = problem.resampled("a box".into())?;
                Ok(Set::Box(Intervals::new(self.caution, moments, resamples)))
            }
            Uncertainty::Bayes => {
                let prior = match &self.prior {
                    Some(prior) => {
                        problem.check_same_assets("prior", prior.assets())?;
                        check_scatter(prior)?;
                        prior
                    }
                    None => &posterior::neutral_prior(moments)?,
                };
                let prior_rows = self.prior_observations.unwrap_or(prior.effective_observations());
                let centre = posterior::update(prior, prior_rows, moments)?;
                Ok(Set::Ellipsoids { centre: Cow::Owned(centre), rows: prior_rows + rows })
            }
        }
    }
}

impl Allocator for Robust {
    fn name(&self) -> String {
        "robust".into()
    }

    fn check(&self) -> Result<(), Error> {
        Limit::Volatility(self.caution.max_risk).check()?;
        require_share("--mean-confidence", self.caution.mean_confidence)?;
        require_share("--scatter-confidence", self.caution.scatter_confidence)?;
        let prior_rows = self.prior_observations.unwrap_or(0.0);
        require("the prior's observations", prior_rows, prior_rows >= 0.0, "a number of at least 0")
    }

    fn needs_resamples(&self) -> bool {
        self.uncertainty == Uncertainty::Box
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let moments = problem.moments;
        let set = self.set(problem)?;
        let solves = match set {
            // The convex bound on a box's worst case depends on which assets may be sold short.
            Set::Box(_) if region.allows_short_sales() => Solves::Greedily,
            Set::Ellipsoids { .. } if region.costs.is_none() && region.gross.is_none() => {
                Solves::Quickly
            }
            _ => Solves::Slowly,
        };
        problem.select(&region, solves, |part: &Region<'_>| {
            let worst_case = match &set {
                Set::Ellipsoids { centre, rows } => {
                    ellipsoid::solve(self.caution, centre, *rows, part)?
                }
                Set::Box(intervals) => boxed::solve(self.caution, moments, intervals, part)
                    .map_err(|error| explain_failure(error, moments, part))?,
            };
            let merit = worst_case.expected_return - part.cost(&worst_case.weights);
            let mut portfolio = problem.solved(part, worst_case.weights)?;
            portfolio.worst_return = Some(worst_case.expected_return);
            portfolio.worst_volatility = Some(worst_case.volatility);
            portfolio.warnings.extend(worst_case.warning);
            Ok((portfolio, merit))
        })
    }
}
