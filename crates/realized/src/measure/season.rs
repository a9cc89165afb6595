//! The time-of-day pattern of volatility.

use std::collections::HashMap;

use robfolio_core::internal::summary;

use crate::grid::{Grid, GridDay};

/// The pattern is the median over so many earlier days.
const MOST_DAYS: usize = 250;
/// A time of day seen on fewer days has scale 1.
const FEWEST_DAYS: usize = 10;

/// By slot of the day: each day's number, and the size of its return in that slot against that
/// day's own volatility.
pub(super) struct Season(HashMap<usize, Vec<(usize, f64)>>);

impl Season {
    pub fn new(grid: &Grid) -> Self {
        let mut by_slot: HashMap<usize, Vec<(usize, f64)>> = HashMap::new();
        for (number, day) in grid.days().iter().enumerate() {
            for (&slot, size) in day.slots.iter().zip(relative_sizes(day)) {
                if size > 0.0 {
                    by_slot.entry(slot).or_default().push((number, size));
                }
            }
        }
        Self(by_slot)
    }

    /// The scale of each return of `day`, from the days before day `known`. A typical one is 1.
    pub fn scales(&self, day: &GridDay, known: usize) -> Vec<f64> {
        let mut sizes = Vec::with_capacity(MOST_DAYS);
        let mut median = |slot| {
            let history = self.0.get(slot)?;
            let earlier = &history[..history.partition_point(|&(number, _)| number < known)];
            sizes.clear();
            sizes.extend(earlier.iter().rev().take(MOST_DAYS).map(|&(_, size)| size));
            (sizes.len() >= FEWEST_DAYS).then(|| summary::median(&mut sizes))
        };
        day.slots.iter().map(|slot| median(slot).unwrap_or(1.0)).collect()
    }
}

/// Each row's root mean square of returns in units of their asset's mean absolute return, over the
/// median of those. Zero for a row, or a day, that shows nothing.
fn relative_sizes(day: &GridDay) -> Vec<f64> {
    let mut squares = vec![0.0; day.slots.len()];
    for asset in 0..day.returns.ncols() {
        let returns = day.returns.col_as_slice(asset);
        // Sums serve as means, since the counts cancel in the ratio to the median.
        let total: f64 = returns.iter().map(|value| value.abs()).sum();
        if total > 0.0 {
            for (sum, value) in squares.iter_mut().zip(returns) {
                *sum += (value / total).powi(2);
            }
        }
    }
    let typical = summary::median(&mut squares.clone());
    squares
        .iter()
        .map(|square| if typical > 0.0 { (square / typical).sqrt() } else { 0.0 })
        .collect()
}
