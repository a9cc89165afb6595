//! Ellipsoids around a subset, and the estimate that one of them gives.

use robfolio_core::internal::distributions::chi_square_quantile;

use crate::fit::Estimate;
use crate::kernels::select::nth_smallest;
use crate::reweight::SubsetProblem;
use crate::search::Subset;
use crate::{Consistency, Error, RawFit};

/// A safeguard: both iterations converge in exact arithmetic, but rounding can stall them.
const MOST_ITERATIONS: usize = 20_000;

/// Rows, with the weights whose mean and sums of squares and products are an ellipsoid around them.
#[derive(Debug, Clone)]
pub struct Ellipsoid {
    weighted_rows: Vec<(usize, f64)>,
}

impl Ellipsoid {
    /// The smallest ellipsoid around `rows`, to within 1%, by the multiplicative update uᵢ ← uᵢ(1 +
    /// d²ᵢ)/(p + 1) of Titterington (1976). On return `subset` is fitted to it.
    pub fn smallest(subset: &mut Subset, rows: &[usize]) -> Self {
        let size = subset.table.assets + 1;
        // At the optimum, 1 + d² ≤ p + 1 for every row.
        let limit = 1.01 * size as f64 - 1.0;
        let gain = |distance| (1.0 + distance) / size as f64;
        let batch_size = size * size + 32;
        if rows.len() < 4 * batch_size {
            return Self::iterate(subset, rows, limit, gain);
        }
        // An active-set method. Few rows touch the ellipsoid, so it is fitted to a working set, to
        // which the farthest rows outside are added in batches until none is outside.
        subset.fit(rows);
        let mut working = Vec::new();
        let mut others = rows.to_vec();
        let mut threshold = f64::NEG_INFINITY;
        let mut weighted_rows = Vec::new();
        loop {
            let distances = subset.distances();
            let outside = others.iter().filter(|&&row| distances[row] > threshold);
            // Negated, so that the smallest are the farthest.
            let outside: Vec<f64> = outside.map(|&row| -distances[row]).collect();
            if outside.is_empty() {
                return Self { weighted_rows };
            }
            let least = -nth_smallest(&outside, batch_size.min(outside.len()), &mut Vec::new());
            working.extend(others.extract_if(.., |row| distances[*row] >= least));
            let table = subset.table.select(&working);
            let all = Vec::from_iter(0..working.len());
            weighted_rows =
                Self::iterate(&mut Subset::new(&table), &all, limit, gain).weighted_rows;
            for (row, _) in &mut weighted_rows {
                *row = working[*row];
            }
            subset.fit_weighted(weighted_rows.iter().copied());
            threshold = limit;
        }
    }

    /// The ellipsoid that wᵢ ← wᵢ·max(1, d²ᵢ) reaches when no row is outside (Meucci 2005). On
    /// return `subset` is fitted to it.
    pub fn enclosing(subset: &mut Subset, rows: &[usize]) -> Self {
        Self::iterate(subset, rows, 1.0 + 1e-9, |distance| distance.max(1.0))
    }

    /// From equal weights, multiplies each by `gain` of its row's squared distance, until no
    /// distance exceeds `limit`.
    fn iterate(subset: &mut Subset, rows: &[usize], limit: f64, gain: impl Fn(f64) -> f64) -> Self {
        let mut weighted_rows: Vec<_> =
            rows.iter().map(|&row| (row, 1.0 / rows.len() as f64)).collect();
        subset.fit_weighted(weighted_rows.iter().copied());
        for _ in 0..MOST_ITERATIONS {
            let is_flat = !subset.flat_assets().is_empty();
            let distances = subset.distances();
            if is_flat || rows.iter().all(|&row| distances[row] <= limit) {
                break;
            }
            weighted_rows.iter_mut().for_each(|(row, weight)| *weight *= gain(distances[*row]));
            subset.fit_weighted(weighted_rows.iter().copied());
        }
        Self { weighted_rows }
    }

    /// ScaleWorkspace the ellipsoid by d²₍ₕ₎ / χ²(p, h/n), and reweights. `rows` are those it covers.
    pub fn finish(
        &self,
        problem: &SubsetProblem,
        rows: Vec<usize>,
        consistency: Consistency,
    ) -> Result<Estimate, Error> {
        let mut subset = Subset::new(&problem.table);
        let shape = problem.shape;
        let divisor = problem.fit(&mut subset, &rows)?;
        let log_det = problem.log_det(&subset, divisor);
        subset.fit_weighted(self.weighted_rows.iter().copied());
        let log_volume = Some(subset.log_volume(shape.size) + 0.5 * problem.standard.log_det());
        // The farthest of all n rows is expected at n/(n + 1); the quantile at 1 is infinite.
        let n = shape.observations as f64;
        let share = (shape.size as f64 / n).min(n / (n + 1.0));
        let by_quantile =
            subset.radius(shape.size) / chi_square_quantile(shape.assets as f64, share);
        let factor = problem.raw_factor(&mut subset, consistency, by_quantile);
        let (location, scatter) = subset.moments(&problem.standard, factor);
        let raw = RawFit { subset: rows, location, scatter, log_det, log_volume };
        problem.reweight(&mut subset, factor, raw)
    }
}
