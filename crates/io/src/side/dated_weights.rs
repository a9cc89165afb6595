//! Weights by date.

use std::collections::{BTreeMap, HashMap};

use robfolio_core::Stamp;
use robfolio_core::internal::text::number;

use super::headings::{self, Measure, identifier};
use super::lines;
use super::matching::Matcher;
use super::sheet::{Sheet, counts_rows, is_failed_formula, is_number, left_edge, repeats, written};
use crate::bytes::record::Record;
use crate::cell::Kind;
use crate::cell::date::{Order, SERIAL_1904, Style};
use crate::cell::number::{self as numbers, Value};
use crate::cell::words::{Role, role};
use crate::limits::{self, SizeLimit};
use crate::text::{hint, shown, unescape_name};
use crate::{Error, Source};

const LINES: SizeLimit = SizeLimit { most: 2_000_000, what: "lines of dated weights" };
const CELLS: SizeLimit = SizeLimit { most: 30_000_000, what: "weights (dates times assets)" };
/// A weight of this size is a percent without its sign, or an amount.
const IMPLAUSIBLE_WEIGHT: f64 = 5.0;

/// A portfolio's weights on each of several dates.
///
/// The file has a row for each date and a column for each asset, or the other way round, or the
/// three columns `date`, `asset` and `weight`. An asset without a weight on a date has 0, and a date
/// without any is passed over. Weights are fractions, or percents if they are marked so or add up to
/// 100. In a workbook, a sheet named `weights` is read before any other.
///
/// ```
/// use robfolio_io::{DatedWeights, Source};
///
/// let text = "date,asset,weight\n2024-01-31,A,60%\n2024-01-31,B,40%\n2024-02-29,B,100%\n";
/// let weights = DatedWeights::read(&Source::bytes("weights.csv", text))?;
/// let sets = weights.select(&["B".into(), "A".into()])?;
/// assert_eq!([&sets[0].1, &sets[1].1], [&[0.4, 0.6], &[1.0, 0.0]]);
/// # Ok::<(), robfolio_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DatedWeights {
    /// The assets, in the file's order.
    pub assets: Vec<String>,
    /// Each date, ascending, with a weight for each asset as a fraction.
    pub sets: Vec<(Stamp, Vec<f64>)>,
    /// What was guessed, or looks suspicious.
    pub warnings: Vec<String>,
}

/// One weight as it is written.
struct Entry<'a> {
    line: usize,
    date: &'a str,
    asset: &'a str,
    weight: &'a str,
    is_percent: bool,
}

impl DatedWeights {
    /// Reads the weights.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, its dates can be read in two ways, an asset has two weights on
    /// one date, or a weight is not a number or is above 500%.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let sheet = Sheet::read(source, &["weights"], LINES)?;
        let file = &sheet.file;
        let entries = entries(&sheet)?;
        let dates = dates(&sheet, &entries)?;
        let mark =
            sheet.decimal_mark(entries.iter().map(|entry| (entry.line, entry.weight)), true)?;
        let mut assets = Vec::new();
        let mut places = HashMap::new();
        for entry in &entries {
            places.entry(entry.asset).or_insert_with(|| {
                assets.push(unescape_name(entry.asset));
                assets.len() - 1
            });
        }
        CELLS.check(file, assets.len().saturating_mul(dates.len()))?;
        let mut sets: BTreeMap<Stamp, Vec<f64>> = BTreeMap::new();
        for entry in &entries {
            let refusal = |reason: String| Error::line(file, entry.line, Some(entry.asset), reason);
            let weight = match numbers::parse(entry.weight, mark) {
                Value::Plain(weight) if !entry.is_percent => weight,
                Value::Plain(weight) | Value::Percent(weight) => weight / 100.0,
                _ => {
                    let text = shown(entry.weight);
                    return Err(refusal(format!(
                        "'{text}' is not a weight; write it like 0.25 or 25%"
                    )));
                }
            };
            let date = dates[entry.date];
            let set = sets.entry(date).or_insert_with(|| vec![f64::NAN; assets.len()]);
            if !std::mem::replace(&mut set[places[entry.asset]], weight).is_nan() {
                return Err(refusal(format!("it has two weights on {date}; give it one")));
            }
        }
        for weight in sets.values_mut().flatten().filter(|weight| weight.is_nan()) {
            *weight = 0.0;
        }
        let mut weights =
            Self { assets, sets: sets.into_iter().collect(), warnings: sheet.warnings.clone() };
        weights.check_scale(&sheet)?;
        Ok(weights)
    }

    /// The sets with a weight for each of `assets`, in their order. Case matters only to break a
    /// tie. Cash that is not among them is left out, since it is what the weights leave.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownAsset`] if any other asset ever has a weight.
    pub fn select(&self, assets: &[String]) -> Result<Vec<(Stamp, Vec<f64>)>, Error> {
        let matcher = Matcher::new(assets);
        let mut chosen: Vec<(Stamp, Vec<f64>)> =
            self.sets.iter().map(|(date, _)| (*date, vec![0.0; assets.len()])).collect();
        for (column, asset) in self.assets.iter().enumerate() {
            if let Some(place) = matcher.find(asset) {
                for ((_, to), (_, from)) in chosen.iter_mut().zip(&self.sets) {
                    to[place] += from[column];
                }
            } else if !lines::is_cash(asset) && self.sets.iter().any(|(_, set)| set[column] != 0.0)
            {
                let hint =
                    format!("it is in `weights` but not in the data; {}", hint(asset, assets));
                return Err(Error::UnknownAsset { asset: asset.clone(), hint });
            }
        }
        Ok(chosen)
    }

    /// Converts weights that add up to 100 from percents, and refuses other large ones.
    fn check_scale(&mut self, sheet: &Sheet) -> Result<(), Error> {
        let sums: Vec<f64> = self.sets.iter().map(|(_, set)| set.iter().sum()).collect();
        let is_percent = sums.iter().any(|sum| (sum - 100.0).abs() <= 1.0)
            && sums.iter().all(|&sum| sum == 0.0 || sum > IMPLAUSIBLE_WEIGHT);
        if is_percent {
            self.sets.iter_mut().flat_map(|(_, set)| set).for_each(|weight| *weight /= 100.0);
            self.warnings.push(sheet.note("the weights add up to 100, and are taken as percents"));
        }
        for (date, set) in &self.sets {
            if let Some(place) = set.iter().position(|weight| weight.abs() > IMPLAUSIBLE_WEIGHT) {
                let reason = format!(
                    "{} has the weight {} on {date}; write shares of the portfolio, like 0.25 or 25%",
                    shown(&self.assets[place]),
                    number(set[place])
                );
                return Err(Error::file(&sheet.file, reason));
            }
        }
        Ok(())
    }
}

