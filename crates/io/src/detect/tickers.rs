//! Which column, if any, names each row's asset.

use std::collections::{HashMap, HashSet};

use super::body::Body;
use super::header::Header;
use super::listings::{holds_fields, is_main_listing};
use super::plan::Plan;
use super::sample::look_ahead;
use super::shapes::parse_either_mark;
use crate::Error;
use crate::bytes::document::Document;
use crate::cell::words::{Role, normalise_name};
use crate::cell::{Kind, is_digits, ungrouped, whole_digits};

/// How many rows are tried on a column whose name says nothing.
const MOST_ROWS_TRIED: usize = 200_000;
/// A table with more columns is not searched for numeric tickers.
const MOST_FIELDS: usize = 24;

/// A column headed as tickers are, or the first column of words where there is no header.
pub(super) fn named(body: &Body, header: &Header, free: &[usize]) -> Option<usize> {
    let has_value = header.roles.iter().flatten().any(|role| role.is_value());
    // Under a heading such as Stock, 44.690 is more likely a price.
    let is_grouped_key = |cell: &str| ungrouped(cell).is_some() && !cell.contains('.');
    let is_names = |column: usize| match body.kind(column) {
        Kind::Text => !holds_fields(body, column),
        // Tokyo's tickers and CRSP's keys are numbers.
        Kind::Number => {
            // Some sites put one number under Name in every asset's file.
            let is_label =
                normalise_name(header.name(column)) == "name" && body.is_constant(column);
            has_value
                && !is_label
                && body.cells(column).all(|cell| {
                    whole_digits(cell).is_some()
                        || is_grouped_key(cell)
                        || Kind::of(cell) != Kind::Number
                })
        }
        _ => false,
    };
    let headed = |wanted| {
        free.iter().copied().find(|&column| header.role(column) == Some(wanted) && is_names(column))
    };
    let is_dated = free.len() < body.kinds.len();
    let first_number = free.iter().find(|&&column| body.kind(column) == Kind::Number);
    let is_leading = |&column: &usize| {
        body.kind(column) == Kind::Text && first_number.is_some_and(|&first| column < first)
    };
    let bare =
        || free.iter().copied().find(is_leading).filter(|_| header.names.is_empty() && is_dated);
    headed(Role::Ticker).or_else(|| headed(Role::Name)).or_else(bare)
}

/// The column that completes the names in the column `asset`: the class of a share, in TAQ.
pub(super) fn suffix(header: &Header, asset: usize) -> Option<usize> {
    let is_root = normalise_name(header.name(asset)) == "symroot";
    header.names.iter().position(|name| is_root && normalise_name(name) == "symsuffix")
}

/// In a file of one day, the first column of words, if no two rows have the same.
pub(super) fn distinct(body: &Body) -> Option<usize> {
    let column = body.columns_of(Kind::Text).next()?;
    let names: HashSet<&str> = body.cells(column).collect();
    (names.len() == body.rows.len()).then_some(column)
}

/// Breaks in series: dates that repeat or turn back, and prices that leap.
#[derive(Default)]
struct Breaks {
    /// Each series' latest time and value, and its first time.
    last: HashMap<String, (i64, f64, i64)>,
    rises: usize,
    falls: usize,
    others: usize,
}

impl Breaks {
    fn add(&mut self, name: &str, micros: i64, value: f64) {
        let Some(last) = self.last.get_mut(name) else {
            self.last.insert(name.into(), (micros, value, micros));
            return;
        };
        let (before, old, first) = *last;
        *last = (micros, value, first);
        let is_daily = micros % robfolio_core::Stamp::DAY == 0;
        self.rises += usize::from(micros > before);
        self.falls += usize::from(micros < before);
        // Within a day stamps may repeat, so there only a leap of the price is a break.
        let is_break = if is_daily { micros == before } else { (value / old - 1.0).abs() > 0.1 };
        self.others += usize::from(is_break);
    }

