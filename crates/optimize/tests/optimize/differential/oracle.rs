//! Each problem stated afresh as one cone program, and given whole to Clarabel.
//!
//! Volatility is the norm of the centred returns, so no covariance matrix is formed or factorised.
//! There are no working sets, no warm starts and no critical line.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use robfolio_core::Returns;
use robfolio_core::internal::linalg::dot;

use crate::limits::Limits;
use crate::support::mix;

#[derive(Debug)]
pub enum Answer {
    Optimal(Vec<f64>),
    Infeasible,
    Unbounded,
    Unknown,
}

impl Answer {
    pub fn kind(&self) -> String {
        match self {
            Self::Optimal(weights) => {
                format!("Optimal, at a gross exposure of {:.3}", gross(weights))
            }
            other => format!("{other:?}"),
        }
    }
}

pub fn gross(weights: &[f64]) -> f64 {
    weights.iter().map(|weight| weight.abs()).sum()
}

pub fn scaled(factor: f64, values: &[f64]) -> Vec<f64> {
    values.iter().map(|value| factor * value).collect()
}

pub fn means(returns: &Returns) -> Vec<f64> {
    let mean = |j| returns.column(j).iter().sum::<f64>() / returns.observations() as f64;
    (0..returns.assets().len()).map(mean).collect()
}

fn sizes(weights: &[f64]) -> Vec<f64> {
    weights.iter().map(|weight| weight.abs()).collect()
}

/// Σw, from the centred rows.
pub fn covariances(risk: &Risk, weights: &[f64]) -> Vec<f64> {
    let add = |sum: Vec<f64>, row: &Vec<f64>| mix(1.0, &sum, dot(row, weights), row);
    risk.rows.iter().fold(vec![0.0; weights.len()], add)
}

/// ‖(rows·(w − origin), size_rows·|w|)‖ − offset'w. With an offset it is a loss, which the interest
/// on cash lessens.
#[derive(Debug, Clone, Default)]
pub struct Risk {
    pub rows: Vec<Vec<f64>>,
    pub size_rows: Vec<Vec<f64>>,
    pub offset: Vec<f64>,
    /// Empty for 0.
    pub origin: Vec<f64>,
    pub pays_costs: bool,
}

impl Risk {
    pub fn volatility(returns: &Returns) -> Self {
        let means = means(returns);
        let divisor = (returns.observations() as f64 - 1.0).sqrt();
        let centred =
            |i| (0..means.len()).map(|j| (returns.values()[(i, j)] - means[j]) / divisor).collect();
        Self { rows: (0..returns.observations()).map(centred).collect(), ..Self::default() }
    }

    /// −gains'w.
    pub fn loss(gains: Vec<f64>) -> Self {
        Self { offset: gains, ..Self::default() }
    }

    /// z·σ(w) − μ'w.
    pub fn value_at_risk(returns: &Returns, z: f64) -> Self {
        Self { offset: means(returns), ..Self::volatility(returns).times(z) }
    }

    /// With the `rows` scaled.
    pub fn times(self, factor: f64) -> Self {
        Self { rows: self.rows.iter().map(|row| scaled(factor, row)).collect(), ..self }
    }

    pub fn of(&self, weights: &[f64]) -> f64 {
        let squares =
            |rows: &[Vec<f64>], x: &[f64]| rows.iter().map(|row| dot(row, x).powi(2)).sum::<f64>();
        let active = if self.origin.is_empty() {
            weights.to_vec()
        } else {
            mix(1.0, weights, -1.0, &self.origin)
        };
        (squares(&self.rows, &active) + squares(&self.size_rows, &sizes(weights))).sqrt()
            - dot(&self.offset, weights)
    }

    /// With the interest and the costs of the `limits`.
    fn under(&self, limits: &Limits, weights: &[f64]) -> f64 {
        let interest = if self.offset.is_empty() { 0.0 } else { limits.interest(weights) };
        let cost = if self.pays_costs { limits.cost(weights, 1.0) } else { 0.0 };
        self.of(weights) - interest + cost
    }
}

/// max reward'w − size_cost'|w| − slope·t − ½·aversion·t² − CVaR, with t the largest of the
/// `penalised` risks, and each of the `capped` ones within its cap. A reward has the interest
/// on cash added, and all but a bare least risk pay the costs of trading.
#[derive(Debug, Clone, Default)]
pub struct Formulation {
    pub reward: Vec<f64>,
    pub size_cost: Vec<f64>,
    pub penalised: Vec<Risk>,
    pub slope: f64,
    pub aversion: f64,
    /// The losses whose CVaR counts, and the number of them in its tail.
    pub tail: Option<(Vec<Risk>, f64)>,
    pub capped: Vec<(Risk, f64)>,
}

