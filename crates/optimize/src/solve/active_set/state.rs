//! A point, its multipliers, and the bounds and rows that are active there.

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::dot;

use crate::region::Row;
use crate::solve::cholesky::UpdatableCholesky;

/// A row this near its bound, relative to its coefficients, is on it.
pub(super) const ON_BOUND: f64 = 1e-12;

/// A rate below this share of its natural size is rounding.
pub(super) const NEGLIGIBLE: f64 = 1e-11;

/// Why the method gave up. The caller then turns to Clarabel.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stall {
    /// A variable to be freed depends on those that are free already.
    Singular,
    /// Cycling, dependent or contradictory rows, or an answer that fails its check.
    Degenerate,
}

/// Which bound of a variable or a row is active, if any.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Side {
    Inside,
    Lower,
    Upper,
}

impl Side {
    /// The sign of the direction in which the bound is crossed.
    pub fn outward(self) -> f64 {
        match self {
            Self::Inside => 0.0,
            Self::Lower => -1.0,
            Self::Upper => 1.0,
        }
    }
}

/// A row, and its part in the optimum.
pub(super) struct RowState {
    pub row: Row,
    /// Its largest coefficient, to which its tolerances are relative.
    pub size: f64,
    pub side: Side,
    /// Positive at the upper bound, negative at the lower, and 0 inside.
    pub multiplier: f64,
    /// A row that the start violates is ignored until it has been enforced.
    pub enabled: bool,
}

impl RowState {
    /// Whether `x` meets the row, but for rounding.
    pub fn admits(&self, x: &[f64]) -> bool {
        let value = dot(&self.row.coefficients, x);
        (self.row.min - value).max(value - self.row.max) <= ON_BOUND * self.size
    }

    pub fn bound(&self, side: Side) -> f64 {
        if side == Side::Upper { self.row.max } else { self.row.min }
    }
}

/// The limit on turnover.
#[derive(Debug, Clone, Copy)]
pub(super) struct Trades<'a> {
    pub holdings: &'a [f64],
    /// Its place among the rows.
    pub row: usize,
}

/// A violated row whose multiplier is being raised.
#[derive(Debug, Clone, Copy)]
pub(super) struct Enforcing {
    pub row: usize,
    /// The sign of that multiplier.
    pub sign: f64,
}

/// Rates of change per unit of push, and the space to compute them in.
#[derive(Debug, Default)]
pub(super) struct Direction {
    pub x: Vec<f64>,
    pub reduced_costs: Vec<f64>,
    /// The places of the active rows, the budget first.
    pub active_rows: Vec<usize>,
    /// One per active row.
    pub multipliers: Vec<f64>,
    /// Q of a QR decomposition, column after column.
    pub basis: Vec<f64>,
    /// R of that decomposition, column after column.
    pub triangle: Vec<f64>,
}

/// The first `weight_count` variables are bounded and within the budget; any others are free.
///
/// Throughout, Hx + c + Σ multiplier·row = `reduced_costs`, which are 0 for free variables.
pub(crate) struct ActiveSet<'a> {
    /// H.
    pub(super) hessian: MatRef<'a, f64>,
    /// The largest diagonal entry of H.
    pub(super) curvature: f64,
    /// ρ in H + ρ11', which is H on the budget plane but stays regular with a riskless asset.
    /// It is 0 if the budget is a range, as there is then no such plane.
    pub(super) shift: f64,
    pub(super) weight_count: usize,
    /// How many rows are always active: the budget if it is an equality, and otherwise none.
    pub(super) permanent_rows: usize,
    pub(super) lower: &'a [f64],
    pub(super) upper: &'a [f64],
    pub(super) trades: Option<Trades<'a>>,
    /// The region's rows, with the budget first; then the turnover; then the caller's cuts.
    pub(super) rows: Vec<RowState>,
    /// While this is set, a push raises that row's multiplier, and not c.
    pub(super) enforcing: Option<Enforcing>,
    pub(super) x: Vec<f64>,
    /// The c for which `x` is optimal.
    pub(super) linear: Vec<f64>,
    pub(super) reduced_costs: Vec<f64>,
    /// One per variable.
    pub(super) sides: Vec<Side>,
    /// The variables that are on no bound, in the order of the `factor`.
    pub(super) free: Vec<usize>,
    /// Of H + ρ11' on the free variables.
    pub(super) factor: UpdatableCholesky,
    /// Space for the column that a freed variable adds to the `factor`.
    pub(super) border: Vec<f64>,
    pub(super) direction: Direction,
    /// A budget that ends any cycling.
    pub(super) pivots_left: usize,
}

impl ActiveSet<'_> {
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// The rate at which x moves under the push last aimed at.
    pub fn velocity(&self) -> &[f64] {
        &self.direction.x
    }

    /// The multipliers of the last `count` rows, which must have upper bounds only.
    pub fn cut_multipliers(&self, count: usize) -> Vec<f64> {
        let cuts = &self.rows[self.rows.len() - count..];
        cuts.iter().map(|cut| cut.multiplier.max(0.0)).collect()
    }

    /// The slope of the Lagrangian in each variable, which is 0 in those that are on no bound.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.reduced_costs
    }

    /// Whether a weight has equal bounds, so that no reduced cost frees it.
    #[inline(always)]
    pub(super) fn is_fixed(&self, weight: usize) -> bool {
        self.lower[weight] == self.upper[weight]
    }

    /// The bounds of a variable, whatever is held.
    #[inline(always)]
    pub(super) fn own_bounds(&self, variable: usize) -> (f64, f64) {
        if variable < self.weight_count {
            (self.lower[variable], self.upper[variable])
        } else {
            (f64::NEG_INFINITY, f64::INFINITY)
        }
    }
}
