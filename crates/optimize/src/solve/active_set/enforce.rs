//! Brings in a row that the start violates, by a step of a dual method.

use robfolio_core::internal::linalg::dot;

use super::state::{ActiveSet, Enforcing, ON_BOUND, Side, Stall};

impl ActiveSet<'_> {
    /// Raises a violated row's multiplier until the row holds. That is the same as pushing c along
    /// the row, so x stays optimal under the rows that are enabled.
    pub(super) fn enforce(&mut self, index: usize) -> Result<(), Stall> {
        let state = &mut self.rows[index];
        // Enforcing earlier rows may have mended this one.
        if state.enabled || state.admits(&self.x) {
            state.enabled = true;
            return Ok(());
        }
        let slack = ON_BOUND * state.size;
        let is_above = dot(&state.row.coefficients, &self.x) > state.row.max;
        let side = if is_above { Side::Upper } else { Side::Lower };
        self.enforcing = Some(Enforcing { row: index, sign: side.outward() });
        let mut push = Vec::new();
        loop {
            // The row is read afresh, as that of the turnover changes when a trade changes sign.
            let state = &self.rows[index];
            let bound = state.bound(side);
            push.clear();
            push.extend(state.row.coefficients.iter().map(|a| a * side.outward()));
            let step = self.aim(&push)?;
            let violation = dot(&push, &self.x) - bound * side.outward();
            let mending_rate = -dot(&push, self.velocity());
            if mending_rate > 0.0 && violation - mending_rate * step.length <= slack {
                self.advance(&push, violation / mending_rate);
                break;
            }
            self.take(&push, step)?;
        }
        self.enforcing = None;
        self.rows[index].side = side;
        self.rows[index].enabled = true;
        Ok(())
    }
}