fn styles(is_1904: bool) -> [Style; 6] {
    let [dmy, mdy, ymd] = [Order::Dmy, Order::Mdy, Order::Ymd].map(Style::Calendar);
    let serial = if is_1904 { SERIAL_1904 } else { Style::Serial };
    [ymd, dmy, mdy, Style::Month, Style::Year, serial]
}

fn is_date(cell: &str) -> bool {
    styles(false).iter().any(|style| style.parse(cell).is_some())
}

/// Every weight that is written, whatever the table's shape.
fn entries(sheet: &Sheet) -> Result<Vec<Entry<'_>>, Error> {
    let advice = "it has no dated weights; write a line such as date,A,B, and below that a line for \
                  each date";
    let is_row = |record: &&Record| {
        let first = written(record).next().unwrap_or_default();
        let is_remark = lines::is_note(first) || first.ends_with(':');
        record.filled() > 1 && !is_remark && !lines::is_surely_total(first)
    };
    let records: Vec<&Record> = sheet.records.iter().filter(is_row).collect();
    let edge = left_edge(records.iter().copied());
    let mut entries = Vec::new();
    for (top, header) in records.iter().enumerate().take(50) {
        let mut rows =
            records[top + 1..].iter().copied().filter(|row| !repeats(row, header)).peekable();
        let Some(shape) = rows.peek().and_then(|next| Shape::of(header, next, edge)) else {
            continue;
        };
        let rows: Vec<&Record> = rows.collect();
        let columns = shape.weight_columns(header, &rows);
        for row in rows {
            if row.filled() > header.filled() {
                let reason = "it has more cells than there are headings; do not use a decimal comma \
                              between commas";
                return Err(Error::line(&sheet.file, row.line, None, reason));
            }
            for entry in shape.entries(header, row, &columns) {
                if entry.asset.is_empty() {
                    return Err(Error::line(&sheet.file, row.line, None, "a weight has no asset"));
                }
                limits::push(&mut entries, entry)?;
            }
        }
        break;
    }
    if entries.is_empty() { Err(Error::file(&sheet.file, advice)) } else { Ok(entries) }
}

/// How the table is laid out, with the columns that are not weights.
#[derive(Clone, Copy)]
enum Shape {
    Long { date: usize, asset: usize, weight: usize },
    DatesDown { date: usize },
    DatesAcross { asset: usize },
}

