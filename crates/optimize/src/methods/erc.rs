//! Equal risk contributions, and risk budgets.

use std::collections::BTreeMap;

use robfolio_core::Moments;
use robfolio_core::faer::Mat;
use robfolio_core::internal::text::{list, number};

use super::proportions::{inverse_volatilities, long_region, within_limits};
use crate::error::require;
use crate::region::{BoundKind, Origin, Region};
use crate::singularity::Singularity;
use crate::solve::efficient::solve_target;
use crate::solve::risk_parity::share_risk;
use crate::solve::target::FrontierTarget;
use crate::{Allocator, Error, Portfolio, Problem};

/// Equal risk contributions, or risk parity: the long portfolio in which every asset has the same
/// share of the variance, or the share bᵢ that its budget gives it.
///
/// wᵢ(Σw)ᵢ / w'Σw = bᵢ. It is the minimiser of ½y'Σy − Σ bᵢ ln yᵢ, scaled to sum to 1.
///
/// If that breaks a limit, it is the minimiser of ½w'Σw − λΣ bᵢ ln wᵢ within the limits, at the λ
/// for which the weights sum to 1. The assets that no limit touches still share risk as their
/// budgets say. A warning then says so, and [`Portfolio::risk_contributions`] has the shares
/// reached.
///
/// Sources: Maillard, Roncalli and Teïletche, "The Properties of Equally Weighted Risk Contribution
/// Portfolios" (2010); Spinu, "An Algorithm for Computing Risk Parity Weights" (2013); Richard and
/// Roncalli, "Constrained Risk Budgeting Portfolios" (2019).
///
/// | setting | default | range |
/// |---|---|---|
/// | [`budgets`](Self::budgets), b | 1/p each | at least 0 |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Unsupported`] for costs, a neutral book, or a limit on the number of assets.
/// - [`Error::Singular`] if an asset, or a long mix of assets, has no variance.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Erc, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let portfolio = Erc::new().allocate(&Problem::new(&moments))?;
///
/// // Uncorrelated assets are held in inverse proportion to their volatilities.
/// assert!((portfolio.weights[0] - 2.0 / 3.0).abs() < 1e-12);
/// assert!((portfolio.risk_contributions[0] - 0.5).abs() < 1e-12);
///
/// let tilted = Erc::new().budgets([("a", 1.0), ("b", 4.0)]).allocate(&Problem::new(&moments))?;
/// assert!((tilted.risk_contributions[1] - 0.8).abs() < 1e-10);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct Erc {
    budgets: Option<BTreeMap<String, f64>>,
}

impl Erc {
    /// With equal shares.
    pub fn new() -> Self {
        Self::default()
    }

    /// Each asset's share of the risk. Every asset of a problem needs one, and those are scaled to
    /// sum to 1. An asset with a budget of 0 is held only as far as a constraint demands.
    pub fn budgets(mut self, budgets: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        let budgets = budgets.into_iter().map(|(asset, budget)| (asset.into(), budget));
        self.budgets = Some(budgets.collect());
        self
    }

    /// The budgets of `assets`, in any unit.
    fn budgets_of(&self, assets: &[String]) -> Result<Vec<f64>, Error> {
        let Some(budgets) = &self.budgets else { return Ok(vec![1.0; assets.len()]) };
        let refusal = |reason| Err(Error::Mismatch { what: "risk budgets", reason });
        let missing: Vec<_> = assets.iter().filter(|&asset| !budgets.contains_key(asset)).collect();
        if !missing.is_empty() {
            return refusal(format!("there is none for {}; give 0 to hold none", list(missing)));
        }
        if assets.iter().all(|asset| budgets[asset] == 0.0) {
            return refusal("that of every asset is 0".into());
        }
        Ok(assets.iter().map(|asset| budgets[asset]).collect())
    }
}

impl Allocator for Erc {
    fn name(&self) -> String {
        "erc".into()
    }

