//! The Rockafellar–Uryasev linear program: min a + Σ(lossₜ − a)⁺/(αn), over the weights and a.
//!
//! It is a sum of hinges, for which `hinges` is made. What that cannot settle goes to the general
//! simplex method. At the optimum a is the value at risk, and only the rows beyond it matter. So
//! that program starts with the worst rows of equal weights, and gains those that its answer puts
//! beyond a.

use super::hinges::{Hinge, HingeProgram};
use super::losses::RowLosses;
use crate::Error;
use crate::region::Region;
use crate::solve::affine::Affine;
use crate::solve::linear::LinearProgram;
use crate::solve::terms::Program;
use crate::vector::indices_of_largest;

/// A row whose scaled loss is this far above the value at risk is in the tail.
const BEYOND: f64 = 1e-10;

/// What a unit beyond a row's end costs, in scaled losses. It is far above the rows' usual
/// multipliers, so the optimum does not pay it; if it does, it fails the check.
const PENALTY: f64 = 1e3;

/// The weights of least conditional value at risk at `level`.
pub(crate) fn least_cvar(
    region: &Region<'_>,
    losses: RowLosses<'_>,
    level: f64,
) -> Result<Vec<f64>, Error> {
    let count = losses.rows();
    // A tail of less than one row is the worst row.
    let tail_rows = (level * count as f64).max(1.0);
    if let Some(weights) = by_hinges(region, losses, tail_rows) {
        return Ok(weights);
    }
    // Besides the tail, a vertex has about one row at the value at risk for each asset held.
    let batch = tail_rows.ceil() as usize + region.count().min(50);
    let first_losses = losses.of(&region.equal_weights());
    let mut working = indices_of_largest(&first_losses, 0..count, batch + tail_rows as usize);
    loop {
        working.sort_unstable();
        let (weights, value_at_risk) = match solve_under(region, losses, &working, tail_rows) {
            // Too few rows may leave short sales unchecked. Only the verdict under all counts.
            Err(Error::Unbounded { .. } | Error::Solver { .. }) if working.len() < count => {
                working = (0..count).collect();
                continue;
            }
            other => other?,
        };
        let row_losses = losses.of(&weights);
        let is_missing = |row: &usize| {
            row_losses[*row] / losses.scale > value_at_risk + BEYOND
                && working.binary_search(row).is_err()
        };
        let missing = indices_of_largest(&row_losses, (0..count).filter(is_missing), batch);
        if missing.is_empty() {
            return Ok(region.snap_to_bounds(weights));
        }
        working.extend(missing);
    }
}

/// The optimum under the bounds and the rows, if it is found and keeps the other limits too.
fn by_hinges(region: &Region<'_>, losses: RowLosses<'_>, tail_rows: f64) -> Option<Vec<f64>> {
    // These limits nearly always bind.
    if region.turnover.is_some() || (region.gross.is_some() && region.allows_short_sales()) {
        return None;
    }
    let count = region.count();
    // The variable a follows the weights.
    let and_level = |of_weights: &[f64], of_level: f64| [of_weights, &[of_level]].concat();
    let mut hinges = Vec::new();
    for row in 0..losses.rows() {
        let coefficients = and_level(&losses.scaled_row(row), -1.0);
        let kink = -losses.scaled_loss_of_cash();
        hinges.push(Hinge { coefficients, kink, below: 0.0, above: tail_rows.recip() });
    }
    for row in region.rows() {
        let mut penalise = |kink: f64, below: f64, above: f64| {
            if kink.is_finite() {
                hinges.push(Hinge {
                    coefficients: and_level(&row.coefficients, 0.0),
                    kink,
                    below,
                    above,
                });
            }
        };
        if row.min == row.max {
            penalise(row.min, -PENALTY, PENALTY);
        } else {
            penalise(row.min, -PENALTY, 0.0);
            penalise(row.max, 0.0, PENALTY);
        }
    }
    if let Some(costs) = &region.costs {
        for i in (0..count).filter(|&i| costs.rates[i] > 0.0) {
            let coefficients = (0..=count).map(|j| f64::from(i == j)).collect();
            let rate = costs.rates[i] / losses.scale;
            hinges.push(Hinge { coefficients, kink: costs.holdings[i], below: -rate, above: rate });
        }
    }
    let nothing = vec![0.0; count];
    let program = HingeProgram {
        cost: and_level(&nothing, 1.0),
        lower: and_level(&region.lower, f64::NEG_INFINITY),
        upper: and_level(&region.upper, f64::INFINITY),
        hinges,
    };
    let mut point = program.solve(and_level(&region.fitted(&nothing), 0.0))?;
    point.truncate(count);
    let weights = region.snap_to_bounds(point);
    region.breach_beyond(&weights, BEYOND).is_none().then_some(weights)
}

/// The optimum over the `working` rows alone: the weights, and their scaled value at risk.
fn solve_under(
    region: &Region<'_>,
    losses: RowLosses<'_>,
    working: &[usize],
    tail_rows: f64,
) -> Result<(Vec<f64>, f64), Error> {
    let mut program = LinearProgram::over(region)?;
    // A cost is lost in every row, and so adds to the mean of the worst.
    program.pay_costs(region, 1.0 / losses.scale);
    let value_at_risk = program.add_variable(f64::NEG_INFINITY, f64::INFINITY);
    program.add_cost(value_at_risk, &[1.0], 1.0);
    for &row in working {
        let excess = program.add_variable(0.0, f64::INFINITY);
        program.add_cost(excess, &[1.0], 1.0 / tail_rows);
        let level = Affine::variable(value_at_risk).plus_variable(excess, 1.0);
        program.require_nonnegative(losses.room_below(level, row));
    }
    let point = program.solve()?;
    Ok((point[..region.count()].to_vec(), point[value_at_risk]))
}
