//! What can be asked of an efficient frontier, and how far it was attained.

use robfolio_core::Moments;

use crate::region::Region;
use crate::risk::{Risk, check_cap};
use crate::{Error, Limit};

/// A point of the efficient frontier, named by the problem that it solves.
///
/// μ'w stands for the expected return with the interest on cash. It is after the region's costs
/// too, except within a value at risk.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum FrontierTarget {
    /// min σ.
    LeastVariance,
    /// The least variance with at least this expected return.
    Return(f64),
    /// The least variance among the portfolios of highest expected return.
    Highest,
    /// max μ'w − ½·aversion·σ².
    Utility { aversion: f64 },
    /// max (μ'w − rate)/σ.
    Sharpe { rate: f64 },
    /// max μ'w − penalty·σ with σ ≤ cap.
    Volatility { cap: f64, penalty: f64 },
    /// max μ'w with quantile·σ − μ'w ≤ loss.
    ValueAtRisk { loss: f64, quantile: f64 },
}

impl FrontierTarget {
    /// The highest expected return within `limit`.
    pub fn within(limit: Limit) -> Self {
        match limit.quantile() {
            None => Self::Volatility { cap: limit.cap(), penalty: 0.0 },
            Some(quantile) => Self::ValueAtRisk { loss: limit.cap(), quantile },
        }
    }

    /// Checks a solver's answer against the target's own limit, if it claims to meet one.
    pub fn check(
        self,
        moments: &Moments,
        region: &Region<'_>,
        attainment: &Attainment,
    ) -> Result<(), Error> {
        let Attainment::Met(weights) = attainment else { return Ok(()) };
        match self {
            Self::Return(least) => {
                let means = moments.location();
                check_cap(-region.net_return(means, weights), -least, region.return_scale(means))
            }
            Self::Volatility { cap, .. } => Risk::volatility(moments).check(weights, cap),
            Self::ValueAtRisk { loss, quantile } => {
                let cash_rate = region.cash_rate;
                Risk { moments, quantile: Some(quantile), cash_rate }.check(weights, loss)
            }
            _ => Ok(()),
        }
    }
}

/// How far a target was attained.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Attainment {
    /// The optimal weights.
    Met(Vec<f64>),
    /// The weights that come nearest, and their risk or expected return.
    Missed { weights: Vec<f64>, nearest: f64 },
    /// Ever larger short sales keep improving the objective.
    Unbounded,
}

impl Attainment {
    /// The weights that meet the target; else the error that `missed` makes of the nearest value.
    pub fn weights_or_else(self, missed: impl FnOnce(f64) -> Error) -> Result<Vec<f64>, Error> {
        match self {
            Self::Missed { nearest, .. } => Err(missed(nearest)),
            other => other.nearest_weights(),
        }
    }

    /// The weights that meet the target or come nearest.
    pub fn nearest_weights(self) -> Result<Vec<f64>, Error> {
        match self {
            Self::Met(weights) | Self::Missed { weights, .. } => Ok(weights),
            Self::Unbounded => Err(Error::unbounded()),
        }
    }
}
