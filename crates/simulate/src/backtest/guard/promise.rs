//! What a guard promises, and what it assumes until it has a record.

use robfolio_core::internal::distributions::normal_quantile;

use crate::Error;
use crate::error::{positive, require};

/// Without a record, the forecast is taken to understate the risk by this factor.
const CAUTION: f64 = 1.5;

/// The least multiple of the forecast that is assumed for a holding period's volatility.
const CAUTIOUS_CAP: f64 = 2.0;

/// So many scores give their root mean square to about a tenth.
const SCORES_FOR_A_MEAN: usize = 40;

/// What a [`Guard`] keeps. Losses and volatilities are fractions per period, after costs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Promise {
    /// A period's loss passes `loss` in the share `level` of the periods.
    #[non_exhaustive]
    ValueAtRisk {
        /// The limit.
        loss: f64,
        /// How often it may be broken.
        level: f64,
    },
    /// A holding period's root mean square return passes `volatility` in the share `breach` of them.
    #[non_exhaustive]
    RiskCap {
        /// The limit.
        volatility: f64,
        /// How often it may be broken.
        breach: f64,
    },
    /// The root mean square return is `volatility` on average.
    #[non_exhaustive]
    TargetRisk {
        /// The target.
        volatility: f64,
    },
}

/// Scales any strategy into cash, so that a limit is broken only as often as promised.
///
/// A *score* is the unscaled portfolio's loss in a period, or for a cap its root mean square return
/// in a holding period, over the volatility σ̂ that was forecast for it. With n past scores, b
/// breaches among them and the promised share a, each rebalancing takes
///
/// - q, the ⌈(n + 1)(1 − a)⌉-th smallest score, or a cautious prior while n < 2/a;
/// - k = q · exp(0.1 · max(b − a·n, −2));
/// - the exposure min(limit / (k·σ̂), [`max_leverage`](Self::max_leverage)).
///
/// As k grows exponentially with the excess of breaches, that excess stays within about
/// 10 · ln(largest score / q) plus one holding period's trials, on any sequence of returns. This
/// limits how often the limit is broken, not by how much. For a target, k is the root mean square of
/// the scores, and there is no such bound.
///
/// σ̂ is the strategy's own [forecast](robfolio_core::Target::volatility). If it states none, σ̂ is
/// the root mean square return of its weights in the window, with a half-life of 21 periods.
///
/// Sources: split conformal prediction, with the feedback of Gibbs and Candès (2021), "Adaptive
/// conformal inference under distribution shift".
///
/// # Errors
///
/// A [`Backtest`](crate::Backtest) refuses a limit or a leverage that is not above 0, and a share of
/// breaches that is not between 0 and 0.5.
///
/// # Examples
///
/// A loss of more than 0.5% on one day in twenty, on returns with fat tails:
///
/// ```
/// use robfolio_core::{EqualWeights, Silent};
/// use robfolio_simulate::{Backtest, Guard, Market};
///
/// let panel = Market::new().periods(3000).student_t(3.0).run()?.returns.into();
/// let backtest = Backtest::new().cost(0.001).guard(Guard::value_at_risk(0.005, 0.05));
/// let result = backtest.run(&panel, &[&EqualWeights], &Silent)?;
/// let record = result.strategies[0].guard.as_ref().expect("there is a guard");
/// assert!((record.breach_rate() - 0.05).abs() < 0.005 && record.mean_exposure < 1.0);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Guard {
    promise: Promise,
    pub(super) max_leverage: f64,
}

impl Guard {
    /// A period's loss passes `loss` in the share `level` of the periods, such as 0.01.
    pub fn value_at_risk(loss: f64, level: f64) -> Self {
        Self { promise: Promise::ValueAtRisk { loss, level }, max_leverage: 1.0 }
    }

    /// A holding period's root mean square return passes `volatility` in the share `breach` of them.
    pub fn risk_cap(volatility: f64, breach: f64) -> Self {
        Self { promise: Promise::RiskCap { volatility, breach }, max_leverage: 1.0 }
    }

    /// The root mean square return is `volatility` on average.
    pub fn target_risk(volatility: f64) -> Self {
        Self { promise: Promise::TargetRisk { volatility }, max_leverage: 1.0 }
    }

    /// The most that a rebalancing may scale by, which may be infinite. By default it is 1, so the
    /// guard only ever moves into cash.
    pub fn max_leverage(self, max_leverage: f64) -> Self {
        Self { max_leverage, ..self }
    }

    /// What it keeps.
    pub fn promise(&self) -> Promise {
        self.promise
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        let share = |setting, share: f64| {
            require(share > 0.0 && share < 0.5, setting, "between 0 and 0.5 for a guard", share)
        };
        match self.promise {
            Promise::ValueAtRisk { loss, level } => {
                let allowed = "a fraction between 0 and 1, such as 0.02 for a loss of 2%";
                require(loss > 0.0 && loss < 1.0, "--guard-var", allowed, loss)?;
                share("--var-level", level)?;
            }
            Promise::RiskCap { volatility, breach } => {
                positive("--guard-risk", volatility)?;
                share("--breach", breach)?;
            }
            Promise::TargetRisk { volatility } => positive("--target-risk", volatility)?,
        }
        require(self.max_leverage > 0.0, "--max-leverage", "above 0", self.max_leverage)
    }
}

impl Promise {
    /// The loss or the volatility.
    pub fn limit(self) -> f64 {
        match self {
            Self::ValueAtRisk { loss, .. } => loss,
            Self::RiskCap { volatility, .. } | Self::TargetRisk { volatility } => volatility,
        }
    }

    /// The share of trials that may break the limit. A target promises none.
    pub fn breach_rate(self) -> Option<f64> {
        match self {
            Self::ValueAtRisk { level, .. } => Some(level),
            Self::RiskCap { breach, .. } => Some(breach),
            Self::TargetRisk { .. } => None,
        }
    }

    /// How many scores it takes to replace the prior: holding periods for a cap, and otherwise
    /// periods.
    pub fn scores_needed(self) -> usize {
        self.breach_rate().map_or(SCORES_FOR_A_MEAN, |rate| (2.0 / rate).ceil() as usize)
    }

    /// The multiple of the forecast volatility that stands in for the record until then.
    pub(super) fn prior(self) -> f64 {
        match self {
            Self::ValueAtRisk { level, .. } => -CAUTION * normal_quantile(level),
            // The shortest holding period is the least certain: its volatility is one |return|.
            Self::RiskCap { breach, .. } => CAUTIOUS_CAP.max(-normal_quantile(breach / 2.0)),
            Self::TargetRisk { .. } => CAUTION,
        }
    }
}
