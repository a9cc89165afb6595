//! Step 2: each asset's volatility through time, and its tempered returns in those units.

use robfolio_core::faer::Mat;

use crate::gaps::Spans;
use crate::matrix::{LEAST_VARIANCE, weighted_squares};
use crate::memory::Memory;

const HALF_LIFE: f64 = 50.0;

/// The share of a variance that is the whole window's. An asset that has gone still, under a peg or
/// with stale prices, keeps some of its old risk, and is slower to draw a whole portfolio to itself.
const LONG_RUN_SHARE: f64 = 0.1;

/// In volatilities. One cell can then raise a daily variance by a tenth at most.
const CLIP: f64 = 3.0;

/// Tempered returns, each over the volatility that was forecast for it.
#[derive(Debug)]
pub struct Standardised {
    /// From −[`CLIP`] to [`CLIP`].
    pub values: Mat<f64>,
    /// Each asset's volatility after the last row.
    pub volatilities: Vec<f64>,
    /// The row and the column of each clipped cell.
    pub clipped: Vec<(usize, usize)>,
}

impl Standardised {
    /// Each row of `returns` has its `calm`, and is multiplied by its `damping`.
    pub fn new(
        returns: &Mat<f64>,
        spans: &Spans,
        calm: &[f64],
        damping: &[f64],
        memory: Memory,
    ) -> Self {
        let decay = memory.decay(HALF_LIFE);
        let mut values = Mat::zeros(returns.nrows(), returns.ncols());
        let mut volatilities = Vec::new();
        let mut clipped = Vec::new();
        let mut forecasts = vec![0.0; returns.nrows()];
        for asset in 0..returns.ncols() {
            let given = returns.col_as_slice(asset);
            let tempered = values.col_as_slice_mut(asset);
            for ((cell, value), damping) in tempered.iter_mut().zip(given).zip(damping) {
                *cell = value * damping;
            }

            // Weighted by the calm and not by the milder damping, so that no row can inflate it.
            let long_run =
                (weighted_squares(given, calm) / spans.quotes(asset) as f64).max(LEAST_VARIANCE);
            let floor = LONG_RUN_SHARE * long_run;
            let mut variance = long_run;
            let own_spans = spans.column(asset);
            for (row, (value, forecast)) in tempered.iter().zip(&mut forecasts).enumerate() {
                *forecast = variance;
                // Without a quote nothing is learnt, so nothing is forgotten.
                if own_spans.get(row) == Some(&0) {
                    continue;
                }
                let mut square = value * value;
                if square > CLIP * CLIP * variance {
                    square = CLIP * CLIP * variance;
                    clipped.push((row, asset));
                }
                // The moving average of a mixture is the mixture of the moving averages.
                let latest = (1.0 - LONG_RUN_SHARE) * square + floor;
                variance = decay * variance + (1.0 - decay) * latest;
            }
            volatilities.push(variance.sqrt());

            // Apart from the recursion, the slow roots and divisions run in SIMD lanes.
            for (value, variance) in tempered.iter_mut().zip(&forecasts) {
                *value = (*value / variance.sqrt()).clamp(-CLIP, CLIP);
            }
        }
        Self { values, volatilities, clipped }
    }
}
