//! Step 1: how far each row lies from the usual ones.

use robfolio_core::faer::Mat;

use crate::Error;
use crate::gaps::{Spans, rough_correlation};
use crate::matrix::{divide_columns, row_squares, second_moments, standardise, usual_size};
use crate::memory::Memory;

const HALF_LIFE: f64 = 250.0;

/// The most that a row counts for, as a multiple of the median row's squared distance.
const LARGEST_ROW: f64 = 4.0;

/// Added to a row's turbulence, so that a still row has a calm of 5 and not of infinity.
const OFFSET: f64 = 0.2;

/// Gives distances with more assets than rows, too.
const RIDGE: f64 = 0.05;

/// Each row's calm u: near 1 for a usual row, and falling as 1/d² for a far one. So u·rr' is
/// bounded, whatever the row.
///
/// `values` are in units of each asset's usual move.
pub fn calm(values: &Mat<f64>, spans: &Spans, memory: Memory) -> Result<Vec<f64>, Error> {
    // A wild row would hide behind a covariance that it had inflated itself. So such rows are first
    // cut down to size, by a measure that rests on medians alone.
    let quoted = spans.quoted_shares();
    let sizes = over_their_median(row_squares(values), &quoted);
    let mut weights = memory.weights(HALF_LIFE);
    for (weight, size) in weights.iter_mut().zip(sizes) {
        *weight /= (size / LARGEST_ROW).max(1.0);
    }
    let (volatilities, correlation) = shape(values, spans, &weights)?;
    let distances = spans.squared_distances(divide_columns(values, &volatilities), &correlation)?;
    let turbulences = over_their_median(distances, &quoted);
    Ok(turbulences.iter().map(|turbulence| 1.0 / (OFFSET + turbulence)).collect())
}

/// The volatilities and the correlations that the rows are measured by.
fn shape(values: &Mat<f64>, spans: &Spans, weights: &[f64]) -> Result<(Vec<f64>, Mat<f64>), Error> {
    if spans.is_complete() {
        let mut correlation = second_moments(values, weights);
        return Ok((standardise(&mut correlation, RIDGE), correlation));
    }
    let volatilities = spans.root_mean_squares(values, weights);
    Ok((volatilities, rough_correlation(values, spans, weights, RIDGE)?))
}

/// What a row of this `calm` is multiplied by. The fourth root leaves a turbulent day some of its
/// extra weight, which it deserves; the square root takes over to bound a wild one.
pub fn damping(calm: f64) -> f64 {
    // min(u^¼, 2√u) for a calm of u. The second keeps a damped row's d² within LARGEST_ROW medians.
    f64::min(calm.sqrt(), LARGEST_ROW * calm).sqrt()
}

/// The rows' `sizes` over the median one, as if each row had all the assets and not a `quoted` share.
fn over_their_median(mut sizes: Vec<f64>, quoted: &[f64]) -> Vec<f64> {
    for (size, &share) in sizes.iter_mut().zip(quoted) {
        *size = if share > 0.0 { *size / share } else { 0.0 };
    }
    let median = usual_size(&sizes);
    sizes.iter().map(|size| size / median).collect()
}
