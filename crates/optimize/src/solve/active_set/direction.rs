//! How the optimum moves while the active set stays as it is.

use robfolio_core::internal::linalg::dot;

use super::{ActiveSet, Side, Stall};
use crate::vector::{add_product, add_scaled, column, max_abs};

/// A rate below this share of its natural size is rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-11;

/// Rates of change per unit of push, and the space to compute them in.
#[derive(Debug, Default)]
pub(super) struct Direction {
    pub x: Vec<f64>,
    pub reduced: Vec<f64>,
    /// The active rows, and the rates of their multipliers.
    pub rows: Vec<usize>,
    pub multipliers: Vec<f64>,
    pub work: Vec<f64>,
    basis: Vec<f64>,
    triangle: Vec<f64>,
}

impl Direction {
    /// Makes column `index` of the basis orthogonal to those before it, and records by how much.
    fn orthogonalise(&mut self, index: usize, length: usize) -> &mut [f64] {
        let (earlier, vector) = self.basis[..(index + 1) * length].split_at_mut(index * length);
        for (j, unit) in earlier.chunks_exact(length).enumerate() {
            let overlap = dot(unit, vector);
            add_scaled(vector, -overlap, unit);
            self.triangle[index * self.rows.len() + j] = overlap;
        }
        vector
    }
}

impl ActiveSet<'_> {
    /// The rate at which x moves under the push last aimed at.
    pub fn velocity(&self) -> &[f64] {
        &self.direction.x
    }

    /// Solves Hd + push + A'y = 0 and Ad = 0 on the free variables, by a QR of L⁻¹A'.
    pub(super) fn find_direction(&mut self, push: &[f64]) -> Result<(), Stall> {
        let (direction, length) = (&mut self.direction, self.free.len());
        let is_active = |&row: &usize| self.constraints[row].side != Side::Inside;
        direction.rows.clear();
        direction.rows.extend((0..self.constraints.len()).filter(is_active));
        let active = direction.rows.len();
        if active > length {
            return Err(Stall::Degenerate);
        }
        direction.basis.clear();
        direction.triangle.resize((active + 1) * active, 0.0);
        for index in 0..=active {
            let source = match direction.rows.get(index) {
                Some(&row) => &self.constraints[row].row.coefficients,
                None => push,
            };
            direction.basis.extend(self.free.iter().map(|&i| source[i]));
            let vector = &mut direction.basis[index * length..];
            self.factor.forward(vector, 0);
            let before = dot(vector, vector).sqrt();
            let vector = direction.orthogonalise(index, length);
            let after = dot(vector, vector).sqrt();
            if index == active {
                if active == length || after <= NEGLIGIBLE * before {
                    vector.fill(0.0);
                }
            } else if after > NEGLIGIBLE * before {
                vector.iter_mut().for_each(|value| *value /= after);
                direction.triangle[index * active + index] = after;
            } else {
                return Err(Stall::Degenerate);
            }
        }
        self.substitute(push);
        self.find_reduced_rates(push);
        Ok(())
    }

    fn substitute(&mut self, push: &[f64]) {
        let Direction { x, rows, multipliers, basis, triangle, .. } = &mut self.direction;
        let active = rows.len();
        multipliers.clear();
        multipliers.extend(triangle[active * active..].iter().map(|overlap| -overlap));
        for j in (0..active).rev() {
            let rate = multipliers[j] / triangle[j * active + j];
            multipliers[j] = rate;
            add_scaled(&mut multipliers[..j], -rate, &triangle[j * active..]);
        }
        let residual = &mut basis[active * self.free.len()..];
        self.factor.backward(residual);
        x.clear();
        x.resize(push.len(), 0.0);
        if max_abs(residual) * self.curvature > NEGLIGIBLE * max_abs(push) {
            self.free.iter().zip(residual).for_each(|(&i, rate)| x[i] = -*rate);
        }
    }

    fn find_reduced_rates(&mut self, push: &[f64]) {
        let Direction { x, reduced, rows, multipliers, .. } = &mut self.direction;
        reduced.clear();
        reduced.extend_from_slice(push);
        for (&row, &rate) in rows.iter().zip(multipliers.iter()) {
            add_scaled(reduced, rate, &self.constraints[row].row.coefficients);
        }
        if 2 * self.free.len() < x.len() {
            add_product(reduced, self.hessian, x);
        } else {
            for i in (0..x.len()).filter(|&i| self.sides[i] != Side::Inside) {
                reduced[i] += dot(column(self.hessian, i), x);
            }
        }
        self.free.iter().for_each(|&i| reduced[i] = 0.0);
    }
}
