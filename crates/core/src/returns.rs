//! Returns with a number in every cell.

use faer::{Mat, MatRef};

use crate::error::same_length;
use crate::labels;
use crate::table::Table;
use crate::{Compounding, Error, Stamp, Year};

/// Finite returns, a row per period and a column per named asset.
///
/// ```
/// use robfolio_core::Returns;
///
/// let returns = Returns::from_rows(["gold", "oil"], &[[0.01, -0.02], [0.00, 0.03]])?;
/// assert_eq!(returns.column(1), [-0.02, 0.03]);
/// # Ok::<(), robfolio_core::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Returns {
    pub(crate) table: Table,
}

impl Returns {
    /// Simple returns without dates.
    ///
    /// # Errors
    ///
    /// If there is no row or no column, not one distinct name per column, or a value that is not
    /// finite.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        values: Mat<f64>,
    ) -> Result<Self, Error> {
        Self::checked(Table::new(assets, values)?)
    }

    /// As [`new`](Self::new), with the assets named `A1`, `A2`, ….
    pub fn unnamed(values: Mat<f64>) -> Result<Self, Error> {
        Self::new(labels::default_names(values.ncols()), values)
    }

    /// As [`new`](Self::new), from one slice per period.
    pub fn from_rows(
        assets: impl IntoIterator<Item = impl Into<String>>,
        rows: &[impl AsRef<[f64]>],
    ) -> Result<Self, Error> {
        let columns = rows.first().ok_or(Error::NoObservations)?.as_ref().len();
        for row in rows {
            same_length("values in every row", columns, row.as_ref().len())?;
        }
        Self::new(assets, Mat::from_fn(rows.len(), columns, |i, j| rows[i].as_ref()[j]))
    }

    pub(crate) fn checked(table: Table) -> Result<Self, Error> {
        table.check(labels::is_usable)?;
        Ok(Self { table })
    }

    /// Dates each row by the end of its period.
    ///
    /// # Errors
    ///
    /// If there is not one date per row, or the dates do not rise.
    pub fn with_index(mut self, index: Vec<Stamp>) -> Result<Self, Error> {
        self.table.set_index(index)?;
        Ok(self)
    }

    /// Says whether the values are simple or log returns. It does not convert them.
    #[must_use]
    pub fn with_compounding(mut self, compounding: Compounding) -> Self {
        self.table.labels.compounding = compounding;
        self
    }

    /// Overrides the [periods per year](Self::periods_per_year) that the dates imply.
    #[must_use]
    pub fn with_year(mut self, year: Year) -> Self {
        self.table.labels.year = Some(year);
        self
    }

    /// Marks the `(row, column)` cells in which an asset was [not quoted](Self::is_missing), in
    /// place of any earlier marks. The reader does this for the gaps in its files.
    ///
    /// # Errors
    ///
    /// If there is no such cell.
    pub fn with_missing(
        mut self,
        cells: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<Self, Error> {
        self.table.set_unquoted(cells)?;
        Ok(self)
    }

    /// Other, undated values for the same assets, such as a simulated resample.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn with_values(&self, values: Mat<f64>) -> Result<Self, Error> {
        same_length("columns (one per asset)", self.assets().len(), values.ncols())?;
        Self::checked(Table { labels: self.table.labels.for_other_rows(), values })
    }

    /// The columns' names.
    pub fn assets(&self) -> &[String] {
        &self.table.labels.assets
    }

    /// The number of rows.
    pub fn observations(&self) -> usize {
        self.table.values.nrows()
    }

    /// The rows' dates, if they have any.
    pub fn index(&self) -> Option<&[Stamp]> {
        self.table.labels.index.as_deref()
    }

    /// Whether these are simple or log returns.
    pub fn compounding(&self) -> Compounding {
        self.table.labels.compounding
    }

    /// The matrix, observations by assets.
    pub fn values(&self) -> MatRef<'_, f64> {
        self.table.values.as_ref()
    }

    /// One asset's returns; empty if there is no such column.
    pub fn column(&self, column: usize) -> &[f64] {
        self.table.column(column)
    }

    /// Whether the asset had no quote at the end of that period, as on a holiday or in a halt.
    ///
    /// Its last price is then carried, so the return is 0, and the next one catches up; or else the
    /// cell is [absent](Self::is_absent).
    pub fn is_missing(&self, row: usize, column: usize) -> bool {
        self.table.labels.gaps.get(row, column).is_missing()
    }

    /// Whether a [missing](Self::is_missing) cell has no price behind it, so that no later return
    /// catches up on it: before a listing, after a delisting, or in a gap of data that were given as
    /// returns. Such cells come from [`Panel::window_with_gaps`](crate::Panel::window_with_gaps).
    pub fn is_absent(&self, row: usize, column: usize) -> bool {
        self.table.labels.gaps.get(row, column).is_absent
    }

    /// How many periods lie between the quote that ends this one and the quote before: 1 as a rule,
    /// 0 for a [missing](Self::is_missing) cell, and k + 1 for the catch-up move after a price was
    /// carried for k. A cell keeps its count in any window or resample.
    pub fn periods_spanned(&self, row: usize, column: usize) -> usize {
        let mark = self.table.labels.gaps.get(row, column);
        if mark.is_missing() { 0 } else { mark.carried_before as usize + 1 }
    }

    /// Whether any cell [spans](Self::periods_spanned) more or less than one period.
    pub fn has_gaps(&self) -> bool {
        !self.table.labels.gaps.is_empty()
    }

    /// As [`has_gaps`](Self::has_gaps), for one asset.
    pub fn has_gaps_in(&self, column: usize) -> bool {
        !self.table.labels.gaps.column(column).is_empty()
    }

    /// What to call a row in a message: its date, or `row N`.
    pub fn row_label(&self, row: usize) -> String {
        self.table.labels.row(row)
    }

    /// The rows in a year, judged from the dates: 252 for five trading days a week, 365 for seven,
    /// 52 for weeks and so on, and the measured number for a calendar that is none of the usual.
    pub fn periods_per_year(&self) -> Option<f64> {
        self.table.labels.periods_per_year()
    }

    /// The given rows, which may repeat. They keep their dates only if they ascend.
    ///
    /// # Errors
    ///
    /// If there are none, or one does not exist.
    pub fn select_rows(&self, rows: &[usize]) -> Result<Self, Error> {
        Self::checked(self.table.select_rows(rows)?)
    }

    /// The last so many `rows`, or all if there are no more.
    ///
    /// # Errors
    ///
    /// If `rows` is 0.
    pub fn last(&self, rows: usize) -> Result<Self, Error> {
        Ok(Self { table: self.table.last(rows)? })
    }

    /// The given columns, in that order.
    ///
    /// # Errors
    ///
    /// If there are none, or one does not exist or is given twice.
    pub fn select_columns(&self, columns: &[usize]) -> Result<Self, Error> {
        Ok(Self { table: self.table.select_columns(columns)? })
    }
}
