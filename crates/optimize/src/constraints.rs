//! What the weights may be.

use crate::Error;
use crate::error::{require, require_finite};

/// Limits on the weights, which always sum to 1. The default is long only.
///
/// | setting | constraint | default |
/// |---|---|---|
/// | [`allow_short`](Self::allow_short) | lifts wᵢ ≥ 0 | false |
/// | [`min_weight`](Self::min_weight) | wᵢ ≥ l for every asset | 0, or none with short sales |
/// | [`max_weight`](Self::max_weight) | wᵢ ≤ u for every asset | none |
/// | [`group`](Self::group) | min ≤ Σ wᵢ ≤ max over its members | none |
/// | [`max_turnover`](Self::max_turnover) | Σ\|wᵢ − hᵢ\| ≤ T, for the holdings h | none |
///
/// Constraints name their assets, so one set serves any problem.
/// [`Problem::feasible_set`](crate::Problem::feasible_set) gives them as numbers for one.
///
/// # Errors
///
/// [`check`](Self::check) gives [`Error::Setting`] for a value out of its range. Whether
/// constraints can hold together depends on the assets, so that is for an allocator to say. Its
/// [`Error::Conflict`] lists a set that cannot, and could without any one of them: the deletion
/// filter of Chinneck and Dravnieks, "Locating Minimal Infeasible Constraint Sets in Linear
/// Programs" (1991).
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Constraints, MinVariance, Problem};
///
/// let scatter = mat![[1e-5, 0.0, 0.0], [0.0, 4e-4, 0.0], [0.0, 0.0, 4e-4]];
/// let moments = Moments::new(["bonds", "banks", "mines"], vec![0.0; 3], scatter, 100)?;
///
/// let balanced = Constraints::new().group("stocks", ["banks", "mines"], 0.6, 1.0);
/// let portfolio = MinVariance::new().allocate(&Problem::new(&moments).constraints(&balanced))?;
/// assert!((portfolio.weights[0] - 0.4).abs() < 1e-12);
///
/// // Three assets cannot be fully invested at 30% each.
/// let tight = Constraints::new().max_weight(0.3);
/// let refusal = MinVariance::new().allocate(&Problem::new(&moments).constraints(&tight));
/// assert!(refusal.is_err_and(|error| error.is_infeasible()));
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[must_use]
pub struct Constraints {
    pub(crate) allow_short: bool,
    pub(crate) min_weight: Option<f64>,
    pub(crate) max_weight: Option<f64>,
    pub(crate) groups: Vec<Group>,
    pub(crate) max_turnover: Option<f64>,
}

/// min ≤ the summed weight of `assets` ≤ max.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Group {
    pub name: String,
    pub assets: Vec<String>,
    pub min: f64,
    pub max: f64,
}

impl Constraints {
    /// Fully invested and long only.
    pub const fn new() -> Self {
        Self {
            allow_short: false,
            min_weight: None,
            max_weight: None,
            groups: Vec::new(),
            max_turnover: None,
        }
    }

    /// Lets weights be negative, without bound unless [`min_weight`](Self::min_weight) sets one.
    pub fn allow_short(mut self, allow: bool) -> Self {
        self.allow_short = allow;
        self
    }

    /// The least weight of every asset. A negative one needs [`allow_short`](Self::allow_short).
    pub fn min_weight(mut self, weight: f64) -> Self {
        self.min_weight = Some(weight);
        self
    }

    /// The greatest weight of every asset.
    pub fn max_weight(mut self, weight: f64) -> Self {
        self.max_weight = Some(weight);
        self
    }

    /// Keeps the summed weight of `assets` between `min` and `max`, either of which may be
    /// infinite.
    ///
    /// Groups may overlap. A member that a problem does not have counts as weight 0, with a
    /// warning, so one set of constraints serves a universe that changes.
    pub fn group(
        mut self,
        name: impl Into<String>,
        assets: impl IntoIterator<Item = impl Into<String>>,
        min: f64,
        max: f64,
    ) -> Self {
        let assets = assets.into_iter().map(Into::into).collect();
        self.groups.push(Group { name: name.into(), assets, min, max });
        self
    }

    /// Limits Σ|wᵢ − hᵢ|, with h the problem's [`holdings`](crate::Problem::holdings()).
    /// `None` lifts the limit.
    pub fn max_turnover(mut self, turnover: impl Into<Option<f64>>) -> Self {
        self.max_turnover = turnover.into();
        self
    }

    /// Whether a problem must give its holdings: it must under a limit on turnover.
    #[doc(hidden)]
    pub fn needs_holdings(&self) -> bool {
        self.max_turnover.is_some()
    }

    /// Checks what can be checked without the data, as every allocator does first.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] for a value that is not a number, a negative least weight without short
    /// sales, a negative turnover, or a group whose minimum is above its maximum.
    pub fn check(&self) -> Result<(), Error> {
        if let Some(weight) = self.min_weight {
            require_finite("--min-weight", weight)?;
            let valid = weight >= 0.0 || self.allow_short;
            require("--min-weight", weight, valid, "at least 0 without `allow_short`")?;
        }
        if let Some(weight) = self.max_weight {
            require_finite("--max-weight", weight)?;
        }
        if let Some(turnover) = self.max_turnover {
            require("--max-turnover", turnover, turnover >= 0.0, "a number of at least 0")?;
        }
        for Group { name, min, max, .. } in &self.groups {
            if *max != f64::INFINITY {
                require_finite(&format!("the maximum of --group {name}"), *max)?;
            }
            if *min != f64::NEG_INFINITY {
                let flag = format!("the minimum of --group {name}");
                require(&flag, *min, min <= max, "a number no greater than its maximum")?;
            }
        }
        Ok(())
    }
}
