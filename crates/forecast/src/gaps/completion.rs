//! The second moments that standardised returns would have had without their gaps.
//!
//! An unknown cell is replaced by what a normal model expects of it, given the rest of its row and
//! the catch-up move that it is part of. The variance that this leaves out is added to the moments.
//! The model starts from each pair's shared rows, and is refitted to the completed moments a few
//! times: the EM algorithm of Dempster, Laird and Rubin (1977). Each refit shrinks it, so a young
//! asset cannot seem to be replicated by the others merely because its rows are few.

use std::ops::Range;

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_scatter::internal::{Conditional, Overlap, Precision, lift_eigenvalues};

use super::spans::Spans;
use crate::Error;
use crate::matrix::{divide_columns, from_components, second_moments, standardise};
use crate::shrinkage::shrink;

/// Keeps the model definite with twins.
const RIDGE: f64 = 1e-3;

/// A step leaves the start about the unknown share of its influence. They end when it has this much.
const START_INFLUENCE: f64 = 0.02;

/// What is left of the start after so many steps is a young asset's shrinkage towards one factor.
const MOST_STEPS: i32 = 5;

/// Standardised returns with gaps, and a model of them.
#[derive(Debug)]
pub struct Completion<'a> {
    spans: &'a Spans,
    /// Each asset in units of its root mean square.
    values: Mat<f64>,
    bridges: Vec<Bridge>,
    precision: Precision,
}

/// A stretch of one asset's periods, of whose returns only the sum is known.
#[derive(Debug)]
struct Bridge {
    asset: usize,
    /// Those without a quote, and the one that catches up.
    rows: Range<usize>,
    /// The number of periods, of which some may lie before the window.
    periods: usize,
    sum: f64,
}

/// The covariance of two bridged cells of one row, given the known ones.
struct Link {
    bridges: [usize; 2],
    covariance: f64,
}

impl<'a> Completion<'a> {
    /// Fits the model to the rows of `standardised` under `weights`, which sum to 1.
    pub fn new(standardised: &Mat<f64>, spans: &'a Spans, weights: &[f64]) -> Result<Self, Error> {
        let sizes = spans.root_mean_squares(standardised, weights);
        let values = divide_columns(standardised, &sizes);
        let bridges = bridges(&values, spans);
        let rows = spans.effective_rows(weights);
        let start = start(&values, spans, &bridges, weights)?;
        let mut completion = Self { spans, values, bridges, precision: model(start, rows)? };

        let unknown = largest_unknown_share(spans, sizes.len(), weights);
        for _ in (1..MOST_STEPS).take_while(|&steps| unknown.powi(steps) > START_INFLUENCE) {
            completion.precision = model(completion.second_moments(weights), rows)?;
        }
        Ok(completion)
    }

    /// The [`second_moments`](Self::second_moments), with no direction of negative variance.
    pub fn definite_moments(&self, weights: &[f64]) -> Result<Mat<f64>, Error> {
        let mut moments = self.second_moments(weights);
        if linalg::cholesky(moments.as_ref()).is_some() {
            return Ok(moments);
        }
        let scales = standardise(&mut moments, 0.0);
        let (eigenvalues, vectors) = lifted_components(&moments)?;
        Ok(rescaled(from_components(&vectors, &eigenvalues), &scales, 0.0))
    }

    /// The expected Σ wₜyₜyₜ', each asset in a unit of its own that is the same for any `weights`.
    pub fn second_moments(&self, weights: &[f64]) -> Mat<f64> {
        let (rows, assets) = self.values.shape();
        let mut bridges_by_row = vec![Vec::new(); rows];
        for (number, bridge) in self.bridges.iter().enumerate() {
            for row in bridge.rows.clone() {
                bridges_by_row[row].push(number);
            }
        }

        let mut by_period = self.values.transpose().to_owned();
        let mut unexplained = Mat::zeros(assets, assets);
        let mut links = Vec::new();
        let mut conditional = Conditional::new(&self.precision);
        let mut is_unknown = vec![false; assets];
        for (row, open) in bridges_by_row.iter().enumerate() {
            self.spans.mark_unknown(row, &mut is_unknown);
            conditional.hide_only(&is_unknown);
            conditional.fill(by_period.col_as_slice_mut(row));
            conditional.add_covariance(weights[row], &mut unexplained);
            for (at, &first) in open.iter().enumerate() {
                for &second in &open[at..] {
                    let covariance = conditional
                        .covariance(self.bridges[first].asset, self.bridges[second].asset);
                    links.push(Link { bridges: [first, second], covariance });
                }
            }
        }
        let mut filled = by_period.transpose().to_owned();
        self.spread_catch_ups(&links, weights, &mut filled, &mut unexplained);
        let mut moments = second_moments(&filled, weights);
        for j in 0..assets {
            for i in 0..assets {
                moments[(i, j)] += (unexplained[(i, j)] + unexplained[(j, i)]) / 2.0;
            }
        }
        moments
    }

