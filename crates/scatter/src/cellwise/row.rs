//! One row under one normal model: what is expected of its cells, and which of them to flag.

use super::cells::Cells;
use crate::incomplete::{Conditional, Precision};

/// A smaller gain is rounding, and could have one cell flagged and cleared without end.
const LEAST_GAIN: f64 = 1e-9;

/// A row whose missing and flagged cells are hidden. It is moved from one period to the next.
pub struct Row<'a> {
    cells: &'a Cells,
    location: &'a [f64],
    is_missing: &'a [bool],
    /// The cells less the location.
    deviations: Vec<f64>,
    /// The same, with the expected values in the hidden cells.
    pub filled: Vec<f64>,
    pub conditional: Conditional<'a>,
}

impl<'a> Row<'a> {
    pub fn new(cells: &'a Cells, location: &'a [f64], precision: &'a Precision) -> Self {
        Self {
            cells,
            location,
            is_missing: &[],
            deviations: vec![0.0; cells.assets()],
            filled: vec![0.0; cells.assets()],
            conditional: Conditional::new(precision),
        }
    }

    /// Turns to a `row`. The cells that `is_hidden` names must include the missing ones.
    pub fn load(&mut self, row: usize, is_hidden: &[bool]) {
        self.is_missing = &self.cells.is_missing[self.cells.span_of(row)];
        let given = self.cells.values.col_as_slice(row).iter().zip(self.location);
        for (deviation, (value, centre)) in self.deviations.iter_mut().zip(given) {
            *deviation = value - centre;
        }
        self.conditional.hide_only(is_hidden);
        self.refill();
    }

    /// Writes down which cells are hidden.
    pub fn store(&self, is_hidden: &mut [bool]) {
        for (asset, mark) in is_hidden.iter_mut().enumerate() {
            *mark = self.conditional.is_hidden(asset);
        }
    }

    /// A cell less what the other kept cells lead one to expect, and the variance of that.
    pub fn residual(&self, asset: usize) -> (f64, f64) {
        let variance = self.conditional.variance(asset);
        if self.conditional.is_hidden(asset) {
            (self.deviations[asset] - self.filled[asset], variance)
        } else {
            (self.conditional.pull(asset, &self.filled) * variance, variance)
        }
    }

    /// Flags or clears one cell at a time, always the one that lowers the objective most, until
    /// none does. So a bad cell is flagged before the good ones that it makes look odd.
    ///
    /// `costs` gets what keeping each cell adds to the objective: the paper's Δ.
    pub fn descend(&mut self, penalties: &[f64], costs: &mut [f64]) {
        // Each change lowers the objective, so the limit only guards against rounding.
        for _ in 0..4 * costs.len() {
            let mut best = None;
            let mut best_gain = LEAST_GAIN;
            for asset in (0..costs.len()).filter(|&asset| !self.is_missing[asset]) {
                let (residual, variance) = self.residual(asset);
                let cost = variance.ln() + residual * residual / variance - penalties[asset];
                costs[asset] = cost;
                let gain = if self.conditional.is_hidden(asset) { -cost } else { cost };
                if gain > best_gain {
                    best = Some(asset);
                    best_gain = gain;
                }
            }
            let Some(asset) = best else { return };
            self.conditional.toggle(asset);
            self.refill();
        }
    }

    /// The row's part of the objective, less ln det of the whole scatter.
    pub fn objective(&self, penalties: &[f64]) -> f64 {
        let term = |asset: usize| {
            if self.is_missing[asset] {
                0.0
            } else if self.conditional.is_hidden(asset) {
                penalties[asset]
            } else {
                self.filled[asset] * self.conditional.pull(asset, &self.filled)
            }
        };
        self.conditional.log_det_change() + (0..penalties.len()).map(term).sum::<f64>()
    }

    fn refill(&mut self) {
        self.filled.copy_from_slice(&self.deviations);
        self.conditional.fill(&mut self.filled);
    }
}
