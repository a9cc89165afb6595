//! A Cholesky factor that gains and loses a variable in O(k²), where a new one would take O(k³).

use robfolio_core::internal::linalg::dot;

use crate::vector::add_scaled;

/// A pivot below this share of its diagonal entry makes the matrix singular.
const SINGULAR: f64 = 1e-11;

/// The lower triangular L with LL' = A.
#[derive(Debug, Default)]
pub(super) struct UpdatableCholesky {
    /// The rows of L up to the diagonal, one after the other, so that a new one is appended.
    packed: Vec<f64>,
    /// One over each diagonal entry, so that substitution multiplies and never divides.
    reciprocals: Vec<f64>,
    /// Space for the cosines and sines of a removal.
    rotations: Vec<(f64, f64)>,
}

/// Where a row begins among the packed entries.
#[inline(always)]
fn row_start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl UpdatableCholesky {
    /// Borders A with `column` (overwritten) and `diagonal`; false if that is singular.
    pub fn push(&mut self, column: &mut [f64], diagonal: f64) -> bool {
        self.solve_lower(column);
        // What the earlier variables leave unexplained of the new one's variance.
        let pivot = diagonal - dot(column, column);
        let is_regular = pivot > SINGULAR * diagonal;
        if is_regular {
            self.packed.extend_from_slice(column);
            self.packed.push(pivot.sqrt());
            self.reciprocals.push(pivot.sqrt().recip());
        }
        is_regular
    }

    /// Deletes a row and column of A.
    ///
    /// Without that row of L, each later one has an entry above the diagonal. A Givens rotation of
    /// two neighbouring columns removes it, and leaves LL' as it is.
    pub fn remove(&mut self, position: usize) {
        let size = self.reciprocals.len();
        self.rotations.clear();
        for i in position + 1..size {
            let row = &mut self.packed[row_start(i)..row_start(i + 1)];
            // First the rotations that the rows above called for,
            for (j, &(cos, sin)) in (position..).zip(&self.rotations) {
                let left = row[j];
                let right = row[j + 1];
                row[j] = cos * left + sin * right;
                row[j + 1] = cos * right - sin * left;
            }
            // then this row's own, after which it moves up by one.
            let length = (row[i - 1].powi(2) + row[i].powi(2)).sqrt();
            self.rotations.push((row[i - 1] / length, row[i] / length));
            row[i - 1] = length;
            self.reciprocals[i - 1] = length.recip();
            self.packed.copy_within(row_start(i)..row_start(i) + i, row_start(i - 1));
        }
        self.packed.truncate(row_start(size - 1));
        self.reciprocals.pop();
    }

    /// b ← L⁻¹b, by forward substitution.
    #[inline]
    pub fn solve_lower(&self, b: &mut [f64]) {
        for i in 0..b.len() {
            let known = dot(self.left_of_diagonal(i), &b[..i]);
            b[i] = (b[i] - known) * self.reciprocals[i];
        }
    }

    /// b ← L'⁻¹b, by back substitution. It goes by columns of L', which lie together in memory.
    #[inline]
    pub fn solve_upper(&self, b: &mut [f64]) {
        for i in (0..b.len()).rev() {
            b[i] *= self.reciprocals[i];
            let (rest, solved) = b.split_at_mut(i);
            add_scaled(rest, -solved[0], self.left_of_diagonal(i));
        }
    }

    #[inline(always)]
    fn left_of_diagonal(&self, row: usize) -> &[f64] {
        &self.packed[row_start(row)..row_start(row) + row]
    }
}
