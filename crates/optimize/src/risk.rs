//! Volatility and Gaussian value at risk as one convex function.

use robfolio_core::Moments;
use robfolio_core::internal::text::number;

use crate::Error;
use crate::vector::positive_or_one;

/// By how much an answer may pass a limit, as a share of the limit and the typical volatility.
const TOLERANCE: f64 = 1e-7;

/// A volatility below this share of the assets' own is rounding.
const RISKLESS: f64 = 1e-5;

/// σ(w), or with a quantile z the value at risk: zσ(w) less the expected return r + (μ − r)'w.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Risk<'a> {
    pub moments: &'a Moments,
    pub quantile: Option<f64>,
    /// r, what the cash 1 − Σw earns.
    pub cash_rate: f64,
}

impl<'a> Risk<'a> {
    pub fn volatility(moments: &'a Moments) -> Self {
        Self { moments, quantile: None, cash_rate: 0.0 }
    }

    pub fn of(&self, weights: &[f64]) -> f64 {
        let volatility = self.moments.volatility(weights);
        match self.quantile {
            None => volatility,
            Some(z) => {
                let interest = self.cash_rate * (1.0 - weights.iter().sum::<f64>());
                z * volatility - self.moments.expected_return(weights) - interest
            }
        }
    }

    /// The factor of σ(w).
    pub fn multiple(&self) -> f64 {
        self.quantile.unwrap_or(1.0)
    }

    /// The excess returns μ − r that offset the risk; empty for volatility.
    pub fn offset(&self) -> Vec<f64> {
        let means = self.quantile.map_or(&[][..], |_| self.moments.location());
        means.iter().map(|mean| mean - self.cash_rate).collect()
    }

    /// The part of the offset that does not depend on the weights.
    pub fn sure_gain(&self) -> f64 {
        self.quantile.map_or(0.0, |_| self.cash_rate)
    }

    /// Checks a solver's answer against `cap`.
    pub fn check(&self, weights: &[f64], cap: f64) -> Result<(), Error> {
        check_cap(self.of(weights), cap, typical_volatility(self.moments))
    }
}

/// Checks the `risk` of a solver's answer against `cap`, for assets whose risk is about `scale`.
pub(crate) fn check_cap(risk: f64, cap: f64, scale: f64) -> Result<(), Error> {
    if risk <= cap + TOLERANCE * (cap.abs() + scale) {
        return Ok(());
    }
    Err(Error::solver(format!("its answer has a risk of {}, above {}", number(risk), number(cap))))
}

/// The root of the mean variance, or 1 if that is 0: the unit in which solvers see risk.
pub(crate) fn typical_volatility(moments: &Moments) -> f64 {
    let variances = moments.scatter().diagonal().column_vector();
    positive_or_one((variances.iter().sum::<f64>() / variances.nrows() as f64).sqrt())
}

/// Whether `volatility` is no more than rounding beside that of the assets.
pub(crate) fn is_riskless(moments: &Moments, volatility: f64) -> bool {
    volatility <= RISKLESS * typical_volatility(moments)
}
