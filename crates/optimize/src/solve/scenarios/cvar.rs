//! The Rockafellar–Uryasev linear program.

use good_lp::{Expression, Solution, variable};

use super::RowLosses;
use crate::Error;
use crate::solve::linear::{LinearProgram, values};
use crate::vector::indices_of_largest;

impl RowLosses<'_> {
    /// The weights of least conditional value at risk.
    ///
    /// Only rows in the tail matter, so the program starts with the worst rows of equal weights
    /// and gains those that its answer puts beyond the value at risk.
    pub fn least_cvar(&self, level: f64) -> Result<Vec<f64>, Error> {
        let count = self.returns.observations();
        let tail = (level * count as f64).max(1.0);
        let batch = tail.ceil() as usize + self.region.count().min(50);
        let mut rows = indices_of_largest(
            &self.of(&self.region.equal_weights()),
            0..count,
            batch + tail as usize,
        );
        loop {
            rows.sort_unstable();
            let (weights, at_risk) = match self.least_cvar_of(&rows, tail) {
                Err(Error::Unbounded { .. }) if rows.len() < count => {
                    rows = (0..count).collect();
                    continue;
                }
                other => other?,
            };
            let losses = self.of(&weights);
            let is_new = |row: &usize| {
                losses[*row] / self.scale > at_risk + 1e-10 && rows.binary_search(row).is_err()
            };
            let beyond = indices_of_largest(&losses, (0..count).filter(is_new), batch);
            if beyond.is_empty() {
                return Ok(self.region.clip_to_bounds(weights));
            }
            rows.extend(beyond);
        }
    }

    /// min a + Σ(loss − a)⁺/tail over `rows`: the weights, and a.
    fn least_cvar_of(&self, rows: &[usize], tail: f64) -> Result<(Vec<f64>, f64), Error> {
        let mut program = LinearProgram::new(self.region);
        let weights = program.weights.clone();
        let at_risk = program.variable(variable());
        let mut objective = Expression::from(at_risk);
        for &row in rows {
            let excess = program.variable(variable().min(0.0));
            objective.add_mul(1.0 / tail, excess);
            program.require((self.expression(&weights, row) - at_risk - excess).leq(0.0));
        }
        let solution = program.simplex(objective)?.ok_or_else(LinearProgram::infeasible)?;
        Ok((values(&solution, &weights), solution.value(at_risk)))
    }
}
