//! A table with a row for each asset.

use std::cmp::Reverse;

use robfolio_core::internal::text::list;

use super::headings::{self, Identifier, identifier};
use super::lines;
use super::matching::Matcher;
use super::sheet::{
    Sheet, counts_rows, has_number, is_failed_formula, left_edge, repeats, written,
};
use crate::bytes::record::Record;
use crate::cell::Kind;
use crate::cell::number::{self as numbers, DecimalMark, Value, is_unit};
use crate::text::{printable, shown, unescape_name};
use crate::{Error, Source, limits};

/// The header is looked for among so many lines.
const MOST_TITLES: usize = 50;
const PER_YEAR: [&str; 6] = ["/yr", "/year", "p.a.", "p.a", "pa", "per year"];

/// The cells of an asset table, from a text file or a workbook.
///
/// Titles, notes, totals and repeated headers are passed over. A number may be written `0.3`, `30%`,
/// `25bp` or `4%/yr`, and a heading may hold the unit for its column, as in `Cost (bp)` or
/// `expected_return/yr`. In a workbook, a sheet named `assets`, `asset table`, `mandate` or
/// `universe` is read before any other.
///
/// ```
/// use robfolio_io::{AssetRows, Source};
///
/// let text = "Our fund\n\nTicker;Sector;Max weight (%)\nOIL;Energy;12,5\nBANK;Banks;\n";
/// let table = AssetRows::read(&Source::bytes("assets.csv", text))?;
/// assert_eq!(table.headings, ["Sector", "Max weight (%)"]);
/// assert_eq!(table.rows[0].fields[1].number, Some(0.125));
/// # Ok::<(), robfolio_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AssetRows {
    /// The file's name.
    pub file: String,
    /// The headings of all columns but that of the assets.
    pub headings: Vec<String>,
    /// The rows, in the file's order.
    pub rows: Vec<AssetRow>,
    /// What was guessed or left out.
    pub warnings: Vec<String>,
    /// The heading above the assets.
    key: String,
}

/// One row of [`AssetRows`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AssetRow {
    /// Its line in the file, from 1.
    pub line: usize,
    /// The asset. It is empty if the row names none.
    pub asset: String,
    /// A cell under each heading.
    pub fields: Vec<Field>,
}

/// One cell of an [`AssetRow`].
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Field {
    /// As it is written. It is empty for a mark of a missing value, such as `#N/A`.
    pub text: String,
    /// The number that it stands for, if any. Percents and basis points are made fractions.
    pub number: Option<f64>,
    /// Whether that is a figure per year.
    pub is_yearly: bool,
}

impl AssetRows {
    /// Reads the table. The assets stand in the first column, unless another alone is headed like
    /// `ticker` or `asset`.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, has no header or no rows, has a cell under no heading, or has
    /// numbers such as `1.000` whose decimal mark nothing settles.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let names = ["assets", "asset table", "mandate", "universe"];
        let sheet = Sheet::read(source, &names, limits::ASSETS)?;
        let advice = "it needs a line of headings, such as asset,sector,max_weight, and below that \
                      a line for each asset";
        let unusable = || Error::file(&sheet.file, advice);
        let top = find_header(&sheet.records).ok_or_else(unusable)?;
        let header = &sheet.records[top];
        let is_row = |record: &&Record| !repeats(record, header) && !is_note(record);
        let mut records: Vec<&Record> = sheet.records[top + 1..].iter().filter(is_row).collect();
        let headings = headings_of(header, &mut records);
        let key = key_column(&headings, &records).ok_or_else(unusable)?;
        records.retain(|record| !lines::is_surely_total(record.get(key)));
        if records.is_empty() {
            return Err(unusable());
        }
        let columns = data_columns(&sheet.file, &headings, &records, key)?;
        let figures = records.iter().flat_map(|record| {
            columns.iter().map(|&column| (record.line, split_units(record.get(column)).0))
        });
        let mark = sheet.decimal_mark(figures, false)?;

