//! How well one decay explains past returns, day by day.

use super::history::DailyMeasures;

/// The full likelihood of many assets only rewards a well-conditioned forecast, and costs p³ a day.
const BLOCK: usize = 10;

/// The days and assets that a likelihood is of.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub history: &'a DailyMeasures,
    /// The first day, which seeds the forecast.
    pub start: usize,
    pub columns: &'a [usize],
    /// The assets in a block.
    size: usize,
}

impl<'a> Sample<'a> {
    pub fn new(history: &'a DailyMeasures, start: usize, columns: &'a [usize]) -> Self {
        let size = columns.len().div_ceil(columns.len().div_ceil(BLOCK));
        Self { history, start, columns, size }
    }

    pub fn blocks(self) -> impl Iterator<Item = &'a [usize]> {
        self.columns.chunks(self.size)
    }

    /// The days that are not scored. The first forecasts are mostly their seed, which for daily
    /// returns has rank 1.
    pub fn burn_in(self) -> usize {
        if self.history.is_realized() { 5 } else { 2 * self.size + 5 }
    }
}

/// Σ ln det Sₜ + rₜ'Sₜ⁻¹rₜ under one decay, infinite from the first Sₜ that is singular. It goes on
/// from where it stopped, so that a walk through history passes over each day once.
#[derive(Debug)]
pub(super) struct RunningLoss {
    decay: f64,
    /// Each block's Sₜ after the last day that was added.
    forecasts: Vec<[[f64; BLOCK]; BLOCK]>,
    /// The sum over the first 0, 1, 2… days.
    totals: Vec<f64>,
}

impl RunningLoss {
    pub fn new(sample: Sample<'_>, decay: f64) -> Self {
        let forecasts = vec![[[0.0; BLOCK]; BLOCK]; sample.blocks().count()];
        Self { decay, forecasts, totals: vec![0.0] }
    }

    /// The loss over the first so many `days` of the sample.
    pub fn over(&mut self, sample: Sample<'_>, days: usize) -> f64 {
        for elapsed in self.totals.len() - 1..days {
            let so_far = self.totals[elapsed];
            let total =
                if so_far.is_finite() { so_far + self.add_day(sample, elapsed) } else { so_far };
            self.totals.push(total);
        }
        self.totals[days]
    }

    fn add_day(&mut self, sample: Sample<'_>, elapsed: usize) -> f64 {
        let history = sample.history;
        let day = sample.start + elapsed;
        let decay = self.decay;
        let kept = (-decay).exp();
        let mut loss = 0.0;
        for (block, forecast) in sample.blocks().zip(&mut self.forecasts) {
            if elapsed >= sample.burn_in() {
                loss +=
                    day_loss(forecast, block.iter().map(|&column| history.returns[(day, column)]));
            }
            for (i, &first) in block.iter().enumerate() {
                for (cell, &second) in forecast[i].iter_mut().zip(&block[..=i]) {
                    let measure = history.measure(day, first, second);
                    // Sₜ₊₁ = e^(−α)(Sₜ + αVₜ), as in the forecast itself: the weights sum to below 1.
                    *cell = if elapsed == 0 { measure } else { kept * (*cell + decay * measure) };
                }
            }
        }
        loss
    }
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
