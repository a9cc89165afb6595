//! What the weights may be.

use std::collections::BTreeMap;

use crate::error::{require, require_finite, require_positive};
use crate::{Error, LinearLimit, TradingCosts};

/// Limits on the weights, and what trading costs. The default is fully invested and long only.
///
/// | setting | constraint | default |
/// |---|---|---|
/// | [`allow_short`](Self::allow_short) | lifts wᵢ ≥ 0 | false |
/// | [`min_weight`](Self::min_weight) | wᵢ ≥ l for every asset | 0, or none with short sales |
/// | [`max_weight`](Self::max_weight) | wᵢ ≤ u for every asset | none |
/// | [`bounds`](Self::bounds) | lᵢ ≤ wᵢ ≤ uᵢ for one asset, in place of those | |
/// | [`group`](Self::group) | min ≤ Σ wᵢ ≤ max over its members | none |
/// | [`max_turnover`](Self::max_turnover) | Σ\|wᵢ − hᵢ\| ≤ T, for the holdings h | none |
/// | [`limit`](Self::limit) | min ≤ Σ aᵢwᵢ ≤ max, absolute or active | none |
/// | [`budget`](Self::budget) | min ≤ Σ wᵢ ≤ max, with the rest in cash | 1 |
/// | [`max_gross`](Self::max_gross) | Σ\|wᵢ\| ≤ G | none |
/// | [`max_tracking_error`](Self::max_tracking_error) | σ(w − b) ≤ t, for the [`benchmark`](Self::benchmark) b | none |
/// | [`max_assets`](Self::max_assets) | at most K weights are not 0 | none |
/// | [`min_position`](Self::min_position) | wᵢ = 0 or \|wᵢ\| ≥ m | none |
/// | [`costs`](Self::costs) | the objective pays Σ cᵢ\|wᵢ − hᵢ\| / H | none |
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
    pub(crate) bounds: BTreeMap<String, AssetBounds>,
    pub(crate) limits: Vec<LinearLimit>,
    /// The least and the most of Σw; `None` for full investment.
    pub(crate) budget: Option<(f64, f64)>,
    pub(crate) cash_rate: f64,
    pub(crate) max_gross: Option<f64>,
    pub(crate) max_assets: Option<usize>,
    pub(crate) min_position: Option<f64>,
    pub(crate) benchmark: Option<Vec<(String, f64)>>,
    pub(crate) benchmark_residual: f64,
    pub(crate) max_tracking_error: Option<f64>,
    pub(crate) costs: Option<TradingCosts>,
    pub(crate) frozen: Frozen,
}

/// One asset's own bounds. Where it has none, those of every asset hold.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct AssetBounds {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

/// What holdings that cannot be traded mean for the sleeve that can, beyond its rescaled limits.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Frozen {
    /// How many places they take of `max_assets`.
    pub positions: usize,
    /// The benchmark's weight in them less the portfolio's, as a share of the sleeve.
    pub underweight: f64,
    /// Their summed weight, as a share of the sleeve.
    pub net: f64,
    /// Their gross exposure, as a share of the sleeve.
    pub gross: f64,
}

