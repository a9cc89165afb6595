//! Makes sure that a region is not empty, or finds the constraints that cannot hold together.

use robfolio_core::faer::Mat;
use robfolio_core::internal::text::{count, number};

use super::affine::Affine;
use super::deadline::Deadline;
use super::linear::LinearProgram;
use super::quadratic::Quadratic;
use super::terms::Program;
use crate::Error;
use crate::error::attainable;
use crate::region::{BoundKind, NamedBounds, Origin, Region, Tracking, Turnover};
use crate::vector::{gross_exposure, indices_of_largest};

/// Constraints that miss each other by this much still meet.
const ROUNDING: f64 = 1e-10;

/// Refuses a region without any portfolio. The cheap checks go first, as they settle most runs.
///
/// Of the limits on positions it catches only what counting shows. The rest is for the search.
pub(crate) fn check_feasible(region: &Region<'_>) -> Result<(), Error> {
    check_bounds(region)?;
    if region.positions.flag().is_some() {
        check_positions(region)?;
        return check_feasible(&region.convex());
    }
    let has_rows = region.named_rows.len() > 1 || region.gross.is_some();
    if !has_rows && region.turnover.is_none() && region.tracking_limit().is_none() {
        return Ok(());
    }
    if has_obvious_portfolio(region) {
        return Ok(());
    }
    // Turnover and tracking error are judged last, so that the message can give the least that
    // would do.
    let untraded = Region { turnover: None, ..region.without_tracking() };
    if has_rows && !is_feasible(&untraded)? {
        return Err(linear_conflict(untraded)?);
    }
    if let Some(turnover) = region.turnover {
        check_turnover(&untraded, turnover)?;
    }
    check_tracking(region)
}

pub(super) fn conflict(region: &Region<'_>, constraints: Vec<String>, advice: String) -> Error {
    Error::Conflict { constraints, advice, is_fully_invested: region.is_fully_invested() }
}

/// Whether a portfolio can be had without a linear program, which takes longer than most solves.
fn has_obvious_portfolio(region: &Region<'_>) -> bool {
    let even = region.even_weights();
    if region.breach(&even).is_none() {
        return true;
    }
    if let Some(tracking) = &region.tracking
        && region.breach(&tracking.benchmark).is_none()
    {
        return true;
    }
    // Gross exposure makes that program large. The nearest weights to 0 are quicker to find.
    region.gross.is_some() && {
        let identity = Mat::identity(region.count(), region.count());
        Quadratic::variance(identity.as_ref()).by_active_set(region, &even).is_some()
    }
}

/// Bounds can be met if they leave room for the budget, and no floor is above its cap.
fn check_bounds(region: &Region<'_>) -> Result<(), Error> {
    if region.upper.iter().sum::<f64>() < region.budget().min - ROUNDING {
        return Err(budget_conflict(region, BoundKind::Cap));
    }
    if region.lower.iter().sum::<f64>() > region.budget().max + ROUNDING {
        return Err(budget_conflict(region, BoundKind::Floor));
    }
    let is_crossed = |&i: &usize| region.lower[i] > region.upper[i] + ROUNDING;
    let Some(asset) = (0..region.count()).find(is_crossed) else { return Ok(()) };
    let labels = [BoundKind::Floor, BoundKind::Cap].map(|kind| region.bound_label(kind, asset));
    let advice = format!("the least weight of {} is above its greatest", region.assets[asset]);
    Err(conflict(region, labels.into(), advice))
}

/// The labels of the floors or the caps of `assets`, each once.
fn bound_labels(
    region: &Region<'_>,
    kind: BoundKind,
    assets: impl IntoIterator<Item = usize>,
) -> Vec<String> {
    let mut labels: Vec<String> = Vec::new();
    for asset in assets {
        let label = region.bound_label(kind, asset);
        if !labels.contains(&label) {
            labels.push(label);
        }
    }
    labels
}

/// The label of a budget that was asked for, unless it has been dropped.
fn budget_label(region: &Region<'_>) -> Option<String> {
    let budget = &region.named_rows[0];
    (budget.origin.flag().is_some() && budget.row.max.is_finite()).then(|| budget.origin.label())
}

/// The error for caps that sum to less than the budget, or floors that sum to more.
fn budget_conflict(region: &Region<'_>, kind: BoundKind) -> Error {
    let (bounds, side, budget) = match kind {
        BoundKind::Cap => (&region.upper, "least", region.budget().min),
        BoundKind::Floor => (&region.lower, "most", region.budget().max),
    };
    let mut constraints = Vec::from_iter(budget_label(region));
    constraints.extend(bound_labels(region, kind, 0..region.count()));
    let advice = if bounds.iter().all(|&bound| bound == bounds[0]) {
        let nearest = attainable(budget / region.count() as f64, kind == BoundKind::Cap);
        let subject = if region.is_fully_invested() { "it" } else { "the bound" };
        format!("with {} {subject} must be at {side} {nearest}", count(region.count(), "asset"))
    } else {
        let sum = number(bounds.iter().sum());
        format!("these bounds sum to {sum}, and must sum to at {side} {}", number(budget))
    };
    conflict(region, constraints, advice)
}

