//! The further terms of a random mandate: bounds of single assets, scores, cash, gross exposure, a
//! benchmark and costs.

use robfolio_core::internal::linalg::{apply, dot};
use robfolio_core::{Returns, Stream};
use robfolio_optimize::{Constraints, LinearLimit, TradingCosts};

use crate::limits::{Limits, random_weights};
use crate::support::mix;

/// The periods over which costs are spread.
const HORIZON: f64 = 4.0;

/// min ≤ coefficients'(w − b) ≤ max if it is active, and otherwise the same without b.
#[derive(Debug, Clone)]
pub struct Score {
    pub coefficients: Vec<f64>,
    pub min: f64,
    pub max: f64,
    pub is_active: bool,
}

#[derive(Debug, Clone)]
pub struct Tracking {
    pub returns: Returns,
    pub residual: f64,
    pub limit: f64,
}

#[derive(Debug, Clone)]
pub struct Mandate {
    /// An asset with its least and greatest weight.
    pub bounds: Vec<(usize, f64, f64)>,
    pub scores: Vec<Score>,
    pub budget: (f64, f64),
    pub cash_rate: f64,
    pub gross: Option<f64>,
    /// Empty without one.
    pub benchmark: Vec<f64>,
    pub tracking: Option<Tracking>,
    /// What a unit traded costs a period; empty without costs.
    pub cost_rates: Vec<f64>,
}

fn name(asset: usize) -> String {
    format!("A{}", asset + 1)
}

fn named(values: &[f64]) -> Vec<(String, f64)> {
    values.iter().enumerate().map(|(asset, &value)| (name(asset), value)).collect()
}

