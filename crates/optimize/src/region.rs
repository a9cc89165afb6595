//! The constraints as numbers, for one problem's assets.
//!
//! [`Region::new`] is the one place where a setting of [`Constraints`] becomes bounds or a row.
//! Every solver's program, the check of its answer and the search for a conflict read only the
//! result, so a new linear constraint is one more call of `add_bounds` or `add_row` there.

use std::collections::HashSet;

use robfolio_core::internal::linalg::dot;
use robfolio_core::internal::text::{list, number};

use crate::constraints::{Constraints, Group};

/// By how much an answer may miss a constraint, per unit of gross exposure.
const TOLERANCE: f64 = 1e-7;

/// An interior-point solver's weight this near a bound is on it.
const INTERIOR_POINT_MARGIN: f64 = 1e-9;

/// A pivoting solver's weight this near a bound is on it.
const ROUNDING_MARGIN: f64 = 1e-14;

/// min ≤ a'x ≤ max. Either end may be infinite.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub coefficients: Vec<f64>,
    pub min: f64,
    pub max: f64,
}

/// A borrowed row or bound, whose coefficients are those of the weights from `first` on.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LinearRange<'a> {
    pub first: usize,
    pub coefficients: &'a [f64],
    pub min: f64,
    pub max: f64,
}

/// The setting that a constraint comes from. It is only put into words for a message, as that takes
/// about as long as solving a small problem.
#[derive(Debug, Clone)]
pub(crate) enum Origin {
    /// What holds without being asked for, by its description.
    Implicit(&'static str),
    /// A flag with a number.
    Value { flag: &'static str, value: f64 },
    /// A flag with a named range.
    Range { flag: &'static str, name: String, min: f64, max: f64 },
}

impl Origin {
    fn flag(&self) -> Option<&'static str> {
        match self {
            Self::Implicit(_) => None,
            Self::Value { flag, .. } | Self::Range { flag, .. } => Some(flag),
        }
    }

    /// How messages name the constraint.
    pub fn label(&self) -> String {
        match self {
            Self::Implicit(description) => description.to_string(),
            Self::Value { flag, value } => format!("{flag} {}", number(*value)),
            Self::Range { flag, name, min, max } => {
                format!("{flag} {name} ({} to {})", number(*min), number(*max))
            }
        }
    }
}

/// A linear constraint on the weights, with the words for it.
#[derive(Debug, Clone)]
pub(crate) struct NamedRow {
    pub row: Row,
    pub origin: Origin,
    /// What stands before the row's value in a message, such as `the group gets`.
    pub value_phrase: &'static str,
    /// What to say, in place of the usual advice, if the row is part of a conflict.
    pub conflict_advice: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum BoundKind {
    Floor,
    Cap,
}

/// One setting's floor or cap on each weight; infinite for the assets that it leaves alone.
#[derive(Debug, Clone)]
pub(crate) struct NamedBounds {
    pub kind: BoundKind,
    pub values: Vec<f64>,
    pub origin: Origin,
}

/// Σ|wᵢ − holdingsᵢ| ≤ limit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Turnover<'a> {
    pub holdings: &'a [f64],
    pub limit: f64,
}

impl Turnover<'_> {
    const FLAG: &'static str = "--max-turnover";

    pub fn label(&self) -> String {
        format!("{} {}", Self::FLAG, number(self.limit))
    }

    pub fn of(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(self.holdings).map(|(weight, held)| (weight - held).abs()).sum()
    }
}

/// The weights that a problem's constraints allow.
#[derive(Debug, Clone)]
pub(crate) struct Region<'a> {
    pub assets: &'a [String],
    /// Each weight's highest floor among the `named_bounds`.
    pub lower: Vec<f64>,
    /// Each weight's lowest cap among the `named_bounds`.
    pub upper: Vec<f64>,
    pub named_bounds: Vec<NamedBounds>,
    /// The first is the budget, Σw = 1.
    pub named_rows: Vec<NamedRow>,
    pub turnover: Option<Turnover<'a>>,
    /// What every portfolio from this region should pass on to its user.
    pub warnings: Vec<String>,
}

