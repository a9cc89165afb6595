//! The daily matrices that a forecast averages.

use std::collections::HashMap;
use std::ops::Range;

use robfolio_core::Panel;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use crate::{Error, Grid, Measured};

/// Days whose weight has fallen by e to this power are beyond double precision.
const FORGOTTEN: f64 = 50.0;

#[derive(Debug)]
pub(super) struct History {
    pub assets: Vec<String>,
    columns: HashMap<String, usize>,
    /// Each day's close-to-close returns, NaN where there is none.
    pub returns: Mat<f64>,
    /// Each day's Vₜ. Without them it is rₜrₜ'.
    measures: Option<Vec<Mat<f64>>>,
}

impl History {
    fn new(assets: &[String], returns: Mat<f64>, measures: Option<Vec<Mat<f64>>>) -> Self {
        let columns = assets.iter().cloned().zip(0..).collect();
        Self { assets: assets.to_vec(), columns, returns, measures }
    }

    pub fn daily(panel: &Panel) -> Self {
        Self::new(panel.assets(), panel.values().to_owned(), None)
    }

    pub fn realized(grid: &Grid, measured: &Measured) -> Result<Self, Error> {
        let (days, count) = (grid.days(), grid.assets().len());
        let matches = measured.assets == grid.assets()
            && measured.days.iter().map(|day| day.date).eq(days.iter().map(|day| day.date()))
            && measured.days.iter().all(|day| day.covariance.shape() == (count, count));
        if !matches {
            return Err(Error::setting("the measures", "those of the grid", "another grid's"));
        }
        let returns = Mat::from_fn(days.len(), count, |day, asset| days[day].close_to_close(asset));
        let measures = days.iter().zip(&measured.days).map(|(day, measure)| {
            let overnight = |asset: usize| day.overnight().map_or(0.0, |returns| returns[asset]);
            Mat::from_fn(count, count, |i, j| {
                measure.covariance[(i, j)] + overnight(i) * overnight(j)
            })
        });
        Ok(Self::new(grid.assets(), returns, Some(measures.collect())))
    }

    pub fn is_realized(&self) -> bool {
        self.measures.is_some()
    }

    pub fn columns(&self, assets: &[String]) -> Result<Vec<usize>, Error> {
        let unknown = |asset: &String| Error::UnknownAsset { asset: asset.clone() };
        assets
            .iter()
            .map(|name| self.columns.get(name).copied().ok_or_else(|| unknown(name)))
            .collect()
    }

    /// The unbroken run of days before row `period`. A grid's day 0 has no row of daily returns.
    pub fn days_before(&self, period: usize, columns: &[usize]) -> Result<Range<usize>, Error> {
        let end = period.saturating_add(usize::from(self.is_realized()));
        if end > self.returns.nrows() {
            return Err(Error::setting("the period", "at most one past the data", period));
        }
        let after_gap = |&column: &usize| {
            let earlier = &self.returns.col_as_slice(column)[..end];
            earlier.iter().rposition(|value| value.is_nan()).map_or(0, |gap| gap + 1)
        };
        match columns.iter().map(after_gap).max() {
            Some(start) if start < end => Ok(start..end),
            _ => Err(Error::ShortHistory { purpose: "a forecast", needed: 1, found: 0 }),
        }
    }

    /// Entry (i, j) of Vₜ.
    #[inline]
    pub fn measure(&self, day: usize, i: usize, j: usize) -> f64 {
        match &self.measures {
            Some(measures) => measures[day][(i, j)],
            None => self.returns[(day, i)] * self.returns[(day, j)],
        }
    }

    /// The recursion unrolled: e^−α(n−1)·V₀ + Σ αe^−α(n−t)·Vₜ over n days.
    pub fn smooth(&self, days: Range<usize>, columns: &[usize], decay: f64) -> Mat<f64> {
        let weight = |day: usize| match (days.end - day) as f64 {
            age if day == days.start => (-decay * (age - 1.0)).exp(),
            age => decay * (-decay * age).exp(),
        };
        let first = days.start.max(days.end.saturating_sub((FORGOTTEN / decay) as usize));
        let count = columns.len();
        let Some(measures) = &self.measures else {
            let roots: Vec<f64> = (first..days.end).map(|day| weight(day).sqrt()).collect();
            let weighted = Mat::from_fn(roots.len(), count, |row, j| {
                roots[row] * self.returns[(first + row, columns[j])]
            });
            return linalg::gram(weighted.as_ref(), 1.0);
        };
        let mut sum = Mat::zeros(count, count);
        for (day, measure) in measures.iter().enumerate().take(days.end).skip(first) {
            let weight = weight(day);
            for (j, &column) in columns.iter().enumerate() {
                let source = measure.col_as_slice(column);
                for (cell, &row) in sum.col_as_slice_mut(j).iter_mut().zip(columns) {
                    *cell += weight * source[row];
                }
            }
        }
        sum
    }
}
