//! The names and dates around a matrix of returns.

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::same_length;
use crate::{Compounding, Error, Stamp};

/// Fourth powers of anything smaller stay finite.
const LARGEST_VALUE: f64 = 1e60;

pub(crate) fn is_usable(value: f64) -> bool {
    value.abs() <= LARGEST_VALUE
}

/// Checks that there is one distinct name per column.
pub(crate) fn asset_names(
    names: impl IntoIterator<Item = impl Into<String>>,
    columns: usize,
) -> Result<Arc<[String]>, Error> {
    checked_names(names.into_iter().map(Into::into).collect(), columns)
}

fn checked_names(names: Arc<[String]>, columns: usize) -> Result<Arc<[String]>, Error> {
    if columns == 0 {
        return Err(Error::NoAssets);
    }
    same_length("asset names (one per column)", columns, names.len())?;
    let mut seen = HashSet::with_capacity(columns);
    match names.iter().find(|name| !seen.insert(name.as_str())) {
        Some(name) => Err(Error::DuplicateAsset { asset: name.clone() }),
        None => Ok(names.clone()),
    }
}

/// `A1`, `A2`, … for data that came without names.
pub(crate) fn default_names(count: usize) -> impl Iterator<Item = String> {
    (1..=count).map(|number| format!("A{number}"))
}

pub(crate) fn in_range(what: &'static str, indices: &[usize], count: usize) -> Result<(), Error> {
    match indices.iter().find(|&&index| index >= count) {
        Some(&index) => Err(Error::OutOfRange { what, index, count }),
        None => Ok(()),
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Labels {
    pub assets: Arc<[String]>,
    pub index: Option<Arc<[Stamp]>>,
    pub compounding: Compounding,
}

impl Labels {
    pub fn new(assets: Arc<[String]>) -> Self {
        Self { assets, index: None, compounding: Compounding::Simple }
    }

    pub fn set_index(&mut self, index: Vec<Stamp>, rows: usize) -> Result<(), Error> {
        same_length("dates (one per row)", rows, index.len())?;
        if let Some(above) = index.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Error::Unordered { row: above + 1, date: index[above + 1].to_string() });
        }
        self.index = Some(index.into());
        Ok(())
    }

    pub fn row(&self, row: usize) -> String {
        match self.index.as_deref().and_then(|index| index.get(row)) {
            Some(stamp) => stamp.to_string(),
            None => format!("row {row}"),
        }
    }

    pub fn unusable(&self, row: usize, column: usize, value: f64) -> Error {
        Error::Unusable { asset: self.assets[column].clone(), place: self.row(row), value }
    }

    /// The labels of some rows and columns, which must exist. Rows out of order lose their dates.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Result<Self, Error> {
        let assets = if columns.iter().copied().eq(0..self.assets.len()) {
            self.assets.clone()
        } else {
            let names = columns.iter().map(|&column| self.assets[column].clone()).collect();
            if !columns.is_empty() && columns.is_sorted_by(|a, b| a < b) {
                names
            } else {
                checked_names(names, columns.len())?
            }
        };
        let dated = self.index.as_ref().filter(|_| rows.is_sorted_by(|a, b| a < b));
        let index = dated.map(|index| rows.iter().map(|&row| index[row]).collect());
        Ok(Self { assets, index, compounding: self.compounding })
    }

    pub fn periods_per_year(&self) -> Option<f64> {
        periods_per_year(self.index.as_deref()?)
    }
}

/// The conventional count for daily to yearly data, and bars a day times days a year for intraday.
fn periods_per_year(index: &[Stamp]) -> Option<f64> {
    let mut days: Vec<i64> = index.iter().map(|stamp| stamp.day_number()).collect();
    days.dedup();
    let mut steps: Vec<i64> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if steps.is_empty() {
        return None;
    }
    let middle = steps.len() / 2;
    let step = *steps.select_nth_unstable(middle).1;
    let calendar_share = (days.len() - 1) as f64 / (days[days.len() - 1] - days[0]) as f64;
    let per_year = match step {
        1 if calendar_share > 0.9 && days.len() > 7 => 365.0,
        1..=2 => 252.0,
        6..=8 => 52.0,
        13..=15 => 26.0,
        27..=33 => 12.0,
        85..=95 => 4.0,
        360..=370 => 1.0,
        _ => 365.25 / step as f64,
    };
    Some(per_year * (index.len() as f64 / days.len() as f64).round())
}
