//! When to rebalance, and in which assets.

use std::ops::Range;

use robfolio_core::internal::text;
use robfolio_core::{Compounding, Panel};

use crate::Error;

const ONE_PERIOD: &str =
    "only one period is held, which shows no volatility; shorten --window or give more data";

/// One rebalancing date.
pub(super) struct Slot {
    /// The rows that its weights are held for.
    pub rows: Range<usize>,
    /// The assets with a full window before it.
    pub columns: Vec<usize>,
}

pub(super) struct Schedule<'a> {
    pub panel: &'a Panel,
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
                advice: "if the numbers are percents, use --input percent",
            });
        }
    }
    Ok(())
}

impl<'a> Schedule<'a> {
    pub fn new(panel: &'a Panel, window: usize, every: usize) -> Result<Self, Error> {
        let rows = held_rows(panel, window)?;
        let slot = |row: usize| Slot {
            rows: row..row.saturating_add(every).min(rows.end),
            columns: Vec::with_capacity(panel.assets().len()),
        };
        let mut slots: Vec<Slot> = rows.clone().step_by(every).map(slot).collect();
        for (column, series) in all_series(panel).enumerate() {
            let before_slots = streaks(series).skip(rows.start - 1).step_by(every);
            for (slot, streak) in slots.iter_mut().zip(before_slots) {
                if streak >= window {
                    slot.columns.push(column);
                }
            }
        }
        Ok(Self { panel, rows, slots })
    }

    /// Names the assets that join late, never join, or stop being quoted while they can be held, and
    /// says if the history is too short to judge.
    pub fn warnings(&self) -> Vec<String> {
        let (mut late, mut never, mut ended) = (Vec::new(), Vec::new(), Vec::new());
        for (column, asset) in self.panel.assets().iter().enumerate() {
            let dated = |row| format!("{asset} ({})", self.panel.row_label(row));
            let Some(first) = self.slots.iter().find(|slot| slot.columns.contains(&column)) else {
                never.push(asset.clone());
                continue;
            };
            let (first, series) = (first.rows.start, self.panel.column(column));
            late.extend((first > self.rows.start).then(|| dated(first)));
            ended.extend((first..self.rows.end).find(|&row| series[row].is_nan()).map(dated));
        }
        [
            (never, "never held, for want of a full window of returns"),
            (late, "held only from the first rebalancing with a full window of returns"),
            (ended, "turned into cash at the last price when the returns stop"),
        ]
        .into_iter()
        .filter(|(assets, _)| !assets.is_empty())
        .map(|(assets, what)| format!("{what}: {}", text::list(assets)))
        .chain((self.rows.len() == 1).then(|| ONE_PERIOD.into()))
        .collect()
    }
}
