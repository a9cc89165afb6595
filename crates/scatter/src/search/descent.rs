//! From a good subset down to one that no exchange of two rows improves (Hawkins 1994).
//!
//! Concentration steps stop early, because a member draws the ellipsoid towards itself and so looks
//! nearer than it would from outside. An exchange is judged by the determinant itself, through a
//! rank-two update formula that costs O(p) for each pair of rows.
//!
//! Late in a descent only rows near the subset's boundary come and go. A large table therefore
//! descends on a band of those rows, between concentration steps on all of them.

use robfolio_core::internal::linalg::dot;

use super::Subset;

/// From this many rows on, the steps work on the rows near the subset's edge.
const MANY_ROWS: usize = 512;

/// That band reaches n/16 ranks to either side of the boundary.
const BAND_DIVISOR: usize = 16;

/// The most members, and the most other rows, that are tried against each other.
const MOST_TRIED: usize = 12;

/// An exchange must lower the determinant by more than this share.
const LEAST_GAIN: f64 = 1e-10;

/// Takes concentration steps and exchanges until neither lowers the determinant.
pub fn descend(subset: &mut Subset, size: usize) {
    let mut exchange = Exchange::default();
    let mut least = f64::INFINITY;
    loop {
        let has_moved = if let Some(rows) = boundary_band(subset, size) {
            let has_stepped = subset.concentration_step(size);
            let has_descended = descend_within(subset, &rows);
            has_stepped || has_descended
        } else {
            subset.concentration_step(size) || exchange.make_best(subset)
        };
        let log_det = subset.log_det();
        // The second test keeps rounding from cycling among subsets of equal determinant.
        if !has_moved || log_det >= least {
            return;
        }
        least = log_det;
    }
}

/// The rows whose distances rank near `size`, if that leaves most rows out.
fn boundary_band(subset: &mut Subset, size: usize) -> Option<Vec<usize>> {
    let count = subset.table.observations;
    if count < MANY_ROWS {
        return None;
    }
    let low = subset.radius(size.saturating_sub(count / BAND_DIVISOR).max(1));
    let high = subset.radius((size + count / BAND_DIVISOR).min(count));
    // A branch-free filter, as which rows are in the band is unpredictable.
    let mut rows = vec![0; count];
    let mut found = 0;
    for (row, &distance) in subset.distances().iter().enumerate() {
        rows[found] = row;
        found += usize::from((low <= distance) & (distance <= high));
    }
    rows.truncate(found);
    (2 * found < count).then_some(rows)
}

/// Descends with only `rows` free to come and go. False if none did.
fn descend_within(subset: &mut Subset, rows: &[usize]) -> bool {
    let size = rows.iter().filter(|&&row| subset.is_member(row)).count();
    if size == 0 {
        return false;
    }
    let table = subset.table.select(rows);
    let mut part = subset.restricted(&table, rows);
    descend(&mut part, size);
    let changed = (0..).zip(rows).filter(|&(at, &row)| part.is_member(at) != subset.is_member(row));
    let changed: Vec<usize> = changed.map(|(_, &row)| row).collect();
    if !changed.is_empty() {
        subset.toggle(&changed);
    }
    !changed.is_empty()
}

/// Scratch space for comparing exchanges.
#[derive(Default)]
struct Exchange {
    /// The members that might leave, farthest first.
    leaving: Side,
    /// The other rows that might enter, nearest first.
    entering: Side,
}

/// The rows on one side of an exchange.
#[derive(Default)]
struct Side {
    /// Each one's leverage hᵢᵢ and row number.
    rows: Vec<(f64, usize)>,
    /// Their whitened coordinates, one row after another.
    whitened: Vec<f64>,
}

impl Side {
    /// Keeps the most promising rows, which come first, and whitens them.
    fn whiten_first(&mut self, subset: &Subset) {
        self.rows.truncate(MOST_TRIED);
        self.whitened.clear();
        for &(_, row) in &self.rows {
            self.whitened.extend(subset.whitened(row));
        }
    }

    fn iter(&self, assets: usize) -> impl Iterator<Item = (&(f64, usize), &[f64])> + Clone {
        self.rows.iter().zip(self.whitened.chunks_exact(assets))
    }
}

impl Exchange {
    /// Makes the exchange that lowers the determinant most. False if none lowers it.
    ///
    /// With hᵢⱼ = 1/h + (xᵢ − m)'S⁻¹(xⱼ − m), putting row j in place of member i multiplies the
    /// determinant by (1 − hᵢᵢ)(1 + hⱼⱼ) + hᵢⱼ².
    fn make_best(&mut self, subset: &mut Subset) -> bool {
        let base = 1.0 / subset.weight();
        let assets = subset.table.assets;
        self.find_sides(subset, base);
        self.leaving.whiten_first(subset);
        self.entering.whiten_first(subset);
        let leaving = self.leaving.iter(assets);
        let entering = self.entering.iter(assets);
        let mut least = 1.0 - LEAST_GAIN;
        let mut best = None;
        for (&(inner, member), x) in leaving {
            for (&(outer, other), y) in entering.clone() {
                let factor = (1.0 - inner) * (1.0 + outer) + (base + dot(x, y)).powi(2);
                if factor < least {
                    least = factor;
                    best = Some([member, other]);
                }
            }
        }
        let Some(rows) = best else { return false };
        subset.toggle(&rows);
        true
    }

    /// Lists the rows that could take part. As hᵢⱼ² ≥ 0, an exchange needs (1 − hᵢᵢ)(1 + hⱼⱼ) < 1,
    /// so each row is tested against its best possible partner.
    fn find_sides(&mut self, subset: &mut Subset, base: f64) {
        let (distances, marks) = subset.distances_and_marks();
        // The farthest member, and the nearest other row.
        let mut farthest = 0.0;
        let mut nearest = f64::INFINITY;
        for (&distance, &mark) in distances.iter().zip(marks) {
            // A table look-up, as a branch on membership would often be mispredicted.
            let (inner, outer) =
                [(0.0, distance), (distance, f64::INFINITY)][usize::from(mark & 1)];
            farthest = if inner > farthest { inner } else { farthest };
            nearest = if outer < nearest { outer } else { nearest };
        }
        let low = 1.0 - 1.0 / (1.0 + base + nearest);
        let high = 1.0 / (1.0 - base - farthest) - 1.0;
        let leaving = &mut self.leaving.rows;
        let entering = &mut self.entering.rows;
        leaving.clear();
        entering.clear();
        for (row, (distance, &mark)) in distances.iter().zip(marks).enumerate() {
            let leverage = base + distance;
            if (low < leverage) & (leverage < high) {
                if mark == 1 {
                    leaving.push((leverage, row));
                } else {
                    entering.push((leverage, row));
                }
            }
        }
        leaving.sort_by(|a, b| b.0.total_cmp(&a.0));
        entering.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
}