/// min ≤ the summed weight of `assets` ≤ max.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Group {
    pub name: String,
    pub assets: Vec<String>,
    pub min: f64,
    pub max: f64,
    /// What holdings that cannot be traded have used up of it.
    pub frozen_part: f64,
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
            bounds: BTreeMap::new(),
            limits: Vec::new(),
            budget: None,
            cash_rate: 0.0,
            max_gross: None,
            max_assets: None,
            min_position: None,
            benchmark: None,
            benchmark_residual: 0.0,
            max_tracking_error: None,
            costs: None,
            frozen: Frozen { positions: 0, underweight: 0.0, net: 0.0, gross: 0.0 },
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

    /// One asset's least and greatest weight, each in place of that of every asset; `None` leaves
    /// that as it is. A negative `min` lets this asset be sold short, even if no other may be.
    pub fn bounds(
        mut self,
        asset: impl Into<String>,
        min: impl Into<Option<f64>>,
        max: impl Into<Option<f64>>,
    ) -> Self {
        self.bounds.insert(asset.into(), AssetBounds { min: min.into(), max: max.into() });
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
        self.groups.push(Group { name: name.into(), assets, min, max, frozen_part: 0.0 });
        self
    }

    /// Limits Σ|wᵢ − hᵢ|, with h the problem's [`holdings`](crate::Problem::holdings()).
    /// `None` lifts the limit.
    pub fn max_turnover(mut self, turnover: impl Into<Option<f64>>) -> Self {
        self.max_turnover = turnover.into();
        self
    }

    /// Adds a limit on a weighted sum of the weights, such as a sector's weight or the beta.
    pub fn limit(mut self, limit: LinearLimit) -> Self {
        self.limits.push(limit);
        self
    }

    /// Keeps Σwᵢ between `min` and `max`, in place of 1. The rest is cash, which is borrowed above
    /// 1. With short sales, a budget of 0 is a neutral book.
    ///
    /// A method that only sets proportions, such as [`Equal`](crate::Equal), invests as near to 1
    /// as the budget allows.
    pub fn budget(mut self, min: f64, max: f64) -> Self {
        self.budget = (min != 1.0 || max != 1.0).then_some((min, max));
        self
    }

    /// What the cash beside a [`budget`](Self::budget) earns a period, or costs if it is borrowed;
    /// 0 by default. It counts in expected returns, values at risk and the losses of rows.
    pub fn cash_rate(mut self, rate: f64) -> Self {
        self.cash_rate = rate;
        self
    }

    /// Limits the gross exposure Σ|wᵢ|. It is 1.6 for a 130/30 fund.
    pub fn max_gross(mut self, gross: f64) -> Self {
        self.max_gross = Some(gross);
        self
    }

    /// Holds at most so many assets.
    ///
    /// This limit is not convex. The assets are chosen by dropping the smallest positions and then
    /// exchanging assets, and among few by branch and bound. The portfolio has a warning unless the
    /// choice is proven the best.
    pub fn max_assets(mut self, count: usize) -> Self {
        self.max_assets = Some(count);
        self
    }

    /// Holds no position, long or short, that is smaller than `weight`. The assets are chosen as
    /// for [`max_assets`](Self::max_assets).
    pub fn min_position(mut self, weight: f64) -> Self {
        self.min_position = Some(weight);
        self
    }

    /// The weights b from which tracking error and active limits are measured. It limits nothing
    /// by itself.
    ///
    /// The weight of members that a problem does not have is spread over the other members in
    /// proportion, with a warning.
    pub fn benchmark(
        mut self,
        weights: impl IntoIterator<Item = (impl Into<String>, f64)>,
    ) -> Self {
        let weights = weights.into_iter().map(|(asset, weight)| (asset.into(), weight));
        self.benchmark = Some(weights.collect());
        self
    }

    /// The `volatility` s of the part of the benchmark that the assets do not span, such as the
    /// residual of an index regressed on them; 0 by default. The tracking error is then
    /// √((w − b)'Σ(w − b) + s²).
    pub fn benchmark_residual(mut self, volatility: f64) -> Self {
        self.benchmark_residual = volatility;
        self
    }

    /// Limits the tracking error against the [`benchmark`](Self::benchmark), per period.
    ///
    /// It holds under the problem's own moments, also for a method that works from resamples, rows
    /// or an uncertainty set.
    pub fn max_tracking_error(mut self, volatility: f64) -> Self {
        self.max_tracking_error = Some(volatility);
        self
    }

    /// Has the objective pay for trading. A method without an objective in units of return, such
    /// as [`Equal`](crate::Equal), refuses that.
    pub fn costs(mut self, costs: TradingCosts) -> Self {
        self.costs = Some(costs);
        self
    }

    /// The same limits, with trading taken to be free.
    #[doc(hidden)]
    pub fn without_costs(self) -> Self {
        Self { costs: None, ..self }
    }

    /// Whether the answer depends on what is held: it does under a limit on turnover, or costs.
    #[doc(hidden)]
    pub fn needs_holdings(&self) -> bool {
        self.max_turnover.is_some() || self.costs.is_some()
    }

    /// The limit that [`max_turnover`](Self::max_turnover) set, if any.
    pub fn turnover_limit(&self) -> Option<f64> {
        self.max_turnover
    }

    /// Whether the weights must sum to 1.
    #[doc(hidden)]
    pub fn is_fully_invested(&self) -> bool {
        self.budget.is_none()
    }

    /// Checks what can be checked without the data, as every allocator does first.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] for a value that is not a number, a negative least weight without short
    /// sales, a negative turnover, cost or gross exposure, or a minimum above its maximum.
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
        self.limits.iter().try_for_each(LinearLimit::check)?;
        self.costs.iter().try_for_each(TradingCosts::check)?;
        self.check_bounds()?;
        self.check_exposure()?;
        self.check_benchmark()
    }

    fn check_bounds(&self) -> Result<(), Error> {
        for (asset, bounds) in &self.bounds {
            let min = bounds.min.unwrap_or(f64::NEG_INFINITY);
            let max = bounds.max.unwrap_or(f64::INFINITY);
            if max.is_nan() || max == f64::NEG_INFINITY {
                require_finite(&format!("the --max-weight of {asset}"), max)?;
            }
            if min.is_nan() || min == f64::INFINITY || min > max {
                let expected = "a number no greater than its `max_weight`";
                require(&format!("the --min-weight of {asset}"), min, false, expected)?;
            }
        }
        Ok(())
    }

    fn check_exposure(&self) -> Result<(), Error> {
        if let Some((min, max)) = self.budget {
            require_finite("--budget", max)?;
            let expected = "a number no greater than its maximum";
            require("the minimum of --budget", min, min <= max, expected)?;
        }
        require_finite("the rate on cash", self.cash_rate)?;
        if let Some(gross) = self.max_gross {
            require("--max-gross", gross, gross >= 0.0, "a number of at least 0")?;
        }
        if let Some(count) = self.max_assets {
            require("--max-assets", count as f64, count > 0, "at least 1")?;
        }
        if let Some(weight) = self.min_position {
            require("--min-position", weight, weight >= 0.0, "a number of at least 0")?;
        }
        Ok(())
    }

    fn check_benchmark(&self) -> Result<(), Error> {
        let mut members = self.benchmark.iter().flatten();
        if let Some((asset, weight)) = members.find(|(_, weight)| !weight.is_finite()) {
            require_finite(&format!("the benchmark's weight of {asset}"), *weight)?;
        }
        let residual = self.benchmark_residual;
        let expected = "a number of at least 0";
        require("the benchmark's residual volatility", residual, residual >= 0.0, expected)?;
        self.max_tracking_error.map_or(Ok(()), |cap| require_positive("--max-tracking-error", cap))
    }
}