    fn check(&self) -> Result<(), Error> {
        let mut budgets = self.budgets.iter().flatten();
        match budgets.find(|(_, budget)| !(0.0..f64::INFINITY).contains(*budget)) {
            Some((asset, &budget)) => {
                let flag = format!("the risk budget of {asset}");
                require(&flag, budget, false, "a number of at least 0")
            }
            None => Ok(()),
        }
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        self.check()?;
        let region = problem.region_for_scatter()?;
        let moments = problem.moments;
        let mut budgets = self.budgets_of(moments.assets())?;
        let long = long_region(problem, &region, &self.name(), |i| budgets[i] > 0.0)?;
        // An asset that may not be held, such as cash with a cap of 0, has no say in the others.
        let is_barred = |i: usize| long.upper[i] == 0.0;
        let bars_any = (0..budgets.len()).any(|i| budgets[i] > 0.0 && is_barred(i));
        if (0..budgets.len()).any(|i| budgets[i] > 0.0 && !is_barred(i)) {
            (0..budgets.len()).filter(|&i| is_barred(i)).for_each(|i| budgets[i] = 0.0);
        }
        let sizes = free_sizes(moments, &budgets)?;
        let shared = within_limits(&long, moments.scatter(), &budgets, &sizes)?;
        let mut portfolio = problem.fixed(&region, &self.name(), shared.weights)?;
        if shared.is_limited || bars_any {
            let wanted = self.budgets_of(moments.assets())?;
            portfolio.warnings.extend(furthest_share(&portfolio, &wanted));
        }
        Ok(portfolio)
    }
}

/// Positions that share risk as the `budgets` say, in any unit.
fn free_sizes(moments: &Moments, budgets: &[f64]) -> Result<Vec<f64>, Error> {
    let held: Vec<usize> = (0..budgets.len()).filter(|&i| budgets[i] > 0.0).collect();
    let shares: Vec<f64> = held.iter().map(|&i| budgets[i]).collect();
    // The answer if all correlations and budgets were equal, and so a good start.
    let start = inverse_volatilities(moments, held.iter().copied())?;
    let scatter = moments.scatter();
    let found = if held.len() == budgets.len() {
        share_risk(scatter, &shares, start)
    } else {
        let part = Mat::from_fn(held.len(), held.len(), |i, j| scatter[(held[i], held[j])]);
        share_risk(part.as_ref(), &shares, start)
    };
    let Some(found) = found else {
        // The objective then falls without end, along a long portfolio without variance.
        let mut long_only = Region::long_only(moments.assets());
        let caps = budgets.iter().map(|&budget| if budget > 0.0 { f64::INFINITY } else { 0.0 });
        long_only.add_bounds(
            BoundKind::Cap,
            caps.collect(),
            Origin::Implicit("a risk budget of 0"),
        );
        let riskless =
            solve_target(moments, &long_only, FrontierTarget::LeastVariance)?.nearest_weights()?;
        return Err(Singularity::behind(moments, &riskless).error("risk cannot be shared equally"));
    };
    let mut sizes = vec![0.0; budgets.len()];
    held.iter().zip(found).for_each(|(&i, size)| sizes[i] = size);
    Ok(sizes)
}

/// The warning that names the asset whose share of the risk is furthest from its budget.
fn furthest_share(portfolio: &Portfolio, budgets: &[f64]) -> Option<String> {
    let total: f64 = budgets.iter().sum();
    let miss = |i: usize| (portfolio.risk_contributions[i] - budgets[i] / total).abs();
    let asset = (0..budgets.len()).max_by(|&a, &b| miss(a).total_cmp(&miss(b)))?;
    Some(format!(
        "limits keep the shares of risk from their budgets; the furthest is that of {}, at {}% in \
         place of {}%",
        portfolio.assets[asset],
        number((1e4 * portfolio.risk_contributions[asset]).round() / 100.0 + 0.0),
        number((1e4 * budgets[asset] / total).round() / 100.0)
    ))
}
