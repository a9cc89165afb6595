//! Making a plan for a document: where its table is, and what each column holds.
//!
//! | step | module |
//! |---|---|
//! | read the first lines, and find the separator | `sample` |
//! | find the rows of the first table, and its header | `body`, `header` |
//! | refuse a table whose dates run across | `across` |
//! | find the columns of dates and times, or the date in the file's name | `clock`, `times`, `file_dates` |
//! | find each asset's column, or the column that names assets | `series`, with `fields`, `bars`, `shapes`, `tickers` |
//! | leave out the columns that are no assets | `strangers` |
//! | or take both from the user's list | `columns` |
//! | settle day against month, and the decimal mark | `dates`, `decimal` |
//! | tell apart the listings of one symbol | `listings` |
//!
//! Most steps see only the first lines. `tickers`, `dates` and `decimal` read further if those
//! leave a doubt. A doubt that would change the values, and that the whole file does not settle, is
//! an error that names the setting to give.

mod across;
mod bars;
mod body;
pub(crate) mod clock;
pub(crate) mod columns;
mod dates;
mod decimal;
mod fields;
mod file_dates;
mod header;
mod listings;
mod plan;
pub(crate) mod sample;
mod series;
mod shapes;
mod strangers;
mod tickers;
mod times;

use std::collections::HashSet;

use crate::bytes::document::Document;
use crate::bytes::record::Dialect;
use crate::cell::date::{SERIAL_1904, Style};
use crate::cell::words::Role;
use crate::cell::{Kind, split_digits};
use crate::text::shown;
use crate::{DecimalMark, Error, Layout, Reader};
pub(crate) use bars::are_trades;
use body::Body;
use clock::Clock;
use columns::Columns;
pub(crate) use fields::names_a_figure;
pub(crate) use file_dates::FileDates;
use header::Header;
pub(crate) use plan::{Plan, Series};
use sample::FirstLines;

/// What the user has said about the files, parsed.
pub(crate) struct Hints<'a, 'b> {
    pub reader: &'a Reader,
    /// The user's date styles; empty if they are to be detected.
    pub date_styles: &'a [Style],
    pub columns: Option<&'a Columns>,
    /// The dates in the names of this file and of those that came with it.
    pub file_dates: &'a FileDates<'b>,
}

/// The plan, or `None` if the document has no row of figures.
pub(crate) fn plan(
    document: &Document,
    hints: &Hints,
    warnings: &mut Vec<String>,
) -> Result<Option<Plan>, Error> {
    let Hints { reader, date_styles: given, columns, file_dates } = *hints;
    let file = &document.name;
    let first_lines = FirstLines::read(document)?;
    refuse_markup(file, &first_lines)?;
    let Some(body) = Body::find(&first_lines.records, given.first()) else { return Ok(None) };
    across::refuse_dates(file, &body)?;
    let header = Header::find(&body);
    let mut plan = plan_without_columns(document, first_lines.dialect, &body, &header);
    if let Some(columns) = columns {
        columns.apply(&mut plan, file, &body, &header, given)?;
    } else {
        plan.clock = Clock::find(&body, &header, given);
        across::refuse_periods(file, &body, plan.clock.as_ref())?;
        plan.check_width(file, body.rows[0], None)?;
        warnings.extend(guessed_dates(file, &plan, &body, &header).filter(|_| given.is_empty()));
        if plan.clock.is_none() && file_dates.is_one_of_several(&document.stem) {
            plan.asset = tickers::distinct(&body);
            if plan.asset.is_some() || body.columns_of(Kind::Time).next().is_some() {
                file_dates.apply(&mut plan, file, &body, warnings)?;
            }
        }
        series::assign(&mut plan, document, &body, &header, reader, warnings)?;
    }
    if plan.asset.is_some() && plan.clock.is_none() {
        file_dates.apply(&mut plan, file, &body, warnings)?;
    }
    if reader.unadjusted {
        plan.series.iter_mut().for_each(|series| series.prefer_unadjusted());
    }
    let mut names = HashSet::new();
    if let Some(twice) = plan.series.iter().find(|series| !names.insert(&series.name)) {
        let reason = "two columns have this name; rename one, or name all with `columns`";
        return Err(Error::line(file, header.line.max(1), Some(&twice.name), reason));
    }
    if let Some(mut clock) = plan.clock.take_if(|clock| clock.named_day.is_none()) {
        clock.styles = vec![match dates::settle(document, &body, &plan, &clock, warnings)? {
            Style::Serial if document.is_1904 => SERIAL_1904,
            Style::Serial if given.is_empty() => {
                dates::settle_origin(file, &body, &clock, warnings)
            }
            style => style,
        }];
        clock.is_1904 = document.is_1904;
        plan.clock = Some(clock);
    }
    plan.mark = match reader.decimal_mark {
        Some(mark) => mark,
        None => decimal::settle(document, &body, &plan)?,
    };
    plan.is_trades = bars::is_trades(&plan, &body);
    plan.listings = listings::find(document, &plan, &body, &header, reader, warnings)?;
    Ok(Some(plan))
}

/// A warning that numbers are taken for dates though their heading says nothing of the kind. Eight
/// digits and more leave no doubt.
fn guessed_dates(file: &str, plan: &Plan, body: &Body, header: &Header) -> Option<String> {
    let &[column] = &plan.clock.as_ref()?.date[..] else { return None };
    let name = header.name(column);
    let is_guessed = body.kind(column) == Kind::Number
        && !name.is_empty()
        && !matches!(header.role(column), Some(Role::Date | Role::Time))
        && body.cells(column).any(|cell| split_digits(cell).0.len() < 8);
    is_guessed.then(|| {
        format!(
            "{file}: the numbers under {} advance as dates do, and are read as the dates; \
             `columns` says otherwise",
            shown(name)
        )
    })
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
        suffix: None,
        listings: None,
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
