//! How many periods each cell spans, and the sums that leave out what is not known.
//!
//! The values that go with these spans are 0 where there was no quote. A catch-up move over k
//! periods is divided by √k, which gives it the variance of one.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_scatter::internal::{Conditional, Precision};

use crate::Error;
use crate::matrix::{LEAST_VARIANCE, row_squares, squared_distances, weighted_squares};
use crate::memory::{effective_rows, normalise};

/// [`Returns::periods_spanned`] for the cells of some assets.
#[derive(Debug)]
pub struct Spans {
    rows: usize,
    /// Empty for an asset without gaps, so that complete data cost nothing.
    columns: Vec<Vec<usize>>,
}

impl Spans {
    /// Of these `columns` of `returns`.
    pub fn new(returns: &Returns, columns: &[usize]) -> Self {
        let rows = returns.observations();
        let spans_of = |&column: &usize| {
            let marked = if returns.has_gaps_in(column) { rows } else { 0 };
            (0..marked).map(|row| returns.periods_spanned(row, column)).collect()
        };
        Self { rows, columns: columns.iter().map(spans_of).collect() }
    }

    /// Whether every cell spans one period.
    pub fn is_complete(&self) -> bool {
        self.columns.iter().all(Vec::is_empty)
    }

    /// An asset's spans; empty if each is 1.
    pub fn column(&self, asset: usize) -> &[usize] {
        &self.columns[asset]
    }

    pub fn get(&self, row: usize, asset: usize) -> usize {
        self.columns[asset].get(row).copied().unwrap_or(1)
    }

    /// The number of an asset's returns.
    pub fn quotes(&self, asset: usize) -> usize {
        self.rows - self.columns[asset].iter().filter(|&&span| span == 0).count()
    }

    /// The share of the assets that is quoted in each row.
    pub fn quoted_shares(&self) -> Vec<f64> {
        let assets = self.columns.len();
        let mut counts = vec![assets; self.rows];
        for column in &self.columns {
            for (count, &span) in counts.iter_mut().zip(column) {
                *count -= usize::from(span == 0);
            }
        }
        counts.iter().map(|&count| count as f64 / assets as f64).collect()
    }

    /// `weights` on the rows in which an asset is quoted, scaled to sum to 1. `None` if those rows
    /// have no weight.
    fn own_weights(&self, asset: usize, weights: &[f64]) -> Option<Vec<f64>> {
        let own = |row: usize| if self.get(row, asset) == 0 { 0.0 } else { weights[row] };
        let mut own: Vec<f64> = (0..self.rows).map(own).collect();
        if own.iter().all(|&weight| weight == 0.0) {
            return None;
        }
        normalise(&mut own);
        Some(own)
    }

    /// Each asset's root mean square under `weights`, in the rows in which it is quoted. It is 1 if
    /// those have no weight.
    pub fn root_mean_squares(&self, values: &Mat<f64>, weights: &[f64]) -> Vec<f64> {
        let size = |asset| {
            let Some(own) = self.own_weights(asset, weights) else { return 1.0 };
            weighted_squares(values.col_as_slice(asset), &own).max(LEAST_VARIANCE).sqrt()
        };
        (0..values.ncols()).map(size).collect()
    }

    /// How many equally weighted rows `weights` are worth to the average asset.
    pub fn effective_rows(&self, weights: &[f64]) -> f64 {
        if self.is_complete() {
            return effective_rows(weights);
        }
        let own = |asset| self.own_weights(asset, weights).map_or(1.0, |own| effective_rows(&own));
        (0..self.columns.len()).map(own).sum::<f64>() / self.columns.len() as f64
    }

    /// Sets `is_unknown` to whether each asset's return over that one period is unknown.
    pub fn mark_unknown(&self, row: usize, is_unknown: &mut [bool]) {
        for (asset, mark) in is_unknown.iter_mut().enumerate() {
            *mark = self.get(row, asset) != 1;
        }
    }

    /// Each row's squared distance from zero in the assets that it has, for `moves` in units of
    /// their volatilities. A catch-up move counts on its own, since it did not move with this row.
    pub fn squared_distances(
        &self,
        mut moves: Mat<f64>,
        correlation: &Mat<f64>,
    ) -> Result<Vec<f64>, Error> {
        if self.is_complete() {
            return squared_distances(moves, correlation);
        }
        let assets = moves.ncols();
        let catch_up =
            |row, asset| if self.get(row, asset) > 1 { moves[(row, asset)] } else { 0.0 };
        let catch_ups = row_squares(&Mat::from_fn(self.rows, assets, catch_up));

        // With its unknown cells at their expected values, a row has the distance of the others.
        let precision = Precision::of(correlation.as_ref()).ok_or(Error::NoFactorisation)?;
        let mut conditional = Conditional::new(&precision);
        let mut is_unknown = vec![false; assets];
        let mut by_period = moves.transpose().to_owned();
        for row in 0..self.rows {
            self.mark_unknown(row, &mut is_unknown);
            conditional.hide_only(&is_unknown);
            conditional.fill(by_period.col_as_slice_mut(row));
            for &asset in conditional.hidden() {
                moves[(row, asset)] = by_period[(asset, row)];
            }
        }
        let distances = squared_distances(moves, correlation)?;
        Ok(distances.iter().zip(catch_ups).map(|(distance, own)| distance + own).collect())
    }
}
