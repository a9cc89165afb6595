//! The daily matrices that a forecast averages.

use std::collections::HashMap;
use std::ops::Range;

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Compounding, Panel, Returns, Stamp};

use crate::{Error, Grid, Measured};

/// Days whose weight has fallen by e to this power are beyond double precision.
const FORGOTTEN: f64 = 50.0;

#[derive(Debug)]
pub(super) struct DailyMeasures {
    pub assets: Vec<String>,
    columns: HashMap<String, usize>,
    /// Each day's close-to-close returns, NaN where there is none.
    pub returns: Mat<f64>,
    /// For each asset, the days without a return.
    gaps: Vec<Vec<usize>>,
    compounding: Compounding,
    /// The days' dates, if they have any.
    dates: Option<Vec<Stamp>>,
    /// Each day's Vₜ. Without them it is rₜrₜ'.
    measures: Option<Vec<Mat<f64>>>,
}

impl DailyMeasures {
    pub fn daily(panel: &Panel) -> Self {
        Self {
            assets: panel.assets().to_vec(),
            columns: panel.assets().iter().cloned().zip(0..).collect(),
            returns: panel.values().to_owned(),
            gaps: (0..panel.assets().len()).map(|column| gaps_in(panel.column(column))).collect(),
            compounding: panel.compounding(),
            dates: panel.index().map(<[Stamp]>::to_vec),
            measures: None,
        }
    }

    pub fn realized(grid: &Grid, measured: &Measured) -> Result<Self, Error> {
        let days = grid.days();
        let count = grid.assets().len();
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
        Ok(Self {
            assets: grid.assets().to_vec(),
            columns: grid.assets().iter().cloned().zip(0..).collect(),
            gaps: (0..count).map(|column| gaps_in(returns.col_as_slice(column))).collect(),
            returns,
            compounding: Compounding::Log,
            dates: Some(days.iter().map(|day| day.date()).collect()),
            measures: Some(measures.collect()),
        })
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

    /// The row of daily returns that follows `window`, found by its last date or else by its values.
    /// Of several places with those values, only the `likely` one is taken.
    pub fn period_after(&self, window: &Returns, likely: usize) -> Result<usize, Error> {
        let columns = self.columns(window.assets())?;
        let last = window.observations() - 1;
        let seed_days = usize::from(self.is_realized());
        let end = match (&self.dates, window.index()) {
            (Some(dates), Some(index)) => dates.binary_search(&index[last]).ok().map(|day| day + 1),
            _ => {
                let fits = |&end: &usize| self.ends_with(end, window, &columns);
                let mut others = (1..=self.returns.nrows()).filter(fits);
                let only = || others.next().filter(|_| others.next().is_none());
                Some(likely.saturating_add(seed_days)).filter(fits).or_else(only)
            }
        };
        let period = end.map(|end| end - seed_days);
        period.ok_or_else(|| Error::ForeignWindow { end: window.row_label(last) })
    }

    /// Whether the last complete days before `end` are the rows of `window`.
    fn ends_with(&self, end: usize, window: &Returns, columns: &[usize]) -> bool {
        let is_complete = |&day: &usize| columns.iter().all(|&j| !self.returns[(day, j)].is_nan());
        if end == 0 || end > self.returns.nrows() || !is_complete(&(end - 1)) {
            return false;
        }
        let mut days = (0..end).rev().filter(is_complete);
        (0..window.observations()).rev().all(|row| {
            let Some(day) = days.next() else { return false };
            columns.iter().enumerate().all(|(place, &column)| {
                let known = self.compounding.to_simple(self.returns[(day, column)]);
                let given = window.compounding().to_simple(window.column(place)[row]);
                (known - given).abs() <= 1e-9 * known.abs()
            })
        })
    }

    /// The unbroken run of days before row `period`. A grid's day 0 has no row of daily returns.
    pub fn days_before(&self, period: usize, columns: &[usize]) -> Result<Range<usize>, Error> {
        let end = period.saturating_add(usize::from(self.is_realized()));
        if end > self.returns.nrows() {
            return Err(Error::setting("the period", "at most one past the data", period));
        }
        let after_gap = |&column: &usize| {
            let gaps = &self.gaps[column];
            gaps[..gaps.partition_point(|&gap| gap < end)].last().map_or(0, |gap| gap + 1)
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

fn gaps_in(returns: &[f64]) -> Vec<usize> {
    (0..returns.len()).filter(|&day| returns[day].is_nan()).collect()
}
