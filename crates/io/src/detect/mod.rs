//! Making a plan for a document: where its table is, and what each column holds.

mod bars;
mod body;
pub(crate) mod clock;
pub(crate) mod columns;
mod dates;
mod decimal;
mod fields;
mod header;
pub(crate) mod sample;
mod series;
mod shapes;
mod tickers;
mod times;

use std::collections::HashSet;

use crate::bytes::document::Document;
use crate::bytes::record::{Dialect, Record};
use crate::cell::Kind;
use crate::load::Settings;
use crate::{DecimalMark, Error, Layout};
pub(crate) use bars::are_trades;
use body::Body;
use clock::Clock;
use header::Header;
use sample::Head;

/// How to read the rows of one document.
pub(crate) struct Plan {
    pub dialect: Dialect,
    /// The name of an asset that the table does not name.
    pub stem: String,
    /// The line of the first row.
    pub start: usize,
    /// The header's cells, to know it if it comes again.
    pub header: Vec<String>,
    /// A row with fewer fields was cut short, and one with more filled fields was spliced.
    pub narrowest: usize,
    pub widest: usize,
    pub clock: Option<Clock>,
    /// The column that names each row's asset. There is then one series, whose name is unused.
    pub asset: Option<usize>,
    pub series: Vec<Series>,
    pub mark: DecimalMark,
    pub layout: Layout,
    /// The name of the column that was taken, where each asset has several.
    pub column: Option<String>,
    /// Whether the columns are those of trades, rather than bars.
    may_be_trades: bool,
    /// Whether a stamp may repeat with another price.
    pub is_trades: bool,
}

/// The columns of one asset.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub name: String,
    pub value: usize,
    pub open: Option<usize>,
    /// The close that goes with `open`, if `value` is an adjusted one.
    pub unadjusted: Option<usize>,
}

impl Series {
    fn new(name: &str, value: usize) -> Self {
        Self { name: name.into(), value, open: None, unadjusted: None }
    }
}

/// The plan, or `None` if the document has no row of figures.
pub(crate) fn plan(
    document: &Document,
    settings: &Settings,
    warnings: &mut Vec<String>,
) -> Result<Option<Plan>, Error> {
    let (file, given) = (&document.name, &settings.date_styles);
    let head = Head::read(document)?;
    refuse_markup(file, &head)?;
    let Some(body) = Body::find(&head.records, given.first()) else { return Ok(None) };
    refuse_transposed(file, &body)?;
    let header = Header::find(&body);
    let mut plan = blank(document, head.dialect, &body, &header);
    if let Some(columns) = &settings.columns {
        columns.apply(&mut plan, file, &body, &header, given)?;
    } else {
        plan.clock = Clock::find(&body, &header, given);
        plan.check_width(file, body.rows[0], None)?;
        series::assign(&mut plan, document, &body, &header, settings.reader.input, warnings)?;
    }
    if plan.asset.is_some() && plan.clock.is_none() {
        return Err(Error::file(
            file,
            "it has a column of assets but no dates; name them with --columns or --date-format",
        ));
    }
    let mut names = HashSet::new();
    if let Some(twice) = plan.series.iter().find(|series| !names.insert(&series.name)) {
        let reason = "two columns have this name; rename one, or name all with --columns";
        return Err(Error::line(file, header.line.max(1), Some(&twice.name), reason));
    }
    if let Some(mut clock) = plan.clock.take() {
        clock.styles = vec![dates::settle(document, &body, &plan, &clock, warnings)?];
        plan.clock = Some(clock);
    }
    plan.mark =
        settings.reader.decimal_mark.map_or_else(|| decimal::settle(document, &body, &plan), Ok)?;
    plan.is_trades = bars::is_trades(&plan, &body);
    Ok(Some(plan))
}

fn blank(document: &Document, dialect: Dialect, body: &Body, header: &Header) -> Plan {
    let (length, is_regular) = body.usual_length();
    // A sheet leaves out empty cells at the end of a row, and so do some programs.
    let is_ragged = (document.sheet.is_some() || !is_regular) && dialect.separator != b' ';
    let widest = match header.names.len() {
        0 if is_ragged => body.kinds.len(),
        0 => length,
        // Remarks beside a table have no header.
        named if document.sheet.is_some() => named.max(crate::limits::COLUMNS.most as usize),
        // Numbers there could be the decimals of a comma that split a number.
        named if body.columns_of(Kind::Number).all(|column| column < named) => {
            named.max(header.length)
        }
        named => named,
    };
    Plan {
        dialect,
        stem: document.stem.clone(),
        start: body.rows[0].line,
        header: header.names.clone(),
        narrowest: if is_ragged {
            0
        } else if dialect.separator == b' ' {
            widest
        } else {
            length.min(widest)
        },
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

impl Plan {
    /// Refuses a row that was spliced or cut short. A date alone is a day without values.
    pub fn check_width(
        &self,
        file: &str,
        record: &Record,
        asset: Option<&str>,
    ) -> Result<(), Error> {
        let (length, widest) = (record.len(), self.widest);
        let reason = if length > widest && record.filled() > widest {
            let cause = match self.dialect.separator {
                b',' => {
                    "two records may be spliced, or a comma is both the separator and the decimal \
                     or thousands mark; \
                         mend the line, or save the file with semicolons"
                }
                _ => {
                    "two records may be spliced, or a column has no name; mend the line or the \
                     header"
                }
            };
            format!("it has {} fields where the table has {widest}: {cause}", record.filled())
        } else if length < self.narrowest && (record.filled() > 1 || self.clock.is_none()) {
            format!(
                "it has {length} fields where the table has {}; mend the line, leaving a missing \
                 value empty",
                self.narrowest
            )
        } else {
            return Ok(());
        };
        let own = self
            .series
            .first()
            .filter(|_| self.layout == Layout::Single)
            .map(|series| series.name.as_str());
        Err(Error::line(file, record.line, asset.or(own), reason))
    }
}

fn refuse_markup(file: &str, head: &Head) -> Result<(), Error> {
    let start: String =
        head.records.first().map_or("", |record| record.get(0)).chars().take(9).collect();
    if head
        .records
        .first()
        .is_some_and(|record| record.fields().any(|field| field.contains("git-lfs")))
    {
        return Err(Error::file(file, "it only points to the data; fetch them with git lfs pull"));
    }
    let is_markup = ["<!doctype", "<html", "<?xml", "<table"]
        .iter()
        .any(|tag| start.to_lowercase().starts_with(tag));
    if is_markup
        || start.starts_with("{\"")
        || start.starts_with("[{")
        || ["{", "["].contains(&start.as_str())
    {
        return Err(Error::file(
            file,
            "it is a web page, XML or JSON, and no table; save the data as CSV or xlsx",
        ));
    }
    Ok(())
}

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
