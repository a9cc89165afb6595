//! The names, dates and gaps around a matrix of returns.

use std::collections::HashSet;
use std::sync::Arc;

use crate::error::same_length;
use crate::gaps::Gaps;
use crate::{Error, Stamp, Year, calendar};

/// Fourth powers of anything smaller stay finite.
const LARGEST_VALUE: f64 = 1e60;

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

/// All that is known of a matrix of returns but its numbers. Windows, selections and resamples
/// carry it along.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Labels {
    pub assets: Arc<[String]>,
    pub index: Option<Arc<[Stamp]>>,
    pub compounding: Compounding,
    /// Overrides what the dates imply.
    pub year: Option<Year>,
    pub gaps: Gaps,
}

impl Labels {
    pub fn new(assets: Arc<[String]>) -> Self {
        let compounding = Compounding::Simple;
        Self { assets, index: None, compounding, year: None, gaps: Gaps::default() }
    }

    /// The labels of other rows of the same assets, which have no dates and no gaps.
    pub fn for_other_rows(&self) -> Self {
        Self { index: None, gaps: Gaps::default(), ..self.clone() }
    }

    pub fn set_index(&mut self, index: Vec<Stamp>, rows: usize) -> Result<(), Error> {
        same_length("dates (one per row)", rows, index.len())?;
        if let Some(above) = index.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Error::Unordered { row: above + 1, date: index[above + 1].to_string() });
        }
        self.index = Some(index.into());
        Ok(())
    }

    /// What to call a row in a message.
    pub fn row(&self, row: usize) -> String {
        match self.index.as_deref().and_then(|index| index.get(row)) {
            Some(stamp) => stamp.to_string(),
            None => format!("row {row}"),
        }
    }

    pub fn periods_per_year(&self) -> Option<f64> {
        match self.year {
            Some(year) => Some(year.periods()),
            None => calendar::periods_per_year(self.index.as_deref()?),
        }
    }

    /// The labels of some rows and columns, which must exist. Rows out of order lose their dates.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Result<Self, Error> {
        let mut selected = Self { assets: self.names_of(columns)?, ..self.for_other_rows() };
        if let Some(index) = &self.index
            && rows.is_sorted_by(|a, b| a < b)
        {
            selected.index = Some(rows.iter().map(|&row| index[row]).collect());
        }
        selected.gaps = self.gaps.select(rows, columns);
        Ok(selected)
    }

    fn names_of(&self, columns: &[usize]) -> Result<Arc<[String]>, Error> {
        // A backtest takes thousands of windows, so the usual cases skip the search for repeats.
        if columns.iter().copied().eq(0..self.assets.len()) {
            return Ok(self.assets.clone());
        }
        let names = columns.iter().map(|&column| self.assets[column].clone()).collect();
        if !columns.is_empty() && columns.is_sorted_by(|a, b| a < b) {
            return Ok(names);
        }
        checked_names(names, columns.len())
    }
}
