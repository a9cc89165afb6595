//! The factors of a window's periods.

use super::error::PipelineError;
use crate::{Decision, Failure, Panel, Returns};

/// The rows of `factors` with the window's dates; if either has none, with its row numbers.
pub(super) fn matching(factors: &Panel, decision: &Decision<'_>) -> Result<Returns, Failure> {
    let window = decision.window;
    // A window that has neither dates nor a place in a panel could be any stretch of the factors.
    let is_dated = window.index().is_some() && factors.index().is_some();
    let is_bare = decision.columns.is_none() && decision.period == window.observations();
    if !is_dated && is_bare && decision.period < factors.observations() {
        let rows = window.observations();
        return Err(PipelineError::UnplacedWindow { rows, factors: factors.observations() }.into());
    }
    let first = decision.period.saturating_sub(window.observations());
    let find = |row: usize| {
        let found = match (window.index(), factors.index()) {
            (Some(dates), Some(index)) => index.binary_search(&dates[row]).ok(),
            _ => Some(first + row).filter(|&row| row < factors.observations()),
        };
        found
            .filter(|&found| factors.values().row(found).iter().all(|value| !value.is_nan()))
            .ok_or_else(|| PipelineError::FactorGap { period: window.row_label(row) })
    };
    let rows = (0..window.observations()).map(find).collect::<Result<Vec<_>, _>>()?;
    let values = crate::faer::Mat::from_fn(rows.len(), factors.assets().len(), |row, column| {
        factors.column(column)[rows[row]]
    });
    Ok(Returns::new(factors.assets(), values)?)
}
