//! Equal risk contributions.

use robfolio_core::Moments;
use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::{self, dot};

use crate::region::Region;
use crate::risk::typical_volatility;
use crate::singularity::Singularity;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::vector::{add_scaled, column};
use crate::{Allocator, Error, Portfolio, Problem};

/// How far each yᵢ(Σy)ᵢ may be from 1: as sought, and where rounding allows no better.
const SOUGHT: f64 = 1e-11;
const ACCEPTED: f64 = 1e-7;

const MOST_SWEEPS: usize = 100;
const MOST_NEWTON_STEPS: usize = 300;

/// The long portfolio in which every asset has the same share wᵢ(Σw)ᵢ / w'Σw of the variance.
///
/// It is the minimiser of ½y'Σy − Σ ln yᵢ, scaled to sum to 1 (Spinu 2013). There is only one, so
/// a constraint that it breaks is refused.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
#[must_use]
pub struct Erc;

impl Erc {
    /// There is nothing to set.
    pub fn new() -> Self {
        Self
    }
}

impl Allocator for Erc {
    fn name(&self) -> String {
        "erc".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let (region, moments) = (problem.region_for_scatter()?, problem.moments);
        let mut y = inverse_volatilities(moments)?;
        if !descend(moments.scatter(), &mut y) && !newton(moments.scatter(), &mut y) {
            // The objective then falls without end, along a long portfolio without variance.
            let calmest = solve_target(
                moments,
                &Region::long_only(moments.assets()),
                FrontierTarget::LeastVariance,
            )?;
            let cause = Singularity::behind(moments, &calmest.nearest_weights()?);
            return Err(cause.error("risk cannot be shared equally"));
        }
        let total: f64 = y.iter().sum();
        problem.fixed(&region, &self.name(), y.iter().map(|y| y / total).collect())
    }
}

fn inverse_volatilities(moments: &Moments) -> Result<Vec<f64>, Error> {
    let least = 1e-10 * typical_volatility(moments);
    let inverse = |(i, asset)| match moments.scatter()[(i, i)] {
        variance if f64::sqrt(variance) > least => Ok(f64::sqrt(variance).recip()),
        _ => Err(Singularity::RisklessAssets(vec![String::clone(asset)])
            .error("it cannot bear a share of the risk")),
    };
    moments.assets().iter().enumerate().map(inverse).collect()
}

fn imbalance(y: &[f64], product: &[f64]) -> f64 {
    let misses = y.iter().zip(product).map(|(y, product)| (y * product - 1.0).abs());
    misses.max_by(f64::total_cmp).unwrap_or(0.0)
}

/// Cyclical coordinate descent (Griveau-Billion, Richard, Roncalli 2013), at O(p²) a sweep.
fn descend(scatter: MatRef<'_, f64>, y: &mut [f64]) -> bool {
    let mut product = linalg::apply(scatter, y);
    for _ in 0..MOST_SWEEPS {
        // The best multiple of y has y'Σy = p. Taking it removes the slowest mode.
        let factor = (y.len() as f64 / dot(y, &product)).sqrt();
        if !factor.is_finite() {
            return false;
        }
        y.iter_mut().chain(&mut product).for_each(|value| *value *= factor);
        if imbalance(y, &product) <= SOUGHT {
            return imbalance(y, &linalg::apply(scatter, y)) <= ACCEPTED;
        }
        for i in 0..y.len() {
            let covariances = column(scatter, i);
            let others = product[i] - covariances[i] * y[i];
            let root = (others * others + 4.0 * covariances[i]).sqrt();
            let next = if others > 0.0 {
                2.0 / (root + others)
            } else {
                (root - others) / (2.0 * covariances[i])
            };
            add_scaled(&mut product, next - y[i], covariances);
            y[i] = next;
        }
    }
    false
}

/// Damped Newton steps, which converge however ill conditioned Σ is: the objective is
/// self-concordant.
fn newton(scatter: MatRef<'_, f64>, y: &mut [f64]) -> bool {
    let mut last = f64::INFINITY;
    for _ in 0..MOST_NEWTON_STEPS {
        let product = linalg::apply(scatter, y);
        let now = imbalance(y, &product);
        if now <= SOUGHT || (now <= ACCEPTED && now >= last) {
            return true;
        }
        last = now;
        let mut hessian = scatter.to_owned();
        (0..y.len()).for_each(|i| hessian[(i, i)] += y[i].powi(-2));
        let Some(lower) = linalg::cholesky(hessian.as_ref()) else { return false };
        let gradient: Vec<f64> = product.iter().zip(&*y).map(|(p, y)| p - y.recip()).collect();
        let mut step = gradient.clone();
        linalg::solve_cholesky(lower.as_ref(), &mut step);
        let decrement = dot(&step, &gradient).max(0.0).sqrt();
        add_scaled(y, -1.0 / (1.0 + decrement), &step);
    }
    false
}
