//! The values of a document, read by its plan.

use robfolio_core::internal::text::count;

use super::crsp::{Codes, Decoded};
use super::date_order::DateOrder;
use super::parsed::Line;
use super::point::{Point, SourceContext};
use super::values::{open, own_moment, unnamed_row};
use super::wide::WideTable;
use super::{rows, scale};
use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::date::Moment;
use crate::detect::{Plan, Series};
use crate::text::{shown, unescape_name};
use crate::{Error, FileInfo, Input, Layout};

/// Passes every value of every wanted asset to `sink`, and says what the document held. If there is
/// a place for a `table`, a document with a plain column for each asset goes there instead.
pub(super) fn read(
    document: &Document,
    plan: &Plan,
    context: SourceContext,
    table: Option<&mut Option<Box<WideTable>>>,
    warnings: &mut Vec<String>,
    sink: &mut impl FnMut(Point) -> Result<(), Error>,
) -> Result<FileInfo, Error> {
    let file = document.name.as_str();
    let most_rows = context.most_rows;
    let mut reader = RowReader::new(document, plan, context);
    let mut columns = vec![plan.series[0].value];
    if plan.asset.is_none() {
        reader.select_columns()?;
        if reader.wanted.is_empty() {
            return Ok(reader.info);
        }
        columns = reader.wanted.iter().map(|(_, series)| series.value).collect();
    }
    let mut table = table.filter(|_| is_plainly_wide(plan));
    let mut rows_seen = 0;
    let encoding = rows::walk(document, plan, &columns, warnings, |line, mut moment| {
        rows_seen += 1;
        let record = &line.record;
        let Some(ticker) = plan.ticker(record) else { return Ok(true) };
        if plan.asset.is_some() {
            if ticker.is_empty() {
                unnamed_row(file, plan, record)?;
                return Ok(true);
            }
            // Long tables are often sorted by asset, so most rows need no look-up.
            if ticker != reader.ticker {
                reader.select_ticker(&ticker)?;
            }
        }
        if let Some(clock) = plan.clock.as_ref().filter(|_| !reader.wanted.is_empty()) {
            moment = reader.context.zones.place(file, record, clock, moment)?;
        }
        let values = match &mut table {
            Some(table) => {
                let table = table.get_or_insert_with(|| reader.table(document, line));
                reader.add_row(line, moment, table)?
            }
            None => reader.pass_on(line, moment, sink)?,
        };
        reader.note_row(record, moment, values);
        Ok(rows_seen < most_rows)
    })?;
    if let Some(Some(table)) = table {
        table.flush()?;
    }
    Ok(reader.finish(encoding, warnings))
}

/// Whether each asset is one column, and each row one date.
fn is_plainly_wide(plan: &Plan) -> bool {
    plan.asset.is_none()
        && !plan.is_trades
        && plan.column.is_none()
        && plan.clock.as_ref().is_none_or(|clock| clock.beside.is_empty())
}

/// The state of reading one document's rows.
struct RowReader<'a, 'b> {
    file: &'a str,
    plan: &'a Plan,
    context: SourceContext<'b>,
    info: FileInfo,
    /// The wanted assets of the present row, by number, with their columns.
    wanted: Vec<(usize, &'a Series)>,
    /// The wanted assets met so far, in the document's order.
    assets: Vec<usize>,
    /// For a column of tickers: whether each number is among `assets`.
    is_met: Vec<bool>,
    /// For a column of tickers: the latest, or nothing before the first.
    ticker: String,
    has_several_tickers: bool,
    date_order: DateOrder,
    /// The rows in which no wanted asset had a value.
    blank_rows: usize,
    /// A buffer for the values of one row.
    row: Vec<f64>,
    codes: Option<Codes>,
    /// How many cells had CRSP's code for a midpoint, and for a missing value.
    midpoints: usize,
    coded_gaps: usize,
}

impl<'a, 'b> RowReader<'a, 'b> {
    fn new(document: &'a Document, plan: &'a Plan, context: SourceContext<'b>) -> Self {
        let is_text = document.is_text();
        let info = FileInfo {
            name: document.name.clone(),
            sheet: document.sheet.clone(),
            format: document.format,
            layout: plan.layout,
            separator: is_text.then_some(plan.dialect.separator.into()),
            decimal_mark: is_text.then_some(plan.mark),
            column: plan.column.clone(),
            is_adjusted: plan.series.iter().any(|series| series.is_adjusted),
            ..FileInfo::default()
        };
        Self {
            file: &document.name,
            plan,
            codes: Codes::of(plan, context.input),
            context,
            info,
            wanted: Vec::new(),
            assets: Vec::new(),
            is_met: Vec::new(),
            ticker: String::new(),
            has_several_tickers: false,
            date_order: DateOrder::default(),
            blank_rows: 0,
            row: Vec::new(),
            midpoints: 0,
            coded_gaps: 0,
        }
    }