impl Formulation {
    /// The least worst of `risks`.
    pub fn least(risks: Vec<Risk>) -> Self {
        Self { penalised: risks, slope: 1.0, ..Self::default() }
    }

    /// The highest reward with all of `risks` within `cap`.
    pub fn highest(reward: Vec<f64>, risks: impl IntoIterator<Item = Risk>, cap: f64) -> Self {
        Self {
            reward,
            capped: risks.into_iter().map(|risk| (risk, cap)).collect(),
            ..Self::default()
        }
    }

    fn pays_costs(&self) -> bool {
        !self.reward.is_empty() || self.tail.is_some() || self.aversion > 0.0
    }

    pub fn objective(&self, limits: &Limits, weights: &[f64]) -> f64 {
        let level = self
            .penalised
            .iter()
            .map(|risk| risk.under(limits, weights))
            .reduce(f64::max)
            .unwrap_or(0.0);
        let mut value = dot(&self.reward, weights) - dot(&self.size_cost, &sizes(weights));
        if !self.reward.is_empty() {
            value += limits.interest(weights);
        }
        if self.pays_costs() {
            value -= limits.cost(weights, 1.0);
        }
        value -= self.slope * level + 0.5 * self.aversion * level * level;
        if let Some((losses, count)) = &self.tail {
            let mut losses: Vec<f64> =
                losses.iter().map(|loss| loss.under(limits, weights)).collect();
            losses.sort_by(|a, b| b.total_cmp(a));
            for (rank, loss) in losses.iter().enumerate() {
                value -= loss * (count - rank as f64).clamp(0.0, 1.0) / count;
            }
        }
        value
    }

    /// The most by which a capped risk passes its cap.
    pub fn excess(&self, limits: &Limits, weights: &[f64]) -> f64 {
        self.capped.iter().map(|(risk, cap)| risk.under(limits, weights) - cap).fold(0.0, f64::max)
    }

    /// Solves with returns and risks in units of `scale`.
    pub fn solve(&self, limits: &Limits, scale: f64) -> Answer {
        let mut model = Model::new(limits, scale, Some(1.0));
        model.cost(&Sum::of(0, &self.reward, -1.0 / scale));
        if !self.reward.is_empty() {
            model.cost(&model.interest().times(-1.0));
        }
        if self.pays_costs() {
            model.pay_costs();
        }
        if !self.size_cost.is_empty() {
            model.sizes = model.distances(&vec![0.0; limits.count]);
            model.cost(&Sum::of(model.sizes, &self.size_cost, 1.0 / scale));
        }
        if !self.penalised.is_empty() {
            let level = model.variables(1);
            model.cost(&Sum::one(level, self.slope));
            model.curvature = Some((level, self.aversion * scale));
            for risk in &self.penalised {
                model.bound(risk, Sum::one(level, 1.0));
            }
        }
        if let Some((losses, count)) = &self.tail {
            let threshold = model.variables(1);
            model.cost(&Sum::one(threshold, 1.0));
            for loss in losses {
                let excess = model.variables(1);
                model.cost(&Sum::one(excess, 1.0 / count));
                model.at_least_zero(Sum::one(excess, 1.0));
                model.bound(loss, Sum::one(threshold, 1.0).and(Sum::one(excess, 1.0)));
            }
        }
        for (risk, cap) in &self.capped {
            model.bound(risk, Sum::constant(cap / scale));
        }
        match model.solve() {
            // An oracle that bends a limit would set a mark that nobody can reach.
            Answer::Optimal(x) if self.excess(limits, &x[..limits.count]) > 1e-7 * scale => {
                Answer::Unknown
            }
            Answer::Optimal(x) => Answer::Optimal(x[..limits.count].to_vec()),
            other => other,
        }
    }
}

/// max excess'y less costs with risk(y) ≤ scale, for y a `multiple` of allowed weights. If that is
/// `None`, it is any k ≥ 0, and follows y in the answer. A multiple of 0 is the limit of ever more
/// leverage.
pub fn best_ratio(
    limits: &Limits,
    excess: &[f64],
    risk: &Risk,
    scale: f64,
    multiple: Option<f64>,
) -> Answer {
    let mut model = Model::new(limits, scale, multiple);
    model.cost(&Sum::of(0, excess, -1.0 / scale));
    model.pay_costs();
    model.bound(risk, Sum::constant(1.0));
    model.solve()
}

