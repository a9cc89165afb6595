//! Making a plan for a document: where its table is, and what each column holds.
//!
//! | step | module |
//! |---|---|
//! | read the first lines, and find the separator | `sample` |
//! | find the rows of the first table, and its header | `body`, `header` |
//! | find the columns of dates and times | `clock`, `times` |
//! | find each asset's column, or the column that names assets | `series`, with `fields`, `bars`, `shapes`, `tickers` |
//! | or take both from the user's list | `columns` |
//! | settle day against month, and the decimal mark | `dates`, `decimal` |
//!
//! Most steps see only the first lines. `tickers`, `dates` and `decimal` read further if those
//! leave a doubt. A doubt that would change the values, and that the whole file does not settle, is
//! an error that names the setting to give.

mod bars;
mod body;
pub(crate) mod clock;
pub(crate) mod columns;
mod dates;
mod decimal;
mod fields;
mod header;
mod plan;
pub(crate) mod sample;
mod series;
mod shapes;
mod tickers;
mod times;

use std::collections::HashSet;

use crate::bytes::document::Document;
use crate::bytes::record::{Dialect, Record};
use crate::cell::Kind;
use crate::cell::date::Style;
use crate::{DecimalMark, Error, Layout, Reader};
pub(crate) use bars::are_trades;
use body::Body;
use clock::Clock;
use columns::Columns;
use header::Header;
pub(crate) use plan::{Plan, Series};
use sample::FirstLines;

/// The plan, or `None` if the document has no row of figures. `given` and `columns` are the user's
/// date styles and list of columns, parsed from `reader`.
pub(crate) fn plan(
    document: &Document,
    reader: &Reader,
    given: &[Style],
    columns: Option<&Columns>,
    warnings: &mut Vec<String>,
) -> Result<Option<Plan>, Error> {
    let file = &document.name;
    let first_lines = FirstLines::read(document)?;
    refuse_markup(file, &first_lines)?;
    let Some(body) = Body::find(&first_lines.records, given.first()) else { return Ok(None) };
    refuse_transposed(file, &body)?;
    let header = Header::find(&body);
    let mut plan = plan_without_columns(document, first_lines.dialect, &body, &header);
    if let Some(columns) = columns {
        columns.apply(&mut plan, file, &body, &header, given)?;
    } else {
        plan.clock = Clock::find(&body, &header, given);
        plan.check_width(file, body.rows[0], None)?;
        series::assign(&mut plan, document, &body, &header, reader.input, warnings)?;
    }
    if plan.asset.is_some() && plan.clock.is_none() {
        return Err(Error::file(
            file,
            "it has a column of assets but no dates; name them with `columns` or `date_format`",
        ));
    }
    let mut names = HashSet::new();
    if let Some(twice) = plan.series.iter().find(|series| !names.insert(&series.name)) {
        let reason = "two columns have this name; rename one, or name all with `columns`";
        return Err(Error::line(file, header.line.max(1), Some(&twice.name), reason));
    }
    if let Some(mut clock) = plan.clock.take() {
        clock.styles = vec![dates::settle(document, &body, &plan, &clock, warnings)?];
        plan.clock = Some(clock);
    }
    plan.mark = match reader.decimal_mark {
        Some(mark) => mark,
        None => decimal::settle(document, &body, &plan)?,
    };
    plan.is_trades = bars::is_trades(&plan, &body);
    Ok(Some(plan))
}

/// The start of a plan: where the rows are and how wide they may be, but not yet what they hold.
fn plan_without_columns(
    document: &Document,
    dialect: Dialect,
    body: &Body,
    header: &Header,
) -> Plan {
    let (length, is_regular) = body.usual_length();
    // A sheet leaves out empty cells at the end of a row, and so do some programs.
    let is_ragged = (!document.is_text() || !is_regular) && dialect.separator != b' ';
    let widest = match header.names.len() {
        0 if is_ragged => body.kinds.len(),
        0 => length,
        // Remarks beside a table have no header.
        named if !document.is_text() => named.max(crate::limits::COLUMNS.most as usize),
        // Numbers there could be the decimals of a comma that split a number.
        named if body.columns_of(Kind::Number).all(|column| column < named) => {
            named.max(header.length)
        }
        named => named,
    };
    let narrowest = if is_ragged {
        0
    } else if dialect.separator == b' ' {
        // Between blanks an empty cell cannot be seen, so every row must be full.
        widest
    } else {
        length.min(widest)
    };
    Plan {
        dialect,
        stem: document.stem.clone(),
        start: body.rows[0].line,
        header: header.names.clone(),
        narrowest,
        widest,
        clock: None,
        asset: None,
        series: Vec::new(),
        mark: DecimalMark::Point,
        layout: Layout::Wide,
        column: None,
        may_be_trades: false,
        is_trades: false,
    }
}

fn refuse_markup(file: &str, first_lines: &FirstLines) -> Result<(), Error> {
    let Some(first) = first_lines.records.first() else { return Ok(()) };
    let start: String = first.get(0).chars().take(9).collect();
    if first.fields().any(|field| field.contains("git-lfs")) {
        return Err(Error::file(file, "it only points to the data; fetch them with git lfs pull"));
    }
    let is_markup = ["<!doctype", "<html", "<?xml", "<table"]
        .iter()
        .any(|tag| start.to_lowercase().starts_with(tag));
    let is_json =
        start.starts_with("{\"") || start.starts_with("[{") || start == "{" || start == "[";
    if is_markup || is_json {
        return Err(Error::file(
            file,
            "it is a web page, XML or JSON, and no table; save the data as CSV or xlsx",
        ));
    }
    Ok(())
}

/// Refuses a table that has one line of dates, at its top.
fn refuse_transposed(file: &str, body: &Body) -> Result<(), Error> {
    let is_dates = |row: &&Record| {
        let dates = row.fields().take(40).filter(|field| Kind::of(field) == Kind::Date).count();
        dates >= 3 && 3 * dates > 2 * row.filled().min(40)
    };
    match body.above.iter().rev().take(2).chain(body.rows.first().copied()).find(is_dates) {
        Some(row) if body.rows.iter().skip(1).all(|row| !is_dates(row)) => Err(Error::line(
            file,
            row.line,
            None,
            "the dates run across; transpose the table, so that each date has a row",
        )),
        _ => Ok(()),
    }
}
