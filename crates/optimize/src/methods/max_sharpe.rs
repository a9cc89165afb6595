//! The tangency portfolio.

use robfolio_core::Moments;

use crate::error::{require, require_finite};
use crate::region::Region;
use crate::risk::{is_riskless, typical_volatility};
use crate::singularity::Singularity;
use crate::solve::efficient::solve_target;
use crate::solve::selection::Solves;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::{Allocator, Error, Portfolio, Problem};

/// Sharpe ratios that agree to this share are the same.
const SAME_RATIO: f64 = 1e-8;

/// The portfolio of the highest Sharpe ratio, where a line from the risk-free rate r touches the
/// efficient frontier.
///
/// max (μ'w − r) / σ(w).
///
/// Some portfolio must be expected to earn more than r. With short sales that need not be any one
/// asset. Costs are taken off μ'w. If cash at r leaves the size open, it is the largest allowed.
///
/// Source: Sharpe, "Mutual Fund Performance" (1966).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`risk_free`](Self::risk_free), r | 0 | finite |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::RiskFree`] if no allowed portfolio is expected to earn more than r.
/// - [`Error::Unbounded`] if short sales are unlimited and minimum variance earns no more than r.
/// - [`Error::Singular`] if a portfolio without variance earns more than r.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, MaxSharpe, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let portfolio = MaxSharpe::new().risk_free(0.005).allocate(&Problem::new(&moments))?;
///
/// // Uncorrelated assets are held in proportion to excess return over variance: 50 to 37.5.
/// assert!((portfolio.weights[0] - 50.0 / 87.5).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct MaxSharpe {
    risk_free: f64,
}

impl Default for MaxSharpe {
    fn default() -> Self {
        Self { risk_free: Self::DEFAULT_RISK_FREE }
    }
}

impl MaxSharpe {
    #[doc(hidden)]
    pub const DEFAULT_RISK_FREE: f64 = 0.0;

    /// With a risk-free rate of 0.
    pub fn new() -> Self {
        Self::default()
    }

    /// The risk-free rate r, per period; 0 by default.
    pub fn risk_free(mut self, rate: f64) -> Self {
        self.risk_free = rate;
        self
    }

    /// The Sharpe ratio after costs.
    fn ratio(&self, moments: &Moments, region: &Region<'_>, weights: &[f64]) -> f64 {
        (region.net_return(moments.location(), weights) - self.risk_free)
            / moments.volatility(weights)
    }

    fn tangent(&self, problem: &Problem<'_>, region: &Region<'_>) -> Result<Portfolio, Error> {
        let moments = problem.moments;
        let rate = self.risk_free;
        if region.allows_all_cash() {
            let of_cash = region.net_return(moments.location(), &vec![0.0; region.count()]);
            let expected = "at least the rate on cash, whose Sharpe ratio is otherwise infinite";
            require("--risk-free", rate, rate >= of_cash, expected)?;
        }
        let weights = match solve_target(moments, region, FrontierTarget::Sharpe { rate })? {
            Attainment::Met(weights) => weights,
            Attainment::Missed { nearest, .. } => {
                return Err(Error::RiskFree { rate, highest: nearest });
            }
            Attainment::Unbounded => return self.without_tangent(problem, region),
        };
        if is_riskless(moments, moments.volatility(&weights)) {
            let consequence = "a portfolio without risk beats the risk-free rate, and the Sharpe \
                               ratio has no maximum";
            return Err(Singularity::behind(moments, &weights).error(consequence));
        }
        problem.solved(region, weights)
    }

    fn without_tangent(
        &self,
        problem: &Problem<'_>,
        region: &Region<'_>,
    ) -> Result<Portfolio, Error> {
        let ratio = |weights: &[f64]| self.ratio(problem.moments, region, weights);
        let reason = "ever larger short sales keep raising the Sharpe ratio at this risk-free rate";
        let weights =
            on_straight_end(problem.moments, region, ratio)?.ok_or(Error::Unbounded { reason })?;
        let mut portfolio = problem.solved(region, weights)?;
        portfolio.warnings.push(
            "a riskless mix of the assets earns exactly the risk-free rate, so more leverage has \
             the same Sharpe ratio; `method=max-return` with `max_risk` chooses how much"
                .into(),
        );
        Ok(portfolio)
    }
}

/// Weights of the highest `ratio`, when no line from the risk-free rate touches the frontier at a
/// single point.
///
/// If a riskless mix earns exactly that rate, the frontier ends in such a line, and all points of
/// it are best. Otherwise the ratio only nears its bound as leverage grows, and there are none.
pub(super) fn on_straight_end(
    moments: &Moments,
    region: &Region<'_>,
    ratio: impl Fn(&[f64]) -> f64,
) -> Result<Option<Vec<f64>>, Error> {
    let at_volatility =
        |cap| solve_target(moments, region, FrontierTarget::Volatility { cap, penalty: 0.0 });
    // Groups may bend the frontier's first stretch, so the line is also looked for further out.
    for multiple in [1.0, 3.0, 10.0] {
        let cap = multiple * typical_volatility(moments);
        if let Attainment::Met(nearer) = at_volatility(cap)?
            && let Attainment::Met(further) = at_volatility(2.0 * cap)?
            && ratio(&nearer) > 0.0
            && ratio(&nearer) >= ratio(&further) * (1.0 - SAME_RATIO)
        {
            return Ok(Some(nearer));
        }
    }
    Ok(None)
}

impl Allocator for MaxSharpe {
    fn name(&self) -> String {
        "max-sharpe".into()
    }

    fn check(&self) -> Result<(), Error> {
        require_finite("--risk-free", self.risk_free)
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let solves = Solves::for_target(&region, FrontierTarget::Sharpe { rate: self.risk_free });
        problem.select(&region, solves, |part: &Region<'_>| {
            let portfolio = self.tangent(problem, part)?;
            let ratio = self.ratio(problem.moments, part, &portfolio.weights);
            Ok((portfolio, ratio))
        })
    }
}
