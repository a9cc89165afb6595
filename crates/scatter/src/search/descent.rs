//! From a good subset down to one that no exchange of two rows improves (Hawkins 1994).
//!
//! Concentration steps stop early, because a member draws the ellipsoid towards itself and so looks
//! nearer than it would from outside. An exchange is judged by the determinant itself.

use robfolio_core::internal::linalg::dot;

use super::Subset;

/// From this many rows on, the steps work on the rows near the subset's edge.
const MANY_ROWS: usize = 512;

/// That band reaches this share of the rows to either side of the edge.
const REACH: usize = 16;

/// The most members, and the most other rows, that are tried against each other.
const TRIED: usize = 12;

/// An exchange must lower the determinant by more than this share.
const GAIN: f64 = 1e-10;

/// Takes concentration steps and exchanges until neither lowers the determinant.
pub fn descend(subset: &mut Subset, size: usize) {
    let (mut exchange, mut least) = (Exchange::default(), f64::INFINITY);
    loop {
        let has_moved = match band(subset, size) {
            Some(rows) => subset.concentration_step(size) | descend_within(subset, &rows),
            None => subset.concentration_step(size) || exchange.make_best(subset),
        };
        let log_det = subset.log_det();
        if !has_moved || log_det >= least {
            return;
        }
        least = log_det;
    }
}

/// The rows whose distances rank near `size`, if that leaves most rows out.
fn band(subset: &mut Subset, size: usize) -> Option<Vec<usize>> {
    let count = subset.table.observations;
    if count < MANY_ROWS {
        return None;
    }
    let low = subset.radius(size.saturating_sub(count / REACH).max(1));
    let high = subset.radius((size + count / REACH).min(count));
    let (mut rows, mut found) = (vec![0; count], 0);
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

/// Space to compare exchanges in.
#[derive(Default)]
struct Exchange {
    /// Leverages and rows: of the members that might leave, and of the others that might enter.
    sides: [Vec<(f64, usize)>; 2],
    whitened: [Vec<f64>; 2],
}

impl Exchange {
    /// With hᵢⱼ = 1/h + (xᵢ − m)'S⁻¹(xⱼ − m), putting row j in place of member i multiplies the
    /// determinant by (1 − hᵢᵢ)(1 + hⱼⱼ) + hᵢⱼ². False if no such factor is below 1.
    fn make_best(&mut self, subset: &mut Subset) -> bool {
        let (base, assets) = (1.0 / subset.weight(), subset.table.assets);
        self.find_sides(subset, base);
        for (side, whitened) in self.sides.iter().zip(&mut self.whitened) {
            whitened.clear();
            side.iter().for_each(|&(_, row)| whitened.extend(subset.whitened(row)));
        }
        let [leaving, entering] = [0, 1]
            .map(|side| self.sides[side].iter().zip(self.whitened[side].chunks_exact(assets)));
        let (mut least, mut best) = (1.0 - GAIN, None);
        for (&(inner, member), x) in leaving {
            for (&(outer, other), y) in entering.clone() {
                let factor = (1.0 - inner) * (1.0 + outer) + (base + dot(x, y)).powi(2);
                if factor < least {
                    (least, best) = (factor, Some([member, other]));
                }
            }
        }
        best.map(|rows| subset.toggle(&rows)).is_some()
    }

    /// Only rows with (1 − hᵢᵢ)(1 + hⱼⱼ) < 1 for some partner can take part.
    fn find_sides(&mut self, subset: &mut Subset, base: f64) {
        let (distances, marks) = subset.distances_and_marks();
        let (mut farthest, mut nearest) = (0.0, f64::INFINITY);
        for (&distance, &mark) in distances.iter().zip(marks) {
            let (inner, outer) =
                [(0.0, distance), (distance, f64::INFINITY)][usize::from(mark & 1)];
            farthest = if inner > farthest { inner } else { farthest };
            nearest = if outer < nearest { outer } else { nearest };
        }
        let (low, high) = (1.0 - 1.0 / (1.0 + base + nearest), 1.0 / (1.0 - base - farthest) - 1.0);
        let [leaving, entering] = &mut self.sides;
        leaving.clear();
        entering.clear();
        for (row, (distance, &mark)) in distances.iter().zip(marks).enumerate() {
            let leverage = base + distance;
            if (low < leverage) & (leverage < high) {
                if mark == 1 { &mut *leaving } else { &mut *entering }.push((leverage, row));
            }
        }
        leaving.sort_by(|a, b| b.0.total_cmp(&a.0));
        entering.sort_by(|a, b| a.0.total_cmp(&b.0));
        self.sides.iter_mut().for_each(|side| side.truncate(TRIED));
    }
}
