//! Minimum variance.

use robfolio_core::Moments;

use crate::error::{require_finite, require_positive};
use crate::region::Region;
use crate::solve::efficient::solve_target;
use crate::solve::quadratic::Quadratic;
use crate::solve::selection::Solves;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::{Allocator, Error, Portfolio, Problem, Utility};

/// A floor this near the highest return, as a share of the returns' scale, leaves no choice.
const EDGE: f64 = 1e-7;

/// The portfolio of least variance, if wanted with a floor R on its expected return.
///
/// min w'Σw, with μ'w ≥ R if R is set. Without it the means play no part. With
/// [`costs`](crate::Constraints::costs) it is min ½ψ·w'Σw + the cost, and R is after costs.
///
/// Source: Markowitz, "Portfolio Selection" (1952).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`min_return`](Self::min_return), R | none | finite |
/// | [`risk_aversion`](Self::risk_aversion), ψ | 1 | above 0 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Limit`] if no portfolio is expected to earn R. It gives the highest return there is.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, MinVariance, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let problem = Problem::new(&moments);
///
/// // Uncorrelated assets are held in inverse proportion to their variances.
/// assert!((MinVariance::new().allocate(&problem)?.weights[0] - 0.8).abs() < 1e-12);
///
/// let earning = MinVariance::new().min_return(0.016).allocate(&problem)?;
/// assert!((earning.weights[0] - 0.4).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct MinVariance {
    min_return: Option<f64>,
    risk_aversion: f64,
}

impl Default for MinVariance {
    fn default() -> Self {
        Self { min_return: None, risk_aversion: Utility::DEFAULT_RISK_AVERSION }
    }
}

impl MinVariance {
    /// With no floor on the expected return.
    pub fn new() -> Self {
        Self::default()
    }

    /// The floor R on the expected return, per period; none by default.
    pub fn min_return(mut self, min_return: f64) -> Self {
        self.min_return = Some(min_return);
        self
    }

    /// The price ψ of variance against costs; 1 by default. Without costs it plays no part.
    pub fn risk_aversion(mut self, risk_aversion: f64) -> Self {
        self.risk_aversion = risk_aversion;
        self
    }

    fn target(&self) -> FrontierTarget {
        self.min_return.map_or(FrontierTarget::LeastVariance, FrontierTarget::Return)
    }

    /// The least variance that earns enough, whatever the trades to it cost otherwise.
    fn on_frontier(&self, moments: &Moments, region: &Region<'_>) -> Result<Vec<f64>, Error> {
        let attainment = solve_target(moments, region, self.target())?;
        let Some(limit) = self.min_return else { return attainment.nearest_weights() };
        attainment.weights_or_else(|nearest| Error::Limit {
            flag: "--min-return",
            limit,
            nearest,
            scope: if region.costs.is_some() { " after costs".into() } else { String::new() },
        })
    }

    fn paying_costs(&self, moments: &Moments, region: &Region<'_>) -> Result<Vec<f64>, Error> {
        let means = moments.location();
        let objective = Quadratic::variance(moments.scatter()).paying_costs(self.risk_aversion);
        let weights = objective.solve_uniquely(moments, region, &vec![0.0; region.count()])?;
        let earned = region.net_return(means, &weights);
        let Some(least) = self.min_return.filter(|&least| least > earned) else {
            return Ok(weights);
        };
        // An interior-point method needs room above the floor.
        let with_room = FrontierTarget::Return(least + EDGE * region.return_scale(means));
        if let Attainment::Missed { .. } = solve_target(moments, region, with_room)? {
            return self.on_frontier(moments, region);
        }
        let weights = objective.solve_earning(region, means, least)?;
        self.target().check(moments, region, &Attainment::Met(weights.clone()))?;
        Ok(weights)
    }
}

impl Allocator for MinVariance {
    fn name(&self) -> String {
        "min-variance".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_positive("--risk-aversion", self.risk_aversion)?;
        self.min_return.map_or(Ok(()), |least| require_finite("--min-return", least))
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        problem.select(&region, Solves::for_target(&region, self.target()), |part: &Region<'_>| {
            let weights = match part.costs {
                Some(_) => self.paying_costs(problem.moments, part)?,
                None => self.on_frontier(problem.moments, part)?,
            };
            let portfolio = problem.solved(part, weights)?;
            let penalty = 0.5 * self.risk_aversion * portfolio.volatility.powi(2);
            let merit = -penalty - part.cost(&portfolio.weights);
            Ok((portfolio, merit))
        })
    }
}
