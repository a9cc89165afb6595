//! When a backtest decides, and when it trades.

use std::ops::Range;

use robfolio_core::Panel;
use robfolio_core::internal::text;

use super::cadence::Cadence;
use crate::Error;
use crate::error::{at_least, degenerate, require};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Every {
    Rows(usize),
    EndOf(Cadence),
}

/// The settings that fix the dates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Timing {
    pub window: usize,
    pub every: Every,
    pub delay: usize,
    pub min_history: Option<usize>,
}

/// One chance to trade.
#[derive(Debug, Clone, Copy)]
pub(super) struct Turn {
    /// The window ends before this row.
    pub period: usize,
    /// The first row that the weights are held for.
    pub start: usize,
    /// False if the strategy is not asked, and only a guard may trade.
    pub decides: bool,
}

pub(super) struct Timetable {
    /// In the order of time.
    pub turns: Vec<Turn>,
    /// The row after the last with any return.
    pub end: usize,
    /// Whether the last holding period would end with that row if one more decision were made
    /// there. Under a delay it usually runs on.
    pub completes_holding: bool,
    delay: usize,
}

/// For each row, how many returns in a row end with it.
pub(super) fn streaks(series: &[f64]) -> impl Iterator<Item = usize> {
    series.iter().scan(0, |streak, value| {
        *streak = if value.is_nan() { 0 } else { *streak + 1 };
        Some(*streak)
    })
}

pub(super) fn all_series(panel: &Panel) -> impl Iterator<Item = &[f64]> {
    (0..panel.assets().len()).map(|column| panel.column(column))
}

/// For each row and for the end, how many of an asset's returns before it end with a quote.
pub(super) fn quotes_before(panel: &Panel, column: usize) -> Vec<usize> {
    let mut counts = vec![0];
    for (row, value) in panel.column(column).iter().enumerate() {
        let is_quoted = !value.is_nan() && !panel.is_missing(row, column);
        counts.push(counts[row] + usize::from(is_quoted));
    }
    counts
}

impl Timing {
    pub const DEFAULT_WINDOW: usize = 250;
    pub const DEFAULT_EVERY: usize = 21;
    pub const DEFAULT: Self = Self {
        window: Self::DEFAULT_WINDOW,
        every: Every::Rows(Self::DEFAULT_EVERY),
        delay: 0,
        min_history: None,
    };

    pub fn check(&self) -> Result<(), Error> {
        at_least("--window", 1, self.window)?;
        if let Every::Rows(rows) = self.every {
            at_least("--every", 1, rows)?;
        }
        if let Some(least) = self.min_history {
            let allowed = format!("from 2 to the `window` of {}", self.window);
            require((2..=self.window).contains(&least), "--min-history", &allowed, least as f64)?;
        }
        Ok(())
    }

    /// The turns of a backtest, of which there is at least one.
    pub fn timetable(&self, panel: &Panel) -> Result<Timetable, Error> {
        let rows = self.decidable_rows(panel).filter(|rows| !rows.is_empty());
        let rows = rows.ok_or_else(|| self.window_too_long(panel))?;
        let timetable = self.within(panel, rows.clone())?;
        if !timetable.turns.is_empty() {
            return Ok(timetable);
        }
        let left = text::count(rows.len(), "period");
        let reason = match self.every {
            Every::EndOf(cadence) if self.delay == 0 => format!(
                "no {} ends in the {left} after the first full window; shorten `window` or \
                 `every`, or give more data",
                cadence.name()
            ),
            _ => format!(
                "with a `delay` of {}, no trade falls in the {left} after the first full window; \
                 shorten `delay`, `window` or `every`, or give more data",
                self.delay
            ),
        };
        Err(degenerate("a walk through history", reason))
    }

    /// The turns of a backtest, which may be none, and then one after the last row.
    pub fn timetable_to_today(&self, panel: &Panel) -> Result<Timetable, Error> {
        let rows = self.decidable_rows(panel).ok_or_else(|| self.window_too_long(panel))?;
        let today = Turn { period: rows.end, start: rows.end, decides: true };
        let mut timetable = self.within(panel, rows)?;
        timetable.turns.push(today);
        Ok(timetable)
    }

    fn within(&self, panel: &Panel, rows: Range<usize>) -> Result<Timetable, Error> {
        let end = rows.end;
        let periods: Vec<usize> = match self.every {
            Every::Rows(step) => rows.step_by(step).collect(),
            Every::EndOf(cadence) => {
                let index = panel.index().ok_or_else(|| {
                    let reason = "the data have no dates; give `every` as a number of periods";
                    degenerate("rebalancing by the calendar", reason)
                })?;
                let ordinal = |row: usize| cadence.ordinal(index[row]);
                rows.filter(|&row| ordinal(row) != ordinal(row - 1)).collect()
            }
        };
        let delay = self.delay;
        let completes_holding = delay == 0 || periods.iter().any(|&period| end - period == delay);
        let mut timetable = Timetable { turns: Vec::new(), end, completes_holding, delay };
        timetable.turns = periods.into_iter().filter_map(|row| timetable.turn_at(row)).collect();
        Ok(timetable)
    }

    /// The rows from the first with enough history behind it to the last with any return.
    fn decidable_rows(&self, panel: &Panel) -> Option<Range<usize>> {
        let first_of = |column: usize| {
            let full = streaks(panel.column(column)).position(|streak| streak >= self.window);
            let enough = self.min_history.and_then(|least| {
                let quotes = quotes_before(panel, column);
                (self.window..quotes.len())
                    .find(|&row| quotes[row] - quotes[row - self.window] >= least)
            });
            full.map(|row| row + 1).into_iter().chain(enough).min()
        };
        let first = (0..panel.assets().len()).filter_map(first_of).min()?;
        let last_of = |series: &[f64]| series.iter().rposition(|value| !value.is_nan());
        let end = all_series(panel).filter_map(last_of).max()? + 1;
        (first <= end).then_some(first..end)
    }

    fn window_too_long(&self, panel: &Panel) -> Error {
        let longest = all_series(panel).flat_map(streaks).max().unwrap_or(0);
        Error::WindowTooLong { window: self.window, longest }
    }
}

impl Timetable {
    /// All rows that are held.
    pub fn rows(&self) -> Range<usize> {
        self.turns.first().map_or(self.end, |turn| turn.start)..self.end
    }

    /// The turn that decides before the row `period`, if its trade is held for any row.
    fn turn_at(&self, period: usize) -> Option<Turn> {
        let start = period.saturating_add(self.delay);
        (start < self.end).then_some(Turn { period, start, decides: true })
    }

    /// The same rows for a strategy that decides at its own `periods`. What it decided before the
    /// first turn is bought then. A guard keeps the common turns too, or a strategy with few dates
    /// would leave it nothing to steer with.
    pub fn with_own_periods(&self, periods: &[usize], is_guarded: bool) -> Self {
        let mut turns = Vec::new();
        for (number, common) in self.turns.iter().enumerate() {
            let is_today = common.start == self.end;
            let is_due = number == 0 && periods.iter().any(|&period| period <= common.period);
            if number == 0 || is_today || is_guarded {
                turns.push(Turn { decides: is_due || is_today, ..*common });
            }
        }
        let first = self.turns.first().map_or(self.end, |turn| turn.period);
        let later = periods.iter().filter(|&&period| period > first);
        turns.extend(later.filter_map(|&period| self.turn_at(period)));
        // Of two turns on one date, the one that decides comes first and is kept.
        turns.sort_by_key(|turn| (turn.start, !turn.decides));
        turns.dedup_by_key(|turn| turn.start);
        Self { turns, ..*self }
    }
}
