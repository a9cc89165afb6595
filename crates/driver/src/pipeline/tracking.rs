//! A benchmark that is known by its returns alone, as weights on a window's assets.

use super::error::PipelineError;
use crate::optimize::Constraints;
use crate::risk::Replication;
use crate::{Decision, Failure, Panel};

/// `constraints` with the benchmark that best follows `index` in the window, and what to warn of.
pub(crate) fn with_index(
    constraints: &Constraints,
    index: &Panel,
    decision: &Decision<'_>,
) -> Result<(Constraints, Vec<String>), Failure> {
    let window = decision.window;
    if index.assets().len() != 1 {
        return Err(PipelineError::BenchmarkColumns { columns: index.assets().len() }.into());
    }
    let first = decision.period.saturating_sub(window.observations());
    let on_row = |row: usize| {
        let place = match (window.index(), index.index()) {
            (Some(dates), Some(known)) => known.binary_search(&dates[row]).ok()?,
            _ => first + row,
        };
        let value = *index.column(0).get(place)?;
        Some(index.compounding().to_simple(value))
    };
    let series: Vec<f64> =
        (0..window.observations()).map(|row| on_row(row).unwrap_or(f64::NAN)).collect();
    let replica = Replication::of(window, &series)?;
    let constraints = (constraints.clone())
        .benchmark(window.assets().iter().zip(replica.weights))
        .benchmark_residual(replica.residual);
    Ok((constraints, replica.warnings))
}
