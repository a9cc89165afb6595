//! The likelihood of one period's returns under a forecast.

use std::f64::consts::TAU;

use robfolio_core::Moments;
use robfolio_core::faer::{Mat, MatMut};
use robfolio_core::internal::linalg;

/// A forecast that leaves an asset less than this share of its variance, given the others, is
/// singular: its likelihood would be decided by rounding.
const SINGULAR: f64 = 1e-10;

/// How one forecast fared in one period.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub log_likelihood: f64,
    /// The return of its minimum-variance portfolio, and the volatility forecast for that.
    pub gain: f64,
    pub volatility: f64,
}

impl Mark {
    pub fn to_bits(self) -> [u64; 3] {
        [self.log_likelihood, self.gain, self.volatility].map(f64::to_bits)
    }

    pub fn from_bits(bits: [u64; 3]) -> Self {
        let [log_likelihood, gain, volatility] = bits.map(f64::from_bits);
        Self { log_likelihood, gain, volatility }
    }
}

/// The Gaussian of a forecast for some of its assets, which is that of their block of Σ.
pub(super) struct Density {
    /// Their places among the forecast's assets.
    pub places: Vec<usize>,
    /// L, with LL' that block.
    factor: Mat<f64>,
    /// p ln 2π + ln det.
    log_normaliser: f64,
    /// L⁻¹1. With z = L⁻¹r, minimum variance returns z'L⁻¹1 / |L⁻¹1|² and forecasts 1/|L⁻¹1|.
    whitened_ones: Vec<f64>,
}

impl Density {
    pub fn new(moments: &Moments, places: Vec<usize>) -> Result<Self, String> {
        let count = places.len();
        let block = Mat::from_fn(count, count, |i, j| moments.scatter()[(places[i], places[j])]);
        let is_regular = |factor: &Mat<f64>| {
            (0..count).all(|i| factor[(i, i)].powi(2) > SINGULAR * block[(i, i)])
        };
        let factor = linalg::cholesky(block.as_ref()).filter(is_regular).ok_or(
            "the forecast is singular, so it has no likelihood; give a longer `window`, or leave \
             out repeated assets",
        )?;
        let log_det: f64 = (0..count).map(|i| 2.0 * factor[(i, i)].ln()).sum();
        let whitened_ones = whiten(&factor, vec![1.0; count]);
        Ok(Self {
            places,
            factor,
            log_normaliser: count as f64 * TAU.ln() + log_det,
            whitened_ones,
        })
    }

    pub fn mark(&self, returns: Vec<f64>) -> Mark {
        let whitened = whiten(&self.factor, returns);
        let precision = linalg::dot(&self.whitened_ones, &self.whitened_ones);
        Mark {
            log_likelihood: -0.5 * (self.log_normaliser + linalg::dot(&whitened, &whitened)),
            gain: linalg::dot(&whitened, &self.whitened_ones) / precision,
            volatility: precision.sqrt().recip(),
        }
    }
}

/// L⁻¹x.
fn whiten(factor: &Mat<f64>, mut values: Vec<f64>) -> Vec<f64> {
    let count = values.len();
    let column = MatMut::from_column_major_slice_mut(&mut values, count, 1);
    linalg::solve_lower(factor.as_ref(), column);
    values
}
