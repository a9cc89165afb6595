//! A cap on risk.

use robfolio_core::Moments;
use robfolio_core::internal::distributions::normal_quantile;

use crate::Error;
use crate::error::{require, require_finite, require_positive};
use crate::risk::Risk;

/// A cap on risk, as a fraction per period.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Limit {
    /// The volatility, σ(w) = √(w'Σw), is at most this.
    Volatility(f64),
    /// Gaussian value at risk: zσ(w) − μ'w ≤ loss, with z = Φ⁻¹(1 − level).
    #[non_exhaustive]
    ValueAtRisk {
        /// The loss, as a positive number.
        loss: f64,
        /// The chance of a greater loss, such as 0.05.
        level: f64,
    },
}

impl Limit {
    #[doc(hidden)]
    pub const DEFAULT_VAR_LEVEL: f64 = 0.05;

    /// A Gaussian [value at risk](Self::ValueAtRisk) of at most `loss`.
    pub fn value_at_risk(loss: f64, level: f64) -> Self {
        Self::ValueAtRisk { loss, level }
    }

    pub(crate) fn check(self) -> Result<(), Error> {
        match self {
            Self::Volatility(cap) => require_positive(self.flag(), cap),
            Self::ValueAtRisk { loss, level } => {
                require_finite(self.flag(), loss)?;
                // A level too small to change 1 − level would have no finite quantile.
                let valid = 1.0 - level < 1.0 && level < 0.5;
                require("--var-level", level, valid, "above 0 and below 0.5, such as 0.05")
            }
        }
    }

    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::Volatility(_) => "--max-risk",
            Self::ValueAtRisk { .. } => "--max-var",
        }
    }

    pub(crate) fn cap(self) -> f64 {
        match self {
            Self::Volatility(cap) | Self::ValueAtRisk { loss: cap, .. } => cap,
        }
    }

    /// z, for a value at risk.
    pub(crate) fn quantile(self) -> Option<f64> {
        match self {
            Self::Volatility(_) => None,
            Self::ValueAtRisk { level, .. } => Some(-normal_quantile(level)),
        }
    }

    /// What is capped, under `moments` and with any cash at `cash_rate`.
    pub(crate) fn risk(self, moments: &Moments, cash_rate: f64) -> Risk<'_> {
        Risk { moments, quantile: self.quantile(), cash_rate }
    }

    /// The value at risk of `weights`, if that is what is capped.
    pub(crate) fn value_at_risk_of(
        self,
        moments: &Moments,
        cash_rate: f64,
        weights: &[f64],
    ) -> Option<f64> {
        let risk = self.risk(moments, cash_rate);
        risk.quantile.map(|_| risk.of(weights))
    }

    /// The refusal of this limit, which had to hold in `scope`, when the least risk is `nearest`.
    pub(crate) fn missed(self, nearest: f64, scope: impl Into<String>) -> Error {
        Error::Limit { flag: self.flag(), limit: self.cap(), nearest, scope: scope.into() }
    }
}
