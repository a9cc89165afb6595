//! Finds the constraints that cannot hold together.

use good_lp::Solution;
use robfolio_core::internal::text::{count, number};

use super::{Region, Turnover};
use crate::Error;
use crate::error::attainable;
use crate::solve::linear::Linear;

const ROUNDING: f64 = 1e-10;

pub(super) fn check(region: &Region<'_>) -> Result<(), Error> {
    check_bounds(region)?;
    if region.groups.is_empty() && region.turnover.is_none() {
        return Ok(());
    }
    if region.breach(&region.equal_weights()).is_none() {
        return Ok(());
    }
    let untraded = Region { turnover: None, ..region.clone() };
    if !region.groups.is_empty() && !is_feasible(&untraded)? {
        return Err(irreducible(untraded)?);
    }
    region.turnover.map_or(Ok(()), |turnover| check_turnover(&untraded, turnover))
}

fn check_bounds(region: &Region<'_>) -> Result<(), Error> {
    let equal = 1.0 / region.count() as f64;
    let (label, side, upward) = if region.upper < equal * (1.0 - ROUNDING) {
        (region.upper_label(), "least", true)
    } else if region.lower > equal * (1.0 + ROUNDING) {
        (region.lower_label(), "most", false)
    } else {
        return Ok(());
    };
    let (assets, nearest) = (count(region.count(), "asset"), attainable(equal, upward));
    let advice = format!("with {assets} it must be at {side} {nearest}");
    Err(Error::Conflict { constraints: vec![label], advice })
}

fn check_turnover(untraded: &Region<'_>, turnover: Turnover<'_>) -> Result<(), Error> {
    if untraded.breach(turnover.holdings).is_none() {
        return Ok(());
    }
    let mut program = Linear::new(untraded);
    let traded = program.traded(turnover.holdings);
    let least = program.simplex(traded.clone())?.ok_or_else(Linear::infeasible)?.eval(traded);
    if least <= turnover.limit + ROUNDING {
        return Ok(());
    }
    Err(Error::Conflict {
        constraints: vec![format!("--max-turnover {}", number(turnover.limit))],
        advice: format!(
            "from these holdings, the least turnover that meets the other constraints is {}",
            attainable(least, true)
        ),
    })
}

fn is_feasible(region: &Region<'_>) -> Result<bool, Error> {
    Ok(Linear::new(region).simplex(0.into())?.is_some())
}

/// The deletion filter (Chinneck, Dravnieks 1991): drops each constraint that the conflict survives.
fn irreducible(mut region: Region<'_>) -> Result<Error, Error> {
    for group in (0..region.groups.len()).rev() {
        let removed = region.groups.remove(group);
        if is_feasible(&region)? {
            region.groups.insert(group, removed);
        }
    }
    let mut constraints: Vec<String> = region.groups.iter().map(|(g, _)| g.label()).collect();
    let uncapped = Region { upper: f64::INFINITY, ..region.clone() };
    if is_feasible(&uncapped)? {
        constraints.push(region.upper_label());
    } else {
        region = uncapped;
    }
    if is_feasible(&Region { lower: f64::NEG_INFINITY, ..region.clone() })? {
        constraints.push(region.lower_label());
    }
    let empty = region.groups.iter().find(|(_, row)| !row.coefficients.contains(&1.0));
    let advice = match empty {
        Some((group, _)) => format!("no member of {} is among the assets", group.name),
        None if constraints.len() == 1 => "loosen it".into(),
        None => "loosen one of them".into(),
    };
    Ok(Error::Conflict { constraints, advice })
}