        let row = |record: &&Record| AssetRow {
            line: record.line,
            asset: unescape_name(record.get(key)),
            fields: Vec::new(),
        };
        let mut table = Self {
            file: sheet.file.clone(),
            headings: Vec::new(),
            rows: records.iter().map(row).collect(),
            warnings: sheet.warnings.clone(),
            key: headings[key].clone(),
        };
        for column in columns {
            let cells: Vec<&str> = records.iter().map(|record| record.get(column)).collect();
            table.add_column(&headings[column], &cells, mark);
        }
        table.drop_total();
        Ok(table)
    }

    /// Names the rows as the data name their `assets`, with a warning of each change.
    ///
    /// Another column is used if only that one names any of them, so a table with names, tickers and
    /// ISINs suits data that use any of the three. Another vendor's spelling, such as `BRK/B` or
    /// `IBM US Equity`, gives way to the data's.
    #[must_use]
    pub fn named_as(self, assets: &[String]) -> Self {
        let matcher = Matcher::new(assets);
        let mut table = self.keyed_by(&matcher, assets.len());
        let mut is_named = vec![false; assets.len()];
        for place in table.rows.iter().filter_map(|row| matcher.find(&row.asset)) {
            is_named[place] = true;
        }
        let mut respelled = Vec::new();
        for row in table.rows.iter_mut().filter(|row| matcher.find(&row.asset).is_none()) {
            // Two rows that come to one name are refused later, as any such pair is.
            if let Some(place) =
                matcher.find_respelled(&row.asset).filter(|&place| !is_named[place])
            {
                respelled.push(format!("{} as {}", shown(&row.asset), shown(&assets[place])));
                row.asset.clone_from(&assets[place]);
            }
        }
        if !respelled.is_empty() {
            table.warn(&format!("to match the data, it is read with {}", list(respelled)));
        }
        table
    }

    /// Takes the assets from the column that names most of the data's, if their own names none.
    fn keyed_by(mut self, matcher: &Matcher, asset_count: usize) -> Self {
        let find = |name: &str| matcher.find(name).or_else(|| matcher.find_respelled(name));
        if self.rows.iter().any(|row| find(&row.asset).is_some()) {
            return self;
        }
        let matches = |column: usize| {
            let mut found: Vec<usize> =
                self.rows.iter().filter_map(|row| find(&row.fields[column].text)).collect();
            found.sort_unstable();
            found.dedup();
            found.len()
        };
        let best =
            (0..self.headings.len()).max_by_key(|&column| (matches(column), Reverse(column)));
        let least = self.rows.len().min(asset_count).div_ceil(2).max(1);
        let Some(column) = best.filter(|&column| matches(column) >= least) else { return self };
        let heading = shown(&self.headings[column]);
        self.warn(&format!("the assets are taken from the column {heading}"));
        let former = if self.key.is_empty() { "name".into() } else { self.key.clone() };
        self.key = std::mem::replace(&mut self.headings[column], former);
        for row in &mut self.rows {
            let former = Field { text: std::mem::take(&mut row.asset), ..Field::default() };
            row.asset = std::mem::replace(&mut row.fields[column], former).text;
        }
        self.rows.retain(|row| !row.asset.is_empty());
        self
    }

    fn warn(&mut self, text: &str) {
        self.warnings.push(format!("{}: {text}", printable(&self.file)));
    }

    fn add_column(&mut self, heading: &str, cells: &[&str], mark: DecimalMark) {
        let unit = Unit::of(heading);
        let count =
            |kind| cells.iter().filter(|cell| Kind::of(split_units(cell).0) == kind).count();
        let has_labels = count(Kind::Text) > count(Kind::Number);
        for (row, cell) in self.rows.iter_mut().zip(cells) {
            row.fields.push(field(cell, unit, mark, has_labels));
        }
        let lookups = self.rows.iter().zip(cells).filter(|(_, cell)| cell.starts_with("#N/A"));
        let assets = list(lookups.map(|(row, _)| shown(&row.asset)));
        if !assets.is_empty() {
            self.warn(&format!("{} is #N/A for {assets}, and taken as empty", shown(heading)));
        }
        let is_fraction = |cell: &&str| match numbers::parse(cell, mark) {
            Value::Plain(value) => value.abs() <= 1.0,
            other => other == Value::Missing,
        };
        if headings::is_percent(heading)
            && headings::mentions(heading, "max maximum benchmark")
            && count(Kind::Number) > 0
            && cells.iter().all(is_fraction)
        {
            self.warn(&format!(
                "{} is read in percent, so none of it is above 1%; if it holds fractions, take the \
                 % out of its heading",
                shown(heading)
            ));
        }
        self.headings.push(unescape_name(heading));
    }

    /// Drops a last row that is unnamed or called `TOTAL`, and only adds up the others.
    fn drop_total(&mut self) {
        let Some((last, others)) = self.rows.split_last() else { return };
        let adds_up = |(column, field): (usize, &Field)| {
            let sum: f64 = others.iter().filter_map(|row| row.fields[column].number).sum();
            field
                .number
                .is_some_and(|total| total != 0.0 && (total - sum).abs() <= 0.005 * sum.abs())
        };
        if (last.asset.is_empty() || (lines::may_be_total(&last.asset) && others.len() > 1))
            && last.fields.iter().all(|field| field.text.is_empty() || field.number.is_some())
            && last.fields.iter().enumerate().any(adds_up)
        {
            let line = last.line;
            self.warn(&format!("line {line} is taken for a total, and left out"));
            self.rows.pop();
        }
    }
}