fn gross_of(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

/// The standard deviation of the rows' returns on `weights`.
fn volatility(returns: &Returns, weights: &[f64]) -> f64 {
    let earned = apply(returns.values(), weights);
    let mean = earned.iter().sum::<f64>() / earned.len() as f64;
    let squares: f64 = earned.iter().map(|value| (value - mean).powi(2)).sum();
    (squares / (earned.len() - 1) as f64).sqrt()
}

impl Mandate {
    /// Full investment, and nothing else.
    pub fn none() -> Self {
        Self {
            bounds: Vec::new(),
            scores: Vec::new(),
            budget: (1.0, 1.0),
            cash_rate: 0.0,
            gross: None,
            benchmark: Vec::new(),
            tracking: None,
            cost_rates: Vec::new(),
        }
    }

    /// The same limits, for an objective that is not a return.
    pub fn without_earnings(&self) -> Self {
        Self { cash_rate: 0.0, cost_rates: Vec::new(), ..self.clone() }
    }

    pub fn add_to(&self, mut constraints: Constraints) -> Constraints {
        constraints = constraints.budget(self.budget.0, self.budget.1).cash_rate(self.cash_rate);
        for &(asset, min, max) in &self.bounds {
            constraints = constraints.bounds(name(asset), min, max);
        }
        for (index, score) in self.scores.iter().enumerate() {
            let limit = LinearLimit::new(format!("S{index}"), named(&score.coefficients));
            let limit = limit.at_least(score.min).at_most(score.max);
            constraints = constraints.limit(if score.is_active { limit.active() } else { limit });
        }
        if let Some(gross) = self.gross {
            constraints = constraints.max_gross(gross);
        }
        if !self.benchmark.is_empty() {
            constraints = constraints.benchmark(named(&self.benchmark));
        }
        if let Some(tracking) = &self.tracking {
            constraints = constraints
                .benchmark_residual(tracking.residual)
                .max_tracking_error(tracking.limit);
        }
        if !self.cost_rates.is_empty() {
            let mut costs = TradingCosts::new(0.0).horizon(HORIZON);
            for (asset, rate) in named(&self.cost_rates) {
                costs = costs.of(asset, rate * HORIZON);
            }
            constraints = constraints.costs(costs);
        }
        constraints
    }

    /// The value of `score` at which a portfolio is neutral.
    pub fn neutral(&self, score: &Score) -> f64 {
        if score.is_active { dot(&score.coefficients, &self.benchmark) } else { 0.0 }
    }

    /// Whether `weights` are within `slack` of all but the bounds.
    pub fn holds(&self, weights: &[f64], slack: f64) -> bool {
        let within = |value: f64, min: f64, max: f64, unit: f64| {
            min - slack * unit <= value && value <= max + slack * unit
        };
        let keeps_score = |score: &Score| {
            let value = dot(&score.coefficients, weights) - self.neutral(score);
            within(value, score.min, score.max, gross_of(&score.coefficients))
        };
        let keeps_tracking = |tracking: &Tracking| {
            let active = mix(1.0, weights, -1.0, &self.benchmark);
            within(
                volatility(&tracking.returns, &active).hypot(tracking.residual),
                0.0,
                tracking.limit,
                0.1,
            )
        };
        within(weights.iter().sum(), self.budget.0, self.budget.1, 1.0)
            && self.scores.iter().all(keeps_score)
            && self.gross.is_none_or(|most| within(gross_of(weights), 0.0, most, 1.0))
            && self.tracking.iter().all(keeps_tracking)
    }
}

/// Any mix of old and new constraints, drawn around one portfolio so that they can be met.
pub fn random_mandate(stream: &mut Stream, returns: &Returns) -> Limits {
    let count = returns.assets().len();
    let lower = [0.0, 0.0, 0.0, -0.6, -0.6, f64::NEG_INFINITY][stream.below(6)];
    let last = if lower < 0.0 { (0.0, 0.0) } else { (1.0, 1.0) };
    let budget = [(1.0, 1.0), (0.9, 0.9), (0.0, 1.0), (0.8, 1.2), last][stream.below(5)];
    let long_short = mix(1.0, &random_weights(stream, count), -1.0, &random_weights(stream, count));
    let leverage = if lower < 0.0 { 0.5 } else { 0.0 };
    let inside =
        mix(0.5 * (budget.0 + budget.1), &random_weights(stream, count), leverage, &long_short);
    let most = inside.iter().copied().fold(0.0, f64::max);
    let holdings = random_weights(stream, count);
    let traded = gross_of(&mix(1.0, &inside, -1.0, &holdings));
    let mut mandate =
        Mandate { budget, benchmark: random_weights(stream, count), ..Mandate::none() };
    if budget != (1.0, 1.0) {
        mandate.cash_rate = [0.0, 5e-4][stream.below(2)];
    }
    for (asset, weight) in inside.iter().enumerate().take([0, 0, 1, 2][stream.below(4)]) {
        let floor = (weight - 0.1 * stream.uniform()).max(lower);
        mandate.bounds.push((asset, floor, weight + 0.1 * stream.uniform()));
    }
    for _ in 0..[0, 0, 1, 2][stream.below(4)] {
        let unit = [1.0, 80.0, 0.01][stream.below(3)];
        let coefficients = (0..count).map(|_| unit * (1.5 * stream.uniform() - 0.3)).collect();
        let mut score = Score { coefficients, min: 0.0, max: 0.0, is_active: stream.below(2) == 0 };
        let value = dot(&score.coefficients, &inside) - mandate.neutral(&score);
        // Only one equality, so that few assets still have a choice.
        let least_room = if mandate.scores.is_empty() { 0.0 } else { 0.02 };
        let room = unit * [least_room, 0.05, 0.2][stream.below(3)];
        score.min = [value - room, f64::NEG_INFINITY][stream.below(2)];
        score.max = value + room;
        mandate.scores.push(score);
    }
    if stream.below(if lower < 0.0 { 2 } else { 6 }) == 0 {
        mandate.gross = Some(gross_of(&inside) + 0.3 * stream.uniform());
    }
    let scale = volatility(returns, &holdings);
    if stream.below(4) == 0 {
        let residual = [0.0, 0.1 * scale][stream.below(2)];
        let error = volatility(returns, &mix(1.0, &inside, -1.0, &mandate.benchmark));
        let limit = (error.max(0.05 * scale) * (1.05 + stream.uniform())).hypot(residual);
        mandate.tracking = Some(Tracking { returns: returns.clone(), residual, limit });
    }
    if stream.below(3) == 0 {
        let dearest = [0.01, 0.1][stream.below(2)] * scale;
        mandate.cost_rates = (0..count).map(|_| dearest * stream.below(4) as f64 / 3.0).collect();
    }
    let members: Vec<f64> = (0..count).map(|_| stream.below(2) as f64).collect();
    let sum = dot(&members, &inside);
    Limits {
        count,
        lower,
        upper: [f64::INFINITY, most + 0.1][stream.below(2)],
        groups: Vec::from_iter((stream.below(3) == 0).then_some((members, sum - 0.1, sum + 0.1))),
        turnover: (stream.below(5) == 0).then_some(traded + 0.05),
        holdings,
        mandate,
    }
}