    /// Whether two of the series live at one time, as the years of one asset do not.
    fn overlap(&self) -> bool {
        let span = |&(last, _, first): &(i64, f64, i64)| (first.min(last), first.max(last));
        let mut spans: Vec<(i64, i64)> = self.last.values().map(span).collect();
        spans.sort_unstable();
        spans.windows(2).any(|pair| pair[0].1 >= pair[1].0)
    }

    fn count(&self) -> usize {
        self.rises.min(self.falls) + self.others
    }
}

/// A column of words or keys that names the assets, though its header does not say so. Several
/// assets read as one series are full of breaks, which vanish when the rows are grouped by that
/// column.
pub(super) fn unnamed(
    document: &Document,
    plan: &Plan,
    body: &Body,
    header: &Header,
    free: &[usize],
) -> Result<Option<usize>, Error> {
    let is_words = |&column: &usize| {
        body.kind(column) == Kind::Text
            && !holds_fields(body, column)
            && match header.role(column) {
                None | Some(Role::Counter) => true,
                Some(Role::Listing) => !body.cells(column).any(is_main_listing),
                _ => false,
            }
    };
    // Reading ahead is slow in a wide table, and a long one is narrow.
    let is_keys = |&column: &usize| {
        body.kind(column) == Kind::Number
            && !header.role(column).is_some_and(Role::is_field)
            && (free.len() <= MOST_FIELDS || header.role(column) == Some(Role::Counter))
            && body.cells(column).all(is_digits)
            && plan.series.iter().any(|series| series.value != column)
    };
    let words = free.iter().copied().filter(is_words).take(3);
    let mut candidates: Vec<usize> =
        words.chain(free.iter().copied().filter(is_keys).take(3)).collect();
    let Some(clock) = plan.clock.as_ref().filter(|_| !candidates.is_empty()) else {
        return Ok(None);
    };
    let mut values = plan.series.iter().map(|series| series.value);
    let value = values.clone().find(|column| !candidates.contains(column));
    let Some(value) = value.or_else(|| values.next_back()) else { return Ok(None) };
    let clock = clock.likeliest(body);
    let mut sampled = Breaks::default();
    for row in &body.rows {
        if let Some((moment, value)) = clock.moment(row).zip(parse_either_mark(row.get(value))) {
            sampled.add("", moment.stamp.micros(), value);
        }
    }
    // A key that changes without a break in the series is a size or a price, and spares the search.
    let may_be_key = |&column: &usize| {
        body.kind(column) == Kind::Text
            || sampled.count() > 0
            || (body.is_constant(column) && body.cells(column).all(|cell| cell != "0"))
    };
    candidates.retain(may_be_key);
    if candidates.is_empty() {
        return Ok(None);
    }
    let mut ungrouped = Breaks::default();
    let mut rows = 0;
    let mut grouped: Vec<Breaks> = candidates.iter().map(|_| Breaks::default()).collect();
    look_ahead(document, plan.dialect, plan.start, |record| {
        if let (Some(moment), Some(value)) =
            (clock.moment(record), parse_either_mark(record.get(value)))
        {
            ungrouped.add("", moment.stamp.micros(), value);
            for (breaks, &column) in grouped.iter_mut().zip(&candidates) {
                breaks.add(record.get(column), moment.stamp.micros(), value);
            }
            rows += 1;
        }
        record.line < plan.start + MOST_ROWS_TRIED
    })?;
    let explains_breaks = |breaks: &Breaks| {
        2 * breaks.last.len() <= rows
            && 4 * breaks.count() < ungrouped.count()
            && ungrouped.count() + 1 >= breaks.last.len()
    };
    Ok(candidates
        .into_iter()
        .zip(&grouped)
        .find(|&(column, breaks)| {
            explains_breaks(breaks) && (body.kind(column) == Kind::Text || breaks.overlap())
        })
        .map(|(column, _)| column))
}
