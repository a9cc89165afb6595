//! The best worst case over a set of means and covariances.

mod boxed;
mod posterior;

use robfolio_core::Moments;
use robfolio_core::internal::distributions::chi_square_quantile;

use crate::error::{require, require_share};
use crate::problem::check_scatter;
use crate::region::Region;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Limit, Portfolio, Problem};

/// The shape of the set in which the true μ and Σ are taken to lie.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Uncertainty {
    /// Confidence ellipsoids of Gaussian sample moments (Meucci 2005): max μ'w − aσ(w)/√n with
    /// σ²(w)(1 + b√(2/n)) ≤ v², where a² = χ²(p) and b² = χ²(p(p+1)/2) at the two confidences.
    #[default]
    Ellipsoid,
    /// For each mean and covariance, the central interval of the resamples (Tütüncü, Koenig 2004).
    Box,
    /// The ellipsoids, around a normal-inverse-Wishart posterior (Meucci 2005).
    Bayes,
}

/// The highest worst-case return whose worst-case volatility is within a limit.
#[derive(Debug, Clone)]
#[must_use]
pub struct Robust {
    max_risk: f64,
    uncertainty: Uncertainty,
    mean_confidence: f64,
    scatter_confidence: f64,
    prior: Option<Moments>,
    prior_observations: Option<f64>,
}

/// Weights with their worst case.
struct Guarded {
    weights: Vec<f64>,
    worst_return: f64,
    worst_volatility: f64,
    warning: Option<String>,
}

impl Robust {
    /// With the volatility limit v, ellipsoids, and both confidences at 0.95.
    pub fn new(max_risk: f64) -> Self {
        Self {
            max_risk,
            uncertainty: Uncertainty::default(),
            mean_confidence: 0.95,
            scatter_confidence: 0.95,
            prior: None,
            prior_observations: None,
        }
    }

    /// The shape of the set.
    pub fn uncertainty(mut self, uncertainty: Uncertainty) -> Self {
        self.uncertainty = uncertainty;
        self
    }

    /// The size of the set of means; 0 trusts the estimate.
    pub fn mean_confidence(mut self, confidence: f64) -> Self {
        self.mean_confidence = confidence;
        self
    }

    /// The size of the set of covariances; 0 trusts the estimate.
    pub fn scatter_confidence(mut self, confidence: f64) -> Self {
        self.scatter_confidence = confidence;
        self
    }

    /// The prior of [`Uncertainty::Bayes`], worth as many rows as it has observations. By default
    /// it has the estimate's variances, no correlations and equal means, and is worth p + 2 rows.
    pub fn prior(mut self, prior: Moments) -> Self {
        self.prior = Some(prior);
        self
    }

    /// How many rows the prior is worth.
    pub fn prior_observations(mut self, observations: f64) -> Self {
        self.prior_observations = Some(observations);
        self
    }

    fn missed(&self, nearest: f64) -> Error {
        Limit::Volatility(self.max_risk).missed(nearest, " over the whole uncertainty set")
    }

    fn within_ellipsoids(
        &self,
        centre: &Moments,
        rows: f64,
        region: &Region<'_>,
    ) -> Result<Guarded, Error> {
        let count = region.count() as f64;
        let penalty = (chi_square_quantile(count, self.mean_confidence) / rows).sqrt();
        let radius = chi_square_quantile(count * (count + 1.0) / 2.0, self.scatter_confidence);
        let inflation = (1.0 + (2.0 * radius / rows).sqrt()).sqrt();
        let target = FrontierTarget::Volatility { cap: self.max_risk / inflation, penalty };
        let weights = solve_target(centre, region, target)?
            .weights_or_else(|least| self.missed(least * inflation))?;
        let volatility = centre.volatility(&weights);
        Ok(Guarded {
            worst_return: centre.expected_return(&weights) - penalty * volatility,
            worst_volatility: inflation * volatility,
            weights,
            warning: None,
        })
    }

    fn within_posterior(
        &self,
        problem: &Problem<'_>,
        region: &Region<'_>,
    ) -> Result<Guarded, Error> {
        let moments = problem.moments;
        let prior = match &self.prior {
            Some(prior) => {
                problem.same_assets("prior", prior.assets())?;
                check_scatter(prior)?;
                prior
            }
            None => &posterior::neutral_prior(moments)?,
        };
        let worth = self.prior_observations.unwrap_or(prior.effective_observations());
        let centre = posterior::update(prior, worth, moments)?;
        self.within_ellipsoids(&centre, worth + moments.effective_observations(), region)
    }
}

/// Other moments for the assets of `like`.
fn derived(
    like: &Moments,
    location: Vec<f64>,
    scatter: robfolio_core::faer::Mat<f64>,
    observations: usize,
) -> Result<Moments, Error> {
    Moments::new(like.assets(), location, scatter, observations)
        .map_err(|error| Error::Mismatch { what: "uncertainty set", reason: error.to_string() })
}

impl Allocator for Robust {
    fn name(&self) -> String {
        "robust".into()
    }

    fn check(&self) -> Result<(), Error> {
        Limit::Volatility(self.max_risk).check()?;
        require_share("--mean-confidence", self.mean_confidence)?;
        require_share("--scatter-confidence", self.scatter_confidence)?;
        let worth = self.prior_observations.unwrap_or(0.0);
        require("the prior's observations", worth, worth >= 0.0, "a number of at least 0")
    }

    fn needs_resamples(&self) -> bool {
        self.uncertainty == Uncertainty::Box
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let (region, moments) = (problem.region_for_scatter()?, problem.moments);
        let found = moments.observations();
        let guarded = match self.uncertainty {
            Uncertainty::Box => self.within_box(problem, &region)?,
            _ if found < 2 => {
                let purpose = "a confidence ellipsoid".into();
                return Err(Error::Observations { purpose, needed: 2, found });
            }
            Uncertainty::Ellipsoid => {
                self.within_ellipsoids(moments, moments.effective_observations(), &region)?
            }
            Uncertainty::Bayes => self.within_posterior(problem, &region)?,
        };
        let mut portfolio = problem.solved(&region, guarded.weights)?;
        portfolio.worst_return = Some(guarded.worst_return);
        portfolio.worst_volatility = Some(guarded.worst_volatility);
        portfolio.warnings.extend(guarded.warning);
        Ok(portfolio)
    }
}
