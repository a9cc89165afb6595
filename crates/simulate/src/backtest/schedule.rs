//! Which assets each rebalancing may trade, and what it knows of them.

use std::ops::Range;

use robfolio_core::internal::text;
use robfolio_core::{Compounding, Panel, Returns};

use super::timetable::{Timetable, all_series, quotes_before, streaks};
use crate::Error;

const ONE_PERIOD: &str =
    "only one period is held, which shows no volatility; shorten `window` or give more data";

/// What an asset needs to be offered to a strategy.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Admission {
    /// A return in every row of the window.
    FullWindow,
    /// That, or so many quoted returns in the window.
    History(usize),
    /// Only a price to trade at.
    Price,
}

/// One rebalancing date.
pub(super) struct Slot {
    /// The window ends before this row.
    pub period: usize,
    /// The rows that its weights are held for.
    pub rows: Range<usize>,
    /// False if the strategy is not asked, and only a guard may trade.
    pub decides: bool,
    /// The assets that can be traded and are admitted, ascending.
    pub columns: Vec<usize>,
    /// The assets that are halted then.
    pub halted: Vec<usize>,
}

pub(super) struct Schedule<'a> {
    pub panel: &'a Panel,
    pub window: usize,
    admission: Admission,
    /// All rows that are held.
    pub rows: Range<usize>,
    pub slots: Vec<Slot>,
    /// See [`Timetable::completes_holding`].
    pub completes_holding: bool,
}

/// Checks that no return takes a price below zero or beyond all bounds.
pub(super) fn check_returns(panel: &Panel) -> Result<(), Error> {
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
    pub fn new(
        panel: &'a Panel,
        window: usize,
        timetable: &Timetable,
        admission: Admission,
    ) -> Self {
        let turns = &timetable.turns;
        let ends = turns.iter().skip(1).map(|turn| turn.start).chain([timetable.end]);
        let mut slots: Vec<Slot> = (turns.iter().zip(ends))
            .map(|(turn, end)| Slot {
                period: turn.period,
                rows: turn.start..end,
                decides: turn.decides,
                columns: Vec::new(),
                halted: Vec::new(),
            })
            .collect();
        for (column, series) in all_series(panel).enumerate() {
            let streaks: Vec<usize> = streaks(series).collect();
            let quotes = match admission {
                Admission::History(_) => quotes_before(panel, column),
                Admission::FullWindow | Admission::Price => Vec::new(),
            };
            for slot in &mut slots {
                let period = slot.period;
                let is_full = streaks[period - 1] >= window;
                let is_admitted = match admission {
                    Admission::FullWindow => is_full,
                    Admission::History(least) => {
                        is_full || quotes[period] - quotes[period - window] >= least
                    }
                    Admission::Price => true,
                };
                // The window says what is wanted. What can be traded shows only at the trade.
                let has_price = !series[slot.rows.start - 1].is_nan();
                if is_frozen_at(panel, slot.rows.start, column) {
                    slot.halted.push(column);
                } else if is_admitted && has_price {
                    slot.columns.push(column);
                }
            }
        }
        let completes_holding = timetable.completes_holding;
        Self { panel, window, admission, rows: timetable.rows(), slots, completes_holding }
    }

    /// Halts, in the last slot, what is `held` and has no current price. The accounts would take the
    /// end of its returns for a delisting, but whoever still holds it has not been paid.
    pub fn freeze_unquoted_today(&mut self, held: &[f64]) {
        let panel = self.panel;
        let Some(today) = self.slots.last_mut() else { return };
        let is_stuck =
            |&column: &usize| held[column] != 0.0 && panel.is_halted(today.rows.start, column);
        let stuck: Vec<usize> = (0..held.len()).filter(is_stuck).collect();
        today.halted.extend(stuck);
        today.halted.sort_unstable();
        today.halted.dedup();
    }

    pub fn window_rows(&self, slot: &Slot) -> Range<usize> {
        slot.period - self.window..slot.period
    }

    /// What a strategy sees at `slot`.
    pub fn window_of(&self, slot: &Slot) -> Result<Returns, robfolio_core::Error> {
        let rows = self.window_rows(slot);
        match self.admission {
            Admission::FullWindow => self.panel.window(rows, &slot.columns),
            Admission::History(_) | Admission::Price => {
                self.panel.window_with_gaps(rows, &slot.columns)
            }
        }
    }

    /// What an asset needs, as messages say it.
    pub fn requirement(&self) -> String {
        match self.admission {
            Admission::FullWindow => "a full window of returns".into(),
            Admission::History(least) => format!("{least} returns in the window"),
            Admission::Price => "a price".into(),
        }
    }

    /// Names the assets that join late, never join, are halted or stop being quoted while they can
    /// be held, and says if the history is too short to judge. The strategies that are listed in
    /// `exempt` need only a price.
    pub fn warnings(&self, exempt: &str) -> Vec<String> {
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

        let requirement = self.requirement();
        let but = if exempt.is_empty() { String::new() } else { format!(" (except by {exempt})") };
        let mut warnings = Vec::new();
        for (assets, what) in [
            (never, &*format!("never held{but}, for want of {requirement}")),
            (late, &*format!("held{but} only from the first rebalancing with {requirement}")),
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
