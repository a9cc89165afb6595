//! Points of the efficient frontier of one estimate.

mod general;
#[cfg(test)]
mod tests;

use robfolio_core::Moments;

use super::active_set::Stall;
use super::critical_line::CriticalLine;
use super::risk::{Risk, check_cap};
use super::vector::largest;
use crate::region::Region;
use crate::{Error, Limit};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Target {
    LeastVariance,
    /// The least variance with at least this expected return.
    Return(f64),
    /// The least variance among the portfolios of highest expected return.
    Highest,
    /// max μ'w − ½·aversion·σ².
    Utility {
        aversion: f64,
    },
    /// max (μ'w − rate)/σ.
    Sharpe {
        rate: f64,
    },
    /// max μ'w − penalty·σ with σ ≤ cap.
    Volatility {
        cap: f64,
        penalty: f64,
    },
    /// max μ'w with quantile·σ − μ'w ≤ loss.
    ValueAtRisk {
        loss: f64,
        quantile: f64,
    },
}

impl Target {
    /// The highest expected return within `limit`.
    pub fn within(limit: Limit) -> Self {
        match limit.quantile() {
            None => Self::Volatility { cap: limit.cap(), penalty: 0.0 },
            Some(quantile) => Self::ValueAtRisk { loss: limit.cap(), quantile },
        }
    }

    fn check(self, moments: &Moments, outcome: &Outcome) -> Result<(), Error> {
        let Outcome::Met(weights) = outcome else { return Ok(()) };
        match self {
            Self::Return(least) => {
                check_cap(-moments.expected_return(weights), -least, largest(moments.location()))
            }
            Self::Volatility { cap, .. } => Risk::volatility(moments).check(weights, cap),
            Self::ValueAtRisk { loss, quantile } => {
                Risk { moments, quantile: Some(quantile) }.check(weights, loss)
            }
            _ => Ok(()),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Outcome {
    Met(Vec<f64>),
    /// The weights that come nearest, and their risk or expected return.
    Missed {
        weights: Vec<f64>,
        nearest: f64,
    },
    Unbounded,
}

impl Outcome {
    /// The weights that meet the target; else the error that `missed` makes of the nearest value.
    pub fn met(self, missed: impl FnOnce(f64) -> Error) -> Result<Vec<f64>, Error> {
        match self {
            Self::Missed { nearest, .. } => Err(missed(nearest)),
            other => other.nearest(),
        }
    }

    /// The weights that meet the target or come nearest.
    pub fn nearest(self) -> Result<Vec<f64>, Error> {
        match self {
            Self::Met(weights) | Self::Missed { weights, .. } => Ok(weights),
            Self::Unbounded => Err(Error::unbounded()),
        }
    }
}

/// Solves for targets in ascending order along one frontier.
pub(crate) struct Efficient<'a> {
    moments: &'a Moments,
    region: &'a Region<'a>,
    line: Result<CriticalLine<'a>, Stall>,
}

impl<'a> Efficient<'a> {
    pub fn new(moments: &'a Moments, region: &'a Region<'a>) -> Self {
        Self { moments, region, line: CriticalLine::new(moments, region) }
    }

    pub fn reach(&mut self, target: Target) -> Result<Outcome, Error> {
        if let Some(outcome) = self.along_line(target) {
            return Ok(outcome);
        }
        if let (Err(Stall::Singular(asset)), false) = (&self.line, self.region.is_bounded()) {
            let reason = format!(
                "{} is a mix of other assets, so with unlimited short sales no single portfolio \
                 is best",
                self.region.assets[*asset]
            );
            return Err(Error::Singular { reason });
        }
        let outcome = general::solve(self.moments, self.region, target)?;
        target.check(self.moments, &outcome)?;
        Ok(outcome)
    }

    /// The critical line's answer, if it has one that passes the checks.
    fn along_line(&mut self, target: Target) -> Option<Outcome> {
        let reached = self.line.as_mut().ok()?.reach(target);
        let mut outcome = reached.map_err(|stall| self.line = Err(stall)).ok()?;
        let stands = match &mut outcome {
            Outcome::Met(weights) | Outcome::Missed { weights, .. } => {
                *weights = self.region.clip(std::mem::take(weights));
                self.region.breach(weights).is_none()
            }
            Outcome::Unbounded => !self.region.is_bounded(),
        };
        (stands && target.check(self.moments, &outcome).is_ok()).then_some(outcome)
    }
}

/// Solves for a single target.
pub(crate) fn reach(
    moments: &Moments,
    region: &Region<'_>,
    target: Target,
) -> Result<Outcome, Error> {
    Efficient::new(moments, region).reach(target)
}
