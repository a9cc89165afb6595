//! The rows of a table, told apart from notes and from the next table.
//!
//! A line is a row if it has a readable date or, in a table without dates, numbers. What any other
//! line is shows only later: it is a footnote if nothing follows, the start of another table if a
//! header does, and a fault if it has values and the rows go on. So such lines are remembered, and
//! judged at the next row or at the end.

use std::borrow::Cow;

use robfolio_core::Stamp;

use super::parsed::{self, Line};
use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::date::Moment;
use crate::cell::words::{Role, normalise_name, role};
use crate::cell::{Kind, starts_with_digit};
use crate::detect::Plan;
use crate::detect::clock::Clock;
use crate::text::shown;
use crate::{Error, limits};

const SUMMARY_WORDS: [&str; 8] =
    ["total", "totals", "sum", "mean", "average", "razem", "suma", "summe"];

/// The lines since the last row that were neither rows nor empty.
#[derive(Default)]
struct PendingLines {
    /// The first of them.
    note: Option<usize>,
    /// The first that could head another table.
    header: Option<usize>,
    /// The first that has values but no date, and what stands in the date's place.
    undated: Option<(usize, String)>,
}

struct RowWalk<'a> {
    file: &'a str,
    plan: &'a Plan,
    pending: PendingLines,
    rows: usize,
    last_line: usize,
    /// The first line of each stretch of text that was skipped within the table.
    skipped: Vec<usize>,
}

/// Visits each row until `visit` returns false, and returns the encoding. `columns` are those whose
/// numbers are wanted. A row without a date gets its number in microseconds for one.
pub(super) fn walk(
    document: &Document,
    plan: &Plan,
    columns: &[usize],
    warnings: &mut Vec<String>,
    mut visit: impl FnMut(&Line, Moment) -> Result<bool, Error>,
) -> Result<&'static str, Error> {
    let file = document.name.as_str();
    let mut idle_bytes = 0;
    let mut walk = RowWalk {
        file,
        plan,
        pending: PendingLines::default(),
        rows: 0,
        last_line: plan.start,
        skipped: Vec::new(),
    };
    let encoding = parsed::for_each(document, plan, columns, |line| {
        let record = &line.record;
        let day = walk.day(line);
        idle_bytes = if day.is_some() { 0 } else { idle_bytes + line.bytes };
        limits::IDLE_BYTES.check(file, idle_bytes)?;
        if let Some(header) = walk.next_table(record, day.is_some()) {
            warnings.push(format!(
                "{file}: it has several tables, and only the first is read; the next begins \
                 at line {header}"
            ));
            walk.pending = PendingLines::default();
            return Ok(false);
        }
        match day {
            Some(day) => visit(line, walk.accept_row(line, day)?),
            None => walk.note(record).map(|()| true),
        }
    })?;
    walk.finish(warnings)?;
    Ok(encoding)
}

