//! Placing one asset's values on the joined dates, and the rows that it has no value for.

use std::ops::Range;

use robfolio_core::Stamp;

/// The runs of rows within an asset's life at which it has no value of its own, ascending.
#[derive(Debug, Clone, Default)]
pub(crate) struct Gaps(Vec<Range<usize>>);

impl Gaps {
    /// Adds a row after all earlier ones.
    pub fn push(&mut self, row: usize) {
        match self.0.last_mut() {
            Some(run) if run.end == row => run.end += 1,
            _ => self.0.push(row..row + 1),
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(Range::clone)
    }

    /// The number of rows.
    pub fn count(&self) -> usize {
        self.0.iter().map(Range::len).sum()
    }

    /// The first of the longest runs; empty if there is none.
    pub fn longest(&self) -> Range<usize> {
        self.0.iter().rev().max_by_key(|run| run.len()).cloned().unwrap_or_default()
    }

    /// How many of `rows` are in a gap.
    pub fn count_within(&self, rows: &Range<usize>) -> usize {
        let first = self.0.partition_point(|run| run.end <= rows.start);
        let overlapping = self.0[first..].iter().take_while(|run| run.start < rows.end);
        overlapping.map(|run| run.end.min(rows.end) - run.start.max(rows.start)).sum()
    }
}

/// Writes an asset's `points` into its `cells`, one for each date of the `index`. With `carries`,
/// as for prices, a gap gets the last value.
pub(crate) fn fill(
    cells: &mut [f64],
    index: &[Stamp],
    points: &[(Stamp, f64)],
    carries: bool,
) -> Gaps {
    let mut gaps = Gaps::default();
    let mut next = points.partition_point(|point| point.0 < index[0]);
    for (row, (cell, &stamp)) in cells.iter_mut().zip(index).enumerate() {
        let Some(&(date, value)) = points.get(next) else { break };
        if date == stamp {
            *cell = value;
            next += 1;
        } else if next > 0 {
            if carries {
                *cell = points[next - 1].1;
            }
            gaps.push(row);
        }
    }
    gaps
}
