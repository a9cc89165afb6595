//! Brings in a row that the start violates.

use robfolio_core::internal::linalg::dot;

use super::{ActiveSet, Constraint, ON_BOUND, Side, Stall};

impl ActiveSet<'_> {
    /// Raises a violated row's multiplier until the row holds.
    pub(super) fn enforce(&mut self, index: usize) -> Result<(), Stall> {
        let Constraint { row, size, enabled, .. } = &self.constraints[index];
        if *enabled {
            return Ok(());
        }
        let (value, slack) = (dot(&row.coefficients, &self.x), ON_BOUND * size);
        if (row.min - value).max(value - row.max) <= slack {
            self.constraints[index].enabled = true;
            return Ok(());
        }
        let side = if value > row.max { Side::Upper } else { Side::Lower };
        self.enforcing = Some((index, side.outward()));
        let mut push = Vec::new();
        loop {
            // The turnover's row changes on the way.
            let row = &self.constraints[index].row;
            let bound = if side == Side::Upper { row.max } else { row.min };
            push.clear();
            push.extend(row.coefficients.iter().map(|a| a * side.outward()));
            let step = self.aim(&push)?;
            let excess = dot(&push, &self.x) - bound * side.outward();
            let rate = -dot(&push, self.velocity());
            if rate > 0.0 && excess - rate * step.length <= slack {
                self.advance(&push, excess / rate);
                break;
            }
            self.take(&push, step)?;
        }
        self.enforcing = None;
        let constraint = &mut self.constraints[index];
        (constraint.side, constraint.enabled) = (side, true);
        Ok(())
    }
}
