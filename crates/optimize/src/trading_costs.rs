//! What an objective pays for trading.

use std::collections::BTreeMap;

use crate::Error;
use crate::error::{require, require_positive};

/// Proportional costs, of which an objective pays Σ cᵢ|wᵢ − hᵢ| / H a period.
///
/// h are the problem's [`holdings`](crate::Problem::holdings()), or cash if it has none. A trade is
/// paid for once and earns over the H periods for which it is held, so a longer horizon trades
/// more. [`Constraints::costs`](crate::Constraints::costs) takes them.
///
/// | setting | default | range |
/// |---|---|---|
/// | c, in [`new`](Self::new) and [`of`](Self::of) | | at least 0 |
/// | [`horizon`](Self::horizon), H | 1 | above 0 |
///
/// # Example
///
/// ```
/// use robfolio_core::{Moments, faer::mat};
/// use robfolio_optimize::{Allocator, Constraints, Problem, TradingCosts, Utility};
///
/// let moments = Moments::new(["a", "b"], vec![0.01, 0.02], mat![[1e-4, 0.0], [0.0, 4e-4]], 100)?;
/// let constraints = Constraints::new().costs(TradingCosts::new(0.01).horizon(4.0));
/// let problem = Problem::new(&moments).constraints(&constraints).holdings(&[1.0, 0.0]);
///
/// // Free trading would buy 0.4 of the second asset. Costs take half of its higher mean.
/// let portfolio = Utility::new().risk_aversion(100.0).allocate(&problem)?;
/// assert!((portfolio.weights[1] - 0.3).abs() < 1e-12);
/// # Ok::<(), robfolio_core::Failure>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct TradingCosts {
    default: f64,
    by_asset: BTreeMap<String, f64>,
    pub(crate) horizon: f64,
}

impl TradingCosts {
    /// The `default` cost per unit traded, such as 0.001 for ten basis points.
    pub fn new(default: f64) -> Self {
        Self { default, by_asset: BTreeMap::new(), horizon: 1.0 }
    }

    /// One asset's cost per unit traded, in place of the default.
    pub fn of(mut self, asset: impl Into<String>, cost: f64) -> Self {
        self.by_asset.insert(asset.into(), cost);
        self
    }

    /// The periods H over which the cost of a trade is spread; 1 by default.
    pub fn horizon(mut self, periods: f64) -> Self {
        self.horizon = periods;
        self
    }

    pub(crate) fn per_unit(&self, asset: &str) -> f64 {
        self.by_asset.get(asset).copied().unwrap_or(self.default)
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let expected = "a number of at least 0";
        require("--cost", self.default, self.default >= 0.0, expected)?;
        for (asset, &cost) in &self.by_asset {
            if !(0.0..f64::INFINITY).contains(&cost) {
                require(&format!("the --cost of {asset}"), cost, false, expected)?;
            }
        }
        require_positive("--horizon", self.horizon)
    }
}