impl<'a> Region<'a> {
    /// The `holdings` matter only under a limit on turnover. The result may be an empty set.
    pub fn new(assets: &'a [String], constraints: &Constraints, holdings: &'a [f64]) -> Self {
        let mut region = Self::fully_invested(assets);
        let for_all = |weight| vec![weight; assets.len()];
        if let Some(weight) = constraints.min_weight {
            let origin = Origin::Value { flag: "--min-weight", value: weight };
            region.add_bounds(BoundKind::Floor, for_all(weight), origin);
        } else if !constraints.allow_short {
            let origin = Origin::Implicit("the ban on short sales");
            region.add_bounds(BoundKind::Floor, for_all(0.0), origin);
        }
        if let Some(weight) = constraints.max_weight {
            let origin = Origin::Value { flag: "--max-weight", value: weight };
            region.add_bounds(BoundKind::Cap, for_all(weight), origin);
        }
        for group in &constraints.groups {
            region.add_group(group);
        }
        region.turnover = constraints.max_turnover.map(|limit| Turnover { holdings, limit });
        region
    }

    /// Any weights that sum to 1 and are not negative.
    pub fn long_only(assets: &'a [String]) -> Self {
        Self::new(assets, &Constraints::new(), &[])
    }

    /// Any weights that sum to 1.
    pub fn fully_invested(assets: &'a [String]) -> Self {
        let count = assets.len();
        let budget = NamedRow {
            row: Row { coefficients: vec![1.0; count], min: 1.0, max: 1.0 },
            origin: Origin::Implicit("full investment"),
            value_phrase: "the weights sum to",
            conflict_advice: None,
        };
        Self {
            assets,
            lower: vec![f64::NEG_INFINITY; count],
            upper: vec![f64::INFINITY; count],
            named_bounds: Vec::new(),
            named_rows: vec![budget],
            turnover: None,
            warnings: Vec::new(),
        }
    }

    pub fn add_bounds(&mut self, kind: BoundKind, values: Vec<f64>, origin: Origin) {
        for (i, &value) in values.iter().enumerate() {
            match kind {
                BoundKind::Floor => self.lower[i] = self.lower[i].max(value),
                BoundKind::Cap => self.upper[i] = self.upper[i].min(value),
            }
        }
        self.named_bounds.push(NamedBounds { kind, values, origin });
    }

    pub fn add_row(&mut self, row: NamedRow) {
        self.named_rows.push(row);
    }

    fn add_group(&mut self, group: &Group) {
        let Group { name, assets, min, max } = group;
        let mut unmatched: HashSet<&String> = assets.iter().collect();
        let coefficients: Vec<f64> =
            self.assets.iter().map(|asset| f64::from(unmatched.remove(asset))).collect();
        if !unmatched.is_empty() {
            // Listed in the group's order, and each once.
            let absent = list(assets.iter().filter(|asset| unmatched.remove(asset)));
            self.warnings
                .push(format!("`group` {name} counts {absent} as 0: not among the assets"));
        }
        let is_empty = !coefficients.contains(&1.0);
        self.add_row(NamedRow {
            row: Row { coefficients, min: *min, max: *max },
            origin: Origin::Range { flag: "--group", name: name.clone(), min: *min, max: *max },
            value_phrase: "the group gets",
            conflict_advice: is_empty.then(|| format!("no member of {name} is among the assets")),
        });
    }

    /// The region without entry `index` of its `named_bounds`.
    pub fn without_bounds(&self, index: usize) -> Self {
        let mut rest = self.clone();
        let mut kept = std::mem::take(&mut rest.named_bounds);
        kept.remove(index);
        rest.lower.fill(f64::NEG_INFINITY);
        rest.upper.fill(f64::INFINITY);
        for NamedBounds { kind, values, origin } in kept {
            rest.add_bounds(kind, values, origin);
        }
        rest
    }

