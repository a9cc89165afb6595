//! Returns of assets that list and delist.

use std::ops::Range;

use faer::{Mat, MatRef};

use crate::internal::text;
use crate::labels;
use crate::table::Table;
use crate::{Compounding, Error, Returns, Stamp, Year};

/// Returns in which NaN marks a period outside an asset's life, or a missing return.
///
/// ```
/// use robfolio_core::{Panel, faer::mat};
///
/// let panel = Panel::new(["old", "new"], mat![[0.01, f64::NAN], [0.02, 0.03]])?;
/// let (returns, warnings) = panel.complete()?;
/// assert_eq!(returns.observations(), 1);
/// assert!(warnings[0].contains("new"));
/// # Ok::<(), robfolio_core::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Panel {
    table: Table,
}

impl Panel {
    /// After so many rows without a quote an asset counts as halted. Holidays are shorter.
    #[doc(hidden)]
    pub const HALT_ROWS: usize = 5;

    /// Simple returns without dates.
    ///
    /// # Errors
    ///
    /// If there is no row or no column, not one distinct name per column, or an infinite value.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        values: Mat<f64>,
    ) -> Result<Self, Error> {
        let table = Table::new(assets, values)?;
        table.check(|value| value.is_nan() || labels::is_usable(value))?;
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
    /// Its last price is then carried, so the return is 0, and the next one catches up. Where the
    /// data were returns, it is NaN. Periods outside the asset's life are NaN and not marked.
    pub fn is_missing(&self, row: usize, column: usize) -> bool {
        self.table.labels.gaps.get(row, column).is_unquoted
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

    /// Whether the asset had no quote in the five rows before `row`, and so has no price to trade
    /// at. With `row` the number of observations, that is whether it cannot be traded today.
    pub fn is_halted(&self, row: usize, column: usize) -> bool {
        let lacks_quote = |row: usize| {
            self.is_missing(row, column) || self.column(column).get(row).is_some_and(|x| x.is_nan())
        };
        row >= Self::HALT_ROWS && (row - Self::HALT_ROWS..row).all(lacks_quote)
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

    /// A block in which nothing may be NaN.
    ///
    /// # Errors
    ///
    /// If it is empty, reaches beyond the panel, or has a NaN, whose asset and date are named.
    pub fn window(&self, rows: Range<usize>, columns: &[usize]) -> Result<Returns, Error> {
        Returns::checked(self.block(rows, columns)?)
    }

    /// A block with all of its rows, for an estimator that
    /// [accepts gaps](crate::Estimator::accepts_gaps). Each NaN becomes a 0 that is
    /// [missing](Returns::is_missing) and [absent](Returns::is_absent).
    ///
    /// Any other estimator would take those zeros for days without a move.
    ///
    /// ```
    /// use robfolio_core::{Panel, faer::mat};
    ///
    /// let panel = Panel::new(["old", "new"], mat![[0.01, f64::NAN], [0.02, 0.03]])?;
    /// let returns = panel.window_with_gaps(0..2, &[0, 1])?;
    /// assert_eq!(returns.column(1), [0.0, 0.03]);
    /// assert!(returns.is_missing(0, 1) && !returns.is_missing(1, 1));
    /// # Ok::<(), robfolio_core::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If it is empty or reaches beyond the panel.
    pub fn window_with_gaps(
        &self,
        rows: Range<usize>,
        columns: &[usize],
    ) -> Result<Returns, Error> {
        let mut table = self.block(rows, columns)?;
        table.labels.gaps = table.labels.gaps.absorb_nan(&mut table.values);
        Returns::checked(table)
    }

    fn block(&self, rows: Range<usize>, columns: &[usize]) -> Result<Table, Error> {
        let count = self.observations();
        if rows.end > count {
            return Err(Error::OutOfRange { what: "row", index: rows.end - 1, count });
        }
        self.table.select(&Vec::from_iter(rows), columns)
    }

    /// The rows that all assets have, with a warning that names the assets that cost rows.
    ///
    /// # Errors
    ///
    /// [`Error::NoCommonRows`] if there is no such row.
    pub fn complete(&self) -> Result<(Returns, Vec<String>), Error> {
        let mut is_shared = vec![true; self.observations()];
        let mut lacking = Vec::new();
        for column in 0..self.assets().len() {
            let mut absent = 0;
            for (keep, value) in is_shared.iter_mut().zip(self.column(column)) {
                *keep &= !value.is_nan();
                absent += usize::from(value.is_nan());
            }
            if absent > 0 {
                lacking.push((column, absent));
            }
        }
        if lacking.is_empty() {
            return Ok((Returns { table: self.table.clone() }, Vec::new()));
        }

        lacking.sort_by_key(|&(_, absent)| std::cmp::Reverse(absent));
        let rows: Vec<usize> = (0..is_shared.len()).filter(|&row| is_shared[row]).collect();
        if rows.is_empty() {
            return Err(Error::NoCommonRows { asset: self.assets()[lacking[0].0].clone() });
        }
        let warning = format!(
            "only the {} of {} observations that all assets have are used ({}); \
             leave an asset out to get its rows back",
            rows.len(),
            is_shared.len(),
            text::list(lacking.iter().map(|&(column, absent)| self.describe_lack(column, absent)))
        );
        let mut table = self.table.select_rows(&rows)?;
        // Dropping rows thins out the dates, but each return is still that of one period.
        table.labels.year = self.periods_per_year().map(Year::new).transpose()?;
        Ok((Returns { table }, vec![warning]))
    }

    fn describe_lack(&self, column: usize, absent: usize) -> String {
        let asset = &self.assets()[column];
        match self.column(column).iter().rposition(|value| !value.is_nan()) {
            Some(last) if last + 1 < self.observations() => {
                format!("{asset} lacks {absent} and ends on {}", self.row_label(last))
            }
            _ => format!("{asset} lacks {absent}"),
        }
    }
}

/// Cells that are [absent](Returns::is_absent) become NaN again.
impl From<Returns> for Panel {
    fn from(returns: Returns) -> Self {
        let mut table = returns.table;
        table.labels.gaps = table.labels.gaps.restore_nan(&mut table.values);
        Self { table }
    }
}
