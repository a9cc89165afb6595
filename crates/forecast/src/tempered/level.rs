//! Step 5: how large the latest moves are, in units of the shape.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use super::correlation::Correlation;
use crate::Error;
use crate::gaps::Spans;
use crate::matrix::{LEAST_VARIANCE, divide_columns, weighted_squares};
use crate::memory::{Blend, Memory};

const LEVEL_MEMORY: Blend = Blend { fast: 7.0, slow: 125.0, fast_share: 0.6 };

/// In volatilities, or in the median move of the row if that is larger.
const LONE_MOVE_LIMIT: f64 = 6.0;

/// What the covariance of these `volatilities` and this `correlation` must be multiplied by to fit
/// the latest `returns`, which are not tempered. `fitted_weights` are those of the correlation.
pub fn variance_factor(
    returns: &Mat<f64>,
    spans: &Spans,
    volatilities: &[f64],
    correlation: &Correlation,
    fitted_weights: &[f64],
    memory: Memory,
) -> Result<f64, Error> {
    let mut moves = divide_columns(returns, volatilities);
    clip_lone_moves(&mut moves, spans);
    let distances = spans.squared_distances(moves, &correlation.matrix)?;
    let weights = memory.blended_weights(LEVEL_MEMORY);
    // A row has a distance only in the assets that it quotes.
    let quoted =
        if spans.is_complete() { 1.0 } else { linalg::dot(&spans.quoted_shares(), &weights) };
    if quoted == 0.0 {
        return Ok(1.0);
    }
    let level = linalg::dot(&distances, &weights) / quoted / correlation.expected_squared_distance;

    // A row pulls the fit towards itself. Uncorrected, this would halve the variances with few rows
    // per asset. The latest rows pull more than the average: on normal data, about as the square
    // of their weight.
    let average_pull =
        (correlation.expected_squared_distance / correlation.fitted_squared_distance - 1.0)
            .max(0.0);
    let relative_pull = weighted_squares(fitted_weights, &weights)
        / weighted_squares(fitted_weights, fitted_weights);
    Ok((level * (1.0 + average_pull * relative_pull)).max(LEAST_VARIANCE))
}

/// A crash moves most assets, and counts in full. A bad price moves one, and must not raise the
/// risk of all.
fn clip_lone_moves(moves: &mut Mat<f64>, spans: &Spans) {
    let mut has_large_move = vec![false; moves.nrows()];
    for asset in 0..moves.ncols() {
        for (is_large, value) in has_large_move.iter_mut().zip(moves.col_as_slice(asset)) {
            *is_large |= value.abs() > LONE_MOVE_LIMIT;
        }
    }
    for row in (0..moves.nrows()).filter(|&row| has_large_move[row]) {
        let quoted = (0..moves.ncols()).filter(|&asset| spans.get(row, asset) > 0);
        let mut sizes: Vec<f64> = quoted.map(|asset| moves[(row, asset)].abs()).collect();
        // The lower median, so that of two assets one cannot vouch for itself.
        let middle = (sizes.len() - 1) / 2;
        let median = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
        let limit = LONE_MOVE_LIMIT * median.max(1.0);
        for value in moves.row_mut(row).iter_mut() {
            *value = value.abs().min(limit).copysign(*value);
        }
    }
}
