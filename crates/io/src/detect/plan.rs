//! What detection finds out: how to read the rows of a document.

use std::borrow::Cow;
use std::collections::HashMap;

use super::clock::Clock;
use crate::bytes::record::{Dialect, Record};
use crate::cell::whole_digits;
use crate::{DecimalMark, Error, Layout};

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
    /// The column that completes that name, as TAQ's suffix does its root.
    pub suffix: Option<usize>,
    /// The symbols that are quoted in several series or markets at once, if any are.
    pub listings: Option<Listings>,
    pub series: Vec<Series>,
    pub mark: DecimalMark,
    pub layout: Layout,
    /// The name of the column that was taken, where each asset has several.
    pub column: Option<String>,
    /// Whether the columns are those of trades, rather than bars.
    pub(super) may_be_trades: bool,
    /// Whether a stamp may repeat with another price.
    pub is_trades: bool,
}

/// What becomes of the rows of symbols that have several listings.
pub(crate) struct Listings {
    /// The column of series, markets or currencies.
    pub column: usize,
    /// By symbol and listing: the name of its own that it is read under, or `None` if it is not read.
    pub names: HashMap<String, HashMap<String, Option<String>>>,
}

/// The columns of one asset.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub name: String,
    /// The column of its prices or returns.
    pub value: usize,
    pub open: Option<usize>,
    /// The close that goes with `open`, if `value` is an adjusted one.
    pub unadjusted: Option<usize>,
    /// Whether `value` is an adjusted price or a total-return index.
    pub is_adjusted: bool,
}

impl Series {
    pub(super) fn new(name: &str, value: usize) -> Self {
        Self { name: name.into(), value, open: None, unadjusted: None, is_adjusted: false }
    }

    /// Reads the plain close in place of an adjusted one, if there is one.
    pub(super) fn prefer_unadjusted(&mut self) {
        if let Some(close) = self.unadjusted.take() {
            self.value = close;
            self.is_adjusted = false;
        }
    }
}

impl Plan {
    /// The symbol that a row gives, with its suffix; empty if the table has no column of them.
    #[inline]
    pub fn symbol<'a>(&self, record: &'a Record) -> Cow<'a, str> {
        let root = self.asset.map_or("", |column| record.get(column));
        match self.suffix.map_or("", |column| record.get(column)) {
            "" => whole_digits(root).unwrap_or(root).into(),
            suffix => format!("{root}.{suffix}").into(),
        }
    }

    /// As [`symbol`](Self::symbol), with listings told apart. `None` if the row's is not read.
    #[inline]
    pub fn ticker<'a>(&'a self, record: &'a Record) -> Option<Cow<'a, str>> {
        let symbol = self.symbol(record);
        let renamed = self
            .listings
            .as_ref()
            .and_then(|listings| listings.names.get(&*symbol)?.get(record.get(listings.column)));
        match renamed {
            Some(name) => name.as_deref().map(Cow::Borrowed),
            None => Some(symbol),
        }
    }

    /// Refuses a row that was spliced or cut short. A date alone is a day without values.
    pub fn check_width(
        &self,
        file: &str,
        record: &Record,
        asset: Option<&str>,
    ) -> Result<(), Error> {
        let length = record.len();
        let widest = self.widest;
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
