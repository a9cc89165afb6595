//! What a solution says of each cell, in the units of the returns.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;

use super::cells::Cells;
use super::row::Row;
use super::search::Solution;
use crate::{CellFit, CellOutlier, Fit};

/// What is expected of an asset's move since its last quote, in standardised units about the
/// location.
#[derive(Clone, Copy, Default)]
struct Move {
    periods: usize,
    expected: f64,
    variance: f64,
}

/// Adds the cells' diagnostics to a `fit`.
pub fn cell_fit(fit: Fit, returns: &Returns, cells: &Cells, solution: &Solution) -> CellFit {
    // Of a constant asset, its own values are expected.
    let mut expected = returns.values().to_owned();
    for (column, &centre) in cells.standard.centre.iter().enumerate() {
        for period in (0..cells.rows()).filter(|&period| returns.is_missing(period, column)) {
            expected[(period, column)] = centre;
        }
    }
    let mut residuals = Mat::zeros(expected.nrows(), expected.ncols());
    let mut outliers = Vec::new();
    let mut row = Row::new(cells, &solution.location, &solution.precision);
    let mut unquoted = vec![Move::default(); cells.assets()];
    for period in 0..cells.rows() {
        row.load(period, &solution.is_hidden[cells.span_of(period)]);
        for (asset, &column) in cells.columns.iter().enumerate() {
            let scale = cells.standard.scale[column];
            let mean = cells.standard.centre[column] + scale * solution.location[asset];
            let (residual, variance) = row.residual(asset);
            let is_hidden = row.conditional.is_hidden(asset);
            let own = if is_hidden { row.filled[asset] } else { row.filled[asset] - residual };

            let span = returns.periods_spanned(period, column);
            let before = std::mem::take(&mut unquoted[asset]);
            if span == 0 {
                expected[(period, column)] = mean + scale * own;
                if !returns.is_absent(period, column) {
                    unquoted[asset] = Move {
                        periods: before.periods + 1,
                        expected: before.expected + own,
                        variance: before.variance + variance,
                    };
                }
                continue;
            }
            // The rows of a gap may lie before the window, or elsewhere in a resample.
            let before = if before.periods < span { before } else { Move::default() };
            let unseen = (span - 1 - before.periods) as f64 * solution.scatter[(asset, asset)];
            let whole = span as f64 * mean + scale * (before.expected + own);
            let value = returns.column(column)[period];
            let residual = (value - whole) / (scale * (before.variance + unseen + variance).sqrt());
            expected[(period, column)] = whole;
            residuals[(period, column)] = residual;
            let is_flagged = if span == 1 { is_hidden } else { residual.abs() > solution.cutoff };
            if is_flagged {
                outliers.push(CellOutlier {
                    row: period,
                    column,
                    date: returns.index().map(|index| index[period]),
                    asset: returns.assets()[column].clone(),
                    value,
                    expected: whole,
                    residual,
                });
            }
        }
    }
    CellFit { fit, outliers, expected, residuals }
}
