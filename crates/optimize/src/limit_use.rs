//! How much of a limit a portfolio uses.

/// A constraint, and where a [`Portfolio`](crate::Portfolio) stands in it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LimitUse {
    /// The name of a linear limit or a group, or else `budget`, `gross exposure`, `turnover`,
    /// `tracking error`, `assets held`, `least position` or `weight of` an asset.
    pub name: String,
    /// The portfolio's figure. That of an active limit is less the benchmark's.
    pub value: f64,
    /// The least that is allowed.
    pub min: Option<f64>,
    /// The most that is allowed.
    pub max: Option<f64>,
    /// Whether the figure is at one of those ends.
    pub binds: bool,
    /// Whether the figure counts assets, and so does not scale with the portfolio.
    pub(crate) is_count: bool,
}
