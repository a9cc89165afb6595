//! What was read, and how.

use std::fmt;
use std::io::{self, Write};

use robfolio_core::faer::Mat;
use robfolio_core::{Compounding, Panel, Stamp};

use crate::gaps::Gaps;
use crate::output::rows::RowWriter;
use crate::{Cell, DecimalMark, Error, Input};

/// Prices or returns, joined, filled and selected.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Dataset {
    /// The columns' names.
    pub assets: Vec<String>,
    /// The rows' dates, ascending, if the data have any.
    pub index: Option<Vec<Stamp>>,
    /// Prices with their gaps filled, or simple returns as fractions. NaN is missing.
    pub values: Mat<f64>,
    /// What the numbers in the files were.
    pub input: Input,
    /// The kind of returns that [`returns`](Self::returns) gives.
    pub compounding: Compounding,
    /// Whether some day has several rows.
    pub intraday: bool,
    /// How each file was read.
    pub files: Vec<FileInfo>,
    /// Facts about each asset, in the order of `assets`.
    pub series: Vec<AssetInfo>,
    /// What looks suspicious, or was left out.
    pub warnings: Vec<String>,
    /// For each asset, the rows of `values` in which it was not quoted.
    pub(crate) gaps: Vec<Gaps>,
}

/// What [`Reader::quotes`](crate::Reader::quotes) passed on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Streamed {
    /// The assets in their final order. The number that came with each quote indexes this.
    pub assets: Vec<String>,
    /// How many quotes each asset had. An asset with none is warned of, and should be left out.
    pub counts: Vec<usize>,
    /// How each file was read.
    pub files: Vec<FileInfo>,
    /// What looks suspicious, or was left out.
    pub warnings: Vec<String>,
}

/// How the assets of a file are arranged.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Layout {
    /// A column per asset, or several under a header of two rows.
    #[default]
    Wide,
    /// A row per asset and date, with a column that names the asset.
    Long,
    /// The bars or trades of one asset.
    Single,
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Wide => "wide",
            Self::Long => "long",
            Self::Single => "one asset",
        })
    }
}

/// What was detected in one file.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct FileInfo {
    /// The file, as messages call it.
    pub name: String,
    /// What the file is if it is not text, such as `xlsx` or `Parquet`.
    pub format: Option<&'static str>,
    /// The sheet, of a workbook.
    pub sheet: Option<String>,
    /// How its assets are arranged.
    pub layout: Layout,
    /// The encoding of a text file, such as `UTF-8` or `windows-1250`.
    pub encoding: Option<&'static str>,
    /// The separator of a text file. A space stands for runs of blanks.
    pub separator: Option<char>,
    /// The decimal mark of a text file.
    pub decimal_mark: Option<DecimalMark>,
    /// How the dates are written, with an example: `day first (31.01.2024)`.
    pub date_format: Option<String>,
    /// The column that was taken, where each asset has several.
    pub column: Option<String>,
    /// Whether a column that was taken is headed as an adjusted price or a total-return index.
    pub is_adjusted: bool,
    /// The number of selected assets in it.
    pub assets: usize,
    /// The number of rows read for them, whatever their dates.
    pub rows: usize,
    /// Whether its dates run backwards.
    pub newest_first: bool,
    /// Whether it has an asset at several times of one day.
    pub intraday: bool,
}

/// One asset within the selected dates, before any change of frequency.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AssetInfo {
    /// The date of its first value.
    pub first: Option<Stamp>,
    /// The date of its last value.
    pub last: Option<Stamp>,
    /// The number of values that the files gave.
    pub count: usize,
    /// The number of prices carried forward into gaps.
    pub filled: usize,
}

impl Dataset {
    /// The returns, each dated by the end of its period: P₁/P₀ − 1, or its logarithmic form.
    /// Those of periods that end in a gap are marked as [missing](Panel::is_missing).
    ///
    /// # Errors
    ///
    /// If there are too few rows for a return, or one is too large to compute with.
    pub fn returns(&self) -> Result<Panel, Error> {
        let lag = usize::from(self.input == Input::Prices);
        if self.values.nrows() <= lag {
            return Err(Error::data(
                "there are no observations, since a return takes two prices; give more rows or a \
                 wider range of dates",
            ));
        }
        let is_log = self.compounding == Compounding::Log;
        let values = matrix(self.values.nrows() - lag, self.values.ncols(), |row, column| {
            let value = self.values[(row + lag, column)];
            match (self.input, is_log) {
                (Input::Prices, false) => value / self.values[(row, column)] - 1.0,
                (Input::Prices, true) => (value / self.values[(row, column)]).ln(),
                (_, false) => value,
                (_, true) => value.ln_1p(),
            }
        })?;
        // The fields are public, so the caller may have cut `values` since the gaps were found.
        let (rows, columns) = values.shape();
        let unquoted = self.gaps.iter().take(columns).enumerate().flat_map(|(column, gaps)| {
            let periods = gaps.rows().filter_map(move |row| row.checked_sub(lag));
            periods.filter(move |&row| row < rows).map(move |row| (row, column))
        });
        let panel = Panel::new(&self.assets, values)?.with_missing(unquoted)?;
        let panel = panel.with_compounding(self.compounding);
        match &self.index {
            Some(index) => Ok(panel.with_index(index.iter().skip(lag).copied().collect())?),
            None => Ok(panel),
        }
    }

    /// Writes the values as a wide CSV table, which reads back to the same names and values.
    pub fn write_csv(&self, mut to: impl Write) -> io::Result<()> {
        self.write(RowWriter::Csv(&mut to))
    }

    /// Writes the same table as a Parquet file: dates, or timestamps for intraday data, and a
    /// column of doubles for each asset, with nulls where it has no value.
    ///
    /// ```
    /// use robfolio_io::{Reader, Source};
    ///
    /// let text = "date,gold\n2021-01-13,1854.9\n2021-01-14,1851.4\n";
    /// let data = Reader::new().read(&[Source::bytes("gold.csv", text)])?;
    /// let mut file = Vec::new();
    /// data.write_parquet(&mut file)?;
    /// let again = Reader::new().read(&[Source::bytes("gold.parquet", file)])?;
    /// assert_eq!(again.values, data.values);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any error of the writer.
    pub fn write_parquet(&self, mut to: impl Write) -> io::Result<()> {
        self.write(RowWriter::Parquet(&mut to))
    }

    /// Writes that table in the writer's format.
    #[doc(hidden)]
    pub fn write(&self, to: RowWriter<'_>) -> io::Result<()> {
        let date = self.index.as_ref().map(|_| "date");
        let headers: Vec<&str> =
            date.into_iter().chain(self.assets.iter().map(String::as_str)).collect();
        to.write(&headers, self.values.nrows(), &|row| {
            let date = self.index.as_ref().and_then(|index| index.get(row)).map(|&stamp| {
                if self.intraday { format!("{stamp:#}").into() } else { stamp.into() }
            });
            let values = self.values.row(row).iter().map(|&value| Cell::Number(value));
            date.into_iter().chain(values).collect()
        })
    }
}

/// A matrix, or an error if the system has no room for it.
pub(crate) fn matrix(
    rows: usize,
    columns: usize,
    entry: impl FnMut(usize, usize) -> f64,
) -> Result<Mat<f64>, Error> {
    let mut values = Mat::new();
    values.try_reserve(rows, columns).map_err(|_| Error::Memory)?;
    values.resize_with(rows, columns, entry);
    Ok(values)
}