impl RowWalk<'_> {
    /// How many of a line's value cells are of this kind.
    fn count(&self, record: &Record, kind: Kind) -> usize {
        let reached = self.plan.series.iter().take(record.len());
        reached.filter(|series| Kind::of(record.get(series.value)) == kind).count()
    }

    /// The date of a line that is a row.
    fn day(&self, line: &Line) -> Option<Moment> {
        match &self.plan.clock {
            Some(clock) if clock.named_day.is_none() => line.day,
            _ if !self.is_dateless_row(&line.record) => None,
            Some(_) => line.day,
            None => Stamp::from_micros(self.rows as i64).map(Moment::local),
        }
    }

    /// What stands in the place of a line's date, if the table has a column of them.
    fn date_text<'r>(&'r self, record: &'r Record) -> Option<Cow<'r, str>> {
        self.dated_by().map(|clock| clock.text(record))
    }

    fn dated_by(&self) -> Option<&Clock> {
        self.plan.clock.as_ref().filter(|clock| clock.named_day.is_none())
    }

    /// Whether a line of a table without dates is a row, and not a comment, a total or a note.
    fn is_dateless_row(&self, record: &Record) -> bool {
        let first = record.get(0);
        // SUM and TOTAL are tickers too.
        let is_ticker = self.plan.asset == Some(0) && first.bytes().all(|c| c.is_ascii_uppercase());
        let is_aside = !starts_with_digit(first)
            && !is_ticker
            && Kind::of(first) == Kind::Text
            && (first.starts_with('#') || SUMMARY_WORDS.contains(&normalise_name(first).as_str()));
        let has = |kind| {
            let mut reached = self.plan.series.iter().take(record.len());
            reached.any(|series| Kind::of(record.get(series.value)) == kind)
        };
        let is_row = has(Kind::Number)
            || (has(Kind::Missing) && !has(Kind::Text))
            || (record.filled() == 1 && self.plan.widest == 1 && starts_with_digit(first));
        is_row && !is_aside
    }
    /// The line at which another table begins, if this line is its first row.
    fn next_table(&self, record: &Record, is_row: bool) -> Option<usize> {
        let PendingLines { note, header, .. } = self.pending;
        let is_other_row = || {
            !is_row
                && self.date_text(record).is_some_and(|text| starts_with_digit(&text))
                && self.count(record, Kind::Number) > 0
        };
        let begins =
            self.rows > 0 && note.is_some() && ((is_row && header.is_some()) || is_other_row());
        if begins { header.or(note) } else { None }
    }

    /// Judges the pending lines now that a row follows them, checks the row, and adds its time of
    /// day.
    fn accept_row(&mut self, line: &Line, day: Moment) -> Result<Moment, Error> {
        let record = &line.record;
        if let Some(note) = self.pending.note {
            if let Some((line, text)) = &self.pending.undated {
                return Err(self.undated_error(*line, text));
            }
            limits::push(&mut self.skipped, note)?;
            self.pending = PendingLines::default();
        }
        let asset = self.plan.asset.map(|column| record.get(column));
        self.plan.check_width(self.file, record, asset)?;
        self.rows += 1;
        self.last_line = record.line;
        limits::STREAMED_ROWS.check(self.file, self.rows)?;
        let Some(clock) = &self.plan.clock else { return Ok(day) };
        line.moment.ok_or_else(|| {
            let time = clock.time.as_ref().map_or("", |(column, _)| record.get(*column));
            let reason = format!(
                "'{}' is not a time; mend it, or give its pattern, as in `columns` \
                 date,time:%H%M,price",
                shown(time)
            );
            Error::line(self.file, record.line, asset, reason)
        })
    }

    /// Remembers a line that is no row, or refuses it at once if it is plainly a row with a bad
    /// date.
    fn note(&mut self, record: &Record) -> Result<(), Error> {
        limits::IDLE_LINES.check(self.file, record.line - self.last_line)?;
        let first = record.get(0);
        // A spreadsheet fills a cell with # when its date does not fit.
        let is_overflow = first.starts_with("###") && self.count(record, Kind::Number) > 0;
        let is_comment = first.starts_with('#') && Kind::of(first) == Kind::Text && !is_overflow;
        if record.filled() == 0 || is_comment {
            return Ok(());
        }
        let follows_directly = record.line == self.last_line + 1;
        if follows_directly && record.fields().take(record.filled()).eq(&self.plan.header) {
            // Files that were joined end to end.
            self.last_line = record.line;
            return Ok(());
        }
        let date_text = self.date_text(record).map(Cow::into_owned);
        let is_dated = date_text.is_some();
        let key = date_text.as_deref().unwrap_or(record.get(0));
        let has_values = self.count(record, Kind::Number) > 0;
        if has_values && is_dated && (starts_with_digit(key) || is_overflow || self.rows == 0) {
            self.plan.check_width(
                self.file,
                record,
                self.plan.asset.map(|column| record.get(column)),
            )?;
            return Err(self.undated_error(record.line, key));
        }
        let words = record.fields().take(64).filter(|field| Kind::of(field) == Kind::Text).count();
        let is_lone_cell = !is_dated && self.plan.widest == 1;
        let is_header = matches!(role(key), Some(Role::Date | Role::Time)) && record.filled() > 1
            || (!has_values
                && self.count(record, Kind::Text) > 0
                && (words > 2 || !follows_directly)
                && record.filled() >= self.plan.header.len().min(3));
        if is_header {
            self.pending.header.get_or_insert(record.line);
        } else if (has_values || (is_lone_cell && follows_directly))
            && self.pending.header.is_none()
        {
            self.pending.undated.get_or_insert_with(|| (record.line, key.into()));
        }
        self.pending.note.get_or_insert(record.line);
        Ok(())
    }

    fn undated_error(&self, line: usize, text: &str) -> Error {
        let (asset, reason) = match (self.dated_by(), text) {
            (None, _) => (
                Some(self.plan.series[0].name.as_str()),
                format!("'{}' is not a number; mend or remove the line", shown(text)),
            ),
            (Some(_), "") => (None, "it has values but no date; mend or remove the line".into()),
            (Some(_), _) => (
                None,
                format!(
                    "'{}' cannot be read as a date; mend it, or give the column's `date_format`",
                    shown(text)
                ),
            ),
        };
        Error::line(self.file, line, asset, reason)
    }

    fn finish(self, warnings: &mut Vec<String>) -> Result<(), Error> {
        let file = self.file;
        match &self.pending.undated {
            Some((line, text)) if self.rows == 0 => return Err(self.undated_error(*line, text)),
            Some((line, text)) => warnings.push(format!(
                "{file}: line {line} ('{}') and any below it are taken for notes, and not read",
                shown(text)
            )),
            None => {}
        }
        if !self.skipped.is_empty() {
            let lines = robfolio_core::internal::text::list(&self.skipped);
            warnings.push(format!("{file}: text within the table was skipped at line {lines}"));
        }
        Ok(())
    }
}