/// The least risk of a trade that the limits allow at any size, per unit of some asset.
pub fn least_risk_of_an_unlimited_trade(limits: &Limits, risk: &Risk, scale: f64) -> f64 {
    let mut least = f64::INFINITY;
    for asset in (0..limits.count).filter(|_| !limits.is_bounded()) {
        for sign in [1.0, -1.0] {
            // With every constant of the limits at 0, what is left are the unlimited trades.
            let mut model = Model::new(limits, scale, Some(0.0));
            model.zero(Sum::one(asset, 1.0).and(Sum::constant(sign)));
            let level = model.variables(1);
            model.cost(&Sum::one(level, 1.0));
            model.bound(risk, Sum::one(level, 1.0));
            if let Answer::Optimal(x) = model.solve() {
                least = least.min(risk.of(&x[..limits.count]));
            }
            if least <= 1e-7 * scale {
                return least;
            }
        }
    }
    least
}

/// Σ coefficient·variable + constant.
#[derive(Clone, Default)]
struct Sum {
    terms: Vec<(usize, f64)>,
    constant: f64,
}

impl Sum {
    fn constant(constant: f64) -> Self {
        Self { terms: Vec::new(), constant }
    }

    fn one(variable: usize, coefficient: f64) -> Self {
        Self { terms: vec![(variable, coefficient)], constant: 0.0 }
    }

    fn of(first: usize, coefficients: &[f64], factor: f64) -> Self {
        Self { terms: (first..).zip(scaled(factor, coefficients)).collect(), constant: 0.0 }
    }

    fn times(self, factor: f64) -> Self {
        let terms =
            self.terms.iter().map(|&(variable, value)| (variable, factor * value)).collect();
        Self { terms, constant: factor * self.constant }
    }

    fn and(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }
}

/// A minimisation whose first variables are a multiple of allowed weights.
#[derive(Default)]
struct Model {
    scale: f64,
    /// The multiple; `None` if it is the variable after the weights.
    multiple: Option<f64>,
    assets: usize,
    cash_rate: f64,
    /// What trading costs, in units of the scale.
    trading_cost: Sum,
    /// The first of the variables that stand for |w|.
    sizes: usize,
    costs: Vec<f64>,
    /// A variable, and the c of its ½cx².
    curvature: Option<(usize, f64)>,
    rows: Vec<Sum>,
    cones: Vec<SupportedConeT<f64>>,
}

impl Model {
    fn new(limits: &Limits, scale: f64, multiple: Option<f64>) -> Self {
        let mut model = Self { scale, multiple, assets: limits.count, ..Self::default() };
        model.variables(limits.count);
        if multiple.is_none() {
            let multiple = model.variables(1);
            model.at_least_zero(Sum::one(multiple, 1.0));
        }
        let ones = vec![1.0; limits.count];
        let mandate = &limits.mandate;
        model.cash_rate = mandate.cash_rate;
        model.between(0, &ones, mandate.budget.0, mandate.budget.1);
        for i in 0..limits.count {
            model.between(i, &[1.0], limits.range(i).0, limits.range(i).1);
        }
        for (members, min, max) in &limits.groups {
            model.between(0, members, *min, *max);
        }
        if let Some(most) = limits.turnover {
            let trades = model.distances(&limits.holdings);
            model.between(trades, &ones, f64::NEG_INFINITY, most);
        }
        for score in &mandate.scores {
            let neutral = mandate.neutral(score);
            let unit = gross(&score.coefficients);
            let row = scaled(unit.recip(), &score.coefficients);
            model.between(0, &row, (score.min + neutral) / unit, (score.max + neutral) / unit);
        }
        if let Some(most) = mandate.gross {
            let sizes = model.distances(&vec![0.0; limits.count]);
            model.between(sizes, &ones, f64::NEG_INFINITY, most);
        }
        if let Some(tracking) = &mandate.tracking {
            let risk =
                Risk { origin: mandate.benchmark.clone(), ..Risk::volatility(&tracking.returns) };
            let room = (tracking.limit.powi(2) - tracking.residual.powi(2)).sqrt();
            model.bound(&risk, model.amount(room / scale));
        }
        if !mandate.cost_rates.is_empty() {
            let trades = model.distances(&limits.holdings);
            model.trading_cost = Sum::of(trades, &mandate.cost_rates, 1.0 / scale);
        }
        model
    }

