//! The values of a document, read by its plan.

use robfolio_core::internal::text::count;

use super::date_order::DateOrder;
use super::point::{Point, SourceContext};
use super::values::{open, own_moment, unnamed_row};
use super::{rows, scale};
use crate::bytes::document::Document;
use crate::bytes::record::Record;
use crate::cell::date::Moment;
use crate::cell::number;
use crate::detect::{Plan, Series};
use crate::text::{shown, unescape_name};
use crate::{Error, FileInfo, Layout};

/// Passes every value of every wanted asset to `sink`, and says what the document held.
pub(super) fn read(
    document: &Document,
    plan: &Plan,
    context: SourceContext,
    warnings: &mut Vec<String>,
    sink: &mut impl FnMut(Point) -> Result<(), Error>,
) -> Result<FileInfo, Error> {
    let most_rows = context.most_rows;
    let mut reader = RowReader::new(document, plan, context);
    if plan.asset.is_none() {
        reader.select_columns()?;
        if reader.wanted.is_empty() {
            return Ok(reader.info);
        }
    }
    let mut rows_seen = 0;
    let encoding = rows::walk(document, plan, warnings, |record, moment| {
        rows_seen += 1;
        if let Some(column) = plan.asset {
            let ticker = record.get(column);
            if ticker.is_empty() {
                unnamed_row(&document.name, plan, record)?;
                return Ok(true);
            }
            // Long tables are often sorted by asset, so most rows need no look-up.
            if ticker != reader.ticker {
                reader.select_ticker(ticker)?;
            }
        }
        let values = reader.read_values(record, moment, sink)?;
        reader.note_row(record, moment, values);
        Ok(rows_seen < most_rows)
    })?;
    Ok(reader.finish(encoding, warnings))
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
            ..FileInfo::default()
        };
        Self {
            file: &document.name,
            plan,
            context,
            info,
            wanted: Vec::new(),
            assets: Vec::new(),
            is_met: Vec::new(),
            ticker: String::new(),
            has_several_tickers: false,
            date_order: DateOrder::default(),
            blank_rows: 0,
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

    /// Passes on the row's value of each wanted asset, and counts them. This is the hot loop.
    #[inline]
    fn read_values(
        &self,
        record: &Record,
        moment: Moment,
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let Self { file, plan, .. } = *self;
        let SourceContext { input, source, .. } = self.context;
        let names = &self.context.names.assets[..];
        let side_by_side = plan.clock.as_ref().filter(|clock| !clock.beside.is_empty());
        let mut values = 0;
        for &(asset, series) in &self.wanted {
            let name = names[asset].as_str();
            let refuse = |reason| Error::line(file, record.line, Some(name), reason);
            let value = match number::parse_short(record.bytes(series.value), plan.mark) {
                Some(value) => scale::plain(value, input),
                None => scale::cell(record.get(series.value), plan.mark, input),
            };
            let Some(value) = value.map_err(refuse)? else { continue };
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
