//! A benchmark's returns, and how closely a strategy follows them.

use robfolio_core::internal::summary;

use super::book::{Book, Financing};
use super::figures;
use super::schedule::Schedule;

/// Returns r against a benchmark's b, in fractions per period.
///
/// ```
/// use robfolio_simulate::Tracking;
///
/// let tracking = Tracking::of(&[0.02, -0.04, 0.06], &[0.01, -0.02, 0.03]).expect("three periods");
/// assert!((tracking.beta.expect("the benchmark moves") - 2.0).abs() < 1e-12);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Tracking {
    /// How many periods both have.
    pub periods: usize,
    /// The mean of r − b.
    pub active_return: f64,
    /// The sample standard deviation of r − b; 0 if that is only rounding.
    pub tracking_error: f64,
    /// The active return over the tracking error, unless that is 0.
    pub information_ratio: Option<f64>,
    /// cov(r, b) / var(b), unless the benchmark is riskless.
    pub beta: Option<f64>,
}

impl Tracking {
    /// Pairs the two series period by period, and skips those in which either is not finite. There
    /// are no figures if their lengths differ, or fewer than two periods remain.
    pub fn of(returns: &[f64], benchmark: &[f64]) -> Option<Self> {
        if returns.len() != benchmark.len() {
            return None;
        }
        let pairs = returns.iter().copied().zip(benchmark.iter().copied());
        let (own, other): (Vec<f64>, Vec<f64>) =
            pairs.filter(|(own, other)| own.is_finite() && other.is_finite()).unzip();
        let periods = Some(own.len()).filter(|&periods| periods >= 2)?;
        let active: Vec<f64> = own.iter().zip(&other).map(|(own, other)| own - other).collect();

        let own_mean = summary::mean(&own);
        let other_mean = summary::mean(&other);
        let products = own.iter().zip(&other).map(|(r, b)| (r - own_mean) * (b - other_mean));
        let covariance = products.sum::<f64>() / (periods - 1) as f64;
        let variance = figures::volatility(&other).powi(2);
        Some(Self {
            periods,
            active_return: summary::mean(&active),
            tracking_error: figures::volatility(&active),
            information_ratio: figures::sharpe_ratio(&active, 0.0),
            beta: (variance > 0.0).then(|| covariance / variance),
        })
    }
}

/// What the named `weights` return in each of the schedule's rows, if restored at each of its slots.
pub(super) fn returns(
    schedule: &Schedule<'_>,
    weights: &[(String, f64)],
    cash_rate: f64,
) -> Vec<f64> {
    let panel = schedule.panel;
    let financing = Financing { cash_rate, borrow_fee: 0.0 };
    let whole = Book::holding(panel.assets(), weights, financing).weights;
    let gross: f64 = whole.iter().map(|weight| weight.abs()).sum();
    let mut book = Book::new(whole.len(), financing);
    let mut returns = Vec::with_capacity(schedule.rows.len());
    for slot in &schedule.slots {
        let mut target: Vec<f64> = slot.columns.iter().map(|&column| whole[column]).collect();
        let priced: f64 = target.iter().map(|weight| weight.abs()).sum();
        let frozen: f64 = slot.halted.iter().map(|&column| book.weights[column].abs()).sum();
        let free = book.free_share(slot);
        if priced > 0.0 && free > 0.0 {
            // As shares of what is not frozen, the priced members fill the rest of the benchmark.
            let factor = (gross - frozen).max(0.0) / (priced * free);
            target.iter_mut().for_each(|weight| *weight *= factor);
            book.trade(&book.around_frozen(&target, slot));
        }
        returns.extend(slot.rows.clone().map(|row| book.drift(panel, row).gain));
    }
    returns
}
