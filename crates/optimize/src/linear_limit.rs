//! A limit on a weighted sum of the weights.

use crate::Error;
use crate::error::{require, require_finite};

/// min ≤ Σ aᵢwᵢ ≤ max, or with [`active`](Self::active) min ≤ Σ aᵢ(wᵢ − bᵢ) ≤ max for the
/// benchmark b.
///
/// With aᵢ = 1 for the members of a sector it limits their summed weight. With each asset's beta,
/// duration or score it limits the portfolio's. An asset that a problem does not have counts as
/// weight 0, with a warning. [`Constraints::limit`](crate::Constraints::limit) takes it.
///
/// # Errors
///
/// [`Constraints::check`](crate::Constraints::check) refuses a coefficient that is not finite, a
/// minimum above the maximum, and a limit with neither.
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Constraints, LinearLimit, MinVariance, Problem};
///
/// let moments = Moments::new(["a", "b"], vec![0.0; 2], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let beta = LinearLimit::new("beta >= 1", [("a", 0.5), ("b", 1.5)]).at_least(1.0);
/// let constraints = Constraints::new().limit(beta);
///
/// let portfolio = MinVariance::new().allocate(&Problem::new(&moments).constraints(&constraints))?;
/// assert!((portfolio.weights[0] - 0.5).abs() < 1e-12);
/// assert!(portfolio.limits[0].binds);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct LinearLimit {
    pub(crate) name: String,
    pub(crate) terms: Vec<(String, f64)>,
    pub(crate) min: f64,
    pub(crate) max: f64,
    pub(crate) is_active: bool,
    /// What holdings that cannot be traded have used up of it, if any count in it.
    pub(crate) frozen_part: Option<f64>,
}

impl LinearLimit {
    /// The sum of the `terms`, each an asset and its coefficient aᵢ. The coefficients of an asset
    /// that is repeated add up. Messages and results call the limit by its `name`.
    pub fn new(
        name: impl Into<String>,
        terms: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        Self {
            name: name.into(),
            terms: terms.into_iter().map(|(asset, factor)| (asset.into(), factor)).collect(),
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
            is_active: false,
            frozen_part: None,
        }
    }

    /// The least value of the sum; none by default.
    pub fn at_least(mut self, min: f64) -> Self {
        self.min = min;
        self
    }

    /// The greatest value of the sum; none by default.
    pub fn at_most(mut self, max: f64) -> Self {
        self.max = max;
        self
    }

    /// Takes each weight less that of the [`benchmark`](crate::Constraints::benchmark).
    pub fn active(mut self) -> Self {
        self.is_active = true;
        self
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let name = &self.name;
        if let Some((asset, factor)) = self.terms.iter().find(|(_, factor)| !factor.is_finite()) {
            require_finite(&format!("the coefficient of {asset} in --limit {name}"), *factor)?;
        }
        if self.min == f64::NEG_INFINITY && self.max == f64::INFINITY {
            let user = format!("--limit {name}");
            return Err(Error::Missing { user, need: "a least or a greatest value" });
        }
        if self.max != f64::INFINITY {
            require_finite(&format!("the maximum of --limit {name}"), self.max)?;
        }
        if self.min != f64::NEG_INFINITY {
            let flag = format!("the minimum of --limit {name}");
            require(&flag, self.min, self.min <= self.max, "a number no greater than its maximum")?;
        }
        Ok(())
    }
}
