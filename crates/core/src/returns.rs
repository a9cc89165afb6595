//! Returns with no value missing.

use faer::{Mat, MatRef};

use crate::error::same_length;
use crate::labels::{self, Labels};
use crate::{Error, Stamp};

/// How returns relate to prices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Compounding {
    /// P₁/P₀ − 1.
    #[default]
    Simple,
    /// ln(P₁/P₀).
    Log,
}

impl Compounding {
    /// The simple return that `value` stands for.
    pub fn to_simple(self, value: f64) -> f64 {
        match self {
            Self::Simple => value,
            Self::Log => value.exp_m1(),
        }
    }
}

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
    pub(crate) labels: Labels,
    pub(crate) values: Mat<f64>,
}

impl Returns {
    /// Simple returns without dates.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        values: Mat<f64>,
    ) -> Result<Self, Error> {
        Self::checked(Labels::new(labels::asset_names(assets, values.ncols())?), values)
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

    pub(crate) fn checked(labels: Labels, values: Mat<f64>) -> Result<Self, Error> {
        if values.nrows() == 0 {
            return Err(Error::NoObservations);
        }
        for column in 0..values.ncols() {
            let series = values.col_as_slice(column);
            if let Some(row) = series.iter().position(|&value| !labels::is_usable(value)) {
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

    /// Other, undated values for the same assets, such as a simulated resample.
    pub fn with_values(&self, values: Mat<f64>) -> Result<Self, Error> {
        same_length("columns (one per asset)", self.values.ncols(), values.ncols())?;
        Self::checked(Labels { index: None, ..self.labels.clone() }, values)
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

    /// The given rows, which may repeat. They keep their dates only if they ascend.
    pub fn select_rows(&self, rows: &[usize]) -> Result<Self, Error> {
        let columns: Vec<usize> = (0..self.values.ncols()).collect();
        select(&self.labels, &self.values, rows, &columns)
    }

    /// The given columns, in that order.
    pub fn select_columns(&self, columns: &[usize]) -> Result<Self, Error> {
        let rows: Vec<usize> = (0..self.observations()).collect();
        select(&self.labels, &self.values, &rows, columns)
    }
}

pub(crate) fn select(
    labels: &Labels,
    values: &Mat<f64>,
    rows: &[usize],
    columns: &[usize],
) -> Result<Returns, Error> {
    let (labels, values) = gather(labels, values, rows, columns)?;
    Returns::checked(labels, values)
}

pub(crate) fn gather(
    labels: &Labels,
    values: &Mat<f64>,
    rows: &[usize],
    columns: &[usize],
) -> Result<(Labels, Mat<f64>), Error> {
    labels::in_range("row", rows, values.nrows())?;
    labels::in_range("column", columns, values.ncols())?;
    let mut picked = Mat::zeros(rows.len(), columns.len());
    for (target, &column) in columns.iter().enumerate() {
        let series = values.col_as_slice(column);
        for (cell, &row) in picked.col_as_slice_mut(target).iter_mut().zip(rows) {
            *cell = series[row];
        }
    }
    Ok((labels.select(rows, columns)?, picked))
}
