//! Makes sure that a region is not empty, or finds the constraints that cannot hold together.

use robfolio_core::internal::text::{count, number};

use super::deadline::Deadline;
use super::linear::LinearProgram;
use crate::Error;
use crate::error::attainable;
use crate::region::{BoundKind, Region, Turnover};

/// Constraints that miss each other by this much still meet.
const ROUNDING: f64 = 1e-10;

/// Refuses a region without any portfolio. The cheap checks go first, as they settle most runs.
pub(crate) fn check_feasible(region: &Region<'_>) -> Result<(), Error> {
    check_bounds(region)?;
    let has_rows = region.named_rows.len() > 1;
    if !has_rows && region.turnover.is_none() {
        return Ok(());
    }
    if region.breach(&region.even_weights()).is_none() {
        return Ok(());
    }
    // Turnover is judged last and alone, so that the message can give the least that would do.
    let untraded = Region { turnover: None, ..region.clone() };
    if has_rows && !is_feasible(&untraded)? {
        return Err(irreducible_conflict(untraded)?);
    }
    match region.turnover {
        Some(turnover) => check_turnover(&untraded, turnover),
        None => Ok(()),
    }
}

/// Bounds can be met if they leave room for the budget, and no floor is above its cap.
fn check_bounds(region: &Region<'_>) -> Result<(), Error> {
    if region.upper.iter().sum::<f64>() < 1.0 - ROUNDING {
        return Err(budget_conflict(region, BoundKind::Cap));
    }
    if region.lower.iter().sum::<f64>() > 1.0 + ROUNDING {
        return Err(budget_conflict(region, BoundKind::Floor));
    }
    let is_crossed = |&i: &usize| region.lower[i] > region.upper[i] + ROUNDING;
    let Some(asset) = (0..region.count()).find(is_crossed) else { return Ok(()) };
    let labels = [BoundKind::Floor, BoundKind::Cap].map(|kind| region.bound_label(kind, asset));
    let advice = format!("the least weight of {} is above its greatest", region.assets[asset]);
    Err(Error::Conflict { constraints: labels.into(), advice })
}

/// The error for caps that sum to less than 1, or floors that sum to more.
fn budget_conflict(region: &Region<'_>, kind: BoundKind) -> Error {
    let (bounds, side) = match kind {
        BoundKind::Cap => (&region.upper, "least"),
        BoundKind::Floor => (&region.lower, "most"),
    };
    let mut constraints: Vec<String> = Vec::new();
    for asset in 0..region.count() {
        let label = region.bound_label(kind, asset);
        if !constraints.contains(&label) {
            constraints.push(label);
        }
    }
    let advice = if bounds.iter().all(|&bound| bound == bounds[0]) {
        let nearest = attainable(1.0 / region.count() as f64, kind == BoundKind::Cap);
        format!("with {} it must be at {side} {nearest}", count(region.count(), "asset"))
    } else {
        format!("these bounds sum to {}, and must sum to at {side} 1", number(bounds.iter().sum()))
    };
    Error::Conflict { constraints, advice }
}

fn check_turnover(untraded: &Region<'_>, turnover: Turnover<'_>) -> Result<(), Error> {
    if untraded.breach(turnover.holdings).is_none() {
        return Ok(());
    }
    let least = least_turnover(untraded, turnover)?;
    if least <= turnover.limit + ROUNDING {
        return Ok(());
    }
    Err(Error::Conflict {
        constraints: vec![turnover.label()],
        advice: format!(
            "from these holdings, the least turnover that meets the other constraints is {}",
            attainable(least, true)
        ),
    })
}

fn least_turnover(untraded: &Region<'_>, turnover: Turnover<'_>) -> Result<f64, Error> {
    let mut program = LinearProgram::over(untraded);
    let trades = program.add_trades(turnover.holdings);
    program.add_cost(trades, &vec![1.0; untraded.count()], 1.0);
    Ok(turnover.of(&program.solve()?))
}

fn is_feasible(region: &Region<'_>) -> Result<bool, Error> {
    Ok(LinearProgram::over(region).solve_if_feasible(Deadline::NEVER)?.is_some())
}

/// The deletion filter (Chinneck, Dravnieks 1991): each constraint in turn is dropped for good if
/// the rest still conflict. Those that remain could all hold without any one of them.
fn irreducible_conflict(mut region: Region<'_>) -> Result<Error, Error> {
    // Row 0 is the budget, which always stays.
    for index in (1..region.named_rows.len()).rev() {
        let rest = region.without_row(index);
        if !is_feasible(&rest)? {
            region = rest;
        }
    }
    for index in (0..region.named_bounds.len()).rev() {
        let rest = region.without_bounds(index);
        if !is_feasible(&rest)? {
            region = rest;
        }
    }
    let rows = &region.named_rows[1..];
    let of_rows = rows.iter().map(|row| &row.origin);
    let of_bounds = region.named_bounds.iter().rev().map(|bounds| &bounds.origin);
    let constraints: Vec<String> = of_rows.chain(of_bounds).map(|origin| origin.label()).collect();
    let advice = match rows.iter().find_map(|row| row.conflict_advice.clone()) {
        Some(advice) => advice,
        None if constraints.len() == 1 => "loosen it".into(),
        None => "loosen one of them".into(),
    };
    Ok(Error::Conflict { constraints, advice })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Constraints;
    use crate::region::Origin;

    const NO_CAP: f64 = f64::INFINITY;

    /// The even weights of three assets with bounds of their own, or the message of their conflict.
    fn check(
        constraints: Constraints,
        floors: [f64; 3],
        caps: [f64; 3],
    ) -> Result<Vec<f64>, String> {
        let assets = ["a", "b", "c"].map(String::from);
        let mut region = Region::new(&assets, &constraints.allow_short(true), &[]);
        region.add_bounds(BoundKind::Floor, floors.into(), Origin::Implicit("the floors"));
        region.add_bounds(BoundKind::Cap, caps.into(), Origin::Implicit("the caps"));
        check_feasible(&region).map_err(|error| error.to_string())?;
        Ok(region.even_weights())
    }

    #[test]
    fn unequal_bounds_may_exclude_equal_weights() {
        let found = check(Constraints::new(), [0.0; 3], [0.125, 0.375, NO_CAP]).unwrap();
        assert!(found[..2] == [0.125, 0.375] && (found[2] - 0.5).abs() < 1e-15, "{found:?}");
        let found = check(Constraints::new(), [0.75, 0.0, -1.0], [NO_CAP; 3]).unwrap();
        assert!(found[0] == 0.75 && (found[1] - 0.125).abs() < 1e-15, "{found:?}");
    }

    #[test]
    fn unequal_bounds_are_judged_by_their_sum_and_asset_by_asset() {
        let message = |floors, caps| check(Constraints::new(), floors, caps).unwrap_err();
        assert!(
            message([0.0; 3], [0.1, 0.2, 0.6]).ends_with("sum to 0.9, and must sum to at least 1")
        );
        assert!(
            message([0.5, 0.5, 0.25], [1.0; 3]).ends_with("sum to 1.25, and must sum to at most 1")
        );
        assert!(message([0.0, 0.3, 0.0], [1.0, 0.2, 1.0]).contains("least weight of b"));
    }

    #[test]
    fn a_conflict_names_only_the_bounds_that_take_part() {
        let grouped = Constraints::new().max_weight(0.9).group("g", ["a"], 0.3, 1.0);
        let message = check(grouped, [0.0; 3], [0.2, NO_CAP, NO_CAP]).unwrap_err();
        assert!(message.contains("meets `group` g (0.3 to 1) and the caps;"), "{message}");
    }
}
