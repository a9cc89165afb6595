//! When to rebalance, and in which assets.

use std::ops::Range;

use robfolio_core::internal::text;
use robfolio_core::{Compounding, Panel};

use crate::Error;

const ONE_PERIOD: &str =
    "only one period is held, which shows no volatility; shorten `window` or give more data";

/// One rebalancing date.
pub(super) struct Slot {
    /// The rows that its weights are held for.
    pub rows: Range<usize>,
    /// The assets that can be traded and have a full window before it, ascending.
    pub columns: Vec<usize>,
    /// The assets that are halted then.
    pub halted: Vec<usize>,
}

pub(super) struct Schedule<'a> {
    pub panel: &'a Panel,
    pub window: usize,
    /// All rows that are held.
    pub rows: Range<usize>,
    pub slots: Vec<Slot>,
}

/// For each row, how many returns in a row end with it.
fn streaks(series: &[f64]) -> impl Iterator<Item = usize> {
    series.iter().scan(0, |streak, value| {
        *streak = if value.is_nan() { 0 } else { *streak + 1 };
        Some(*streak)
    })
}

fn all_series(panel: &Panel) -> impl Iterator<Item = &[f64]> {
    (0..panel.assets().len()).map(|column| panel.column(column))
}

/// The rows from the first with a full window behind it to the last with any return.
fn held_rows(panel: &Panel, window: usize) -> Result<Range<usize>, Error> {
    let first = all_series(panel).filter_map(|series| streaks(series).position(|n| n >= window));
    let last = all_series(panel).filter_map(|series| series.iter().rposition(|x| !x.is_nan()));
    match (first.min(), last.max()) {
        (Some(first), Some(last)) if first < last => Ok(first + 1..last + 1),
        _ => {
            let longest = all_series(panel).flat_map(streaks).max().unwrap_or(0);
            Err(Error::WindowTooLong { window, longest })
        }
    }
}

/// Checks that the window fits, and that no return takes a price below zero or beyond all bounds.
pub(super) fn check_panel(panel: &Panel, window: usize) -> Result<(), Error> {
    held_rows(panel, window)?;
    let is_impossible = |&value: &f64| match panel.compounding() {
        Compounding::Log => value > 100.0,
        _ => value < -1.0,
    };
    for (asset, series) in panel.assets().iter().zip(all_series(panel)) {
        if let Some(row) = series.iter().position(is_impossible) {
            return Err(Error::ImpossibleReturn {
                asset: asset.clone(),
                place: panel.row_label(row),
                value: series[row],
                advice: "if the numbers are percents, use `input=percent`",
            });
        }
    }
    Ok(())
}

/// Whether a cell without a return lies in a gap of the asset's life that is long enough for a halt.
/// Only data given as returns have such cells: a halted price is carried, and returns 0.
///
/// It looks up to four rows ahead, lest a holding turn into cash before its halt is known for one.
pub(super) fn is_suspended(panel: &Panel, row: usize, column: usize) -> bool {
    let is_gap = |&row: &usize| panel.is_missing(row, column);
    let from_here = (row..).take(Panel::HALT_ROWS).take_while(is_gap).count();
    let before = (0..row).rev().take(Panel::HALT_ROWS).take_while(is_gap).count();
    from_here > 0 && before + from_here >= Panel::HALT_ROWS && panel.column(column)[row].is_nan()
}

/// Whether an asset that will be quoted again has no price to trade at before `row`. Unlike
/// [`Panel::is_halted`], it is false after a delisting, which turns into cash.
fn is_frozen_at(panel: &Panel, row: usize, column: usize) -> bool {
    panel.is_missing(row - 1, column)
        && (panel.is_halted(row, column) || is_suspended(panel, row - 1, column))
}

impl<'a> Schedule<'a> {
    /// Rebalances at the first row with a full window behind it, and `every` so many rows after.
    pub fn regular(panel: &'a Panel, window: usize, every: usize) -> Result<Self, Error> {
        let rows = held_rows(panel, window)?;
        let starts: Vec<usize> = rows.clone().step_by(every).collect();
        Ok(Self::at_rows(panel, window, &starts, rows.end))
    }

    /// Rebalances before each of the rows `starts`, which ascend from `window` or later, and holds
    /// the last weights up to the row `end`.
    fn at_rows(panel: &'a Panel, window: usize, starts: &[usize], end: usize) -> Self {
        let ends = starts.iter().skip(1).chain([&end]);
        let mut slots: Vec<Slot> = (starts.iter().zip(ends))
            .map(|(&start, &end)| Slot { rows: start..end, columns: vec![], halted: vec![] })
            .collect();
        for (column, series) in all_series(panel).enumerate() {
            let streaks: Vec<usize> = streaks(series).collect();
            for slot in &mut slots {
                let row = slot.rows.start;
                if is_frozen_at(panel, row, column) {
                    slot.halted.push(column);
                } else if streaks[row - 1] >= window {
                    slot.columns.push(column);
                }
            }
        }
        Self { panel, window, rows: starts.first().map_or(end, |&first| first)..end, slots }
    }

    /// Names the assets that join late, never join, are halted or stop being quoted while they can
    /// be held, and says if the history is too short to judge.
    pub fn warnings(&self) -> Vec<String> {
        let panel = self.panel;
        let mut never = Vec::new();
        let mut late = Vec::new();
        let mut halted = Vec::new();
        let mut ended = Vec::new();
        for (column, asset) in panel.assets().iter().enumerate() {
            let dated = |row| format!("{asset} ({})", panel.row_label(row));
            let mut halts = self.slots.iter().filter(|slot| slot.halted.contains(&column));
            if let Some(first) = halts.next() {
                let rebalancings = text::count(1 + halts.count(), "rebalancing");
                let date = panel.row_label(first.rows.start);
                halted.push(format!("{asset} ({rebalancings} from {date})"));
            }
            let can_buy = |slot: &&Slot| slot.columns.binary_search(&column).is_ok();
            let Some(first) = self.slots.iter().find(can_buy).map(|slot| slot.rows.start) else {
                never.push(asset.clone());
                continue;
            };
            if first > self.rows.start && !self.slots[0].halted.contains(&column) {
                late.push(dated(first));
            }
            let stops = |&row: &usize| {
                panel.column(column)[row].is_nan() && !is_suspended(panel, row, column)
            };
            ended.extend((first..self.rows.end).find(stops).map(dated));
        }

        let mut warnings = Vec::new();
        for (assets, what) in [
            (never, "never held, for want of a full window of returns"),
            (late, "held only from the first rebalancing with a full window of returns"),
            (halted, "not traded, and frozen if held, after five rows without a quote"),
            (ended, "turned into cash at the last price when the returns stop"),
        ] {
            if !assets.is_empty() {
                warnings.push(format!("{what}: {}", text::list(assets)));
            }
        }
        if self.rows.len() == 1 {
            warnings.push(ONE_PERIOD.into());
        }
        warnings
    }
}
