//! Step 5: how large the latest moves are, in units of the shape.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;

use super::correlation::Correlation;
use crate::Error;
use crate::matrix::{LEAST_VARIANCE, divide_columns, squared_distances, weighted_squares};
use crate::memory::{Blend, Memory};

const LEVEL_MEMORY: Blend = Blend { fast: 7.0, slow: 125.0, fast_share: 0.6 };

/// In volatilities, or in the median move of the row if that is larger.
const LONE_MOVE_LIMIT: f64 = 6.0;

/// What the covariance of these `volatilities` and this `correlation` must be multiplied by to fit
/// the latest `returns`, which are not tempered. `fitted_weights` are those of the correlation.
pub fn variance_factor(
    returns: &Mat<f64>,
    volatilities: &[f64],
    correlation: &Correlation,
    fitted_weights: &[f64],
    memory: Memory,
) -> Result<f64, Error> {
    let mut moves = divide_columns(returns, volatilities);
    clip_lone_moves(&mut moves);
    let distances = squared_distances(moves, &correlation.matrix)?;
    let weights = memory.blended_weights(LEVEL_MEMORY);
    let level = linalg::dot(&distances, &weights) / correlation.expected_squared_distance;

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
fn clip_lone_moves(moves: &mut Mat<f64>) {
    let mut has_large_move = vec![false; moves.nrows()];
    for asset in 0..moves.ncols() {
        for (is_large, value) in has_large_move.iter_mut().zip(moves.col_as_slice(asset)) {
            *is_large |= value.abs() > LONE_MOVE_LIMIT;
        }
    }
    for row in (0..moves.nrows()).filter(|&row| has_large_move[row]) {
        let mut sizes: Vec<f64> = moves.row(row).iter().map(|value| value.abs()).collect();
        // The lower median, so that of two assets one cannot vouch for itself.
        let middle = (sizes.len() - 1) / 2;
        let median = *sizes.select_nth_unstable_by(middle, f64::total_cmp).1;
        let limit = LONE_MOVE_LIMIT * median.max(1.0);
        for value in moves.row_mut(row).iter_mut() {
            *value = value.abs().min(limit).copysign(*value);
        }
    }
}
