//! The settings of reading.

use crate::DecimalMark;

/// What the numbers in the files are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Input {
    /// Prices, above zero.
    #[default]
    Prices,
    /// Simple returns as fractions: 0.01 is one percent. Without dates, any numbers.
    Returns,
    /// Simple returns in percent: 1 is one percent.
    Percent,
}

/// The period of which the last price is taken, or over which returns are compounded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Frequency {
    /// Calendar days.
    Daily,
    /// Monday to Sunday.
    Weekly,
    /// Calendar months.
    Monthly,
}

/// Reads files of prices or returns. Formats are detected; settings select, and settle doubts.
///
/// ```
/// use robfolio_io::{Frequency, Reader, Source};
///
/// let text = "date,ticker,close\n2021-01-28,A,10\n2021-01-29,A,11\n2021-02-01,A,12\n2021-01-29,B,5\n";
/// let reader = Reader::new().assets(["A"]).from("2021").frequency(Frequency::Monthly);
/// let data = reader.read(&[Source::bytes("prices.csv", text)])?;
/// assert_eq!(data.values.col_as_slice(0), [11.0, 12.0]);
/// # Ok::<(), robfolio_io::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Reader {
    pub(crate) input: Input,
    pub(crate) assets: Vec<String>,
    pub(crate) from: Option<String>,
    pub(crate) to: Option<String>,
    pub(crate) frequency: Option<Frequency>,
    pub(crate) log_returns: bool,
    pub(crate) date_format: Option<String>,
    pub(crate) columns: Option<String>,
    pub(crate) sheet: Option<String>,
    pub(crate) decimal_mark: Option<DecimalMark>,
    pub(crate) timezone: Option<String>,
    pub(crate) unadjusted: bool,
}

impl Reader {
    /// Reads all assets and dates, as prices.
    pub fn new() -> Self {
        Self::default()
    }

    /// What the numbers are. The default is prices.
    pub fn input(mut self, input: Input) -> Self {
        self.input = input;
        self
    }

    /// Only these assets, in this order; all if there are none. Case matters only to break a tie.
    /// Neighbours that make up one name with commas, as in a list that was split at them, are joined.
    /// A column that is named here is read even if it does not behave like an asset.
    pub fn assets(mut self, assets: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.assets = assets.into_iter().map(Into::into).collect();
        self
    }

    /// The first row to keep: `2015`, `2015-01`, `2015-01-31` or `2015-01-31T09:30`.
    pub fn from(mut self, date: impl ToString) -> Self {
        self.from = Some(date.to_string());
        self
    }

    /// The last row to keep, written as for [`from`](Self::from). A day, month or year is kept
    /// whole.
    pub fn to(mut self, date: impl ToString) -> Self {
        self.to = Some(date.to_string());
        self
    }

    /// Keeps one row per period, dated by the last day that the data have in it.
    pub fn frequency(mut self, frequency: Frequency) -> Self {
        self.frequency = Some(frequency);
        self
    }

    /// Makes [`Dataset::returns`](crate::Dataset::returns) logarithmic. Returns in files are taken
    /// as simple, and converted.
    pub fn log_returns(mut self, log_returns: bool) -> Self {
        self.log_returns = log_returns;
        self
    }

    /// How dates are written: a `strftime` pattern such as `%d/%m/%Y`, or `dmy`, `mdy`, `ymd`,
    /// `unix`, `serial` (a spreadsheet's day numbers), `serial-1904`, `days-since-1970`, `days-since-1960` or
    /// `matlab`. `as-written` and `evening-before` detect the format, and say whether a daily bar that
    /// is stamped in the evening belongs to that day or the next; by default its weekdays tell.
    pub fn date_format(mut self, format: impl Into<String>) -> Self {
        self.date_format = Some(format.into());
        self
    }

    /// What each column holds, such as `date:%y%m%d,time,price,-,-`.
    ///
    /// The roles are `date` and `time` (each with a pattern, if need be), `asset`, `price` or
    /// `close`, `open`, and `-` for a column to skip. Any other word names an asset of a wide
    /// table.
    pub fn columns(mut self, columns: impl Into<String>) -> Self {
        self.columns = Some(columns.into());
        self
    }

    /// The sheet of workbooks, by name or by number from 1. By default, the first that has numbers.
    pub fn sheet(mut self, sheet: impl Into<String>) -> Self {
        self.sheet = Some(sheet.into());
        self
    }

    /// The zone, such as `Asia/Kolkata`, that settles an abbreviation with several meanings, such
    /// as IST. An abbreviation that is neither known nor this zone's is then refused. No clock is
    /// converted: quotes only gain their offset from UTC.
    pub fn timezone(mut self, zone: impl Into<String>) -> Self {
        self.timezone = Some(zone.into());
        self
    }

    /// Takes the plain close where a file has an adjusted one or a total-return index beside it.
    /// That is the price at which shares trade, and the wrong one for returns. Off by default.
    pub fn unadjusted(mut self, unadjusted: bool) -> Self {
        self.unadjusted = unadjusted;
        self
    }

    /// The decimal mark, for files in which every number looks like `1,234`. Messages call this
    /// setting `--decimal point` and `--decimal comma`.
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }
}