/// The fullest line of words near the top, and above all one that begins like `asset`.
fn find_header(records: &[Record]) -> Option<usize> {
    let edge = left_edge(records);
    let is_keyed =
        |record: &Record| record.get(edge).is_empty() || identifier(record.get(edge)).is_some();
    let breadth =
        |record: &Record| record.fields().skip(edge + 1).filter(|cell| !cell.is_empty()).count();
    // A row that lacks its numbers must not pass for the header.
    let is_among_rows = |place: usize, record: &Record| {
        let above = place.checked_sub(1).map(|above| &records[above]);
        above.is_some_and(|above| {
            has_number(above) && above.len() >= record.filled() && above.line + 1 == record.line
        })
    };
    let is_candidate = |&(place, record): &(usize, &Record)| {
        let is_words = !has_number(record) && (is_keyed(record) || !is_among_rows(place, record));
        let is_headings = is_words || identifier(record.get(edge)).is_some();
        is_headings && breadth(record) > 0 && !record.get(edge).ends_with(':') && !is_note(record)
    };
    let candidates = || records.iter().take(MOST_TITLES).enumerate().filter(is_candidate);
    let broadest = candidates().map(|(_, record)| breadth(record)).max()?;
    let best = candidates().max_by_key(|&(place, record)| {
        (is_keyed(record) && 2 * breadth(record) >= broadest, breadth(record), Reverse(place))
    });
    best.map(|(place, _)| place)
}

fn is_note(record: &Record) -> bool {
    let first = written(record).next().unwrap_or_default();
    let is_alone = written(record).nth(1).is_none();
    lines::is_note(first) || (is_alone && (lines::is_prose(first) || first.starts_with('*')))
}

/// A heading for each column. A line of units below the header is taken from `rows` and added.
fn headings_of(header: &Record, rows: &mut Vec<&Record>) -> Vec<String> {
    let mut headings: Vec<String> = header.fields().take(header.filled()).map(Into::into).collect();
    // R heads all columns but that of the rows' names.
    let lacks_first = !header.get(0).is_empty()
        && header.fields().all(|heading| identifier(heading) != Some(Identifier::Ticker))
        && rows.iter().all(|row| row.len() == header.len() + 1)
        && rows.iter().any(|row| row.filled() > header.len());
    if lacks_first {
        headings.insert(0, String::new());
    }
    let is_a_unit = |cell: &str| is_unit(cell) || headings::rank("bp bps %/yr /yr", cell).is_some();
    if rows.first().is_some_and(|row| row.get(0).is_empty() && written(row).all(is_a_unit)) {
        let units = rows.remove(0);
        for (heading, unit) in headings.iter_mut().zip(units.fields()) {
            if !unit.is_empty() {
                *heading = format!("{heading} ({})", unit.trim_matches(['(', ')', '[', ']']));
            }
        }
    }
    headings
}

