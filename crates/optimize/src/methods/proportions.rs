//! What the methods that set only proportions have in common.

use robfolio_core::Moments;
use robfolio_core::faer::MatRef;

use crate::region::{BoundKind, Origin, Positions, Region};
use crate::risk::typical_volatility;
use crate::singularity::Singularity;
use crate::solve::conflict::check_feasible;
use crate::solve::limited_parity::share_risk_within;
use crate::solve::linear::highest;
use crate::vector::scaled;
use crate::{Error, Problem};

/// An asset with less than this share of the typical volatility has none.
const LEAST_VOLATILITY: f64 = 1e-10;

/// 1/σ for each of the `assets`.
pub(super) fn inverse_volatilities(
    moments: &Moments,
    assets: impl Iterator<Item = usize>,
) -> Result<Vec<f64>, Error> {
    let least = LEAST_VOLATILITY * typical_volatility(moments);
    let mut inverses = Vec::new();
    for i in assets {
        let volatility = moments.scatter()[(i, i)].max(0.0).sqrt();
        if volatility <= least {
            let cause = Singularity::RisklessAssets(vec![moments.assets()[i].clone()]);
            return Err(cause.error("it cannot bear a share of the risk"));
        }
        inverses.push(volatility.recip());
    }
    Ok(inverses)
}

/// `sizes`, scaled to sum to `total`.
pub(super) fn summing_to(total: f64, sizes: &[f64]) -> Vec<f64> {
    let sum: f64 = sizes.iter().sum();
    sizes.iter().map(|size| size / sum * total).collect()
}

/// `region` with its budget fixed at the sum nearest to 1 that all its constraints allow.
pub(super) fn with_fixed_budget<'a>(region: &Region<'a>) -> Result<Region<'a>, Error> {
    let fixed = region.with_budget(region.invested());
    if region.budget().min == region.budget().max || check_feasible(&fixed).is_ok() {
        return Ok(fixed);
    }
    // All sums that can be had lie on one side of the wanted one.
    let without_interest = Region { cash_rate: 0.0, ..region.convex() };
    let extreme = |sign: f64| {
        let weights = highest(&without_interest, &vec![sign; region.count()])?;
        Ok::<f64, Error>(weights.iter().sum())
    };
    let most = extreme(1.0)?;
    Ok(region.with_budget(if most < region.invested() { most } else { extreme(-1.0)? }))
}

/// The part of `region` for a `method` that is long in each asset that `is_wanted`, and in no other
/// unless a constraint calls for it. A least position is then simply a floor.
pub(super) fn long_region<'a>(
    problem: &Problem<'_>,
    region: &Region<'a>,
    method: &str,
    is_wanted: impl Fn(usize) -> bool,
) -> Result<Region<'a>, Error> {
    problem.invested(region, method.into())?;
    let count = region.count();
    let is_held = |i: usize| region.lower[i] > 0.0 || (is_wanted(i) && region.upper[i] > 0.0);
    if (0..count).filter(|&i| is_held(i)).count() > region.positions.places() {
        let constraint = Positions::COUNT_FLAG.into();
        return Err(Error::Unsupported { method: method.into(), constraint });
    }
    let mut long = region.convex();
    let value = region.positions.least_size;
    if value > 0.0 {
        let floors = (0..count).map(|i| if is_held(i) { value } else { f64::NEG_INFINITY });
        let origin = Origin::Value { flag: Positions::SIZE_FLAG, value };
        long.add_bounds(BoundKind::Floor, floors.collect(), origin);
    }
    if long.allows_short_sales() {
        let origin = Origin::Implicit("the method's ban on short sales");
        long.add_bounds(BoundKind::Floor, vec![0.0; count], origin);
    }
    if long.lower != region.lower {
        check_feasible(&long)?;
    }
    if !(0..count).all(&is_wanted) {
        let mut strict = long.clone();
        let caps = (0..count).map(|i| if is_wanted(i) { f64::INFINITY } else { long.lower[i] });
        strict.add_bounds(BoundKind::Cap, caps.collect(), Origin::Implicit("a risk budget of 0"));
        if check_feasible(&strict).is_ok() {
            long = strict;
        }
    }
    with_fixed_budget(&long)
}

/// The weights in proportion to `sizes`, which share the risk under `scatter` as the `budgets` say,
/// if the `long` region allows them, and otherwise those that its limits leave.
pub(super) fn within_limits(
    long: &Region<'_>,
    scatter: MatRef<'_, f64>,
    budgets: &[f64],
    sizes: &[f64],
) -> Result<Shared, Error> {
    let free = summing_to(long.invested(), sizes);
    if long.breach(&free).is_none() {
        return Ok(Shared { weights: free, is_limited: false });
    }
    if long.invested() <= 0.0 {
        return Ok(Shared { weights: scaled(0.0, sizes), is_limited: true });
    }
    Ok(Shared { weights: share_risk_within(long, scatter, budgets, &free)?, is_limited: true })
}

/// Weights that share risk.
pub(super) struct Shared {
    pub weights: Vec<f64>,
    /// Whether limits keep them from the shares that were wanted.
    pub is_limited: bool,
}
