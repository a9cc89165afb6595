//! A problem's constraints as numbers, for allocators outside this crate.

use crate::region::Region;
use crate::vector::scaled;

/// The weights that a [`Problem`](crate::Problem) allows, from
/// [`feasible_set`](crate::Problem::feasible_set). Every vector is in the order of its assets.
///
/// Later releases may add kinds of constraint. An allocator that ends with
/// [`Problem::portfolio`](crate::Problem::portfolio) is refused if it breaks one that it does not
/// know.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FeasibleSet {
    /// Each asset's least weight, which is −∞ under unlimited short sales.
    pub lower: Vec<f64>,
    /// Each asset's greatest weight, which is ∞ without a cap.
    pub upper: Vec<f64>,
    /// The budget on Σwᵢ, then the groups, then the linear limits. The ends of an active limit
    /// include the benchmark's value, so every row is one on the weights themselves.
    pub rows: Vec<LinearConstraint>,
    /// The limit on Σ|wᵢ − hᵢ|, with h the problem's [`holdings`](crate::Problem::holdings()).
    pub max_turnover: Option<f64>,
    /// The limit on Σ|wᵢ|.
    pub max_gross: Option<f64>,
    /// The most weights that may differ from 0.
    pub max_assets: Option<usize>,
    /// The least magnitude of a weight that is not 0.
    pub min_position: Option<f64>,
    /// The benchmark's weights b, with those of members that the problem lacks spread over them.
    pub benchmark: Option<Vec<f64>>,
    /// The benchmark's volatility s that the assets do not span.
    pub benchmark_residual: f64,
    /// The limit on √((w − b)'Σ(w − b) + s²).
    pub max_tracking_error: Option<f64>,
    /// What the cash 1 − Σwᵢ earns a period.
    pub cash_rate: f64,
    /// Each asset's cᵢ/H, if the objective should pay Σ(cᵢ/H)·|wᵢ − hᵢ|. Without holdings, h is 0.
    pub cost_rates: Option<Vec<f64>>,
}

/// min ≤ Σ coefficientsᵢ·wᵢ ≤ max.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LinearConstraint {
    /// How messages name the constraint.
    pub label: String,
    /// One per asset.
    pub coefficients: Vec<f64>,
    /// The least value of the sum, which may be −∞.
    pub min: f64,
    /// The greatest value of the sum, which may be ∞.
    pub max: f64,
}

impl FeasibleSet {
    pub(crate) fn of(region: Region<'_>) -> Self {
        let rows = region.named_rows.into_iter().map(|named| LinearConstraint {
            label: named.origin.label(),
            coefficients: scaled(named.unit, &named.row.coefficients),
            min: named.unit * named.row.min,
            max: named.unit * named.row.max,
        });
        let positions = region.positions;
        Self {
            lower: region.lower,
            upper: region.upper,
            rows: rows.collect(),
            max_turnover: region.turnover.map(|turnover| turnover.limit),
            max_gross: region.gross.map(|gross| gross.limit),
            max_assets: positions.max_assets.map(|_| positions.places()),
            min_position: (positions.least_size > 0.0).then_some(positions.least_size),
            benchmark_residual: region.tracking.as_ref().map_or(0.0, |tracking| tracking.residual),
            max_tracking_error: region.tracking.as_ref().and_then(|tracking| tracking.limit),
            benchmark: region.tracking.map(|tracking| tracking.benchmark),
            cash_rate: region.cash_rate,
            cost_rates: region.costs.map(|costs| costs.rates),
        }
    }
}
