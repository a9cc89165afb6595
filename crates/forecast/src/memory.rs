//! How fast the past is forgotten: half-lives in rows, and the weights that they give.

use std::ops::RangeInclusive;

use robfolio_core::Returns;
use robfolio_core::internal::{linalg, text};

use crate::Error;

/// What the half-lives are multiplied by unless the caller says otherwise.
#[doc(hidden)]
pub const DEFAULT_MEMORY: f64 = 1.0;

/// At the lower end the last few rows are all that counts, and at the upper all count alike.
const ALLOWED: RangeInclusive<f64> = 0.05..=1000.0;

/// Weights end here, well before the subnormal numbers that slow a processor down.
const NEGLIGIBLE: f64 = 1e-200;

const TRADING_DAYS_A_YEAR: f64 = 252.0;

/// Turns half-lives that are stated for daily rows into weights on the rows of one window.
#[derive(Debug, Clone, Copy)]
pub struct Memory {
    rows: usize,
    /// A half-life in rows, for each trading day of the stated one.
    stretch: f64,
}

impl Memory {
    /// For `returns`, with every half-life multiplied by `multiplier`.
    pub fn new(returns: &Returns, multiplier: f64) -> Result<Self, Error> {
        if !ALLOWED.contains(&multiplier) {
            return Err(Error::Setting {
                option: "memory",
                value: text::number(multiplier),
                allowed: format!("from {} to {}", ALLOWED.start(), ALLOWED.end()),
            });
        }
        // A half-life trades noise, which depends on the rows in it, against staleness, which
        // depends on the time that they span. The balance moves with the root of the frequency.
        let rows_a_year = returns.periods_per_year().unwrap_or(TRADING_DAYS_A_YEAR);
        let stretch = multiplier * (rows_a_year / TRADING_DAYS_A_YEAR).sqrt();
        Ok(Self { rows: returns.observations(), stretch })
    }

    /// The share of its weight that a row keeps when it gets one row older.
    pub fn decay(self, half_life: f64) -> f64 {
        (-1.0 / (half_life * self.stretch)).exp2()
    }

    /// Weights that halve with each `half_life` of age and sum to 1, oldest first.
    pub fn weights(self, half_life: f64) -> Vec<f64> {
        let decay = self.decay(half_life);
        let mut weights = vec![0.0; self.rows];
        let mut weight = 1.0;
        for slot in weights.iter_mut().rev() {
            *slot = weight;
            weight *= decay;
            if weight < NEGLIGIBLE {
                break;
            }
        }
        normalise(&mut weights);
        weights
    }

    /// A mixture of the [`weights`](Self::weights) of two half-lives.
    pub fn blended_weights(self, blend: Blend) -> Vec<f64> {
        let fast = self.weights(blend.fast);
        let slow = self.weights(blend.slow);
        let mix =
            |(fast, slow): (f64, f64)| blend.fast_share * fast + (1.0 - blend.fast_share) * slow;
        fast.into_iter().zip(slow).map(mix).collect()
    }
}

/// Two half-lives in trading days. Their mixture reacts quickly and still has a long tail.
#[derive(Debug, Clone, Copy)]
pub struct Blend {
    pub fast: f64,
    pub slow: f64,
    pub fast_share: f64,
}

/// Scales positive weights to sum to 1.
pub fn normalise(weights: &mut [f64]) {
    let total: f64 = weights.iter().sum();
    for weight in weights {
        *weight /= total;
    }
}

/// How many equally weighted rows `weights`, which sum to 1, are worth.
pub fn effective_rows(weights: &[f64]) -> f64 {
    1.0 / linalg::dot(weights, weights)
}