    /// Where the columns name the assets: selects the wanted ones, once for all rows.
    fn select_columns(&mut self) -> Result<(), Error> {
        for series in &self.plan.series {
            if let Some(asset) = self.context.names.number(&series.name, self.file)? {
                self.wanted.push((asset, series));
                self.assets.push(asset);
            }
        }
        Ok(())
    }

    /// Where each row names its asset: selects that one, if it is wanted.
    fn select_ticker(&mut self, ticker: &str) -> Result<(), Error> {
        self.has_several_tickers |= !self.ticker.is_empty();
        ticker.clone_into(&mut self.ticker);
        let names = &mut self.context.names;
        // Unescaping allocates, and few names need it.
        let number = if ticker.contains(['\'', '\\']) {
            names.number(&unescape_name(ticker), self.file)?
        } else {
            names.number(ticker, self.file)?
        };
        self.wanted.clear();
        let Some(asset) = number else { return Ok(()) };
        self.wanted.push((asset, &self.plan.series[0]));
        self.is_met.resize(names.assets.len(), false);
        if !self.is_met[asset] {
            self.is_met[asset] = true;
            self.assets.push(asset);
        }
        Ok(())
    }

    /// The value of the wanted asset at `place` in a row, if it has one.
    #[inline]
    fn value(&mut self, line: &Line, place: usize) -> Result<Option<f64>, Error> {
        let (asset, series) = self.wanted[place];
        let number = line.numbers.get(place).copied().unwrap_or(f64::NAN);
        let text = || line.record.get(series.value);
        let value = match self.codes.and_then(|codes| codes.decode(text(), number)) {
            Some(Decoded::Midpoint(price)) => {
                self.midpoints += 1;
                Ok(Some(price))
            }
            Some(Decoded::Missing) => {
                self.coded_gaps += 1;
                Ok(None)
            }
            None if number.is_nan() => scale::cell(text(), self.plan.mark, self.context.input),
            None => scale::plain(number, self.context.input),
        };
        let name = || Some(self.context.names.assets[asset].as_str());
        value.map_err(|reason| Error::line(self.file, line.record.line, name(), reason))
    }

    /// An empty table for the rows of a document, of which `first` is the first.
    fn table(&self, document: &Document, first: &Line) -> Box<WideTable> {
        // Early rows may be nearly empty, before most assets were listed.
        let row_bytes = first.bytes.max(5 * first.record.len());
        let rows = (document.stored_bytes() / row_bytes as u64) as usize;
        let is_dated = self.plan.clock.is_some();
        Box::new(WideTable::new(self.file, self.assets.clone(), is_dated, rows + rows / 4))
    }

    /// Adds a row to `table` if it has any values, and counts them.
    fn add_row(
        &mut self,
        line: &Line,
        moment: Moment,
        table: &mut WideTable,
    ) -> Result<usize, Error> {
        let least = match self.context.input {
            Input::Prices => 0.0,
            Input::Returns => f64::NEG_INFINITY,
            Input::Percent => f64::INFINITY,
        };
        // Most rows can go in as they were parsed. Without an early exit, this test is vectorised.
        let is_ready = line.numbers.iter().fold(true, |all, &number| all & (number > least));
        if is_ready && line.numbers.len() == self.wanted.len() {
            table.push(moment, &line.numbers, true)?;
            return Ok(line.numbers.len());
        }
        self.row.clear();
        let mut values = 0;
        for place in 0..self.wanted.len() {
            let value = self.value(line, place)?;
            values += usize::from(value.is_some());
            self.row.push(value.unwrap_or(f64::NAN));
        }
        if values > 0 {
            table.push(moment, &self.row, false)?;
        }
        Ok(values)
    }

