//! A guess at what an exchange gains, at a small part of the cost of solving for it.
//!
//! Near the ideal weights w*, which ignore the limits on positions, most objectives fall like
//! ½(w − w*)'H(w − w*), with H the covariance and a penalty on leaving the rows that bind. For that
//! model, exchanging an asset and adjusting all others is a step of stepwise regression.

use robfolio_core::Moments;
use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, dot};

use super::trial::Stance;
use crate::region::Region;
use crate::risk::typical_volatility;
use crate::vector::{add_product, add_scaled, scaled};

/// The curvature across a row that binds, in units of the typical variance.
const STIFFNESS: f64 = 100.0;

/// The curvature added in every direction, so that twins and cash leave H regular.
const RIDGE: f64 = 1e-6;

/// A row this near an end binds.
const BINDING: f64 = 1e-7;

/// A change of the choice of assets.
pub(super) struct Exchange {
    pub leaving: Option<usize>,
    pub entering: Option<(usize, Stance)>,
    /// More is likelier to help.
    pub promise: f64,
}

impl Exchange {
    pub fn applied_to(&self, stances: &[Stance]) -> Vec<Stance> {
        let mut changed = stances.to_vec();
        if let Some(asset) = self.leaving {
            changed[asset] = Stance::Out;
        }
        if let Some((asset, side)) = self.entering {
            changed[asset] = side;
        }
        changed
    }
}

pub(super) struct Model<'a> {
    scatter: MatRef<'a, f64>,
    typical_variance: f64,
    binding_rows: Vec<&'a [f64]>,
    ideal: &'a [f64],
    /// Hw*.
    pull: Vec<f64>,
}

/// The model's optimum over the assets that are held.
pub(super) struct Fit<'a> {
    model: &'a Model<'a>,
    held: &'a [usize],
    /// Of H on those assets.
    inverse: Mat<f64>,
    weights: Vec<f64>,
}

/// What one more asset does to a [`Fit`].
pub(super) struct Entry<'a> {
    fit: &'a Fit<'a>,
    /// How much of each held asset a unit of it displaces.
    displaced: Vec<f64>,
    /// The model's slope and curvature along that trade.
    slope: f64,
    curvature: f64,
}

impl<'a> Model<'a> {
    pub fn new(moments: &'a Moments, region: &'a Region<'a>, ideal: &'a [f64]) -> Self {
        let typical_variance = typical_volatility(moments).powi(2);
        let mut pull = scaled(RIDGE, ideal);
        add_product(&mut pull, moments.scatter(), &scaled(typical_variance.recip(), ideal));
        let mut binding_rows = Vec::new();
        for row in region.rows() {
            let value = dot(&row.coefficients, ideal);
            if (value - row.min).min(row.max - value) <= BINDING {
                add_scaled(&mut pull, STIFFNESS * value, &row.coefficients);
                binding_rows.push(&row.coefficients[..]);
            }
        }
        Self { scatter: moments.scatter(), typical_variance, binding_rows, ideal, pull }
    }

    /// Whether the ideal weights hold `asset`.
    pub fn holds(&self, asset: usize) -> bool {
        self.ideal[asset] != 0.0
    }

    fn curvature(&self, i: usize, j: usize) -> f64 {
        let of_rows: f64 = self.binding_rows.iter().map(|row| row[i] * row[j]).sum();
        let ridge = if i == j { RIDGE } else { 0.0 };
        self.scatter[(i, j)] / self.typical_variance + STIFFNESS * of_rows + ridge
    }

    pub fn fit(&'a self, held: &'a [usize]) -> Fit<'a> {
        let count = held.len();
        let hessian = Mat::from_fn(count, count, |i, j| self.curvature(held[i], held[j]));
        // A scatter that is no covariance has no factor. The order of trials is then merely poor.
        let mut inverse = Mat::identity(count, count);
        if let Some(lower) = linalg::cholesky(hessian.as_ref()) {
            for j in 0..count {
                linalg::solve_cholesky(lower.as_ref(), inverse.col_as_slice_mut(j));
            }
        }
        let pull: Vec<f64> = held.iter().map(|&asset| self.pull[asset]).collect();
        let mut weights = vec![0.0; count];
        add_product(&mut weights, inverse.as_ref(), &pull);
        Fit { model: self, held, inverse, weights }
    }
}

impl Fit<'_> {
    pub fn entry(&self, asset: usize) -> Entry<'_> {
        let model = self.model;
        let border: Vec<f64> = self.held.iter().map(|&held| model.curvature(held, asset)).collect();
        let mut displaced = vec![0.0; border.len()];
        add_product(&mut displaced, self.inverse.as_ref(), &border);
        Entry {
            fit: self,
            slope: dot(&border, &self.weights) - model.pull[asset],
            curvature: (model.curvature(asset, asset) - dot(&border, &displaced)).max(RIDGE),
            displaced,
        }
    }
}

impl Entry<'_> {
    /// The gain from the best weight within `range`.
    pub fn gain(&self, range: (f64, f64)) -> f64 {
        best_gain(self.slope, self.curvature, range)
    }

    /// The same if the held asset at `place` is sold. Selling it first costs something, and leaves
    /// the new asset another slope and curvature.
    pub fn gain_in_place_of(&self, place: usize, range: (f64, f64)) -> f64 {
        let stiffness = self.fit.inverse[(place, place)].recip();
        let weight = self.fit.weights[place];
        let displaced = self.displaced[place];
        let slope = self.slope - stiffness * weight * displaced;
        let curvature = self.curvature + stiffness * displaced * displaced;
        best_gain(slope, curvature, range) - 0.5 * stiffness * weight * weight
    }
}

/// The most of −(slope·x + ½·curvature·x²) for x within `range`.
fn best_gain(slope: f64, curvature: f64, (least, most): (f64, f64)) -> f64 {
    let size = (-slope / curvature).max(least).min(most);
    -size * (slope + 0.5 * curvature * size)
}
