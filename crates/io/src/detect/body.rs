//! Where the first table begins, and what kind of cell each of its columns holds.

use std::ops::Range;

use crate::bytes::record::Record;
use crate::cell::date::Style;
use crate::cell::words::{Role, role};
use crate::cell::{Kind, is_digits, starts_with_digit};

/// The first rows of the first table.
pub(super) struct Body<'a> {
    /// Titles and headers.
    pub above: &'a [Record],
    /// Not empty, and without notes.
    pub rows: Vec<&'a Record>,
    /// The prevailing kind of each column; `Empty` if it has shown nothing yet.
    pub kinds: Vec<Kind>,
}

/// A record, with the kind of each field.
struct Row<'a> {
    record: &'a Record,
    kinds: Vec<Kind>,
}

impl Row<'_> {
    fn has(&self, kind: Kind) -> bool {
        self.kinds.contains(&kind)
    }

    fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    fn has_figures(&self) -> bool {
        self.has(Kind::Number) || self.has(Kind::Date)
    }

    fn names_a_date(&self) -> bool {
        self.has(Kind::Text)
            && self
                .record
                .fields()
                .any(|field| matches!(role(field), Some(Role::Date | Role::Time)))
    }
}

impl<'a> Body<'a> {
    /// `style` is the user's, and makes dates of what would be text.
    pub fn find(records: &'a [Record], style: Option<&Style>) -> Option<Self> {
        let kind = |field| match Kind::of(field) {
            Kind::Text if style.is_some_and(|style| style.parse(field).is_some()) => Kind::Date,
            kind => kind,
        };
        let rows: Vec<Row> = records
            .iter()
            .map(|record| Row { record, kinds: record.fields().map(kind).collect() })
            .collect();
        let run = first_run(&rows)?;
        let kinds = prevailing_kinds(&rows[run.clone()]);
        let first = first_row(&rows, run.clone(), &kinds)?;
        let kept = rows[first..run.end].iter().filter(|row| row.has_figures());
        let rows_kept: Vec<&Record> = kept.map(|row| row.record).collect();
        let kinds = prevailing_kinds(&rows[first..run.end]);
        (!rows_kept.is_empty()).then_some(Self { above: &records[..first], rows: rows_kept, kinds })
    }

    pub fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Empty)
    }

    pub fn columns_of(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.kinds.len()).filter(move |&column| self.kinds[column] == kind)
    }

    /// The cells of a column that are not empty.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &'a str> {
        self.rows.iter().map(move |row| row.get(column)).filter(|cell| !cell.is_empty())
    }

    /// The commonest number of fields, and whether nearly all rows have it.
    pub fn usual_length(&self) -> (usize, bool) {
        let mut lengths: Vec<usize> = self.rows.iter().map(|row| row.len()).collect();
        lengths.sort_unstable();
        let commonest = lengths.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap_or(&[0]);
        (commonest[0], lengths.len() - commonest.len() <= (lengths.len() / 5).max(1))
    }

    /// Whether a column has one value in several rows.
    pub fn is_constant(&self, column: usize) -> bool {
        self.cells(column)
            .nth(1)
            .is_some_and(|second| self.cells(column).all(|cell| cell == second))
    }

    /// Whether a column numbers the rows: at least 70% of its steps are by one.
    pub fn is_counter(&self, column: usize) -> bool {
        let counts: Vec<i64> = self.cells(column).filter_map(|cell| cell.parse().ok()).collect();
        let steps = counts.windows(2).filter(|pair| pair[0].abs_diff(pair[1]) == 1).count();
        !counts.is_empty() && 10 * (steps + 1) >= 7 * self.rows.len()
    }
}

/// Headers cut the rows into runs. The first that is no list of labelled details is the table.
fn first_run(rows: &[Row]) -> Option<Range<usize>> {
    let is_header = |row: &Row| {
        !row.has_figures() && row.kinds.iter().filter(|&&kind| kind == Kind::Text).count() > 1
    };
    let mut runs = Vec::new();
    let mut start = 0;
    for end in (0..=rows.len()).filter(|&end| rows.get(end).is_none_or(is_header)) {
        runs.push(start..end);
        start = end + 1;
    }
    let count =
        |run: &Range<usize>, test: fn(&&Row) -> bool| rows[run.clone()].iter().filter(test).count();
    let is_tabular = |row: &&Row| {
        let leads = row.kinds.iter().find(|&&kind| kind != Kind::Empty);
        row.has(Kind::Number) && (row.has(Kind::Date) || leads == Some(&Kind::Number))
    };
    runs.retain(|run| {
        count(run, |row| row.has(Kind::Number)) > 0 || count(run, |row| row.has(Kind::Date)) > 1
    });
    let longest =
        || runs.iter().max_by_key(|run| (count(run, |row| row.has(Kind::Number)), run.len()));
    runs.iter().find(|run| count(run, is_tabular) >= 2).or_else(longest).cloned()
}

