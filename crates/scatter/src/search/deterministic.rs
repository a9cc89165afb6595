//! The six starts of DetMCD and MRCD (Hubert, Rousseeuw and Verdonck 2012, "A deterministic
//! algorithm for robust location and scatter").
//!
//! Each start is a quick robust guess at the shape of the standardised data. Only its eigenvectors
//! are trusted: the spreads along them are estimated again by a robust scale. The pairwise start
//! dominates the cost, with p² scales of n values.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::internal::linalg;

use super::Standardiser;
use crate::kernels::scale::{Scale, ScaleWorkspace};
use crate::kernels::select::{mark_smallest, median};
use crate::parallel::map_chunks;
use crate::{Error, pairwise};

/// From this many rows on, the τ scale stands in for Qn.
const MANY_ROWS: usize = 1000;

/// Above this many assets, it does so in the p² pairwise scales.
const MANY_ASSETS: usize = 128;

/// An eigenvalue or a scale below this share of the largest is zero.
const ZERO_TOLERANCE: f64 = 1e-10;

/// The scale for this many rows.
pub fn scale_for(observations: usize) -> Scale {
    if observations < MANY_ROWS { Scale::Qn } else { Scale::Tau }
}

/// Replaces each scale with the robust one, unless ties make that zero.
pub fn rescale(mut standard: Standardiser, returns: &Returns, scale: Scale) -> Standardiser {
    let mut workspace = ScaleWorkspace::default();
    for (j, old) in standard.scale.iter_mut().enumerate() {
        let new = workspace.of(scale, returns.column(j));
        if new > ZERO_TOLERANCE * *old {
            *old = new;
        }
    }
    standard
}

/// For each start, every row's squared distance.
pub fn distances(returns: &Returns, standard: &Standardiser) -> Result<Vec<Vec<f64>>, Error> {
    let values = standard.matrix(returns);
    let (rows, assets) = values.shape();
    let scale = scale_for(rows);
    let (ranks, scores) = ranks_and_scores(&values);
    let lengths = squared_lengths(&values);
    let central = nearest(&lengths, rows.div_ceil(2));
    let central = Mat::from_fn(central.len(), assets, |i, j| values[(central[i], j)]);
    let signs =
        Mat::from_fn(rows, assets, |i, j| values[(i, j)] / lengths[i].sqrt().max(ZERO_TOLERANCE));
    let shapes = [
        // The correlation after a bounded transformation.
        correlation(&Mat::from_fn(rows, assets, |i, j| tanh(values[(i, j)]))),
        // Spearman's correlation.
        correlation(&ranks),
        // The correlation of normal scores.
        correlation(&scores),
        // The spatial sign covariance.
        linalg::gram(signs.as_ref(), 1.0),
        // The covariance of the half of the rows nearest the medians.
        linalg::mean_and_covariance(central.as_ref()).1,
        // Gnanadesikan and Kettenring's pairwise correlations.
        pairwise::correlations(&values, if assets > MANY_ASSETS { Scale::Tau } else { scale }),
    ];
    // Frees these copies of the data before each thread makes its own.
    drop((ranks, scores, signs, central));
    let chunks = map_chunks(shapes.len(), rows * assets * (500 + 2 * assets), &|chunk| {
        shapes[chunk].iter().map(|shape| distances_under(&values, shape, scale)).collect::<Vec<_>>()
    });
    chunks.into_iter().flatten().collect()
}

/// The `size` rows of least distance, ascending.
pub fn nearest(distances: &[f64], size: usize) -> Vec<usize> {
    let mut marks = vec![0; distances.len()];
    mark_smallest(distances, size, &mut marks, &mut Vec::new());
    (0..marks.len()).filter(|&row| marks[row] == 1).collect()
}

/// Faster than `f64::tanh`, which pays for a relative accuracy near zero that is not needed here.
fn tanh(value: f64) -> f64 {
    1.0 - 2.0 / ((2.0 * value).exp() + 1.0)
}

fn squared_lengths(values: &Mat<f64>) -> Vec<f64> {
    let mut lengths = vec![0.0; values.nrows()];
    for j in 0..values.ncols() {
        lengths.iter_mut().zip(values.col_as_slice(j)).for_each(|(sum, x)| *sum += x * x);
    }
    lengths
}

fn correlation(values: &Mat<f64>) -> Mat<f64> {
    let covariance = linalg::mean_and_covariance(values.as_ref()).1;
    let spreads: Vec<f64> =
        (0..values.ncols()).map(|j| covariance[(j, j)].sqrt().max(ZERO_TOLERANCE)).collect();
    Mat::from_fn(spreads.len(), spreads.len(), |i, j| {
        covariance[(i, j)] / (spreads[i] * spreads[j])
    })
}

/// Each column's ranks, with ties sharing their mean, and Φ⁻¹((rank − ⅓)/(n + ⅓)).
fn ranks_and_scores(values: &Mat<f64>) -> (Mat<f64>, Mat<f64>) {
    let (rows, assets) = values.shape();
    let score = |rank: f64| normal_quantile((rank - 1.0 / 3.0) / (rows as f64 + 1.0 / 3.0));
    let untied: Vec<f64> = (1..=rows).map(|rank| score(rank as f64)).collect();
    let mut ranks = Mat::zeros(rows, assets);
    let mut scores = Mat::zeros(rows, assets);
    for j in 0..assets {
        let mut sorted: Vec<(f64, usize)> =
            values.col_as_slice(j).iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0;
        for tied in sorted.chunk_by(|a, b| a.0 == b.0) {
            let rank = below as f64 + (tied.len() + 1) as f64 / 2.0;
            let score = if tied.len() == 1 { untied[below] } else { score(rank) };
            for &(_, row) in tied {
                (ranks[(row, j)], scores[(row, j)]) = (rank, score);
            }
            below += tied.len();
        }
    }
    (ranks, scores)
}

/// Spheres the rows by the eigenvectors of `shape` and the robust scales along them, and measures
/// from their coordinatewise median. Directions in which there is no spread are left out.
fn distances_under(values: &Mat<f64>, shape: &Mat<f64>, scale: Scale) -> Result<Vec<f64>, Error> {
    let (eigenvalues, vectors) = linalg::eigen(shape.as_ref()).ok_or(Error::NoEigenvalues)?;
    let largest = eigenvalues[eigenvalues.len() - 1];
    let is_wide = values.nrows() <= 2 * values.ncols();
    let mut projected = linalg::multiply(values.as_ref(), vectors.as_ref());
    let mut workspace = ScaleWorkspace::default();
    for (k, eigenvalue) in eigenvalues.iter().enumerate() {
        let column = projected.col_as_slice_mut(k);
        // With few rows a shape can be singular, and rounding alone picks its null directions.
        let is_arbitrary = is_wide && eigenvalue.abs() <= ZERO_TOLERANCE * largest;
        let factor =
            if is_arbitrary { 0.0 } else { 1.0 / workspace.of(scale, column).max(ZERO_TOLERANCE) };
        column.iter_mut().for_each(|value| *value *= factor);
    }
    let mut sphered = linalg::multiply(projected.as_ref(), vectors.transpose());
    let mut scratch = Vec::new();
    for j in 0..sphered.ncols() {
        let column = sphered.col_as_slice_mut(j);
        let centre = median(column, &mut scratch);
        column.iter_mut().for_each(|value| *value -= centre);
    }
    Ok(squared_lengths(&sphered))
}