impl Shape {
    /// The shape, if `header` is a header and `next` the first row below it.
    fn of(header: &Record, next: &Record, edge: usize) -> Option<Self> {
        let headed = |test: &dyn Fn(&str) -> bool| header.fields().position(test);
        let is_dated = |column: &usize| is_date(next.get(*column));
        let headed_date =
            headed(&|heading| headings::is_date(heading) || role(heading) == Some(Role::Date));
        let written_date = || next.fields().position(|cell| Kind::of(cell) == Kind::Date);
        let date = headed_date.filter(is_dated).or_else(written_date);
        let asset = header
            .fields()
            .enumerate()
            .filter_map(|(at, name)| Some((identifier(name)?, at)))
            .min();
        let weight =
            headed(&|heading| matches!(headings::measure(heading), Some((Measure::Weight, _))));
        if let (Some(date), Some((_, asset))) = (date, asset) {
            // Three columns need no word for the third.
            let third = (edge..header.filled()).find(|column| ![date, asset].contains(column));
            let third = third
                .filter(|_| header.filled() == edge + 3 && Kind::of(next.get(asset)) == Kind::Text);
            if let Some(weight) = weight.filter(|&weight| weight != asset).or(third) {
                return Some(Self::Long { date, asset, weight });
            }
        }
        let across = || header.fields().take(header.filled()).skip(edge + 1);
        if header.filled() < next.filled() || Kind::of(header.get(edge)) == Kind::Date {
            None
        } else if let Some(date) = date.or(Some(edge).filter(is_dated)) {
            (Kind::of(header.get(date)) != Kind::Number).then_some(Self::DatesDown { date })
        } else {
            let is_dates = across().all(|heading| Kind::of(heading) == Kind::Date);
            let has_weights = next.fields().skip(edge + 1).all(|cell| Kind::of(cell) != Kind::Text);
            (is_dates && has_weights).then_some(Self::DatesAcross { asset: edge })
        }
    }

    /// The columns of weights. Remarks and the numbers of the rows are none.
    fn weight_columns(self, header: &Record, rows: &[&Record]) -> Vec<usize> {
        let label = match self {
            Self::Long { weight, .. } => return vec![weight],
            Self::DatesDown { date: label } | Self::DatesAcross { asset: label } => label,
        };
        let holds_weights = |&column: &usize| {
            let heading = header.get(column);
            let is_counter = heading.is_empty() || role(heading) == Some(Role::Counter);
            let is_numbering = column < label && is_counter && counts_rows(rows, column);
            column != label && !is_numbering && rows.iter().any(|row| is_number(row.get(column)))
        };
        (0..header.filled()).filter(holds_weights).collect()
    }

    fn entries<'a>(
        self,
        header: &'a Record,
        row: &'a Record,
        columns: &[usize],
    ) -> impl Iterator<Item = Entry<'a>> {
        let entry = move |column: usize| {
            let heading = header.get(column);
            let (date, asset) = match self {
                Self::Long { date, asset, .. } => (row.get(date), row.get(asset)),
                Self::DatesDown { date } => (row.get(date), heading),
                Self::DatesAcross { asset } => (heading, row.get(asset)),
            };
            let bare = asset.strip_suffix("(%)").map(str::trim_end);
            let is_long = matches!(self, Self::Long { .. });
            let is_percent = bare.is_some() || (is_long && headings::is_percent(heading));
            Entry {
                line: row.line,
                date,
                asset: bare.unwrap_or(asset),
                weight: row.get(column),
                is_percent,
            }
        };
        let is_given = |entry: &Entry| {
            !matches!(Kind::of(entry.weight), Kind::Empty | Kind::Missing)
                || is_failed_formula(entry.weight)
        };
        let entries = columns.iter().copied().map(entry);
        entries.filter(move |entry| is_given(entry) && !lines::is_surely_total(entry.asset))
    }
}

/// The date that each text stands for, in the one style that reads them all and keeps their order.
fn dates<'a>(sheet: &Sheet, entries: &[Entry<'a>]) -> Result<HashMap<&'a str, Stamp>, Error> {
    let file = sheet.file.as_str();
    let mut seen = std::collections::HashSet::new();
    let firsts: Vec<&Entry> = entries.iter().filter(|entry| seen.insert(entry.date)).collect();
    let read = |style: &Style| -> Vec<Stamp> {
        firsts.iter().map_while(|entry| Some(style.parse(entry.date)?.stamp)).collect()
    };
    let mut readings: Vec<Vec<Stamp>> = styles(sheet.is_1904).iter().map(read).collect();
    let furthest = readings.iter().map(Vec::len).max().unwrap_or(0);
    if let Some(entry) = firsts.get(furthest) {
        let reason = format!(
            "'{}' is not a date like the others; write it like 2024-01-31",
            shown(entry.date)
        );
        return Err(Error::line(file, entry.line, None, reason));
    }
    readings.retain(|stamps| stamps.len() == furthest);
    let is_ordered = |stamps: &Vec<Stamp>| stamps.is_sorted() || stamps.iter().rev().is_sorted();
    if readings.iter().any(is_ordered) {
        readings.retain(is_ordered);
    }
    // 31-Jan-24 has its day first, by convention. That is the second style, if the first fits too.
    let example = firsts[0].date;
    if example.chars().filter(|letter| letter.is_alphabetic()).count() >= 3 {
        readings.drain(..readings.len() - 1);
    }
    for other in &readings[1..] {
        if let Some(at) = (0..furthest).find(|&at| other[at] != readings[0][at]) {
            let reason = format!(
                "'{}' can be {} or {}, and the other dates do not settle it; write them like \
                 2024-01-31",
                shown(firsts[at].date),
                readings[0][at],
                other[at]
            );
            return Err(Error::line(file, firsts[at].line, None, reason));
        }
    }
    Ok(firsts.iter().map(|entry| entry.date).zip(readings.swap_remove(0)).collect())
}
