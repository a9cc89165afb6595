//! Ellipsoids around a subset, and the estimate that one of them gives.

use robfolio_core::internal::distributions::chi_square_quantile;

use crate::fit::Estimate;
use crate::kernels::select::nth_smallest;
use crate::reweight::Problem;
use crate::search::Subset;
use crate::{Consistency, Error, RawFit};

/// Both iterations converge; this only bounds them where rounding keeps them from it.
const MOST_ITERATIONS: usize = 20_000;

/// Rows, with the weights whose mean and sums of squares and products are an ellipsoid around them.
#[derive(Debug, Clone)]
pub struct Ellipsoid {
    terms: Vec<(usize, f64)>,
}

impl Ellipsoid {
    /// The smallest to within 1%: uᵢ ← uᵢ(1 + d²ᵢ)/(p + 1) (Titterington 1976). Left in `subset`.
    pub fn smallest(subset: &mut Subset, rows: &[usize]) -> Self {
        let size = subset.table.assets + 1;
        let (limit, gain) = (1.01 * size as f64 - 1.0, |distance| (1.0 + distance) / size as f64);
        let batch = size * size + 32;
        if rows.len() < 4 * batch {
            return Self::iterate(subset, rows, limit, gain);
        }
        // Few rows touch the ellipsoid, so it is fitted to the farthest until no other is outside.
        subset.fit(rows);
        let (mut working, mut others, mut bar) = (Vec::new(), rows.to_vec(), f64::NEG_INFINITY);
        let mut terms = Vec::new();
        loop {
            let distances = subset.distances();
            let outside = others.iter().filter(|&&row| distances[row] > bar);
            let outside: Vec<f64> = outside.map(|&row| -distances[row]).collect();
            if outside.is_empty() {
                return Self { terms };
            }
            let least = -nth_smallest(&outside, batch.min(outside.len()), &mut Vec::new());
            working.extend(others.extract_if(.., |row| distances[*row] >= least));
            let (table, all) = (subset.table.select(&working), Vec::from_iter(0..working.len()));
            terms = Self::iterate(&mut Subset::new(&table), &all, limit, gain).terms;
            terms.iter_mut().for_each(|(row, _)| *row = working[*row]);
            subset.fit_weighted(terms.iter().copied());
            bar = limit;
        }
    }

    /// The one that wᵢ ← wᵢ·max(1, d²ᵢ) reaches when no row is outside (Meucci 2005). Left in `subset`.
    pub fn enclosing(subset: &mut Subset, rows: &[usize]) -> Self {
        Self::iterate(subset, rows, 1.0 + 1e-9, |distance| distance.max(1.0))
    }

    fn iterate(subset: &mut Subset, rows: &[usize], limit: f64, gain: impl Fn(f64) -> f64) -> Self {
        let mut terms: Vec<_> = rows.iter().map(|&row| (row, 1.0 / rows.len() as f64)).collect();
        subset.fit_weighted(terms.iter().copied());
        for _ in 0..MOST_ITERATIONS {
            let is_flat = !subset.flat_assets().is_empty();
            let distances = subset.distances();
            if is_flat || rows.iter().all(|&row| distances[row] <= limit) {
                break;
            }
            terms.iter_mut().for_each(|(row, weight)| *weight *= gain(distances[*row]));
            subset.fit_weighted(terms.iter().copied());
        }
        Self { terms }
    }

    /// Scales the ellipsoid by d²₍ₕ₎ / χ²(p, h/n), and reweights. `rows` are those it covers.
    pub fn finish(
        &self,
        problem: &Problem,
        rows: Vec<usize>,
        consistency: Consistency,
    ) -> Result<Estimate, Error> {
        let (mut subset, shape) = (Subset::new(&problem.table), problem.shape);
        let divisor = problem.fit(&mut subset, &rows)?;
        let log_det = problem.log_det(&subset, divisor);
        subset.fit_weighted(self.terms.iter().copied());
        let log_volume = Some(subset.log_volume(shape.size) + 0.5 * problem.standard.log_det());
        // The farthest of all n rows is expected at n/(n + 1); the quantile at 1 is infinite.
        let n = shape.observations as f64;
        let share = (shape.size as f64 / n).min(n / (n + 1.0));
        let by_quantile =
            subset.radius(shape.size) / chi_square_quantile(shape.assets as f64, share);
        let factor = problem.factor(&mut subset, consistency, by_quantile);
        let (location, scatter) = subset.moments(&problem.standard, factor);
        let raw = RawFit { subset: rows, location, scatter, log_det, log_volume };
        problem.reweight(&mut subset, factor, raw)
    }
}
