//! All the lines of a small table, split into cells.

use super::headings::identifier;
use super::separator;
use crate::bytes::document::Document;
use crate::bytes::record::{Dialect, Record};
use crate::cell::Kind;
use crate::cell::number::{DecimalMark, DecimalVotes};
use crate::limits::{self, SizeLimit};
use crate::text::{printable, shown};
use crate::{Error, Source};

const BYTES: SizeLimit =
    SizeLimit { most: 250_000_000, what: "bytes in a table beside the prices" };
const CELLS: SizeLimit = SizeLimit { most: 30_000_000, what: "cells in a table beside the prices" };

/// The lines that are not empty, a comment, a rule or a spreadsheet's `sep=` directive.
pub(super) struct Sheet {
    pub file: String,
    pub records: Vec<Record>,
    pub warnings: Vec<String>,
    /// Whether it is a workbook whose day numbers count from 1904.
    pub is_1904: bool,
    separator: u8,
}

impl Sheet {
    /// Reads at most `most_lines`. In a workbook, a sheet with one of `sheet_names` comes first.
    pub fn read(
        source: &Source,
        sheet_names: &[&str],
        most_lines: SizeLimit,
    ) -> Result<Self, Error> {
        let document = open(source, sheet_names)?;
        let file = source.name().to_owned();
        let mut texts = Vec::new();
        let mut bytes = 0;
        let mut lines = document.lines()?;
        while let Some((line, text)) = lines.next()? {
            bytes += text.len();
            BYTES.check(&file, bytes)?;
            limits::IDLE_LINES.check(&file, line - texts.len())?;
            if !is_decoration(&text) {
                limits::push(&mut texts, (line, text.into_owned()))?;
                most_lines.check(&file, texts.len())?;
            }
        }
        let dialect = if document.is_text() {
            let texts = texts.iter().map(|(_, text)| text.as_str());
            separator::detect(texts.filter(|text| !text.starts_with("# ")))
        } else {
            Dialect { separator: b'\t', wrapped: false }
        };
        let mut records = Vec::new();
        let mut cells = 0;
        for (line, text) in texts {
            let mut record = Record::default();
            record.split(&file, line, &text, dialect)?;
            cells += record.len();
            CELLS.check(&file, cells)?;
            if record.filled() > 0 && !is_comment(&record) {
                limits::push(&mut records, record)?;
            }
        }
        // The setting `sheet` is about the prices, and would not help here.
        let advice = format!("name the sheet that is meant '{}'", sheet_names[0]);
        let reworded = |warning: &String| match warning.split_once("`sheet`") {
            Some((fact, _)) => format!("{}{advice}", printable(fact)),
            None => printable(warning).into_owned(),
        };
        let warnings = document.warnings.iter().map(reworded).collect();
        Ok(Self {
            file,
            records,
            warnings,
            is_1904: document.is_1904,
            separator: dialect.separator,
        })
    }

    /// A warning about the file.
    pub fn note(&self, text: &str) -> String {
        format!("{}: {text}", printable(&self.file))
    }

    /// The decimal mark of `cells`, each with its line, by a vote of those that can be read in only
    /// one way. Failing that, `1,234` has decimals if the numbers `are_small`, and else the
    /// separator decides.
    pub fn decimal_mark<'a>(
        &self,
        cells: impl Iterator<Item = (usize, &'a str)>,
        are_small: bool,
    ) -> Result<DecimalMark, Error> {
        /// So many numbers outvote a mistyped one.
        const QUORUM: usize = 1000;
        let mut votes = DecimalVotes::default();
        let mut doubtful_line = None;
        for (line, cell) in cells {
            votes.add(cell);
            if votes.doubtful.is_some() {
                doubtful_line.get_or_insert(line);
            }
            if votes.count() >= QUORUM {
                break;
            }
        }
        if let Some(mark) = votes.winner() {
            return Ok(mark);
        }
        let Some((cell, line)) = votes.doubtful.as_ref().zip(doubtful_line) else {
            return Ok(DecimalMark::Point);
        };
        match (self.separator, cell.contains(','), votes.hundreds) {
            (_, true, _) if are_small => Ok(DecimalMark::Comma),
            (_, false, _) if are_small => Ok(DecimalMark::Point),
            (b',', ..) | (b'\t' | b'|' | b' ', false, false) => Ok(DecimalMark::Point),
            (b';', true, false) => Ok(DecimalMark::Comma),
            _ => {
                let reason = format!(
                    "'{}' can have decimals or thousands, and no other number settles it; leave \
                     out the separator of thousands, or add a 0 to the decimals",
                    shown(cell)
                );
                Err(Error::line(&self.file, line, None, reason))
            }
        }
    }
}

fn open(source: &Source, sheet_names: &[&str]) -> Result<Document, Error> {
    let first = Document::open(source, None)?;
    if first.sheet.is_none() {
        return Ok(first);
    }
    let named = sheet_names.iter().find_map(|name| Document::open(source, Some(name)).ok());
    Ok(named.unwrap_or(first))
}

/// An empty line, a rule such as `|---|---|`, `sep=;` or the fence of a Markdown block.
fn is_decoration(text: &str) -> bool {
    text.bytes().all(|byte| b" \t,;|\"-=+:_".contains(&byte))
        || text.trim_start_matches('"').starts_with("sep=")
        || text.starts_with("```")
}

/// `#` also heads a column of row numbers, and NumPy puts it before a header.
fn is_comment(record: &Record) -> bool {
    let first = record.get(0);
    let is_header = record.filled() > 1 && (first == "#" || identifier(first).is_some());
    first.starts_with('#') && !is_header
}

/// Every cell of `records`, with its line.
pub(super) fn cells_of<'a>(records: &[&'a Record]) -> impl Iterator<Item = (usize, &'a str)> {
    records.iter().flat_map(|&record| record.fields().map(move |cell| (record.line, cell)))
}

/// The cells that are not empty.
pub(super) fn written(record: &Record) -> impl Iterator<Item = &str> {
    record.fields().filter(|cell| !cell.is_empty())
}

pub(super) fn is_number(cell: &str) -> bool {
    Kind::of(cell) == Kind::Number
}

pub(super) fn has_number(record: &Record) -> bool {
    record.fields().any(is_number)
}

/// The first column that a line of several cells uses. A table need not begin at the left edge.
pub(super) fn left_edge<'a>(records: impl IntoIterator<Item = &'a Record>) -> usize {
    let rows = records.into_iter().filter(|record| written(record).nth(1).is_some());
    rows.filter_map(|row| row.fields().position(|cell| !cell.is_empty())).min().unwrap_or(0)
}

/// Whether `record` is `header` again, as at the top of each printed page.
pub(super) fn repeats(record: &Record, header: &Record) -> bool {
    record.fields().take(record.filled()).eq(header.fields().take(header.filled()))
}

/// Whether a column only numbers the rows, from 0 or from 1.
pub(super) fn counts_rows(rows: &[&Record], column: usize) -> bool {
    let counts_from = |start: usize| {
        rows.iter().zip(start..).all(|(row, number)| row.get(column).parse() == Ok(number))
    };
    counts_from(0) || counts_from(1)
}

/// `#DIV/0!` or `#REF!`: a number was meant to be there, so the cell must not pass for empty.
pub(super) fn is_failed_formula(cell: &str) -> bool {
    cell.starts_with('#') && cell.ends_with(['!', '?'])
}
