//! The guard of a run: from the options to a limit that scales any strategy into cash.

use robfolio_core::internal::text;

use super::error::{Error, Result};
use super::options::{Options, Scaling};
use crate::Year;
use crate::simulate::Guard;

/// Whether some option asks for a guard. That does not count as using it.
pub(super) fn is_asked(options: &Options) -> bool {
    options.guard_var.peek().is_some()
        || options.guard_risk.peek().is_some()
        || options.target_risk.peek().is_some()
}

/// The guard that the options ask for. They are rivals, so there is at most one.
pub(super) fn of(options: &Options, year: Option<Year>) -> Result<Option<Guard>> {
    let guard = if let Some(loss) = options.guard_var.get() {
        Guard::value_at_risk(loss, options.var_level.value())
    } else if let Some(cap) = options.guard_risk.per_period(Scaling::Volatility, year)? {
        Guard::risk_cap(cap, options.breach.value())
    } else if let Some(target) = options.target_risk.per_period(Scaling::Volatility, year)? {
        Guard::target_risk(target)
    } else {
        return Ok(None);
    };
    let leverage = options.max_leverage.value().0;
    if leverage > 1.0 && options.max_gross.peek().is_some() {
        return Err(Error::usage(
            "a `max_leverage` above 1 would scale the weights beyond `max_gross`; leave one out",
        ));
    }
    Ok(Some(guard.max_leverage(leverage)))
}

/// Names the limits that a guard's scaling may break in a backtest, if any are given.
pub(super) fn limits_before_scaling(options: &Options) -> Option<String> {
    let is_levered = options.max_leverage.peek().is_some_and(|most| most.0 > 1.0);
    let limits = [
        ("`max_weight`", options.max_weight.peek().is_some() && is_levered),
        ("`min_weight`", options.min_weight.peek().is_some()),
        ("`min_position`", options.min_position.peek().is_some()),
        ("`group`", options.group.peek().is_some()),
        ("`limit`", options.limit.peek().is_some()),
        ("`budget`", options.budget.peek().is_some()),
        ("`max_tracking_error`", options.max_tracking_error.peek().is_some()),
        ("any bounds in `asset_table`", options.asset_table.peek().is_some()),
    ];
    let given = text::list(limits.iter().filter(|(_, is_given)| *is_given).map(|(name, _)| name));
    (is_asked(options) && !given.is_empty()).then(|| {
        format!("the guard scales the weights after the strategy has kept {given}, and so may break that")
    })
}