    /// What cash earns, in units of the scale.
    fn interest(&self) -> Sum {
        let rate = self.cash_rate / self.scale;
        self.amount(rate).and(Sum::of(0, &vec![1.0; self.assets], -rate))
    }

    fn pay_costs(&mut self) {
        self.cost(&self.trading_cost.clone());
    }

    fn amount(&self, value: f64) -> Sum {
        match self.multiple {
            Some(multiple) => Sum::constant(multiple * value),
            None => Sum::one(self.assets, value),
        }
    }

    fn variables(&mut self, count: usize) -> usize {
        self.costs.resize(self.costs.len() + count, 0.0);
        self.costs.len() - count
    }

    fn cost(&mut self, sum: &Sum) {
        for &(variable, coefficient) in &sum.terms {
            self.costs[variable] += coefficient;
        }
    }

    fn zero(&mut self, sum: Sum) {
        self.rows.push(sum);
        self.cones.push(SupportedConeT::ZeroConeT(1));
    }

    fn at_least_zero(&mut self, sum: Sum) {
        self.rows.push(sum);
        self.cones.push(SupportedConeT::NonnegativeConeT(1));
    }

    fn between(&mut self, first: usize, coefficients: &[f64], min: f64, max: f64) {
        if min == max {
            return self.zero(Sum::of(first, coefficients, 1.0).and(self.amount(-min)));
        }
        for (end, sign) in [(min, 1.0), (max, -1.0)] {
            if end.is_finite() {
                self.at_least_zero(
                    Sum::of(first, coefficients, sign).and(self.amount(-sign * end)),
                );
            }
        }
    }

    /// Variables that are at least |wᵢ − originᵢ|.
    fn distances(&mut self, origins: &[f64]) -> usize {
        let first = self.variables(origins.len());
        for (i, origin) in origins.iter().enumerate() {
            for sign in [1.0, -1.0] {
                self.at_least_zero(
                    Sum::one(first + i, 1.0)
                        .and(Sum::one(i, sign))
                        .and(self.amount(-sign * origin)),
                );
            }
        }
        first
    }

    /// risk/scale ≤ level.
    fn bound(&mut self, risk: &Risk, level: Sum) {
        let factor = 1.0 / self.scale;
        let mut head = level.and(Sum::of(0, &risk.offset, factor));
        if !risk.offset.is_empty() {
            head = head.and(self.interest());
        }
        if risk.pays_costs {
            head = head.and(self.trading_cost.clone().times(-1.0));
        }
        if risk.rows.is_empty() {
            return self.at_least_zero(head);
        }
        self.rows.push(head);
        for row in &risk.rows {
            let at_origin = self.amount(-factor * dot(&risk.origin, row));
            self.rows.push(Sum::of(0, row, factor).and(at_origin));
        }
        self.rows.extend(risk.size_rows.iter().map(|row| Sum::of(self.sizes, row, factor)));
        self.cones
            .push(SupportedConeT::SecondOrderConeT(1 + risk.rows.len() + risk.size_rows.len()));
    }

    fn solve(&self) -> Answer {
        let size = self.costs.len();
        let (variable, curvature) = self.curvature.unwrap_or((0, 0.0));
        let quadratic = CscMatrix::new_from_triplets(
            size,
            size,
            vec![variable],
            vec![variable],
            vec![curvature],
        );
        let entries = self.rows.iter().enumerate().flat_map(|(row, sum)| {
            sum.terms
                .iter()
                .filter(|term| term.1 != 0.0)
                .map(move |&(column, value)| (row, column, -value))
        });
        let (rows, columns, values) = entries.collect();
        let matrix = CscMatrix::new_from_triplets(self.rows.len(), size, rows, columns, values);
        let constants: Vec<f64> = self.rows.iter().map(|sum| sum.constant).collect();
        for regularization in [1e-8, 1e-7, 1e-6] {
            let settings = DefaultSettings {
                verbose: false,
                static_regularization_constant: regularization,
                ..DefaultSettings::default()
            };
            let mut solver = DefaultSolver::new(
                &quadratic,
                &self.costs,
                &matrix,
                &constants,
                &self.cones,
                settings,
            )
            .unwrap();
            solver.solve();
            match solver.solution.status {
                SolverStatus::Solved => return Answer::Optimal(solver.solution.x),
                SolverStatus::PrimalInfeasible => return Answer::Infeasible,
                SolverStatus::DualInfeasible => return Answer::Unbounded,
                _ => {}
            }
        }
        Answer::Unknown
    }
}
