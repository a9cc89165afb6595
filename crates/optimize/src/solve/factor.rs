//! A Cholesky factor that gains and loses a variable in O(k²).

use robfolio_core::internal::linalg::dot;

use crate::vector::add_scaled;

/// A pivot below this share of its diagonal entry makes the matrix singular.
const SINGULAR: f64 = 1e-11;

/// The rows of lower triangular L, packed.
#[derive(Debug, Default)]
pub(super) struct UpdatableCholesky {
    packed: Vec<f64>,
    reciprocals: Vec<f64>,
    rotations: Vec<(f64, f64)>,
}

#[inline(always)]
fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

impl UpdatableCholesky {
    /// Borders the matrix with `column` (overwritten) and `diagonal`; false if that is singular.
    pub fn push(&mut self, column: &mut [f64], diagonal: f64) -> bool {
        self.forward(column, 0);
        let pivot = diagonal - dot(column, column);
        let is_regular = pivot > SINGULAR * diagonal;
        if is_regular {
            self.packed.extend_from_slice(column);
            self.packed.push(pivot.sqrt());
            self.reciprocals.push(pivot.sqrt().recip());
        }
        is_regular
    }

    /// Deletes a row and column of the matrix. Givens rotations make L triangular again.
    pub fn remove(&mut self, position: usize) {
        let size = self.reciprocals.len();
        self.rotations.clear();
        for i in position + 1..size {
            let row = &mut self.packed[start(i)..start(i + 1)];
            for (j, &(cos, sin)) in (position..).zip(&self.rotations) {
                (row[j], row[j + 1]) =
                    (cos * row[j] + sin * row[j + 1], cos * row[j + 1] - sin * row[j]);
            }
            let length = (row[i - 1].powi(2) + row[i].powi(2)).sqrt();
            self.rotations.push((row[i - 1] / length, row[i] / length));
            row[i - 1] = length;
            self.reciprocals[i - 1] = length.recip();
            self.packed.copy_within(start(i)..start(i) + i, start(i - 1));
        }
        self.packed.truncate(start(size - 1));
        self.reciprocals.pop();
    }

    /// b ← L⁻¹b, where the first `done` entries are solved already.
    #[inline]
    pub fn forward(&self, b: &mut [f64], done: usize) {
        for i in done..b.len() {
            let known = dot(&self.packed[start(i)..start(i) + i], &b[..i]);
            b[i] = (b[i] - known) * self.reciprocals[i];
        }
    }

    /// b ← L'⁻¹b.
    #[inline]
    pub fn backward(&self, b: &mut [f64]) {
        for i in (0..b.len()).rev() {
            b[i] *= self.reciprocals[i];
            let (rest, solved) = b.split_at_mut(i);
            add_scaled(rest, -solved[0], &self.packed[start(i)..start(i) + i]);
        }
    }
}
