//! A problem's constraints as numbers, for allocators outside this crate.

use crate::region::Region;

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
    /// The budget, Σwᵢ = 1, and then the groups.
    pub rows: Vec<LinearConstraint>,
    /// The limit on Σ|wᵢ − hᵢ|, with h the problem's [`holdings`](crate::Problem::holdings()).
    pub max_turnover: Option<f64>,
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
            coefficients: named.row.coefficients,
            min: named.row.min,
            max: named.row.max,
        });
        Self {
            lower: region.lower,
            upper: region.upper,
            rows: rows.collect(),
            max_turnover: region.turnover.map(|turnover| turnover.limit),
        }
    }
}
