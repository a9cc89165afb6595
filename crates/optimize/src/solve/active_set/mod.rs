//! A dense parametric active-set method for min ½x'Hx + c'x under bounds and a few rows.
//!
//! The state is always the optimum for its own c. Its one move is to push c along a direction, as
//! far as the next change of the active set (Best 1996). Solving, enforcing a violated row and
//! tracing the efficient frontier are all such pushes. Only the free variables are factorised, so
//! a step costs O(pk) for k assets held.

mod direction;
mod enforce;
mod step;
mod trades;
mod verify;

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::dot;

use self::direction::Direction;
use self::trades::Trades;
use super::factor::UpdatableCholesky;
use crate::region::{Region, Row};
use crate::vector::{add_product, add_scaled, max_abs, positive_or_one};

/// A row this near its bound, relative to its coefficients, is on it.
const ON_BOUND: f64 = 1e-12;

const UNBOUNDED: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);

/// Why the method gave up.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stall {
    /// A variable to be freed depends on those that are free already.
    Singular,
    /// Cycling, dependent or contradictory rows, or an answer that fails its check.
    Degenerate,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Side {
    Inside,
    Lower,
    Upper,
}

impl Side {
    /// The direction in which the bound is crossed.
    fn outward(self) -> f64 {
        match self {
            Self::Inside => 0.0,
            Self::Lower => -1.0,
            Self::Upper => 1.0,
        }
    }
}

struct Constraint {
    row: Row,
    size: f64,
    side: Side,
    multiplier: f64,
    /// A row that the start violates is ignored until it has been enforced.
    enabled: bool,
}

/// The first `weights` variables are bounded and sum to 1; any others are free.
///
/// Throughout, Hx + c + Σ multiplier·row = `reduced`, which is 0 for free variables.
pub(super) struct ActiveSet<'a> {
    hessian: MatRef<'a, f64>,
    /// The largest diagonal entry of H.
    curvature: f64,
    /// ρ in H + ρ11', which is H on the budget plane but stays regular with a riskless asset.
    shift: f64,
    weights: usize,
    lower: &'a [f64],
    upper: &'a [f64],
    trades: Option<Trades<'a>>,
    /// The budget comes first.
    constraints: Vec<Constraint>,
    /// The row being enforced, and the sign of its multiplier, which a push then raises and not c.
    enforcing: Option<(usize, f64)>,
    x: Vec<f64>,
    linear: Vec<f64>,
    reduced: Vec<f64>,
    sides: Vec<Side>,
    free: Vec<usize>,
    factor: UpdatableCholesky,
    direction: Direction,
    pivots_left: usize,
}

impl<'a> ActiveSet<'a> {
    /// The optimum over `region` and the `cuts`, from a `start` that meets the bounds and the budget.
    pub fn solve(
        hessian: MatRef<'a, f64>,
        linear: &[f64],
        region: &'a Region<'a>,
        cuts: Vec<Row>,
        start: Vec<f64>,
    ) -> Result<Self, Stall> {
        let mut set = Self::at(hessian, region, cuts, start)?;
        let push = set.make_optimal(linear);
        for index in 1..set.constraints.len() {
            set.enforce(index)?;
        }
        let mut left = 1.0;
        loop {
            let step = set.aim(&push)?;
            if step.length >= left - ON_BOUND {
                set.advance(&push, left);
                return Ok(set);
            }
            left -= step.length;
            set.take(&push, step)?;
        }
    }

    fn at(
        hessian: MatRef<'a, f64>,
        region: &'a Region<'a>,
        cuts: Vec<Row>,
        x: Vec<f64>,
    ) -> Result<Self, Stall> {
        let (count, weights) = (x.len(), region.count());
        let turnover = region.turnover.map(|turnover| trades::row(region, turnover, &x));
        let trades = (region.turnover)
            .map(|turnover| Trades { holdings: turnover.holdings, row: region.rows().len() });
        let rows = region.rows().cloned().chain(turnover).chain(cuts);
        let constraints: Vec<Constraint> = rows
            .map(|mut row| {
                row.coefficients.resize(count, 0.0);
                let (size, value) = (max_abs(&row.coefficients), dot(&row.coefficients, &x));
                let enabled = (row.min - value).max(value - row.max) <= ON_BOUND * size;
                Constraint { row, size, side: Side::Inside, multiplier: 0.0, enabled }
            })
            .collect();
        let diagonal = (0..weights).map(|i| hessian[(i, i)]);
        let curvature = positive_or_one(diagonal.clone().fold(0.0, f64::max));
        let mut set = Self {
            hessian,
            curvature,
            shift: diagonal.fold(curvature, f64::min).max(1e-4 * curvature),
            weights,
            lower: &region.lower,
            upper: &region.upper,
            trades,
            enforcing: None,
            pivots_left: 100 + 20 * (count + constraints.len()),
            constraints,
            x,
            linear: vec![0.0; count],
            reduced: vec![0.0; count],
            sides: vec![Side::Inside; count],
            free: Vec::with_capacity(count),
            factor: UpdatableCholesky::default(),
            direction: Direction::default(),
        };
        set.constraints[0].side = Side::Upper;
        for i in 0..count {
            let (lower, upper) = if i < weights { (set.lower[i], set.upper[i]) } else { UNBOUNDED };
            // The budget needs one free weight, even at a vertex.
            let is_needed = i + 1 == weights && set.free.is_empty();
            match set.x[i] {
                value if value <= lower && !is_needed => set.sides[i] = Side::Lower,
                value if value >= upper && !is_needed => set.sides[i] = Side::Upper,
                _ => set.release(i)?,
            }
        }
        Ok(set)
    }

    /// Picks a c for which the start is optimal, and gives what is left to push to reach `linear`.
    fn make_optimal(&mut self, linear: &[f64]) -> Vec<f64> {
        let mut push = linear.to_vec();
        add_product(&mut push, self.hessian, &self.x);
        let budget = &mut self.constraints[0];
        budget.multiplier = -push[self.free[0]];
        add_scaled(&mut push, budget.multiplier, &budget.row.coefficients);
        // With one margin for all, the variable that gains most is the first to be freed.
        let margin = max_abs(&push);
        for i in 0..push.len() {
            self.reduced[i] = -self.sides[i].outward() * margin;
            push[i] -= self.reduced[i];
            self.linear[i] = linear[i] - push[i];
        }
        push
    }

    #[inline]
    fn bounds_of(&self, variable: usize) -> (f64, f64) {
        match self.trades {
            _ if variable >= self.weights => UNBOUNDED,
            Some(trades) => self.side_of_holding(trades, variable),
            None => (self.lower[variable], self.upper[variable]),
        }
    }

    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The multipliers of the last `count` rows.
    pub fn multipliers(&self, count: usize) -> Vec<f64> {
        let cuts = &self.constraints[self.constraints.len() - count..];
        cuts.iter().map(|cut| cut.multiplier.max(0.0)).collect()
    }
}
