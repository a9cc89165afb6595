//! A guard at work on one strategy: it sizes each position, and learns from what follows.

use std::collections::VecDeque;
use std::ops::Range;

use super::promise::{Guard, Promise};
use super::quantile::GrowingSample;
use super::record::{Breach, GuardRecord, SizedBy, Sizing};
use crate::backtest::figures::{RESIDUE, root_mean_square};

/// Each breach beyond the promised number raises the multiple by this, in logarithms.
const FEEDBACK: f64 = 0.1;

/// No more than so many breaches that did not happen lower it.
const MOST_CREDIT: f64 = 2.0;

/// Beyond this many breaches in excess, nothing is held anyway, and the multiple would overflow.
const MOST_EXCESS: f64 = 2000.0;

/// A steady gain makes the quantile of losses negative, and no feedback could raise that.
const LEAST_QUANTILE: f64 = 0.1;

/// Keeps a product such as 100 × 0.95 from being rounded up to the next rank.
const RANK_ROUNDING: f64 = 1e-9;

/// What one period or holding period teaches.
struct Lesson {
    /// The row after its last. Under a delay, the next rebalancing does not know it yet.
    end: usize,
    /// None if no risk was forecast.
    score: Option<f64>,
    counts_as_breach: bool,
}

pub(in crate::backtest) struct Keeper {
    guard: Guard,
    pending: VecDeque<Lesson>,
    scores: GrowingSample,
    squared_scores: f64,
    /// The breaches among the lessons learnt, less the promised number.
    excess: f64,
    sizings: Vec<Sizing>,
    breaches: Vec<Breach>,
    /// The loss or the volatility of the unscaled portfolio in each trial.
    unscaled_trials: Vec<f64>,
    /// Over the guarded periods: their number, and the sums of the exposures and squared returns.
    periods: usize,
    exposures: f64,
    squares: f64,
    unscaled_squares: f64,
}

impl Keeper {
    pub fn new(guard: Guard) -> Self {
        Self {
            guard,
            pending: VecDeque::new(),
            scores: GrowingSample::default(),
            squared_scores: 0.0,
            excess: 0.0,
            sizings: Vec::new(),
            breaches: Vec::new(),
            unscaled_trials: Vec::new(),
            periods: 0,
            exposures: 0.0,
            squares: 0.0,
            unscaled_squares: 0.0,
        }
    }

    pub fn max_leverage(&self) -> f64 {
        self.guard.max_leverage
    }

    /// The exposure from `row` on, up to `most`, to a portfolio with that forecast `volatility`. It
    /// knows the rows before `period`.
    pub fn size(&mut self, period: usize, row: usize, volatility: f64, most: f64) -> Sizing {
        self.learn_before(period);
        let promise = self.guard.promise();
        let scores = self.scores.len();
        let is_assumed = scores < promise.scores_needed();
        let quantile = match promise.breach_rate() {
            _ if is_assumed => promise.prior(),
            Some(rate) => {
                let rank = ((scores + 1) as f64 * (1.0 - rate) - RANK_ROUNDING).ceil();
                self.scores.smallest(rank as usize).unwrap_or(promise.prior())
            }
            None => (self.squared_scores / scores as f64).sqrt(),
        };
        let feedback = (FEEDBACK * self.excess.clamp(-MOST_CREDIT, MOST_EXCESS)).exp();
        let multiple = quantile.max(LEAST_QUANTILE) * feedback;

        // No leverage gives a riskless portfolio any risk, so it is held as it is.
        let wanted =
            if volatility > RESIDUE { promise.limit() / (multiple * volatility) } else { 1.0 };
        Sizing {
            row,
            exposure: wanted.min(most),
            sized_by: if wanted > most { SizedBy::MaxLeverage } else { SizedBy::Promise },
            volatility,
            is_from_window: false,
            multiple,
            scores,
            is_assumed,
            exceeds_turnover: false,
        }
    }