fn key_column(headings: &[String], rows: &[&Record]) -> Option<usize> {
    let is_used = |&column: &usize| rows.iter().any(|row| !row.get(column).is_empty());
    let first = (0..headings.len()).find(is_used)?;
    let is_unheaded = headings[first].is_empty() && !counts_rows(rows, first);
    if is_unheaded || identifier(&headings[first]).is_some() {
        return Some(first);
    }
    let named = (0..headings.len()).filter(is_used).filter_map(|column| {
        let kind = identifier(&headings[column])?;
        (kind == Identifier::Ticker || counts_rows(rows, first)).then_some((kind, column))
    });
    Some(named.min().map_or(first, |(_, column)| column))
}

/// The columns beside the assets, without those that are empty or number the rows.
fn data_columns(
    file: &str,
    headings: &[String],
    rows: &[&Record],
    key: usize,
) -> Result<Vec<usize>, Error> {
    let width = rows.iter().map(|row| row.filled()).fold(headings.len(), usize::max);
    let mut columns = Vec::new();
    for column in (0..width).filter(|&column| column != key) {
        if column < key && counts_rows(rows, column) {
            continue;
        }
        if headings.get(column).is_some_and(|heading| !heading.is_empty()) {
            columns.push(column);
        } else if let Some(row) = rows.iter().find(|row| !row.get(column).is_empty()) {
            let reason = format!(
                "'{}' stands under no heading; head its column, put quotes around a label that \
                 holds the separator, and do not use a decimal comma between commas",
                shown(row.get(column))
            );
            return Err(Error::line(file, row.line, Some(row.get(key)), reason));
        }
    }
    Ok(columns)
}

/// What a heading or a cell says of its numbers.
#[derive(Debug, Clone, Copy, Default)]
struct Unit {
    /// 100 for percents, and 10,000 for basis points.
    parts: Option<f64>,
    is_yearly: bool,
}

impl Unit {
    fn of(heading: &str) -> Self {
        let lower = heading.to_lowercase();
        let is_basis_points = headings::mentions(heading, "bp bps") && lower != "bp";
        let parts = headings::is_percent(heading).then_some(100.0);
        let is_yearly = ["/yr", "/year", "p.a", "per year", "annual", "yearly"]
            .iter()
            .any(|word| lower.contains(word));
        Self { parts: parts.or(is_basis_points.then_some(1e4)), is_yearly }
    }
}

/// A cell without its `bp` or `/yr`, and what those said.
fn split_units(cell: &str) -> (&str, Unit) {
    fn without<'a>(text: &'a str, endings: &[&str]) -> Option<&'a str> {
        endings.iter().find_map(|ending| {
            let (rest, end) = text.split_at_checked(text.len().checked_sub(ending.len())?)?;
            (end.eq_ignore_ascii_case(ending) && rest.contains(char::is_numeric))
                .then(|| rest.trim_end())
        })
    }
    let yearly = without(cell, &PER_YEAR);
    let figure = yearly.unwrap_or(cell);
    let basis_points = without(figure, &["bp", "bps"]);
    let unit = Unit { parts: basis_points.map(|_| 1e4), is_yearly: yearly.is_some() };
    (basis_points.unwrap_or(figure), unit)
}

fn field(cell: &str, column: Unit, mark: DecimalMark, is_among_labels: bool) -> Field {
    let (figure, own) = split_units(cell);
    let number = match numbers::parse(figure, mark) {
        Value::Plain(value) => Some(value / own.parts.or(column.parts).unwrap_or(1.0)),
        Value::Percent(value) => Some(value / 100.0),
        // Among labels, NA is North America.
        Value::Missing if is_among_labels && ["NA", "ND", "BD", "None"].contains(&cell) => None,
        Value::Missing if is_failed_formula(cell) && !is_among_labels => None,
        Value::Missing => return Field::default(),
        _ => None,
    };
    let is_yearly = number.is_some() && (own.is_yearly || column.is_yearly);
    Field { text: unescape_name(cell), number, is_yearly }
}