    /// The region without entry `index` of its `named_rows`.
    pub fn without_row(&self, index: usize) -> Self {
        let mut rest = self.clone();
        rest.named_rows.remove(index);
        rest
    }

    /// The number of assets.
    pub fn count(&self) -> usize {
        self.assets.len()
    }

    /// The rows, budget first.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.named_rows.iter().map(|named| &named.row)
    }

    /// All but the turnover, for a solver that takes bounds as rows: budget, bounds, other rows.
    pub fn linear_ranges(&self) -> impl Iterator<Item = LinearRange<'_>> {
        let mut rows = self.rows().map(|row| LinearRange {
            first: 0,
            coefficients: &row.coefficients,
            min: row.min,
            max: row.max,
        });
        let budget = rows.next();
        let bounds = (0..self.count()).map(|i| LinearRange {
            first: i,
            coefficients: &[1.0],
            min: self.lower[i],
            max: self.upper[i],
        });
        budget.into_iter().chain(bounds).chain(rows)
    }

    /// The flag of the first constraint that the user set, if any.
    pub fn first_flag(&self) -> Option<&'static str> {
        let of_bounds = self.named_bounds.iter().filter_map(|bounds| bounds.origin.flag());
        let of_rows = self.named_rows.iter().filter_map(|row| row.origin.flag());
        of_bounds.chain(of_rows).chain(self.turnover.map(|_| Turnover::FLAG)).next()
    }

    pub fn allows_short_sales(&self) -> bool {
        self.lower.iter().any(|&floor| floor < 0.0)
    }

    /// Whether the bounds, the budget and the turnover give every weight a finite range.
    ///
    /// They do unless one asset can be bought, and another sold, without limit. Further rows are
    /// not looked at, so they may bound a region for which this is false.
    pub fn is_bounded(&self) -> bool {
        let can_fund = |bought: usize| {
            (0..self.count()).any(|sold| sold != bought && self.lower[sold] == f64::NEG_INFINITY)
        };
        self.turnover.is_some()
            || self.lower.iter().all(|floor| floor.is_finite())
            || !(0..self.count()).any(|i| self.upper[i] == f64::INFINITY && can_fund(i))
    }

    /// The least and the most that the bounds, the budget and the turnover allow of each weight.
    pub fn weight_ranges(&self) -> Vec<(f64, f64)> {
        let sum_of_others =
            |bounds: &[f64], i: usize| -> f64 { bounds[..i].iter().chain(&bounds[i + 1..]).sum() };
        let range = |i: usize| {
            let mut least = self.lower[i].max(1.0 - sum_of_others(&self.upper, i));
            let mut most = self.upper[i].min(1.0 - sum_of_others(&self.lower, i));
            if let Some(Turnover { holdings, limit }) = self.turnover {
                least = least.max(holdings[i] - limit);
                most = most.min(holdings[i] + limit);
            }
            (least, most)
        };
        (0..self.count()).map(range).collect()
    }

    pub fn equal_weights(&self) -> Vec<f64> {
        vec![1.0 / self.count() as f64; self.count()]
    }

    /// Weights near equal ones that meet the bounds and the budget, though perhaps no other row.
    pub fn even_weights(&self) -> Vec<f64> {
        let mut weights = self.equal_weights();
        // Each pass clamps the weights, and spreads what that cost over those with room. It either
        // ends or puts one more weight on a bound.
        for _ in 0..=self.count() {
            let mut displaced = 0.0;
            for (i, weight) in weights.iter_mut().enumerate() {
                let clamped = weight.max(self.lower[i]).min(self.upper[i]);
                displaced += *weight - clamped;
                *weight = clamped;
            }
            if displaced == 0.0 {
                break;
            }
            let bounds = if displaced > 0.0 { &self.upper } else { &self.lower };
            let open: Vec<usize> = (0..self.count()).filter(|&i| weights[i] != bounds[i]).collect();
            for &i in &open {
                weights[i] += displaced / open.len() as f64;
            }
        }
        weights
    }

    /// The first constraint that `weights` break, with the figure that breaks it.
    pub fn breach(&self, weights: &[f64]) -> Option<String> {
        let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let slack = TOLERANCE * gross.max(1.0);
        let row_breach = |named: &NamedRow| {
            let value = dot(&named.row.coefficients, weights);
            let holds = value.is_finite()
                && value >= named.row.min - slack
                && value <= named.row.max + slack;
            (!holds).then(|| {
                format!("{}, as {} {}", named.origin.label(), named.value_phrase, number(value))
            })
        };
        // The budget goes first, since it also catches a weight that is not a number.
        if let Some(breach) = row_breach(&self.named_rows[0]) {
            return Some(breach);
        }
        for (i, &weight) in weights.iter().enumerate() {
            let kind = if weight < self.lower[i] - slack {
                BoundKind::Floor
            } else if weight > self.upper[i] + slack {
                BoundKind::Cap
            } else {
                continue;
            };
            let label = self.bound_label(kind, i);
            return Some(format!("{label}, as {} gets {}", self.assets[i], number(weight)));
        }
        if let Some(breach) = self.named_rows[1..].iter().find_map(row_breach) {
            return Some(breach);
        }
        let turnover = self.turnover?;
        let traded = turnover.of(weights);
        (traded > turnover.limit + slack)
            .then(|| format!("{}, as it trades {}", turnover.label(), number(traded)))
    }

    /// The label of the setting that gives `asset` its floor or its cap.
    pub fn bound_label(&self, kind: BoundKind, asset: usize) -> String {
        let value = match kind {
            BoundKind::Floor => self.lower[asset],
            BoundKind::Cap => self.upper[asset],
        };
        let is_source =
            |bounds: &&NamedBounds| bounds.kind == kind && bounds.values[asset] == value;
        match self.named_bounds.iter().find(is_source) {
            Some(bounds) => bounds.origin.label(),
            None => "no bound".into(),
        }
    }

    /// Puts an interior-point solver's weights on the bounds that they all but touch.
    pub fn snap_to_bounds(&self, weights: Vec<f64>) -> Vec<f64> {
        self.move_onto_bounds(weights, INTERIOR_POINT_MARGIN)
    }

    /// Puts weights that miss a bound by rounding on it.
    pub fn clip_to_bounds(&self, weights: Vec<f64>) -> Vec<f64> {
        self.move_onto_bounds(weights, ROUNDING_MARGIN)
    }

    /// Moves only by rounding. Any more is a solver's fault, and is left for the check to find.
    fn move_onto_bounds(&self, mut weights: Vec<f64>, margin: f64) -> Vec<f64> {
        let is_near = |inside_by: f64| (-TOLERANCE..margin).contains(&inside_by);
        for (i, weight) in weights.iter_mut().enumerate() {
            if is_near(*weight - self.lower[i]) {
                *weight = self.lower[i];
            }
            if is_near(self.upper[i] - *weight) {
                *weight = self.upper[i];
            }
        }
        // The budget is restored through the weight with most room. A holding counts as a bound,
        // so that an asset that was not traded stays exactly as held.
        let unspent = 1.0 - weights.iter().sum::<f64>();
        let room = |i: usize| {
            let to_bounds = (weights[i] - self.lower[i]).min(self.upper[i] - weights[i]);
            match self.turnover {
                Some(turnover) => to_bounds.min((weights[i] - turnover.holdings[i]).abs()),
                None => to_bounds,
            }
        };
        let roomiest = (0..weights.len()).map(|i| (i, room(i))).max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((i, room)) = roomiest
            && unspent.abs() < room.min(TOLERANCE)
        {
            weights[i] += unspent;
        }
        weights
    }
}
