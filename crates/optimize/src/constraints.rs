//! What the weights may be.

use crate::Error;
use crate::error::{require, require_finite};

/// Limits on the weights, which always sum to 1. The default is long only.
///
/// ```
/// use robfolio_optimize::Constraints;
///
/// let balanced = Constraints::new().max_weight(0.3).group("stocks", ["KGHM", "PEKAO"], 0.0, 0.6);
/// assert!(balanced.check().is_ok());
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

    /// Keeps the summed weight of `assets` between `min` and `max`, either of which may be infinite.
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
    pub fn check(&self) -> Result<(), Error> {
        if let Some(weight) = self.min_weight {
            require_finite("--min-weight", weight)?;
            let valid = weight >= 0.0 || self.allow_short;
            require("--min-weight", weight, valid, "at least 0 without --allow-short")?;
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