/// The kind of each column. One with a few numbers among words counts as numbers, so that the words
/// are reported as faults.
fn prevailing_kinds(rows: &[Row]) -> Vec<Kind> {
    const KINDS: [Kind; 4] = [Kind::Number, Kind::Date, Kind::Time, Kind::Text];
    let mut counts = vec![[0; 4]; rows.iter().map(|row| row.kinds.len()).max().unwrap_or(0)];
    for row in rows.iter().filter(|row| row.has_figures()) {
        for (count, kind) in counts.iter_mut().zip(&row.kinds) {
            if let Some(place) = KINDS.iter().position(|counted| counted == kind) {
                count[place] += 1;
            }
        }
    }
    let kind = |&[numbers, dates, times, texts]: &[usize; 4]| match numbers + dates + times + texts
    {
        0 => Kind::Empty,
        all if 2 * dates >= all => Kind::Date,
        all if 2 * times >= all => Kind::Time,
        all if 5 * numbers >= all => Kind::Number,
        _ => Kind::Text,
    };
    counts.iter().map(kind).collect()
}

/// The first row of `run` that is data, and not a title or a header.
fn first_row(rows: &[Row], run: Range<usize>, kinds: &[Kind]) -> Option<usize> {
    let numeric: Vec<usize> =
        (0..kinds.len()).filter(|&column| kinds[column] == Kind::Number).collect();
    let numbers =
        |row: &Row| numeric.iter().filter(|&&column| row.kind(column) == Kind::Number).count();
    let date = kinds.iter().position(|&kind| kind == Kind::Date);
    let key = date.or(numeric.first().copied())?;
    let is_data = |at: usize| {
        let row = &rows[at];
        match date {
            Some(date) => row.kind(date) == Kind::Date && (numbers(row) > 0 || numeric.is_empty()),
            None => {
                let is_full = numbers(row) >= numeric.len().min(2)
                    || (numbers(row) > 0 && !row.has(Kind::Text));
                let is_label =
                    row.kind(key) == Kind::Text && !starts_with_digit(row.record.get(key));
                is_full && !is_label && !is_numbered_header(row, rows.get(at + 1))
            }
        }
    };
    let mut first = run
        .clone()
        .find(|&at| is_data(at))
        .or_else(|| run.clone().find(|&at| rows[at].kind(key) == Kind::Date))?;
    // Damaged or empty first rows belong to the table too, or they would pass for titles.
    while first > run.start {
        let row = &rows[first - 1];
        let has_fractions = numeric
            .iter()
            .any(|&column| row.kind(column) == Kind::Number && !is_digits(row.record.get(column)));
        let is_figures = 2 * numbers(row) >= numeric.len().max(1) && !row.names_a_date();
        let belongs = match row.kind(key) {
            Kind::Date => {
                row.record.len() == rows[first].record.len()
                    && row.record.line + 1 == rows[first].record.line
            }
            _ if date.is_some() && starts_with_digit(row.record.get(key)) => is_figures,
            _ => is_figures && has_fractions && first > 1,
        };
        if !belongs {
            break;
        }
        first -= 1;
    }
    Some(first)
}

/// Column numbers as pandas writes them, or numeric tickers above fractional prices.
fn is_numbered_header(row: &Row, next: Option<&Row>) -> bool {
    let skipped = usize::from(row.kind(0) != Kind::Number);
    let names = || row.record.fields().take(row.record.filled()).skip(skipped);
    let is_fractional =
        next.is_some_and(|next| next.record.fields().any(|field| field.contains(['.', ','])));
    let is_count = names().zip(0..).all(|(name, number)| name.parse() == Ok(number));
    let is_indexed =
        row.kind(0) == Kind::Empty && next.is_some_and(|next| next.kind(0) != Kind::Empty);
    is_fractional && names().all(is_digits) && (is_indexed || (is_count && names().count() > 1))
}
