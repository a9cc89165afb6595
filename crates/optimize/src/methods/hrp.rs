//! Hierarchical risk parity.

use super::proportions::{inverse_volatilities, long_region};
use crate::solve::hierarchy::{bisect, leaf_order};
use crate::{Allocator, Error, Portfolio, Problem};

/// How far apart two clusters of assets are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Linkage {
    /// As far as their nearest members.
    #[default]
    Single,
    /// As far as their furthest members.
    Complete,
    /// The mean distance between their members.
    Average,
    /// By how much their merger would raise the variance within clusters (Ward).
    Ward,
}

/// Hierarchical risk parity: a long portfolio that needs no inverse of the covariance.
///
/// The assets are clustered on the distances √((1 − ρ)/2), and listed as the leaves of that tree.
/// The list is halved again and again. Each half gets capital in inverse proportion to the variance
/// of its inverse-variance portfolio, moved as little as the bounds on its weights demand.
///
/// Sources: López de Prado, "Building Diversified Portfolios that Outperform Out of Sample" (2016);
/// for the bounds Pfitzinger and Katzke, "A Constrained Hierarchical Risk Parity Algorithm with
/// Cluster-Based Capital Allocation" (2019).
///
/// | setting | default |
/// |---|---|
/// | [`linkage`](Self::linkage) | [`Linkage::Single`] |
///
/// # Errors
///
/// Those of [every allocator](Allocator#errors), and:
/// - [`Error::Breach`] if the portfolio breaks a constraint other than a bound or the budget.
/// - [`Error::Unsupported`] for costs, a neutral book, or a limit on the number of assets.
/// - [`Error::Singular`] if an asset has no variance.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Constraints, Hrp, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[1e-4, 1e-4], [1e-4, 4e-4]], 100)?;
/// let problem = Problem::new(&moments);
/// assert!((Hrp::new().allocate(&problem)?.weights[0] - 0.8).abs() < 1e-12);
///
/// let capped = Constraints::new().max_weight(0.7);
/// assert_eq!(Hrp::new().allocate(&problem.constraints(&capped))?.weights[0], 0.7);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Hrp {
    linkage: Linkage,
}

impl Hrp {
    /// With single linkage.
    pub fn new() -> Self {
        Self::default()
    }

    /// How the tree is built; [`Linkage::Single`] by default.
    pub fn linkage(mut self, linkage: Linkage) -> Self {
        self.linkage = linkage;
        self
    }
}

impl Allocator for Hrp {
    fn name(&self) -> String {
        "hrp".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let region = problem.region_for_scatter()?;
        let long = long_region(problem, &region, &self.name(), |_| true)?;
        let inverses = inverse_volatilities(problem.moments, 0..region.count())?;
        let method = match self.linkage {
            Linkage::Single => kodama::Method::Single,
            Linkage::Complete => kodama::Method::Complete,
            Linkage::Average => kodama::Method::Average,
            Linkage::Ward => kodama::Method::Ward,
        };
        let scatter = problem.moments.scatter();
        let order = leaf_order(scatter, &inverses, method);
        problem.fixed(&region, &self.name(), bisect(scatter, &order, &long))
    }
}
