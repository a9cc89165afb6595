//! The constraints as numbers, for one problem's assets.
//!
//! `build` is the one place where a setting of [`Constraints`](crate::Constraints) becomes bounds
//! or a row. Every solver's program, the check of its answer and the search for a conflict read
//! only the result, so a new linear constraint is one more call of `add_bounds` or `add_row` there.
//!
//! | file | job |
//! |---|---|
//! | `parts` | the kinds of constraint |
//! | `build` | from settings that name assets to numbers |
//! | `earnings` | expected returns with the interest on cash and the costs of trading |
//! | `check` | whether weights are within the region |
//! | `usage` | which limits they reach |

mod build;
mod check;
mod earnings;
mod parts;
mod usage;

pub(crate) use self::parts::{
    BoundKind, Costs, Gross, LinearRange, NamedBounds, NamedRow, Origin, Positions, Row, Tracking,
    Turnover,
};
use crate::Error;
use crate::vector::indices_of_largest;

/// The weights that a problem's constraints allow.
#[derive(Debug, Clone)]
pub(crate) struct Region<'a> {
    pub assets: &'a [String],
    /// Each weight's highest floor among the `named_bounds`.
    pub lower: Vec<f64>,
    /// Each weight's lowest cap among the `named_bounds`.
    pub upper: Vec<f64>,
    pub named_bounds: Vec<NamedBounds>,
    /// The first is the budget, on Σw.
    pub named_rows: Vec<NamedRow>,
    pub turnover: Option<Turnover<'a>>,
    pub gross: Option<Gross>,
    pub tracking: Option<Tracking<'a>>,
    /// Only `solve::selection` heeds these. It hands other solvers regions without them.
    pub positions: Positions,
    /// What the cash 1 − Σw earns; 0 under full investment.
    pub cash_rate: f64,
    /// No constraint, but every objective in units of return pays them.
    pub costs: Option<Costs>,
    /// What every portfolio from this region should pass on to its user.
    pub warnings: Vec<String>,
}

impl<'a> Region<'a> {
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

    /// The region without entry `index` of its `named_bounds`.
    pub fn without_bounds(&self, index: usize) -> Self {
        let mut rest = self.clone();
        rest.named_bounds.remove(index);
        rest.with_bounds_recomputed()
    }

    /// The region without what that entry says of the `assets`.
    pub fn without_bounds_of(&self, index: usize, assets: &[usize]) -> Self {
        let mut rest = self.clone();
        let bounds = &mut rest.named_bounds[index];
        for &asset in assets {
            bounds.values[asset] = bounds.kind.absent();
        }
        rest.with_bounds_recomputed()
    }

    fn with_bounds_recomputed(mut self) -> Self {
        self.lower.fill(f64::NEG_INFINITY);
        self.upper.fill(f64::INFINITY);
        for NamedBounds { kind, values, origin } in std::mem::take(&mut self.named_bounds) {
            self.add_bounds(kind, values, origin);
        }
        self
    }

    /// The region without entry `index` of its `named_rows`. The budget keeps its place, with no
    /// ends.
    pub fn without_row(&self, index: usize) -> Self {
        let mut rest = self.clone();
        if index == 0 {
            rest.named_rows[0].row.min = f64::NEG_INFINITY;
            rest.named_rows[0].row.max = f64::INFINITY;
        } else {
            rest.named_rows.remove(index);
        }
        rest
    }

    /// The region in which the weights must sum to `total`.
    pub fn with_budget(&self, total: f64) -> Self {
        let mut fixed = self.clone();
        fixed.named_rows[0].row.min = total;
        fixed.named_rows[0].row.max = total;
        fixed
    }

