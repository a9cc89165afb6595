//! The allocators that work from the losses of single rows.

use robfolio_optimize::{Allocator, Error, HistoricalVar, MinCvar};

use super::oracle::{Answer, Formulation, Risk, means};
use super::trial::{Check, Kind, Trial, Verdict};

/// The loss of each row that is not `dropped`.
fn losses(trial: &Trial, dropped: &[usize]) -> Vec<Risk> {
    let values = trial.case.returns.values();
    let kept = (0..values.nrows()).filter(|row| !dropped.contains(row));
    kept.map(|row| Risk::loss(values.row(row).iter().copied().collect())).collect()
}

fn highest_without(trial: &Trial, dropped: &[usize], cap: f64) -> Formulation {
    Formulation::highest(means(&trial.case.returns), losses(trial, dropped), cap)
}

/// The level that lets `allowed` rows pass the cap.
fn level(trial: &Trial, allowed: usize) -> f64 {
    ((allowed as f64 + 0.2) / trial.case.returns.observations() as f64).min(0.5)
}

pub fn min_cvar(trial: &Trial) -> Check {
    let level = 0.02 + 0.3 * trial.stream().uniform();
    let losses = losses(trial, &[]);
    let count = (level * losses.len() as f64).max(1.0);
    let result = MinCvar::new().level(level).allocate(&trial.case.problem());
    trial.judge(&result, &Formulation { tail: Some((losses, count)), ..Formulation::default() })
}

/// The best over every choice of one row to drop.
fn exhaustive_search(trial: &Trial, cap: f64) -> Answer {
    let earned =
        |weights: &[f64]| highest_without(trial, &[], cap).objective(&trial.case.limits, weights);
    let mut best = Answer::Infeasible;
    for row in 0..trial.case.returns.observations() {
        match (trial.solve(&highest_without(trial, &[row], cap)), &best) {
            (Answer::Infeasible, _) => {}
            (Answer::Optimal(new), Answer::Optimal(old)) if earned(&new) <= earned(old) => {}
            (better @ Answer::Optimal(_), _) => best = better,
            (no_optimum, _) => return no_optimum,
        }
    }
    best
}

/// An answer must be optimal for the rows that it kept. Being greedy, the method may refuse a limit
/// that cannot be met in all rows.
pub fn historical_var(trial: &Trial) -> Check {
    let cap = trial.cap(&losses(trial, &[]));
    // One discard keeps the search short that confirms a verdict of unbounded.
    let allowed = if trial.case.limits.is_bounded() { 3 } else { 1 };
    let result =
        HistoricalVar::new(cap).level(level(trial, allowed)).allocate(&trial.case.problem());
    let dropped = match &result {
        Ok(portfolio) => portfolio.discarded.clone().unwrap(),
        Err(error @ Error::Unbounded { .. }) => {
            return trial.judge_refusal(error, &exhaustive_search(trial, cap));
        }
        Err(_) => Vec::new(),
    };
    if dropped.len() > allowed {
        return Err(format!("dropped {dropped:?}"));
    }
    trial.judge(&result, &highest_without(trial, &dropped, cap))
}

pub fn exact_var(trial: &Trial) -> Check {
    // Exhaustive search is slow on many assets. Near twins, which try the solver most, stand in.
    let smaller = (trial.kind == Kind::ManyAssets).then(|| trial.of_kind(Kind::NearTwins));
    let trial = smaller.as_ref().unwrap_or(trial);
    let cap = trial.cap(&losses(trial, &[])) - 0.1 * trial.scale * trial.stream().uniform();
    let result =
        HistoricalVar::new(cap).level(level(trial, 1)).exact(true).allocate(&trial.case.problem());
    match result {
        Err(Error::Unsupported { .. }) if trial.case.limits.mandate.tracking.is_some() => {
            Ok(Verdict::Refused)
        }
        Err(Error::Unbounded { .. }) if trial.has_riskless_trade(&Risk::default()) => {
            Ok(Verdict::Refused)
        }
        Err(error) => trial.judge_refusal(&error, &exhaustive_search(trial, cap)),
        Ok(portfolio) => {
            let dropped = portfolio.discarded.unwrap();
            if dropped.len() > 1 || portfolio.gap != Some(0.0) {
                return Err(format!("dropped {dropped:?}, with a gap of {:?}", portfolio.gap));
            }
            trial.judge_weights(
                &portfolio.weights,
                &highest_without(trial, &dropped, cap),
                &exhaustive_search(trial, cap),
            )
        }
    }
}