/// Refuses more assets that must be held than may be, and too few to fill the budget.
fn check_positions(region: &Region<'_>) -> Result<(), Error> {
    let places = region.positions.places();
    let Some(label) = region.positions.count_label() else { return Ok(()) };
    let mut constraints = vec![label];
    let long: Vec<usize> = (0..region.count()).filter(|&i| region.lower[i] > 0.0).collect();
    let short: Vec<usize> = (0..region.count()).filter(|&i| region.upper[i] < 0.0).collect();
    let required = long.len() + short.len();
    if required > places {
        constraints.extend(bound_labels(region, BoundKind::Floor, long));
        constraints.extend(bound_labels(region, BoundKind::Cap, short));
        let advice = format!(
            "the bounds keep {} in the portfolio; `min_position` sets a least weight for only \
             those that are held",
            count(required, "asset")
        );
        return Err(conflict(region, constraints, advice));
    }
    let roomiest = indices_of_largest(&region.upper, 0..region.count(), places);
    let most = roomiest.iter().fold(0.0, |sum, &i| sum + region.upper[i].max(0.0));
    if most >= region.budget().min - ROUNDING {
        return Ok(());
    }
    constraints.extend(budget_label(region));
    constraints.extend(bound_labels(region, BoundKind::Cap, roomiest));
    let advice = format!("{} can hold at most {}", count(places, "asset"), number(most));
    Err(conflict(region, constraints, advice))
}

fn check_turnover(untraded: &Region<'_>, turnover: Turnover<'_>) -> Result<(), Error> {
    if untraded.breach(turnover.holdings).is_none() {
        return Ok(());
    }
    let least = least_turnover(untraded, turnover)?;
    if least <= turnover.limit + ROUNDING {
        return Ok(());
    }
    let advice = format!(
        "from these holdings, the least turnover that meets the other constraints is {}",
        attainable(least, true)
    );
    Err(conflict(untraded, vec![turnover.label()], advice))
}

fn least_turnover(untraded: &Region<'_>, turnover: Turnover<'_>) -> Result<f64, Error> {
    let mut program = LinearProgram::over(untraded)?;
    let trades = program.add_trades(turnover.holdings);
    program.add_cost(trades, &vec![1.0; untraded.count()], 1.0);
    Ok(turnover.of(&program.solve()?))
}

/// For a region whose other constraints can be met.
fn check_tracking(region: &Region<'_>) -> Result<(), Error> {
    let Some((tracking, limit)) = region.tracking_limit() else { return Ok(()) };
    let least =
        |others: &Region<'_>| Ok(tracking.error_of(&closest_to_benchmark(others, tracking)?));
    let can_hold = |others: &Region<'_>| least(others).map(|least| meets(tracking, least, limit));
    let others = region.without_tracking();
    let nearest: f64 = least(&others)?;
    if meets(tracking, nearest, limit) {
        return Ok(());
    }
    let mut constraints = vec![Tracking::label(limit)];
    constraints.extend(labels(&irreducible(others, can_hold)?));
    let mut advice = format!(
        "the least tracking error that meets all other constraints is {}",
        attainable(nearest, true)
    );
    if tracking.residual >= limit {
        advice += ", as the assets do not span the benchmark";
    }
    Err(conflict(region, constraints, advice))
}

/// Whether the tracking error `least` is within `limit`, but for rounding.
pub(super) fn meets(tracking: &Tracking<'_>, least: f64, limit: f64) -> bool {
    least <= limit + ROUNDING * tracking.typical_volatility
}

/// The weights of least tracking error within the `others`, which have no limit on it.
pub(super) fn closest_to_benchmark(
    others: &Region<'_>,
    tracking: &Tracking<'_>,
) -> Result<Vec<f64>, Error> {
    Quadratic::tracking_variance(tracking).solve(others, &tracking.benchmark)
}

fn is_feasible(region: &Region<'_>) -> Result<bool, Error> {
    Ok(LinearProgram::over(region)?.solve_if_feasible(Deadline::NEVER)?.is_some())
}

/// The least total by which weights within the bounds break the other linear constraints, and such
/// weights.
pub(super) fn least_violation(region: &Region<'_>) -> Result<(f64, Vec<f64>), Error> {
    let mut program = LinearProgram::over_bounds(region);
    let mut excesses = Vec::new();
    for row in region.rows() {
        if row.min.is_finite() {
            excesses.push(Affine::constant(row.min).plus(0, &row.coefficients, -1.0));
        }
        if row.max.is_finite() {
            excesses.push(Affine::constant(-row.max).plus(0, &row.coefficients, 1.0));
        }
    }
    if let Some(gross) = region.gross {
        let exposure = program.add_gross_exposure(region);
        excesses.push(Affine::constant(-gross.limit).plus_affine(&exposure, 1.0));
    }
    if let Some(turnover) = region.turnover {
        let traded = program.add_distance(region, turnover.holdings, &vec![1.0; region.count()]);
        excesses.push(Affine::constant(-turnover.limit).plus_affine(&traded, 1.0));
    }
    let mut violation = Affine::default();
    for excess in excesses {
        violation = violation.plus_variable(program.add_positive_part(excess), 1.0);
    }
    program.add_to_objective(&violation, 1.0);
    let point = program.solve()?;
    Ok((violation.at(&point), region.clip_to_bounds(point[..region.count()].to_vec())))
}

