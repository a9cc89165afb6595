//! Why there is no portfolio.

use robfolio_core::internal::text::{flags_as_settings, list, number};

/// Bad settings or data, a problem without a solution, or a solver's failure.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of its range.
    #[error("{} must be {expected}, not {}", flags_as_settings(.flag), number(*.value))]
    #[non_exhaustive]
    Setting {
        /// The setting, as the command line spells it.
        flag: String,
        /// What was given.
        value: f64,
        /// What is allowed.
        expected: &'static str,
    },
    /// The problem lacks something that the method or a constraint needs.
    #[error("{} needs {need}", flags_as_settings(.user))]
    #[non_exhaustive]
    Missing {
        /// The method or constraint.
        user: String,
        /// What to supply.
        need: &'static str,
    },
    /// A part of the problem does not fit the rest.
    #[error("the {what} cannot be used: {reason}")]
    #[non_exhaustive]
    Mismatch {
        /// The part.
        what: &'static str,
        /// What is wrong with it.
        reason: String,
    },
    /// There are too few rows.
    #[error("{purpose} needs at least {needed} observations, and has {found}")]
    #[non_exhaustive]
    Observations {
        /// What needs them.
        purpose: String,
        /// How many it needs.
        needed: usize,
        /// How many there are.
        found: usize,
    },
    /// The scatter is not a covariance matrix.
    #[error(
        "the scatter gives some portfolio a negative variance; it must be positive semidefinite"
    )]
    Indefinite,
    /// Some portfolio has no variance, which leaves the method without a single answer.
    #[error("the covariance is singular: {reason}; {advice}")]
    #[non_exhaustive]
    Singular {
        /// The asset at fault, or what follows for the method.
        reason: String,
        /// What would mend that cause.
        advice: String,
    },
    /// The method takes no such constraint.
    #[error("{method} cannot honour {}; leave it out or choose another method", flags_as_settings(.constraint))]
    #[non_exhaustive]
    Unsupported {
        /// The method.
        method: String,
        /// The constraint.
        constraint: String,
    },
    /// The method has only one portfolio, and that breaks a constraint.
    #[error("{method} cannot honour {}; loosen the constraint or choose another method", flags_as_settings(.breach))]
    #[non_exhaustive]
    Breach {
        /// The method.
        method: String,
        /// The constraint, and the figure that breaks it.
        breach: String,
    },
    /// No weights satisfy the constraints.
    #[error(
        "no {}portfolio meets {}; {advice}",
        if *.is_fully_invested { "fully invested " } else { "" },
        flags_as_settings(&list(.constraints))
    )]
    #[non_exhaustive]
    Conflict {
        /// Constraints that cannot all hold, and could without any one of them.
        constraints: Vec<String>,
        /// What would help.
        advice: String,
        /// Whether the weights had to sum to 1. A budget that takes part is among the constraints.
        is_fully_invested: bool,
    },
    /// The limit on risk or return is out of reach.
    #[error(
        "no portfolio meets {} {}{scope}; the nearest limit that can be met is {}",
 flags_as_settings(.flag),
        number(*.limit),
        attainable(*.nearest, *.nearest > *.limit)
    )]
    #[non_exhaustive]
    Limit {
        /// The limit, as the command line spells it.
        flag: &'static str,
        /// What was asked.
        limit: f64,
        /// The nearest value that has a solution.
        nearest: f64,
        /// Where the limit had to hold, as the message words it; empty for the estimate itself.
        scope: String,
    },
    /// Nothing is expected to earn more than the risk-free rate.
    #[error(
        "the highest expected return, {}, is not above the risk-free rate of {}; lower \
         `risk_free` (it is per period) or use `method=min-variance`",
        number(*.highest),
        number(*.rate)
    )]
    #[non_exhaustive]
    RiskFree {
        /// The rate.
        rate: f64,
        /// The highest expected return on offer.
        highest: f64,
    },
    /// Ever larger short sales keep improving the objective.
    #[error("{reason}; bound the weights with `min_weight` or `max_weight`")]
    #[non_exhaustive]
    Unbounded {
        /// What has no bound.
        reason: &'static str,
    },
    /// A solver stopped without an answer that passes the checks.
    #[error("the solver failed: {}", flags_as_settings(.reason))]
    #[non_exhaustive]
    Solver {
        /// Its status, or the check that failed.
        reason: String,
    },
    /// An allocator from outside this crate has no portfolio; see [`Error::other`].
    #[error("{message}")]
    #[non_exhaustive]
    Other {
        /// What went wrong, and what to do.
        message: String,
    },
}

impl Error {
    /// An error for an [`Allocator`](crate::Allocator) of your own. The `message` should name the
    /// asset or the setting at fault, and say what to do.
    pub fn other(message: impl ToString) -> Self {
        Self::Other { message: message.to_string() }
    }

    /// Whether the input is sound, but no portfolio meets the limit or the constraints.
    pub fn is_infeasible(&self) -> bool {
        use Error::{Breach, Conflict, Limit, RiskFree};
        matches!(self, Breach { .. } | Conflict { .. } | Limit { .. } | RiskFree { .. })
    }

    pub(crate) fn unbounded() -> Self {
        Self::Unbounded { reason: "ever larger short sales keep improving the objective" }
    }

    pub(crate) fn no_eigendecomposition() -> Self {
        Self::solver("the eigendecomposition did not converge")
    }

    pub(crate) fn solver(reason: impl ToString) -> Self {
        Self::Solver { reason: reason.to_string() }
    }
}

/// Six digits, rounded `upward` or down, so that the figure works when it is typed back.
pub(crate) fn attainable(value: f64, upward: bool) -> String {
    if !(1e-9..1e6).contains(&value.abs()) {
        return number(value);
    }
    let decimals = 5 - value.abs().log10().floor() as i32;
    let units = value * 10f64.powi(decimals);
    // The 1e-6 keeps a round figure from being pushed on by its own rounding.
    let rounded = if upward { (units - 1e-6).ceil() } else { (units + 1e-6).floor() };
    (rounded / 10f64.powi(decimals)).to_string()
}

/// Refuses a `value` that is not finite or not `valid`.
pub(crate) fn require(
    flag: &str,
    value: f64,
    valid: bool,
    expected: &'static str,
) -> Result<(), Error> {
    if valid && value.is_finite() {
        return Ok(());
    }
    Err(Error::Setting { flag: flag.into(), value, expected })
}

pub(crate) fn require_finite(flag: &str, value: f64) -> Result<(), Error> {
    require(flag, value, true, "a finite number")
}

pub(crate) fn require_positive(flag: &str, value: f64) -> Result<(), Error> {
    require(flag, value, value > 0.0, "a positive number")
}

pub(crate) fn require_share(flag: &str, value: f64) -> Result<(), Error> {
    require(flag, value, (0.0..1.0).contains(&value), "at least 0 and below 1")
}

pub(crate) fn require_probability(flag: &str, value: f64) -> Result<(), Error> {
    require(flag, value, value > 0.0 && value < 1.0, "above 0 and below 1")
}

/// The share of the rows in a tail. It catches a confidence such as 0.95 given in its place.
pub(crate) fn require_tail_share(level: f64) -> Result<(), Error> {
    require(
        "--var-level",
        level,
        level > 0.0 && level <= 0.5,
        "above 0 and at most 0.5, such as 0.05",
    )
}
