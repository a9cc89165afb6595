//! Random constraints, and the linear programs that certify an optimum within them.
//!
//! A convex problem's answer is optimal exactly if it also solves the linear program of its own
//! tangents. That program is stated here afresh, and shares no code with the allocators.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use robfolio_core::Stream;
use robfolio_core::internal::linalg::dot;
use robfolio_optimize::Constraints;

use crate::mandate::Mandate;

/// coefficients'w ≤ bound.
pub type Cut = (Vec<f64>, f64);

#[derive(Debug, Clone)]
pub struct Limits {
    pub count: usize,
    pub lower: f64,
    pub upper: f64,
    /// 1 for each member, with the least and greatest sum.
    pub groups: Vec<(Vec<f64>, f64, f64)>,
    pub holdings: Vec<f64>,
    pub turnover: Option<f64>,
    /// The linear programs here do not know these terms; the differential test's oracle does.
    pub mandate: Mandate,
}

/// Long weights that sum to 1.
pub fn random_weights(stream: &mut Stream, count: usize) -> Vec<f64> {
    let sizes: Vec<f64> = (0..count).map(|_| -stream.uniform().ln()).collect();
    sizes.iter().map(|size| size / sizes.iter().sum::<f64>()).collect()
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

impl Limits {
    pub fn long(count: usize) -> Self {
        let (groups, holdings) = (Vec::new(), vec![0.0; count]);
        Self {
            count,
            lower: 0.0,
            upper: f64::INFINITY,
            groups,
            holdings,
            turnover: None,
            mandate: Mandate::none(),
        }
    }

    pub fn short(count: usize) -> Self {
        Self { lower: f64::NEG_INFINITY, ..Self::long(count) }
    }

    /// Any mix of constraints, drawn around one portfolio so that they can be met.
    pub fn random(stream: &mut Stream, count: usize) -> Self {
        let inside = random_weights(stream, count);
        let least = inside.iter().copied().fold(1.0, f64::min);
        let most = inside.iter().copied().fold(0.0, f64::max);
        let lower = [0.0, 0.0, 0.0, 0.5 * least, -0.2, f64::NEG_INFINITY][stream.below(6)];
        // Round caps make vertices at which no weight is free.
        let upper = [f64::INFINITY, 1.1 * most, (most * 4.0).ceil() / 4.0][stream.below(3)];
        let group = |stream: &mut Stream| {
            let members: Vec<f64> = (0..count).map(|_| stream.below(2) as f64).collect();
            let (sum, room) = (dot(&members, &inside), [0.0, 0.05, 0.1, 0.3][stream.below(4)]);
            (members, sum - room, sum + room)
        };
        let groups = (0..[0, 0, 1, 3][stream.below(4)]).map(|_| group(stream)).collect();
        let holdings = random_weights(stream, count);
        let turnover = (stream.below(4) == 0).then(|| distance(&holdings, &inside) + 0.01);
        Self { count, lower, upper, groups, holdings, turnover, mandate: Mandate::none() }
    }

    pub fn is_bounded(&self) -> bool {
        self.lower.is_finite()
            || self.upper.is_finite()
            || self.turnover.is_some()
            || self.mandate.gross.is_some()
    }

    /// An asset's least and greatest weight.
    pub fn range(&self, asset: usize) -> (f64, f64) {
        let own = self.mandate.bounds.iter().find(|(bounded, ..)| *bounded == asset);
        own.map_or((self.lower, self.upper), |&(_, min, max)| (min, max))
    }

    /// What the cash beside `weights` earns.
    pub fn interest(&self, weights: &[f64]) -> f64 {
        self.mandate.cash_rate * (1.0 - weights.iter().sum::<f64>())
    }

    /// What it costs a period to trade to `position`, which is a `multiple` of some weights.
    pub fn cost(&self, position: &[f64], multiple: f64) -> f64 {
        let trades = position.iter().zip(&self.holdings).map(|(size, held)| size - multiple * held);
        trades.zip(&self.mandate.cost_rates).map(|(trade, rate)| trade.abs() * rate).sum()
    }

    pub fn constraints(&self) -> Constraints {
        let mut constraints = Constraints::new().allow_short(self.lower < 0.0);
        if self.lower.is_finite() && self.lower != 0.0 {
            constraints = constraints.min_weight(self.lower);
        }
        if self.upper.is_finite() {
            constraints = constraints.max_weight(self.upper);
        }
        for (index, (members, min, max)) in self.groups.iter().enumerate() {
            let names = (1..=self.count).filter(|i| members[i - 1] == 1.0).map(|i| format!("A{i}"));
            constraints = constraints.group(format!("G{index}"), names, *min, *max);
        }
        self.mandate.add_to(constraints.max_turnover(self.turnover))
    }

    /// Whether `weights` are within their bounds, and within `slack` of the other limits.
    pub fn hold(&self, weights: &[f64], slack: f64) -> bool {
        let within = |value: f64, min: f64, max: f64| min - slack <= value && value <= max + slack;
        self.mandate.holds(weights, slack)
            && (0..self.count).all(|i| (self.range(i).0..=self.range(i).1).contains(&weights[i]))
            && self.groups.iter().all(|(row, min, max)| within(dot(row, weights), *min, *max))
            && self.turnover.is_none_or(|most| within(distance(weights, &self.holdings), 0.0, most))
    }

    #[track_caller]
    pub fn assert_hold(&self, weights: &[f64]) {
        assert!(self.hold(weights, 1e-7), "{weights:?} break {self:?}");
    }

    /// The least cost'w within the limits, the `cuts`, and 1 of `centre`; `None` if there is no w.
    pub fn least(&self, cost: &[f64], cuts: &[Cut], centre: &[f64]) -> Option<f64> {
        let mut variables = ProblemVariables::new();
        let near = |w: &f64| variable().min(self.lower.max(w - 1.0)).max(self.upper.min(w + 1.0));
        let weights: Vec<_> = centre.iter().map(|w| variables.add(near(w))).collect();
        let trades = variables.add_vector(variable().min(0.0), self.count);
        let sum = |row: &[f64]| weights.iter().zip(row).map(|(w, a)| *w * *a).sum::<Expression>();
        // Returns are in hundredths, and the simplex method's tolerances are absolute.
        let mut model = variables.minimise(1e3 * sum(cost)).using(microlp);
        model.add_constraint(weights.iter().sum::<Expression>().eq(1.0));
        for (members, min, max) in &self.groups {
            model = model.with(sum(members).geq(*min)).with(sum(members).leq(*max));
        }
        if let Some(most) = self.turnover {
            for ((&weight, &trade), &held) in weights.iter().zip(&trades).zip(&self.holdings) {
                model = model.with((weight - trade).leq(held)).with((weight + trade).geq(held));
            }
            model.add_constraint(trades.iter().sum::<Expression>().leq(most));
        }
        let cuts = cuts.iter().map(|(row, bound)| (1e2 * sum(row)).leq(1e2 * bound + 1e-9));
        model.with_all(cuts).solve().ok().map(|solution| solution.eval(sum(cost)))
    }

    /// Asserts that `weights` meet the limits and the `cuts`, and minimise gradient'w there.
    #[track_caller]
    pub fn assert_optimal(&self, weights: &[f64], gradient: &[f64], cuts: &[Cut]) {
        self.assert_hold(weights);
        let mut eased = Vec::new();
        for (row, bound) in cuts {
            let value = dot(row, weights);
            assert!(value <= bound + 1e-8, "{value} is above {bound}");
            eased.push((row.clone(), bound.max(value)));
        }
        let gap = dot(gradient, weights) - self.least(gradient, &eased, weights).unwrap();
        assert!(gap <= 1e-6, "{gap} can be gained on {weights:?} within {self:?}");
    }
}