/// The error for bounds, rows and a limit on gross exposure that cannot hold together.
fn linear_conflict(region: Region<'_>) -> Result<Error, Error> {
    let unlevered = Region { gross: None, ..region.clone() };
    // A program that always has an optimum is far quicker than a proof that there is no point.
    let kept = irreducible(region, |rest| Ok(least_violation(rest)?.0 <= ROUNDING))?;
    let constraints = labels(&kept);
    let advice = match kept.named_rows.iter().find_map(|row| row.conflict_advice.clone()) {
        Some(advice) => advice,
        None if kept.gross.is_some() && is_feasible(&unlevered)? => format!(
            "the least gross exposure that meets all other constraints is {}",
            attainable(least_gross(&unlevered)?, true)
        ),
        None if constraints.len() == 1 => "loosen it".into(),
        None => "loosen one of them".into(),
    };
    Ok(conflict(&kept, constraints, advice))
}

fn least_gross(region: &Region<'_>) -> Result<f64, Error> {
    let mut program = LinearProgram::over(region)?;
    let exposure = program.add_gross_exposure(region);
    program.add_to_objective(&exposure, 1.0);
    Ok(gross_exposure(&program.solve()?[..region.count()]))
}

/// The deletion filter (Chinneck, Dravnieks 1991): each constraint in turn is dropped for good if
/// the rest still conflict. Those that remain could all hold without any one of them.
fn irreducible<'a>(
    mut region: Region<'a>,
    can_hold: impl Fn(&Region<'_>) -> Result<bool, Error>,
) -> Result<Region<'a>, Error> {
    let keep_if_conflicting = |region: &mut Region<'a>, rest: Region<'a>| {
        if !can_hold(&rest)? {
            *region = rest;
        }
        Ok::<(), Error>(())
    };
    if region.turnover.is_some() {
        let rest = Region { turnover: None, ..region.clone() };
        keep_if_conflicting(&mut region, rest)?;
    }
    if region.gross.is_some() {
        let rest = Region { gross: None, ..region.clone() };
        keep_if_conflicting(&mut region, rest)?;
    }
    // Full investment is taken for granted, but a budget that was asked for is a constraint.
    let first_row = usize::from(budget_label(&region).is_none());
    for index in (first_row..region.named_rows.len()).rev() {
        let rest = region.without_row(index);
        keep_if_conflicting(&mut region, rest)?;
    }
    for index in (0..region.named_bounds.len()).rev() {
        let rest = region.without_bounds(index);
        keep_if_conflicting(&mut region, rest)?;
    }
    // The bounds that assets have of their own are each a setting. Few of them take part as a rule,
    // so they are dropped in blocks, and only a block that is needed is split.
    for index in 0..region.named_bounds.len() {
        let assets = own_bounds(&region.named_bounds[index]);
        let mut blocks = Vec::from_iter((!assets.is_empty()).then_some(&assets[..]));
        while let Some(block) = blocks.pop() {
            let rest = region.without_bounds_of(index, block);
            if !can_hold(&rest)? {
                region = rest;
            } else if block.len() > 1 {
                let (first, second) = block.split_at(block.len() / 2);
                blocks.extend([second, first]);
            }
        }
    }
    Ok(region)
}

/// The assets that `bounds` bound one by one, if they are such.
fn own_bounds(bounds: &NamedBounds) -> Vec<usize> {
    let is_per_asset = matches!(bounds.origin, Origin::PerAsset { .. });
    (0..bounds.values.len()).filter(|&i| is_per_asset && bounds.values[i].is_finite()).collect()
}

/// Of all constraints of `region` but full investment.
fn labels(region: &Region<'_>) -> Vec<String> {
    let mut labels = Vec::from_iter(region.turnover.map(|turnover| turnover.label()));
    labels.extend(region.gross.map(|gross| gross.label()));
    labels.extend(budget_label(region));
    labels.extend(region.named_rows[1..].iter().map(|row| row.origin.label()));
    for bounds in region.named_bounds.iter().rev() {
        if matches!(bounds.origin, Origin::PerAsset { .. }) {
            labels
                .extend(own_bounds(bounds).iter().map(|&i| bounds.label_for(i, &region.assets[i])));
        } else {
            labels.push(bounds.origin.label());
        }
    }
    labels
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Constraints;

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