    /// The benchmark, which `user` cannot do without.
    pub fn benchmark_for(&self, user: String) -> Result<&Tracking<'a>, Error> {
        self.tracking.as_ref().ok_or(Error::Missing { user, need: Tracking::NEED })
    }

    /// The region with no limit on the tracking error.
    pub fn without_tracking(&self) -> Self {
        Self { tracking: None, ..self.clone() }
    }

    /// The region with no limits on the number and the size of positions.
    pub fn convex(&self) -> Self {
        Self { positions: Positions::default(), ..self.clone() }
    }

    pub fn budget(&self) -> &Row {
        &self.named_rows[0].row
    }

    pub fn is_fully_invested(&self) -> bool {
        self.budget().min == 1.0 && self.budget().max == 1.0
    }

    /// The sum nearest to 1 that the budget allows: what a method invests if it sets only
    /// proportions.
    pub fn invested(&self) -> f64 {
        self.budget().max.min(1.0).max(self.budget().min)
    }

    /// The benchmark and the limit on the tracking error, if there is such a limit.
    pub fn tracking_limit(&self) -> Option<(&Tracking<'a>, f64)> {
        let tracking = self.tracking.as_ref()?;
        Some((tracking, tracking.limit?))
    }

    /// Whether the budget allows holding nothing but cash, and all else does too.
    pub fn allows_all_cash(&self) -> bool {
        (self.budget().min..=self.budget().max).contains(&0.0)
            && self.breach_beyond(&vec![0.0; self.count()], 0.0).is_none()
    }

    /// The number of assets.
    pub fn count(&self) -> usize {
        self.assets.len()
    }

    /// The rows, budget first.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &Row> {
        self.named_rows.iter().map(|named| &named.row)
    }

    /// For a solver that takes bounds as rows: the budget, the bounds, and the other rows.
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
        let of_others = [
            self.turnover.map(|_| Turnover::FLAG),
            self.gross.map(|_| Gross::FLAG),
            self.tracking_limit().map(|_| Tracking::FLAG),
            self.positions.flag(),
            self.costs.as_ref().map(|_| Costs::FLAG),
        ];
        of_bounds.chain(of_rows).chain(of_others.into_iter().flatten()).next()
    }

    pub fn allows_short_sales(&self) -> bool {
        self.lower.iter().any(|&floor| floor < 0.0)
    }

    /// Whether the bounds, the budget, the turnover and the gross exposure give every weight a
    /// finite range.
    ///
    /// They do unless one asset can be bought, and another sold, without limit. Further rows are
    /// not looked at, so they may bound a region for which this is false.
    pub fn is_bounded(&self) -> bool {
        let can_fund = |bought: usize| {
            (0..self.count()).any(|sold| sold != bought && self.lower[sold] == f64::NEG_INFINITY)
        };
        if self.turnover.is_some() || self.gross.is_some() {
            return true;
        }
        if self.budget().max == f64::INFINITY {
            return self.lower.iter().chain(&self.upper).all(|bound| bound.is_finite());
        }
        self.lower.iter().all(|floor| floor.is_finite())
            || !(0..self.count()).any(|i| self.upper[i] == f64::INFINITY && can_fund(i))
    }

    /// The least and the most that those allow of each weight.
    pub fn weight_ranges(&self) -> Vec<(f64, f64)> {
        let sum_of_others =
            |bounds: &[f64], i: usize| -> f64 { bounds[..i].iter().chain(&bounds[i + 1..]).sum() };
        let range = |i: usize| {
            let mut least = self.lower[i].max(self.budget().min - sum_of_others(&self.upper, i));
            let mut most = self.upper[i].min(self.budget().max - sum_of_others(&self.lower, i));
            if let Some(Turnover { holdings, limit }) = self.turnover {
                least = least.max(holdings[i] - limit);
                most = most.min(holdings[i] + limit);
            }
            if let Some(Gross { limit, .. }) = self.gross {
                least = least.max(-limit);
                most = most.min(limit);
            }
            (least, most)
        };
        (0..self.count()).map(range).collect()
    }

    pub fn equal_weights(&self) -> Vec<f64> {
        vec![self.invested() / self.count() as f64; self.count()]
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
            if open.is_empty() {
                break;
            }
            for &i in &open {
                weights[i] += displaced / open.len() as f64;
            }
        }
        weights
    }

    /// Weights that meet the bounds and the budget, and differ from `weights` in few assets.
    pub fn fitted(&self, weights: &[f64]) -> Vec<f64> {
        let within_bounds = |i: usize, weight: f64| weight.max(self.lower[i]).min(self.upper[i]);
        let mut fitted: Vec<f64> =
            (0..self.count()).map(|i| within_bounds(i, weights[i])).collect();
        let mut unspent = self.unspent(&fitted);
        let sizes: Vec<f64> = fitted.iter().map(|weight| weight.abs()).collect();
        for i in indices_of_largest(&sizes, 0..self.count(), self.count()) {
            let wanted = fitted[i] + unspent;
            fitted[i] = within_bounds(i, wanted);
            unspent = wanted - fitted[i];
        }
        fitted
    }

    /// What must be added to the sum of `weights` to bring it within the budget.
    pub fn unspent(&self, weights: &[f64]) -> f64 {
        let sum: f64 = weights.iter().sum();
        sum.max(self.budget().min).min(self.budget().max) - sum
    }
}