    /// Passes on the row's value of each wanted asset, and counts them.
    #[inline]
    fn pass_on(
        &mut self,
        line: &Line,
        moment: Moment,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let Self { file, plan, .. } = *self;
        let record = &line.record;
        let source = self.context.source;
        let side_by_side = plan.clock.as_ref().filter(|clock| !clock.beside.is_empty());
        let mut values = 0;
        for place in 0..self.wanted.len() {
            let Some(value) = self.value(line, place)? else { continue };
            let (asset, series) = self.wanted[place];
            let name = self.context.names.assets[asset].as_str();
            let refuse = |reason| Error::line(file, record.line, Some(name), reason);
            let open = open(record, series, plan, value).map_err(refuse)?;
            let moment = match side_by_side {
                Some(clock) => own_moment(record, series, clock).map_err(refuse)?,
                None => moment,
            };
            sink(Point {
                asset,
                name,
                moment,
                value,
                open,
                is_trade: plan.is_trades,
                is_dated: plan.clock.is_some(),
                file,
                source,
                line: record.line,
            })?;
            values += 1;
        }
        Ok(values)
    }

    /// Counts a row that gave so many values, and follows the order of the dates.
    #[inline]
    fn note_row(&mut self, record: &Record, moment: Moment, values: usize) {
        let Some(&(asset, _)) = self.wanted.first() else { return };
        self.info.rows += 1;
        self.blank_rows += usize::from(values == 0);
        let Some(clock) = &self.plan.clock else { return };
        if self.info.date_format.is_none() {
            self.info.date_format = Some(clock.styles[0].describe(&shown(&clock.text(record))));
        }
        // Of tables that stand side by side, only the first one's dates are followed.
        if clock.beside.is_empty() || !record.get(clock.date[0]).is_empty() {
            self.date_order.add(asset, moment, record.line);
        }
    }

    /// Completes the description of the document, and adds the warnings about it as a whole.
    fn finish(self, encoding: &'static str, warnings: &mut Vec<String>) -> FileInfo {
        let Self { file, plan, mut info, .. } = self;
        self.date_order.describe(&mut info, warnings);
        if self.blank_rows > 0 {
            let rows = count(self.blank_rows, "row");
            warnings.push(format!("{file}: skipped {rows} without a value"));
        }
        if self.midpoints > 0 {
            warnings.push(format!(
                "{file}: {} read as positive, since CRSP marks the midpoint of bid and ask so",
                count(self.midpoints, "negative price")
            ));
        }
        if self.coded_gaps > 0 {
            let cells = count(self.coded_gaps, "cell");
            warnings.push(format!("{file}: {cells} with one of CRSP's codes read as missing"));
        }
        let is_return = |name: &String| name.eq_ignore_ascii_case("ret");
        if self.codes == Some(Codes::Prices) && plan.header.iter().any(is_return) {
            warnings.push(format!(
                "{file}: PRC is read, which is not adjusted for splits or dividends; \
                 `input=returns` reads RET"
            ));
        }
        let mut names = self.assets.iter().map(|&asset| &self.context.names.assets[asset]);
        if !encoding.starts_with("UTF")
            && let Some(name) = names.find(|name| !name.is_ascii() && **name != plan.stem)
        {
            warnings.push(format!(
                "{file}: it is not Unicode, and is read as {encoding}; if names such as {} look \
                 wrong, save it as UTF-8",
                shown(name)
            ));
        }
        info.encoding = info.format.is_none().then_some(encoding);
        info.assets = self.assets.len();
        if plan.asset.is_some() {
            info.layout = if self.has_several_tickers { Layout::Long } else { Layout::Single };
        }
        info
    }
}
