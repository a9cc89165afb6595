//! Linear algebra on eight subsets at once, one in each place of a lane.
//!
//! A subset's matrices are too small to fill vector registers. So each routine is the scalar
//! algorithm, run on eight subsets side by side, with no shuffles and no branch that depends on the
//! data.
//!
//! Rows carry a leading 1, so their moment matrix M = Σ xx' holds the count, the sums and the
//! products. Its Cholesky factorisation LL' = M then centres the rows in its first step, and row j
//! ≥ 1 of the *whitener* W = L⁻¹ maps a row to its j-th whitened, centred coordinate.
//!
//! Lower triangles are packed by rows. L has reciprocals on its diagonal, to save divisions.

mod factor;
mod measure;
mod moments;
mod select;
mod sums;

pub use factor::{cholesky, invert, solve_transposed};
pub use measure::{distances, residuals};
pub use moments::{PRODUCTS, gather, gram, moments};
pub use select::Selector;
pub use sums::{Magnitudes, add_ratios, weighted_max, weighted_sum};

/// Where row `row` of a packed triangle begins, and the size of a triangle of that many rows.
#[inline(always)]
pub const fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
}
