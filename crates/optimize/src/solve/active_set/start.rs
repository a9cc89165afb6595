//! From any weights within the bounds and the budget to the optimum.

use robfolio_core::faer::MatRef;

use super::state::{ActiveSet, Direction, ON_BOUND, RowState, Side, Stall, Trades};
use super::trades::turnover_row;
use crate::region::{Region, Row};
use crate::solve::cholesky::UpdatableCholesky;
use crate::vector::{add_product, add_scaled, max_abs, positive_or_one};

/// The least shift ρ, as a share of the largest curvature.
const LEAST_SHIFT: f64 = 1e-4;

impl<'a> ActiveSet<'a> {
    /// The optimum for c = `linear` over `region` and the further rows `cuts`, from a `start` that
    /// meets the bounds and the budget.
    pub fn solve(
        hessian: MatRef<'a, f64>,
        linear: &[f64],
        region: &'a Region<'a>,
        cuts: Vec<Row>,
        start: Vec<f64>,
    ) -> Result<Self, Stall> {
        let mut set = Self::at(hessian, region, cuts, start)?;
        let push = set.make_optimal(linear);
        for row in set.permanent_rows..set.rows.len() {
            set.enforce(row)?;
        }
        // One whole push leads from the made-up c to the true one.
        let mut remaining = 1.0;
        loop {
            let step = set.aim(&push)?;
            if step.length >= remaining - ON_BOUND {
                set.advance(&push, remaining);
                return Ok(set);
            }
            remaining -= step.length;
            set.take(&push, step)?;
        }
    }

    /// The state at `x`, with the bounds that it touches active, and no row but the budget.
    fn at(
        hessian: MatRef<'a, f64>,
        region: &'a Region<'a>,
        cuts: Vec<Row>,
        x: Vec<f64>,
    ) -> Result<Self, Stall> {
        let count = x.len();
        let weight_count = region.count();
        let turnover = region.turnover.map(|turnover| turnover_row(region, turnover, &x));
        let rows = region.rows().cloned().chain(turnover).chain(cuts);
        let rows: Vec<RowState> = rows.map(|row| inactive_row(row, &x)).collect();
        let diagonal = (0..weight_count).map(|i| hessian[(i, i)]);
        let curvature = positive_or_one(diagonal.clone().fold(0.0, f64::max));
        let has_fixed_budget = region.budget().min == region.budget().max;
        // No larger than it must be, or it would drown the variance of the calmest assets.
        let shift = diagonal.fold(curvature, f64::min).max(LEAST_SHIFT * curvature);
        let mut set = Self {
            hessian,
            curvature,
            shift: if has_fixed_budget { shift } else { 0.0 },
            weight_count,
            permanent_rows: usize::from(has_fixed_budget),
            lower: &region.lower,
            upper: &region.upper,
            trades: region
                .turnover
                .map(|turnover| Trades { holdings: turnover.holdings, row: region.rows().len() }),
            enforcing: None,
            pivots_left: 100 + 20 * (count + rows.len()),
            rows,
            x,
            linear: vec![0.0; count],
            reduced_costs: vec![0.0; count],
            sides: vec![Side::Inside; count],
            free: Vec::with_capacity(count),
            factor: UpdatableCholesky::default(),
            border: Vec::new(),
            direction: Direction::default(),
        };
        // A budget that is an equality is always active, with a multiplier of either sign.
        if has_fixed_budget {
            set.rows[0].side = Side::Upper;
        }
        for i in 0..count {
            let (lower, upper) = set.own_bounds(i);
            // The budget needs one free weight, even at a vertex.
            let must_be_free = has_fixed_budget && i + 1 == weight_count && set.free.is_empty();
            if set.x[i] <= lower && !must_be_free {
                set.sides[i] = Side::Lower;
            } else if set.x[i] >= upper && !must_be_free {
                set.sides[i] = Side::Upper;
            } else {
                set.release(i)?;
            }
        }
        Ok(set)
    }

    /// Makes up a c for which the start is optimal, and gives what is left to push to reach
    /// `linear`.
    fn make_optimal(&mut self, linear: &[f64]) -> Vec<f64> {
        // The push begins as the true gradient, less the part that the budget's multiplier can
        // bear.
        let mut push = linear.to_vec();
        add_product(&mut push, self.hessian, &self.x);
        if let Some(budget) = self.rows[..self.permanent_rows].first_mut() {
            budget.multiplier = -push[self.free[0]];
            add_scaled(&mut push, budget.multiplier, &budget.row.coefficients);
        }
        // With one reduced cost for all that are on a bound, the one that gains most is freed
        // first.
        let margin = max_abs(&push);
        for i in 0..push.len() {
            self.reduced_costs[i] = -self.sides[i].outward() * margin;
            push[i] -= self.reduced_costs[i];
            self.linear[i] = linear[i] - push[i];
        }
        push
    }
}

fn inactive_row(mut row: Row, x: &[f64]) -> RowState {
    row.coefficients.resize(x.len(), 0.0);
    let size = max_abs(&row.coefficients);
    let mut state = RowState { row, size, side: Side::Inside, multiplier: 0.0, enabled: false };
    state.enabled = state.admits(x);
    state
}
