//! The rows of returns as equally likely outcomes.

use robfolio_core::Returns;
use robfolio_core::internal::linalg::{apply, dot};

use crate::solve::affine::Affine;
use crate::solve::discarding::allowed_discards;
use crate::vector::positive_or_one;

/// What a portfolio loses in each row: −rₜ'w, less the interest on its cash.
#[derive(Clone, Copy)]
pub(crate) struct RowLosses<'a> {
    returns: &'a Returns,
    cash_rate: f64,
    /// The root mean square return: the unit in which solvers see losses.
    pub scale: f64,
}

/// The tail of a portfolio's losses at a level α.
pub(crate) struct Tail {
    /// The least loss that at most ⌊αn⌋ rows pass.
    pub value_at_risk: f64,
    /// The mean loss of the worst share α of the rows, the last of which may count in part.
    pub conditional_value_at_risk: f64,
}

impl<'a> RowLosses<'a> {
    pub fn new(returns: &'a Returns, cash_rate: f64) -> Self {
        let assets = returns.assets().len();
        let squares: f64 = (0..assets).map(|j| dot(returns.column(j), returns.column(j))).sum();
        let cells = (returns.observations() * assets) as f64;
        Self { returns, cash_rate, scale: positive_or_one((squares / cells).sqrt()) }
    }

    pub fn rows(&self) -> usize {
        self.returns.observations()
    }

    /// Each row's loss.
    pub fn of(&self, weights: &[f64]) -> Vec<f64> {
        let interest = self.cash_rate * (1.0 - weights.iter().sum::<f64>());
        // Subtracting from 0, unlike negating, never gives −0.
        apply(self.returns.values(), weights).iter().map(|gain| 0.0 - (gain + interest)).collect()
    }

    /// Each asset's loss beside cash in one row, in units of the scale.
    pub fn scaled_row(&self, row: usize) -> Vec<f64> {
        let factor = -1.0 / self.scale;
        self.returns.values().row(row).iter().map(|gain| factor * (gain - self.cash_rate)).collect()
    }

    /// The scaled loss, in every row, of holding nothing but cash.
    pub fn scaled_loss_of_cash(&self) -> f64 {
        -self.cash_rate / self.scale
    }

    /// How far the row's scaled loss is below `level`, as a function of a program's variables.
    pub fn room_below(&self, mut level: Affine, row: usize) -> Affine {
        level.constant -= self.scaled_loss_of_cash();
        level.plus(0, &self.scaled_row(row), -1.0)
    }

    pub fn tail(&self, weights: &[f64], level: f64) -> Tail {
        let mut losses = self.of(weights);
        let beyond = allowed_discards(level, self.rows());
        let (worse, &mut value_at_risk, _) =
            losses.select_nth_unstable_by(beyond, |a, b| b.total_cmp(a));
        let excess: f64 = worse.iter().map(|loss| loss - value_at_risk).sum();
        Tail {
            value_at_risk,
            conditional_value_at_risk: value_at_risk + excess / (level * self.rows() as f64),
        }
    }
}
