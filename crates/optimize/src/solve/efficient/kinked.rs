//! The targets that active-set methods reach although costs or gross exposure put kinks in them.

use robfolio_core::Moments;

use crate::region::Region;
use crate::risk::{Risk, typical_volatility};
use crate::solve::cones::{ConeObjective, PrimalDual};
use crate::solve::quadratic::Quadratic;
use crate::solve::sqp;
use crate::solve::target::{Attainment, FrontierTarget};
use crate::vector::scaled;

/// A cap this near the least volatility, as a share of the typical one, is left to Clarabel.
const EDGE: f64 = 1e-6;

/// The answer, or `None` for another kind of target or if the method gives up.
pub(super) fn solve(
    moments: &Moments,
    region: &Region<'_>,
    target: FrontierTarget,
) -> Option<Attainment> {
    let cash = vec![0.0; region.count()];
    let variance = Quadratic::variance(moments.scatter());
    match target {
        FrontierTarget::LeastVariance => variance.by_active_set(region, &cash).map(Attainment::Met),
        FrontierTarget::Utility { aversion } => {
            let linear = scaled(-aversion.recip(), &region.excess_returns(moments.location()));
            let utility = Quadratic { linear, ..variance.paying_costs(aversion) };
            utility.by_active_set(region, &cash).map(Attainment::Met)
        }
        FrontierTarget::Volatility { cap, penalty: 0.0 } => {
            let weights = variance.by_active_set(region, &cash)?;
            let nearest = moments.volatility(&weights);
            if (nearest - cap).abs() <= EDGE * typical_volatility(moments) {
                return None;
            }
            if nearest > cap {
                return Some(Attainment::Missed { weights, nearest });
            }
            let objective = ConeObjective::capped(moments.location(), cap);
            let start = PrimalDual { weights, multipliers: vec![0.0] };
            let optimum = sqp::solve(region, &[Risk::volatility(moments)], objective, start)?;
            Some(Attainment::Met(optimum.weights))
        }
        _ => None,
    }
}
