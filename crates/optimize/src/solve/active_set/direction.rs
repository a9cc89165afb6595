//! How the optimum moves while the active set stays as it is.
//!
//! On the free variables, the rates d of x and y of the multipliers solve Hd + push + A'y = 0 and
//! Ad = 0, with A the active rows. With H = LL' this is least squares: −y fits L⁻¹push by the
//! columns of L⁻¹A', and d is −L'⁻¹ times the residual. One Gram–Schmidt pass gives both.

use robfolio_core::internal::linalg::dot;

use super::state::{ActiveSet, Direction, NEGLIGIBLE, Side, Stall};
use crate::vector::{add_product, add_scaled, column, max_abs};

impl Direction {
    /// Makes column `index` of the basis orthogonal to those before it, and records by how much.
    fn orthogonalise(&mut self, index: usize, length: usize) -> &mut [f64] {
        let (earlier, vector) = self.basis[..(index + 1) * length].split_at_mut(index * length);
        for (j, unit) in earlier.chunks_exact(length.max(1)).enumerate() {
            let overlap = dot(unit, vector);
            add_scaled(vector, -overlap, unit);
            self.triangle[index * self.active_rows.len() + j] = overlap;
        }
        vector
    }
}

impl ActiveSet<'_> {
    /// Fills in the `direction` for `push`.
    pub(super) fn find_direction(&mut self, push: &[f64]) -> Result<(), Stall> {
        self.decompose(push)?;
        self.find_multiplier_rates();
        self.find_velocity(push);
        self.find_reduced_cost_rates(push);
        Ok(())
    }

    /// The QR decomposition of L⁻¹A'. The push goes in as one more column, and leaves its residual.
    fn decompose(&mut self, push: &[f64]) -> Result<(), Stall> {
        let direction = &mut self.direction;
        let is_active = |&row: &usize| self.rows[row].side != Side::Inside;
        direction.active_rows.clear();
        direction.active_rows.extend((0..self.rows.len()).filter(is_active));
        let active = direction.active_rows.len();
        let free = self.free.len();
        if active > free {
            return Err(Stall::Degenerate);
        }
        direction.basis.clear();
        direction.triangle.resize((active + 1) * active, 0.0);
        for index in 0..=active {
            let is_push = index == active;
            let source = if is_push {
                push
            } else {
                &self.rows[direction.active_rows[index]].row.coefficients
            };
            direction.basis.extend(self.free.iter().map(|&i| source[i]));
            let vector = &mut direction.basis[index * free..];
            self.factor.solve_lower(vector);
            let length_before = dot(vector, vector).sqrt();
            let vector = direction.orthogonalise(index, free);
            let length = dot(vector, vector).sqrt();
            let is_independent = length > NEGLIGIBLE * length_before;
            if is_push {
                // If the rows take up the whole push, or fix every free variable, x stays still.
                if !is_independent || active == free {
                    vector.fill(0.0);
                }
            } else if is_independent {
                vector.iter_mut().for_each(|value| *value /= length);
                direction.triangle[index * active + index] = length;
            } else {
                // Dependent rows have no single set of multipliers.
                return Err(Stall::Degenerate);
            }
        }
        Ok(())
    }

    /// Back substitution in Ry = −Q'L⁻¹push, whose right side is the triangle's last column.
    fn find_multiplier_rates(&mut self) {
        let Direction { active_rows, multipliers, triangle, .. } = &mut self.direction;
        let active = active_rows.len();
        multipliers.clear();
        multipliers.extend(triangle[active * active..].iter().map(|overlap| -overlap));
        for j in (0..active).rev() {
            let rate = multipliers[j] / triangle[j * active + j];
            multipliers[j] = rate;
            add_scaled(&mut multipliers[..j], -rate, &triangle[j * active..]);
        }
    }

    fn find_velocity(&mut self, push: &[f64]) {
        let Direction { x, active_rows, basis, .. } = &mut self.direction;
        let residual = &mut basis[active_rows.len() * self.free.len()..];
        self.factor.solve_upper(residual);
        x.clear();
        x.resize(push.len(), 0.0);
        // A velocity that is only rounding would make a vertex look like a stretch without end.
        if max_abs(residual) * self.curvature > NEGLIGIBLE * max_abs(push) {
            for (&i, rate) in self.free.iter().zip(residual) {
                x[i] = -*rate;
            }
        }
    }

    /// Hd + push + A'y, for the variables that are on a bound.
    fn find_reduced_cost_rates(&mut self, push: &[f64]) {
        let Direction { x, reduced_costs, active_rows, multipliers, .. } = &mut self.direction;
        reduced_costs.clear();
        reduced_costs.extend_from_slice(push);
        for (&row, &rate) in active_rows.iter().zip(multipliers.iter()) {
            add_scaled(reduced_costs, rate, &self.rows[row].row.coefficients);
        }
        // Hd takes a column of H per free variable, or one per bound variable: whichever are fewer.
        if 2 * self.free.len() < x.len() {
            add_product(reduced_costs, self.hessian, x);
        } else {
            for i in (0..x.len()).filter(|&i| self.sides[i] != Side::Inside) {
                reduced_costs[i] += dot(column(self.hessian, i), x);
            }
        }
        for &i in &self.free {
            reduced_costs[i] = 0.0;
        }
    }
}
