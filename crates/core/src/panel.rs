//! Returns of assets that list and delist.

use std::ops::Range;

use faer::{Mat, MatRef};

use crate::internal::text;
use crate::labels::{self, Labels};
use crate::returns::{gather, select};
use crate::{Compounding, Error, Returns, Stamp};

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
    labels: Labels,
    values: Mat<f64>,
}

impl Panel {
    /// Simple returns without dates.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        values: Mat<f64>,
    ) -> Result<Self, Error> {
        Self::checked(Labels::new(labels::asset_names(assets, values.ncols())?), values)
    }

    fn checked(labels: Labels, values: Mat<f64>) -> Result<Self, Error> {
        if values.nrows() == 0 {
            return Err(Error::NoObservations);
        }
        for column in 0..values.ncols() {
            let series = values.col_as_slice(column);
            if let Some(row) = series.iter().position(|&x| !x.is_nan() && !labels::is_usable(x)) {
                return Err(labels.unusable(row, column, series[row]));
            }
        }
        Ok(Self { labels, values })
    }

    /// Dates each row by the end of its period. The dates must rise.
    pub fn with_index(mut self, index: Vec<Stamp>) -> Result<Self, Error> {
        self.labels.set_index(index, self.values.nrows())?;
        Ok(self)
    }

    /// Says whether the values are simple or log returns. It does not convert them.
    #[must_use]
    pub fn with_compounding(mut self, compounding: Compounding) -> Self {
        self.labels.compounding = compounding;
        self
    }

    /// The columns' names.
    pub fn assets(&self) -> &[String] {
        &self.labels.assets
    }

    /// The number of rows.
    pub fn observations(&self) -> usize {
        self.values.nrows()
    }

    /// The rows' dates, if they have any.
    pub fn index(&self) -> Option<&[Stamp]> {
        self.labels.index.as_deref()
    }

    /// Whether these are simple or log returns.
    pub fn compounding(&self) -> Compounding {
        self.labels.compounding
    }

    /// The matrix, observations by assets.
    pub fn values(&self) -> MatRef<'_, f64> {
        self.values.as_ref()
    }

    /// One asset's returns; empty if there is no such column.
    pub fn column(&self, column: usize) -> &[f64] {
        if column < self.values.ncols() { self.values.col_as_slice(column) } else { &[] }
    }

    /// What to call a row in a message: its date, or `row N`.
    pub fn row_label(&self, row: usize) -> String {
        self.labels.row(row)
    }

    /// 252 for trading days, 52 for weeks and so on, judged from the dates.
    pub fn periods_per_year(&self) -> Option<f64> {
        self.labels.periods_per_year()
    }

    /// The given columns, in that order.
    pub fn select_columns(&self, columns: &[usize]) -> Result<Self, Error> {
        let rows: Vec<usize> = (0..self.observations()).collect();
        let (labels, values) = gather(&self.labels, &self.values, &rows, columns)?;
        Ok(Self { labels, values })
    }

    /// A block in which nothing may be missing.
    pub fn window(&self, rows: Range<usize>, columns: &[usize]) -> Result<Returns, Error> {
        let count = self.observations();
        if rows.end > count {
            return Err(Error::OutOfRange { what: "row", index: rows.end - 1, count });
        }
        select(&self.labels, &self.values, &rows.collect::<Vec<_>>(), columns)
    }

    /// The rows that all assets have, with a warning that names the assets that cost rows.
    pub fn complete(&self) -> Result<(Returns, Vec<String>), Error> {
        let mut shared = vec![true; self.observations()];
        let mut lacking = Vec::new();
        for (column, asset) in self.assets().iter().enumerate() {
            let mut missing = 0;
            for (keep, value) in shared.iter_mut().zip(self.column(column)) {
                *keep &= !value.is_nan();
                missing += usize::from(value.is_nan());
            }
            if missing > 0 {
                lacking.push((asset, missing));
            }
        }
        lacking.sort_by_key(|&(_, missing)| std::cmp::Reverse(missing));
        let rows: Vec<usize> = (0..shared.len()).filter(|&row| shared[row]).collect();
        if let (true, Some((asset, _))) = (rows.is_empty(), lacking.first()) {
            return Err(Error::NoCommonRows { asset: asset.to_string() });
        }
        let mut warnings = Vec::new();
        if !lacking.is_empty() {
            let costs = lacking.iter().map(|(asset, missing)| format!("{asset} lacks {missing}"));
            warnings.push(format!(
                "only the {} of {} observations that all assets have are used ({}); \
                 leave an asset out to get its rows back",
                rows.len(),
                shared.len(),
                text::list(costs)
            ));
        }
        let columns: Vec<usize> = (0..self.values.ncols()).collect();
        Ok((select(&self.labels, &self.values, &rows, &columns)?, warnings))
    }
}

impl From<Returns> for Panel {
    fn from(returns: Returns) -> Self {
        Self { labels: returns.labels, values: returns.values }
    }
}