    fn learn_before(&mut self, period: usize) {
        while let Some(lesson) = self.pending.front().filter(|lesson| lesson.end <= period) {
            if let Some(score) = lesson.score {
                self.scores.add(score);
                self.squared_scores += score * score;
            }
            if let Some(rate) = self.guard.promise().breach_rate() {
                self.excess += f64::from(lesson.counts_as_breach) - rate;
            }
            self.pending.pop_front();
        }
    }

    /// Hears of the holding period that `sizing` opened: the `unscaled` portfolio's returns over
    /// cash, and the real ones, both after costs.
    pub fn observe(&mut self, sizing: Sizing, unscaled: &[f64], real: &[f64]) {
        let rows = sizing.row..sizing.row + real.len();
        let periods = rows.clone().zip(unscaled.iter().zip(real));
        match self.guard.promise() {
            Promise::ValueAtRisk { .. } => {
                for (row, (unscaled, real)) in periods {
                    let is_breach = self.try_limit(row..row + 1, -unscaled, -real);
                    self.note(&sizing, row + 1, -unscaled, is_breach);
                }
            }
            Promise::RiskCap { .. } => {
                let risk = root_mean_square(unscaled);
                let is_breach = self.try_limit(rows.clone(), risk, root_mean_square(real));
                self.note(&sizing, rows.end, risk, is_breach);
            }
            Promise::TargetRisk { .. } => {
                self.try_limit(rows, root_mean_square(unscaled), root_mean_square(real));
                for (row, (unscaled, _)) in periods {
                    self.note(&sizing, row + 1, -unscaled, false);
                }
            }
        }
        self.periods += real.len();
        self.exposures += sizing.exposure * real.len() as f64;
        self.squares += real.iter().map(|gain| gain * gain).sum::<f64>();
        self.unscaled_squares += unscaled.iter().map(|gain| gain * gain).sum::<f64>();
        self.sizings.push(sizing);
    }

    /// Drops the last lesson if it is of a whole holding period. Those of single periods stand.
    pub fn forget_unfinished_holding(&mut self) {
        if matches!(self.guard.promise(), Promise::RiskCap { .. }) {
            self.pending.pop_back();
        }
    }

    /// Records one trial, and says whether the `real` loss or volatility broke the limit.
    fn try_limit(&mut self, rows: Range<usize>, unscaled: f64, real: f64) -> bool {
        self.unscaled_trials.push(unscaled);
        let is_breach = real > self.guard.promise().limit();
        if is_breach {
            self.breaches.push(Breach { rows, realised: real });
        }
        is_breach
    }

    fn note(&mut self, sizing: &Sizing, end: usize, unscaled: f64, is_breach: bool) {
        let score = (sizing.volatility > RESIDUE).then(|| unscaled / sizing.volatility);
        // The feedback is on real breaches, so it covers drift and the cost of scaling too. While
        // something else holds the exposure down, those that the guard's own would have had count
        // as well. Otherwise calm years at the cap would be saved up, and spent in the next crash.
        let was_spared = sizing.sized_by != SizedBy::Promise
            && score.is_some_and(|score| score > sizing.multiple);
        self.pending.push_back(Lesson { end, score, counts_as_breach: is_breach || was_spared });
    }

    /// None if nothing was ever held.
    pub fn into_record(mut self) -> Option<GuardRecord> {
        self.sizings.first()?;
        let promise = self.guard.promise();
        let periods = self.periods as f64;
        let trials = self.unscaled_trials.len();
        let unscaled_risk = match promise.breach_rate() {
            Some(rate) => {
                let allowed = (rate * trials as f64 + RANK_ROUNDING) as usize;
                *self.unscaled_trials.select_nth_unstable_by(allowed, |a, b| b.total_cmp(a)).1
            }
            None => (self.unscaled_squares / periods).sqrt(),
        };
        Some(GuardRecord {
            promise,
            trials,
            breaches: self.breaches,
            sizings: self.sizings,
            mean_exposure: self.exposures / periods,
            hindsight_exposure: (unscaled_risk > RESIDUE).then(|| promise.limit() / unscaled_risk),
            volatility: (self.squares / periods).sqrt(),
        })
    }
}
