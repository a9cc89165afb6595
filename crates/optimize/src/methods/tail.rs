//! The tail figures that the methods on rows of returns report.

use crate::Portfolio;
use crate::solve::scenarios::losses::{RowLosses, Tail};

/// Adds the historical value at risk and conditional value at risk at `level` to `portfolio`.
pub(super) fn describe_tail(portfolio: &mut Portfolio, losses: RowLosses<'_>, level: f64) -> Tail {
    let tail = losses.tail(&portfolio.weights, level);
    portfolio.value_at_risk = Some(tail.value_at_risk);
    portfolio.conditional_value_at_risk = Some(tail.conditional_value_at_risk);
    if level * (losses.rows() as f64) < 1.0 - 1e-9 {
        let warning =
            "`var_level` covers less than one of the observations, so the worst one decides";
        portfolio.warnings.push(warning.into());
    }
    tail
}
