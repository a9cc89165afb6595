//! A labelled matrix: what `Returns` and `Panel` have in common.

use faer::Mat;

use crate::labels::{self, Labels};
use crate::{Error, Stamp, Year};

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Table {
    pub labels: Labels,
    /// A row per period and a column per asset.
    pub values: Mat<f64>,
}

impl Table {
    /// Simple returns without dates, not yet checked.
    pub fn new(
        assets: impl IntoIterator<Item = impl Into<String>>,
        values: Mat<f64>,
    ) -> Result<Self, Error> {
        let labels = Labels::new(labels::asset_names(assets, values.ncols())?);
        Ok(Self { labels, values })
    }

    /// Refuses a table without rows, and names the first value that is not `allowed`.
    pub fn check(&self, allowed: impl Fn(f64) -> bool) -> Result<(), Error> {
        if self.values.nrows() == 0 {
            return Err(Error::NoObservations);
        }
        for (column, asset) in self.labels.assets.iter().enumerate() {
            let series = self.column(column);
            if let Some(row) = series.iter().position(|&value| !allowed(value)) {
                let place = self.labels.row(row);
                return Err(Error::Unusable { asset: asset.clone(), place, value: series[row] });
            }
        }
        Ok(())
    }

    pub fn set_index(&mut self, index: Vec<Stamp>) -> Result<(), Error> {
        self.labels.set_index(index, self.values.nrows())
    }

    /// Marks the `(row, column)` cells as not quoted, in place of any earlier marks.
    pub fn set_unquoted(
        &mut self,
        cells: impl IntoIterator<Item = (usize, usize)>,
    ) -> Result<(), Error> {
        let (rows, columns) = self.values.shape();
        let cells = Vec::from_iter(cells);
        for &(row, column) in &cells {
            labels::in_range("row", &[row], rows)?;
            labels::in_range("column", &[column], columns)?;
        }
        self.labels.gaps = self.labels.gaps.with_unquoted(&cells, &self.values);
        Ok(())
    }

    /// Empty if there is no such column.
    pub fn column(&self, column: usize) -> &[f64] {
        if column < self.values.ncols() { self.values.col_as_slice(column) } else { &[] }
    }

    pub fn select_rows(&self, rows: &[usize]) -> Result<Self, Error> {
        self.select(rows, &Vec::from_iter(0..self.values.ncols()))
    }

    pub fn last(&self, rows: usize) -> Result<Self, Error> {
        if rows == 0 {
            return Err(Error::NoObservations);
        }
        let end = self.values.nrows();
        let mut recent = self.select_rows(&Vec::from_iter(end.saturating_sub(rows)..end))?;
        // A few rows may be too few to tell the calendar by.
        recent.labels.year = self.labels.periods_per_year().map(Year::new).transpose()?;
        Ok(recent)
    }

    pub fn select_columns(&self, columns: &[usize]) -> Result<Self, Error> {
        self.select(&Vec::from_iter(0..self.values.nrows()), columns)
    }

    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Result<Self, Error> {
        labels::in_range("row", rows, self.values.nrows())?;
        labels::in_range("column", columns, self.values.ncols())?;
        let mut values = Mat::zeros(rows.len(), columns.len());
        for (place, &column) in columns.iter().enumerate() {
            let series = self.values.col_as_slice(column);
            for (cell, &row) in values.col_as_slice_mut(place).iter_mut().zip(rows) {
                *cell = series[row];
            }
        }
        Ok(Self { labels: self.labels.select(rows, columns)?, values })
    }
}
