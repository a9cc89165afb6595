//! The rows and assets of a panel that one estimate is made from.

use robfolio_core::internal::text;

use super::error::{Error, Result};
use crate::{Decision, Panel, Returns};

const KEEPERS: &str = "The estimators tempered, iewma and cell-mcd use every row, unless the method \
    resamples the rows or reads them as scenarios";

/// What an estimator needs of an asset's history.
#[derive(Debug, Clone, Copy)]
pub(super) struct Needs {
    /// Whether it can use rows that some assets lack.
    pub accepts_gaps: bool,
    /// The returns below which an asset is left out.
    pub min_history: Option<usize>,
}

impl Needs {
    /// Parts `columns` into those with enough history and the others, which it warns of.
    pub fn admit(
        self,
        panel: &Panel,
        columns: Vec<usize>,
        warnings: &mut Vec<String>,
    ) -> Result<(Vec<usize>, Vec<usize>)> {
        let Some(least) = self.min_history else { return Ok((columns, Vec::new())) };
        let count = |column: usize| quoted_rows(panel, column).count();
        let (old, young): (Vec<usize>, Vec<usize>) =
            columns.into_iter().partition(|&column| count(column) >= least);
        if old.is_empty() {
            let longest = young.into_iter().map(count).max().unwrap_or(0);
            return Err(Error::data(format!(
                "`min_history` is {least}, but no asset has more than {}; lower it",
                text::count(longest, "return")
            )));
        }
        if !young.is_empty() {
            let named = |&column: &usize| format!("{} ({})", panel.assets()[column], count(column));
            warnings.push(format!(
                "left out, for having fewer than {least} returns: {}",
                text::list(young.iter().map(named))
            ));
        }
        Ok((old, young))
    }
}

/// The rows in which an asset has a return and a quote.
pub(super) fn quoted_rows(panel: &Panel, column: usize) -> impl DoubleEndedIterator<Item = usize> {
    let series = panel.column(column);
    (0..series.len()).filter(move |&row| !series[row].is_nan() && !panel.is_missing(row, column))
}

/// A block of a panel, with its place there.
pub(super) struct Rows {
    pub returns: Returns,
    /// The places of its assets in the panel.
    pub columns: Vec<usize>,
    /// The row of the panel after its last.
    period: usize,
}

impl Rows {
    /// All rows in which one of `columns` has a return, or without `accepts_gaps` those in which all
    /// have.
    pub fn of(
        panel: &Panel,
        columns: Vec<usize>,
        accepts_gaps: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let has = |row: usize, column: &usize| !panel.column(*column)[row].is_nan();
        let mut rows = 0..panel.observations();
        if accepts_gaps {
            let has_any = |&row: &usize| columns.iter().any(|column| has(row, column));
            let start = rows.clone().find(has_any).unwrap_or(0);
            let period = rows.rfind(has_any).map_or(0, |row| row + 1);
            let returns = panel.window_with_gaps(start..period, &columns)?;
            return Ok(Self { returns, columns, period });
        }
        let (returns, dropped) = if columns.len() == panel.assets().len() {
            panel.complete()?
        } else {
            panel.select_columns(&columns)?.complete()?
        };
        warnings.extend(dropped.iter().map(|warning| format!("{warning}. {KEEPERS}")));
        let has_all = |&row: &usize| columns.iter().all(|column| has(row, column));
        let period = rows.rfind(has_all).map_or(0, |row| row + 1);
        Ok(Self { returns, columns, period })
    }

    /// A decision right after these rows, with nothing held.
    pub fn decision(&self) -> Decision<'_> {
        Decision::new(&self.returns).at(self.period, &self.columns)
    }
}
