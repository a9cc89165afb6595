//! Which lines of a file are holdings, and which of their cells matter.

use robfolio_core::internal::text::list;

use crate::Error;
use crate::bytes::record::{Dialect, Record};
use crate::cell::Kind;
use crate::cell::words::{Role, normalise_name, role};
use crate::side::headings::{self, Identifier, Measure, identifier, measure};
use crate::side::lines;
use crate::side::sheet::{Sheet, counts_rows, has_number, is_number, left_edge, repeats, written};
use crate::text::shown;

/// What a column holds is judged from so many lines below its heading.
const SAMPLED_ROWS: usize = 30;
/// The header is looked for among so many lines.
const MOST_TITLES: usize = 500;

/// A column of amounts.
#[derive(Debug, Clone)]
pub(super) struct Amounts {
    pub measure: Measure,
    pub column: usize,
    pub heading: String,
}

impl Amounts {
    /// The likeliest column in the `wanted` measure. `notes` is told if another is as well headed.
    fn find(
        wanted: Measure,
        header: &Record,
        sample: &[&Record],
        notes: &mut Vec<String>,
    ) -> Option<Self> {
        let mut fitting = Vec::new();
        for (column, heading) in header.fields().enumerate() {
            let Some((_, sureness)) = measure(heading).filter(|&(found, _)| found == wanted) else {
                continue;
            };
            // A position is also a place in the list.
            let is_rank = normalise_name(heading).starts_with("pos")
                && sample.len() > 1
                && counts_rows(&sample[..sample.len().min(3)], column);
            if holds_numbers(sample, column) && !is_rank {
                let is_other = heading.contains("+/-")
                    || headings::mentions(
                        heading,
                        "b bmk bench benchmark index active target local",
                    );
                let is_own = headings::mentions(heading, "p port portfolio fund base");
                fitting.push((is_other, sureness, !is_own, column));
            }
        }
        let &(_, best, _, column) = fitting.iter().min()?;
        let heading = header.get(column);
        let rivals =
            fitting.iter().filter(|&&(_, sureness, _, other)| sureness == best && other != column);
        let rivals = list(rivals.map(|&(.., other)| shown(header.get(other))));
        if !rivals.is_empty() {
            notes.push(format!("the column {} is read, and not {rivals}", shown(heading)));
        }
        Some(Self { measure: wanted, column, heading: heading.into() })
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Layout {
    pub rows: Vec<Record>,
    /// The columns that name the asset, the likeliest first.
    pub names: Vec<usize>,
    /// At most one for each measure, in the order weight, value, shares.
    pub amounts: Vec<Amounts>,
    pub price: Option<usize>,
    pub classes: Vec<usize>,
    pub side: Option<usize>,
    pub date: Option<usize>,
    pub currency: Option<usize>,
    /// The number of columns. A cell beyond them shows a line that was split wrongly.
    pub width: usize,
    /// The line on which another table begins, which is not read.
    pub next_table: Option<usize>,
    /// The lines above a list whose headings are unknown, which may be holdings gone wrong.
    pub above: Vec<Record>,
    /// The amounts are taken from the only column of numbers among several, whatever its heading.
    pub is_guess: bool,
    /// Which column was taken where several would do.
    pub notes: Vec<String>,
}

impl Layout {
    pub fn of(sheet: &Sheet) -> Result<Self, Error> {
        let records = &sheet.records[..];
        let tops = || 0..records.len().min(MOST_TITLES);
        // A summary of accounts may stand above the holdings, and has no heading for the assets.
        let is_keyed = |&top: &usize| records[top].fields().any(|name| identifier(name).is_some());
        let keyed = tops().filter(is_keyed).find_map(|top| Self::headed(&records[top..]));
        if let Some(layout) = keyed.or_else(|| tops().find_map(|top| Self::headed(&records[top..])))
        {
            return Ok(layout);
        }
        let records: Vec<&Record> = records.iter().filter(|record| !is_note(record)).collect();
        if let Some(layout) = Self::across(&sheet.file, &records)? {
            return Ok(layout);
        }
        Self::bare(&sheet.file, &records)
    }

    /// The table that begins with the first of `records`, if that has a heading for amounts.
    fn headed(records: &[Record]) -> Option<Self> {
        let (header, below) = records.split_first()?;
        if has_number(header) || !header.fields().any(|heading| measure(heading).is_some()) {
            return None;
        }
        let end = below.iter().position(|record| is_header(record) && !repeats(record, header));
        let rows = below[..end.unwrap_or(below.len())].iter().filter(|row| !repeats(row, header));
        let rows = without_lots(rows.collect());
        let sample: Vec<&Record> =
            rows.iter().copied().filter(|row| has_number(row)).take(SAMPLED_ROWS).collect();
        let columns = || header.fields().enumerate();
        // An order list has the values of its trades, and not of what is held.
        let is_order_list = header.fields().any(|heading| normalise_name(heading) == "trade");
        let mut amounts: Vec<Amounts> = Vec::new();
        let mut notes = Vec::new();
        for wanted in [Measure::Weight, Measure::Value, Measure::Shares] {
            if amounts.is_empty() || !is_order_list {
                amounts.extend(Amounts::find(wanted, header, &sample, &mut notes));
            }
        }
        let is_free = |column: usize| amounts.iter().all(|amounts| amounts.column != column);
        let mut names: Vec<(Identifier, bool, usize)> = columns()
            .filter(|&(column, _)| is_free(column))
            .filter_map(|(column, heading)| {
                Some((identifier(heading)?, is_constant(&sample, column), column))
            })
            .collect();
        // A fund's own ticker stands on every line, and names no holding.
        if names.iter().any(|&(_, is_constant, _)| !is_constant) {
            let is_ticker = |kind| kind == Identifier::Ticker;
            names.retain(|&(kind, is_constant, _)| !is_constant || is_ticker(kind));
        }
        names.sort_unstable();
        let mut names: Vec<usize> = names.into_iter().map(|(.., column)| column).collect();
        // pandas leaves the heading of its index empty.
        let edge = left_edge(sample.iter().copied());
        let is_words = |&column: &usize| is_free(column) && holds_words(&sample, column);
        if header.get(edge).is_empty() && is_words(&edge) {
            names.insert(0, edge);
        }
        if names.is_empty() {
            let is_pair = header.filled() == edge + 2 && is_free(edge);
            names.push((0..header.filled()).find(is_words).or(is_pair.then_some(edge))?);
        }
        let headed = |test: fn(&str) -> bool| header.fields().position(test);
        let prices =
            columns().filter_map(|(column, heading)| Some((headings::price(heading)?, column)));
        (!amounts.is_empty()).then(|| Self {
            rows: rows.iter().map(|&row| row.clone()).collect(),
            names,
            amounts,
            price: prices.min().map(|(_, column)| column),
            classes: columns()
                .filter(|(_, name)| headings::is_asset_class(name))
                .map(|(at, _)| at)
                .collect(),
            side: (0..header.filled())
                .find(|&column| tells_sides(header.get(column), &rows, column)),
            date: headed(headings::is_date),
            currency: headed(headings::is_currency),
            width: header.filled(),
            next_table: end.map(|end| below[end].line),
            above: Vec::new(),
            is_guess: false,
            notes,
        })
    }

    /// A line of assets above a line of amounts, which may begin with a date or a label.
    fn across(file: &str, records: &[&Record]) -> Result<Option<Self>, Error> {
        let [above @ .., names, amounts] = records else { return Ok(None) };
        let label = amounts.get(0);
        let skipped = usize::from(!is_number(label));
        let measure = measure(label).map(|(measure, _)| measure);
        let is_labelled = skipped == 0
            || measure.is_some()
            || names.get(0).is_empty()
            || role(names.get(0)) == Some(Role::Date);
        let is_column = names.filled() == 1 && !above.is_empty();
        let is_list = has_number(names) && (names.filled() == 2 || is_column);
        if is_list
            || !is_labelled
            || amounts.filled() <= skipped
            || above.iter().any(|line| line.filled() > 1)
        {
            return Ok(None);
        }
        let mut rows = Vec::new();
        for column in skipped..names.filled().max(amounts.filled()) {
            let [name, amount] = [names, amounts].map(|line| line.get(column).replace('"', "\"\""));
            let mut row = Record::default();
            let dialect = Dialect { separator: b',', wrapped: false };
            row.split(file, amounts.line, &format!("\"{name}\",\"{amount}\""), dialect)?;
            rows.push(row);
        }
        let heading = if measure.is_some() { label } else { "" };
        let amounts = Amounts {
            measure: measure.unwrap_or(Measure::Weight),
            column: 1,
            heading: heading.into(),
        };
        Ok(Some(Self { rows, names: vec![0], amounts: vec![amounts], width: 2, ..Self::default() }))
    }

    /// An asset and an amount on each line, under no headings or unknown ones.
    fn bare(file: &str, records: &[&Record]) -> Result<Self, Error> {
        let edge = left_edge(records.iter().copied());
        let is_row = |record: &&Record| written(record).count() > 1 && has_number(record);
        let mut first = records.iter().position(is_row).ok_or_else(|| no_weights(file))?;
        let top = records[first];
        if identifier(top.get(edge)).is_some() && is_year(top.get(edge + 1)) {
            first += 1;
        }
        // A first holding whose weight is mistyped is no header.
        let is_mistyped = |record: &Record| {
            let cell = record.get(edge + 1);
            let is_figure = cell.starts_with(|first: char| first.is_ascii_digit())
                && Kind::of(cell) == Kind::Text;
            !record.get(edge).is_empty()
                && record.filled() == edge + 2
                && (is_figure || Kind::of(cell) == Kind::Missing)
        };
        while first > 0 && is_mistyped(records[first - 1]) {
            first -= 1;
        }
        let rows = &records[first..];
        let header = first
            .checked_sub(1)
            .map(|above| records[above])
            .filter(|line| line.filled() > edge + 1);
        let width = header.map_or(edge + 2, |header| header.filled());
        let sample: Vec<&Record> =
            rows.iter().copied().filter(|row| has_number(row)).take(SAMPLED_ROWS).collect();
        let numeric: Vec<usize> =
            (edge..width).filter(|&column| holds_numbers(&sample, column)).collect();
        let wide_header = header.filter(|_| width > edge + 2);
        if let Some(header) = wide_header.filter(|_| numeric.len() != 1) {
            let reason = format!(
                "no column is headed 'weight', 'shares' or 'market value'; rename one of {}",
                list(written(header).map(shown))
            );
            return Err(Error::line(file, header.line, None, reason));
        }
        let named = header.and_then(|header| {
            header.fields().enumerate().filter_map(|(at, name)| Some((identifier(name)?, at))).min()
        });
        let (name, column) = match (&numeric[..], named) {
            (&[only], Some((_, name))) if name != only => (name, only),
            (&[only], _) if only == edge => (edge + 1, edge),
            (&[only], _) => (edge, only),
            _ => (edge, edge + 1),
        };
        let is_money = |row: &&Record| row.get(column).contains(['$', '€', '£', '¥']);
        let measure = if sample.iter().all(is_money) { Measure::Value } else { Measure::Weight };
        let heading = header.map_or("", |header| header.get(column)).into();
        Ok(Self {
            rows: rows.iter().map(|&row| row.clone()).collect(),
            names: vec![name],
            amounts: vec![Amounts { measure, column, heading }],
            width,
            is_guess: wide_header.is_some(),
            above: records[..first].iter().map(|&line| line.clone()).collect(),
            ..Self::default()
        })
    }
}

pub(super) fn no_weights(file: &str) -> Error {
    Error::file(file, "it has no weights; write an asset and its weight on each line")
}

/// Whether a column says which holdings are short. A tax term or a maturity is long or short too.
fn tells_sides(heading: &str, rows: &[&Record], column: usize) -> bool {
    let cells = rows.iter().map(|row| row.get(column));
    let mut cells =
        cells.filter(|cell| !matches!(Kind::of(cell), Kind::Empty | Kind::Missing)).peekable();
    let is_side =
        |cell: &str| headings::rank("long short buy sell", &cell.to_lowercase()).is_some();
    let is_time = headings::mentions(heading, "term period duration maturity horizon gain tax");
    headings::is_side(heading) || (!is_time && cells.peek().is_some() && cells.all(is_side))
}

/// Some statements follow each `Summary` line with its `Lot` lines, which would count it twice.
fn without_lots(mut rows: Vec<&Record>) -> Vec<&Record> {
    let column = rows
        .iter()
        .find_map(|row| row.fields().position(|cell| cell.eq_ignore_ascii_case("summary")));
    if let Some(column) = column {
        rows.retain(|row| !row.get(column).eq_ignore_ascii_case("lot"));
    }
    rows
}

fn is_year(cell: &str) -> bool {
    cell.parse().is_ok_and(|year: u32| (1900..2200).contains(&year))
}

pub(super) fn is_note(record: &Record) -> bool {
    lines::is_note(written(record).next().unwrap_or_default())
}

/// Whether a line is the headings of a table of assets.
fn is_header(record: &Record) -> bool {
    !has_number(record)
        && written(record).count() > 1
        && record.fields().any(|heading| measure(heading).is_some())
        && record.fields().any(|heading| identifier(heading).is_some())
}

fn count(rows: &[&Record], column: usize, kind: Kind) -> usize {
    rows.iter().filter(|row| Kind::of(row.get(column)) == kind).count()
}

fn holds_numbers(rows: &[&Record], column: usize) -> bool {
    let numbers = count(rows, column, Kind::Number);
    numbers > 0 && numbers >= count(rows, column, Kind::Text)
}

fn holds_words(rows: &[&Record], column: usize) -> bool {
    count(rows, column, Kind::Text) > count(rows, column, Kind::Number)
}

fn is_constant(rows: &[&Record], column: usize) -> bool {
    rows.len() > 1 && rows.iter().all(|row| row.get(column) == rows[0].get(column))
}
