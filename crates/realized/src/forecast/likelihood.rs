//! The decay that best explains past returns.

use std::ops::Range;

use robfolio_core::internal::text;

use super::history::DailyMeasures;
use crate::Error;

/// The full likelihood of many assets only rewards a well-conditioned forecast, and costs p³ a day.
const BLOCK: usize = 10;
/// The decays searched: half-lives from 350 days down to less than one.
const DECAYS: Range<f64> = 0.002..1.0;
const FEWEST_SCORED_DAYS: usize = 10;

pub(super) fn best_decay(
    history: &DailyMeasures,
    days: Range<usize>,
    columns: &[usize],
) -> Result<f64, Error> {
    let size = columns.len().div_ceil(columns.len().div_ceil(BLOCK));
    // The first forecasts are mostly their seed, which for daily returns has rank 1.
    let burn_in = if history.is_realized() { 5 } else { 2 * size + 5 };
    let needed = burn_in + FEWEST_SCORED_DAYS;
    let found = days.len();
    if found < needed {
        return Err(Error::ShortHistory { purpose: "fitting the decay", needed, found });
    }
    let block_loss = |block, decay| loss(history, days.clone(), burn_in, block, decay);
    let total = |log: f64| columns.chunks(size).map(|block| block_loss(block, log.exp())).sum();
    minimise(total, DECAYS.start.ln(), DECAYS.end.ln()).map(f64::exp).ok_or_else(|| {
        let singular = columns.chunks(size).find(|block| block_loss(block, 0.05).is_infinite());
        let names = singular.unwrap_or(columns).iter().map(|&column| &history.assets[column]);
        Error::SingularForecast { assets: text::list(names) }
    })
}

/// Σ ln det Sₜ + rₜ'Sₜ⁻¹rₜ, infinite if an Sₜ is singular.
fn loss(
    history: &DailyMeasures,
    days: Range<usize>,
    burn_in: usize,
    block: &[usize],
    decay: f64,
) -> f64 {
    let kept = (-decay).exp();
    let mut forecast = [[0.0; BLOCK]; BLOCK];
    let mut total = 0.0;
    for (elapsed, day) in days.enumerate() {
        if elapsed >= burn_in {
            total +=
                day_loss(&forecast, block.iter().map(|&column| history.returns[(day, column)]));
        }
        for (i, &first) in block.iter().enumerate() {
            for (cell, &second) in forecast[i].iter_mut().zip(&block[..=i]) {
                let measure = history.measure(day, first, second);
                // Sₜ₊₁ = e^(−α)(Sₜ + αVₜ), as in the forecast itself: the weights sum to below 1.
                *cell = if elapsed == 0 { measure } else { kept * (*cell + decay * measure) };
            }
        }
    }
    total
}

/// Cholesky's factorisation row by row, whitening the returns on the way.
fn day_loss(forecast: &[[f64; BLOCK]; BLOCK], returns: impl Iterator<Item = f64>) -> f64 {
    let mut factor = [[0.0; BLOCK]; BLOCK];
    let mut whitened = [0.0; BLOCK];
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut total = 0.0;
    for (i, value) in returns.enumerate() {
        for j in 0..i {
            factor[i][j] = (forecast[i][j] - dot(&factor[i][..j], &factor[j])) / factor[j][j];
        }
        let pivot = forecast[i][i] - dot(&factor[i][..i], &factor[i]);
        if pivot <= 1e-12 * forecast[i][i] {
            return f64::INFINITY;
        }
        factor[i][i] = pivot.sqrt();
        whitened[i] = (value - dot(&factor[i][..i], &whitened)) / factor[i][i];
        total += pivot.ln() + whitened[i] * whitened[i];
    }
    total
}

/// The best of a coarse grid, refined between its neighbours by golden section.
fn minimise(objective: impl Fn(f64) -> f64, low: f64, high: f64) -> Option<f64> {
    const STEPS: u32 = 10;
    let step = (high - low) / f64::from(STEPS);
    let grid = (0..=STEPS).map(|k| low + step * f64::from(k)).map(|x| (objective(x), x));
    let (_, centre) =
        grid.filter(|(value, _)| value.is_finite()).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mut low = (centre - step).max(low);
    let mut high = (centre + step).min(high);
    let ratio = (5.0_f64.sqrt() - 1.0) / 2.0;
    let probe = |x: f64| (x, objective(x));
    let mut left = probe(high - ratio * (high - low));
    let mut right = probe(low + ratio * (high - low));
    while high - low > 1e-3 {
        if left.1 <= right.1 {
            high = right.0;
            right = left;
            left = probe(high - ratio * (high - low));
        } else {
            low = left.0;
            left = right;
            right = probe(low + ratio * (high - low));
        }
    }
    Some((low + high) / 2.0)
}
