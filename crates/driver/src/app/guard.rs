//! The guard of a run: from the options to a limit that scales any strategy into cash.

use super::error::Result;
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
    Ok(Some(guard.max_leverage(options.max_leverage.value().0)))
}
