//! Asking a strategy for weights, and not trusting the answer.

use robfolio_core::{Carry, Decision, Failure, Strategy, Target};

/// Leverage beyond this is a solver's accident, and would overflow the accounts.
pub(crate) const LARGEST_WEIGHT: f64 = 1e9;

/// The strategy's target, if its weights pass [`check_weights`].
pub(crate) fn decide(
    strategy: &dyn Strategy,
    decision: &Decision<'_>,
    carry: &mut Carry,
) -> Result<Target, Failure> {
    let target = strategy.target(decision, carry)?;
    check_weights(&target.weights, decision.window.assets())?;
    Ok(target)
}

/// Refuses weights that are not one moderate number for each asset.
pub(crate) fn check_weights(weights: &[f64], assets: &[String]) -> Result<(), Failure> {
    if weights.len() != assets.len() {
        return Err(
            format!("{} weights came back for {} assets", weights.len(), assets.len()).into()
        );
    }
    match weights.iter().position(|weight| weight.is_nan() || weight.abs() > LARGEST_WEIGHT) {
        Some(at) => {
            Err(format!("the weight of {} came back as {:e}", assets[at], weights[at]).into())
        }
        None => Ok(()),
    }
}