    /// Makes each bridge's cells add up to its sum. What the other assets do not account for is
    /// shared out in proportion to the cells' variances, and is then no longer `unexplained`.
    fn spread_catch_ups(
        &self,
        links: &[Link],
        weights: &[f64],
        filled: &mut Mat<f64>,
        unexplained: &mut Mat<f64>,
    ) {
        let mut variances = vec![Vec::new(); self.bridges.len()];
        for link in links.iter().filter(|link| link.bridges[0] == link.bridges[1]) {
            variances[link.bridges[0]].push(link.covariance);
        }
        // Each cell's share in its bridge's surprise, times the root of its row's weight.
        let mut weighted_shares: Vec<Vec<f64>> = Vec::new();
        for (bridge, variances) in self.bridges.iter().zip(&variances) {
            // Nothing is known of the periods before the window, so each has a variance of 1.
            let outside = (bridge.periods - bridge.rows.len()) as f64;
            let total = variances.iter().sum::<f64>() + outside;
            let cells = &mut filled.col_as_slice_mut(bridge.asset)[bridge.rows.clone()];
            let surprise = bridge.sum - cells.iter().sum::<f64>();
            let mut shares = Vec::new();
            for ((cell, variance), row) in cells.iter_mut().zip(variances).zip(bridge.rows.clone())
            {
                *cell += surprise * variance / total;
                shares.push(weights[row].sqrt() * variance / total);
            }
            unexplained[(bridge.asset, bridge.asset)] -= outside * linalg::dot(&shares, &shares);
            weighted_shares.push(shares);
        }
        for link in links {
            let [first, second] = link.bridges.map(|number| &self.bridges[number]);
            let start = first.rows.start.max(second.rows.start);
            let [own, other] = link
                .bridges
                .map(|number| &weighted_shares[number][start - self.bridges[number].rows.start..]);
            let explained = link.covariance * linalg::dot(own, other);
            unexplained[(first.asset, second.asset)] -= explained;
            if first.asset != second.asset {
                unexplained[(second.asset, first.asset)] -= explained;
            }
        }
    }
}

/// A quick estimate of the correlations, which gaps do not weaken, times 1 − `ridge`.
pub fn rough_correlation(
    values: &Mat<f64>,
    spans: &Spans,
    weights: &[f64],
    ridge: f64,
) -> Result<Mat<f64>, Error> {
    let pairwise = start(values, spans, &bridges(values, spans), weights)?;
    let (eigenvalues, vectors) = lifted_components(&pairwise)?;
    let mut correlation = from_components(&vectors, &eigenvalues);
    standardise(&mut correlation, ridge);
    Ok(correlation)
}

fn bridges(values: &Mat<f64>, spans: &Spans) -> Vec<Bridge> {
    let mut bridges = Vec::new();
    for asset in 0..values.ncols() {
        let column = spans.column(asset);
        for (row, &periods) in column.iter().enumerate().filter(|(_, periods)| **periods > 1) {
            let before = column[..row].iter().rev().take(periods - 1);
            let rows = row - before.take_while(|&&span| span == 0).count()..row + 1;
            let sum = values[(row, asset)] * (periods as f64).sqrt();
            bridges.push(Bridge { asset, rows, periods, sum });
        }
    }
    bridges
}

/// Each pair's correlation over its shared rows, with each catch-up move spread evenly.
fn start(
    values: &Mat<f64>,
    spans: &Spans,
    bridges: &[Bridge],
    weights: &[f64],
) -> Result<Mat<f64>, Error> {
    let mut spread = values.clone();
    let is_known = |row, asset| f64::from(spans.get(row, asset) == 1);
    let mut coverage = Mat::from_fn(values.nrows(), values.ncols(), is_known);
    for bridge in bridges {
        let share = (bridge.periods as f64).recip();
        spread.col_as_slice_mut(bridge.asset)[bridge.rows.clone()].fill(share * bridge.sum);
        coverage.col_as_slice_mut(bridge.asset)[bridge.rows.clone()].fill(share);
    }
    Ok(Overlap::new(&spread, &coverage, weights).ok_or(Error::NoFactorisation)?.correlation)
}

/// Of the weight of the rows in which an asset's return is unknown, the most that any asset has.
fn largest_unknown_share(spans: &Spans, assets: usize, weights: &[f64]) -> f64 {
    let share = |asset| -> f64 {
        let cells = spans.column(asset).iter().zip(weights);
        cells.filter(|(span, _)| **span != 1).map(|(_, weight)| weight).sum()
    };
    (0..assets).map(share).fold(0.0, f64::max)
}

/// The inverse of second `moments` that are worth so many `rows`, with their correlations shrunk.
fn model(mut moments: Mat<f64>, rows: f64) -> Result<Precision, Error> {
    let scales = standardise(&mut moments, 0.0);
    let (eigenvalues, vectors) = lifted_components(&moments)?;
    let shrunk = from_components(&vectors, &shrink(&eigenvalues, rows));
    Precision::of(rescaled(shrunk, &scales, RIDGE).as_ref()).ok_or(Error::NoFactorisation)
}

fn lifted_components(correlation: &Mat<f64>) -> Result<(Vec<f64>, Mat<f64>), Error> {
    let (mut eigenvalues, vectors) =
        linalg::eigen(correlation.as_ref()).ok_or(Error::NoFactorisation)?;
    lift_eigenvalues(&mut eigenvalues);
    Ok((eigenvalues, vectors))
}

/// The covariance with these `scales`, and the correlations of `matrix` times 1 − `ridge`.
fn rescaled(mut matrix: Mat<f64>, scales: &[f64], ridge: f64) -> Mat<f64> {
    standardise(&mut matrix, ridge);
    Mat::from_fn(scales.len(), scales.len(), |i, j| matrix[(i, j)] * (scales[i] * scales[j]))
}
