//! What the values of columns show them to be: the four prices of a bar, or the sizes of trades.

use robfolio_core::Stamp;

use super::body::Body;
use crate::DecimalMark;
use crate::bytes::record::Record;
use crate::cell::number::{self, Value};

/// A number in either notation, which is near enough for judging a column.
pub(super) fn parse_either_mark(cell: &str) -> Option<f64> {
    let plain =
        |mark| if let Value::Plain(value) = number::parse(cell, mark) { Some(value) } else { None };
    plain(DecimalMark::Point).or_else(|| plain(DecimalMark::Comma))
}

/// The numbers of a column, each with its row's entry in `stamps`.
pub(super) fn points(body: &Body, column: usize, stamps: &[Option<Stamp>]) -> Vec<(Stamp, f64)> {
    let rows = body.rows.iter().zip(stamps);
    rows.filter_map(|(row, stamp)| Some(((*stamp)?, parse_either_mark(row.get(column))?))).collect()
}

/// Stamps for the rows of a table whose dates are not known.
pub(super) fn no_stamps(body: &Body) -> Vec<Option<Stamp>> {
    vec![Stamp::from_micros(0); body.rows.len()]
}

/// Whether a column holds the levels of an index, rather than its returns.
pub(super) fn is_level(body: &Body, column: usize) -> bool {
    let values: Vec<f64> = body.cells(column).filter_map(parse_either_mark).collect();
    let is_steady = |pair: &[f64]| pair[0].max(pair[1]) < 1.5 * pair[0].min(pair[1]);
    values.len() >= 3 && values.iter().all(|&value| value > 2.0) && values.windows(2).all(is_steady)
}

/// The lower of two columns, if the other is always a spread of under 0.5% above it.
pub(super) fn bid_of(body: &Body, one: usize, other: usize) -> Option<usize> {
    let is_spread = |&[bid, ask]: &[usize; 2]| {
        body.rows.iter().all(|row| {
            let quotes = parse_either_mark(row.get(bid)).zip(parse_either_mark(row.get(ask)));
            quotes.is_some_and(|(bid, ask)| (bid..1.005 * bid).contains(&ask))
        })
    };
    let found = [[one, other], [other, one]].into_iter().find(is_spread);
    found.filter(|_| body.rows.len() >= 5).map(|[bid, _]| bid)
}

/// Whether a column leaps from row to row, as volumes do and prices do not.
pub(super) fn is_erratic(body: &Body, column: usize) -> bool {
    let values: Vec<f64> = body.cells(column).filter_map(parse_either_mark).collect();
    let leaps = values.windows(2).filter(|pair| pair[0].max(pair[1]) > 1.5 * pair[0].min(pair[1]));
    values.len() >= 5 && 3 * leaps.count() >= values.len()
}

/// Whether a column that is named as volumes are also behaves so.
pub(super) fn is_volume(body: &Body, column: usize) -> bool {
    let is_whole = |value: f64| value.fract() == 0.0;
    is_erratic(body, column) || body.cells(column).filter_map(parse_either_mark).all(is_whole)
}

/// The open and the close among four columns, if they are a bar's.
pub(super) fn bar(
    body: &Body,
    columns: [usize; 4],
    is_headed: bool,
    is_newest_first: bool,
) -> Option<[usize; 2]> {
    let values = |row: &&Record| {
        let [a, b, c, d] = columns.map(|column| parse_either_mark(row.get(column)));
        Some([a?, b?, c?, d?])
    };
    let mut rows: Vec<[f64; 4]> = body.rows.iter().filter_map(values).collect();
    if is_newest_first {
        rows.reverse();
    }
    let arranged =
        |order: [usize; 4]| Bars(rows.iter().map(|row| order.map(|at| row[at])).collect());
    // Without a header the usual order needs no more proof, as a row may be any asset's.
    if !is_headed
        && arranged([0, 1, 2, 3]).are_consistent()
        && !arranged([3, 1, 2, 0]).are_continuous()
    {
        return Some([columns[0], columns[3]]);
    }
    // Otherwise the lowest column is the low and the highest the high. Continuity tells the open
    // from the close.
    let mut by_level = [0, 1, 2, 3];
    let level = |at: usize| rows.iter().map(|row| row[at]).sum::<f64>();
    by_level.sort_by(|&a, &b| level(a).total_cmp(&level(b)));
    let [low, one, other, high] = by_level;
    let is_bar = |&[open, close]: &[usize; 2]| {
        let bars = arranged([open, high, low, close]);
        bars.are_consistent() && bars.are_continuous()
    };
    [[one, other], [other, one]].into_iter().find(is_bar).map(|ends| ends.map(|at| columns[at]))
}

/// Open, high, low and close, oldest first.
struct Bars(Vec<[f64; 4]>);

impl Bars {
    /// Whether open and close lie between low and high in 95% of the rows. Four assets can keep
    /// that order by chance, so open and close must also often swap places, or touch the high or
    /// the low.
    fn are_consistent(&self) -> bool {
        let Self(bars) = self;
        let is_consistent = |&&[open, high, low, close]: &&[f64; 4]| {
            low <= open.min(close) && open.max(close) <= high && high < 2.0 * low
        };
        let touches = |[open, high, low, close]: &&[f64; 4]| {
            [open, close].iter().any(|end| [high, low].contains(end))
        };
        let swaps = bars
            .windows(2)
            .filter(|pair| (pair[0][0] < pair[0][3]) != (pair[1][0] < pair[1][3]))
            .count();
        let is_lively = 5 * (swaps + bars.iter().filter(touches).count()) >= bars.len();
        is_lively
            && !bars.is_empty()
            && 20 * bars.iter().filter(is_consistent).count() >= 19 * bars.len()
    }

    /// Whether each bar opens near the last close, rather than closing near the last open.
    fn are_continuous(&self) -> bool {
        let gaps = |from: usize, to: usize| {
            self.0.windows(2).map(|pair| (pair[1][to] - pair[0][from]).abs()).sum::<f64>()
        };
        self.0.len() >= 15 && gaps(3, 0) < 0.6 * gaps(0, 3)
    }
}
