//! The searches for a subset of rows, which MCD, MVE, PCS and MRCD share.
//!
//! The basic move is the *concentration step* of Rousseeuw and Van Driessen (1999): fit a mean and
//! covariance to a subset, and take the h rows nearest to that fit as the next subset. It never
//! raises the determinant, and costs about (n + h)p² operations.
//!
//! | type | holds |
//! |---|---|
//! | [`Table`] | the standardised rows, laid out for the SIMD kernels |
//! | [`Batch`](batch::Batch) | eight random starts, which take their first steps together |
//! | [`Subset`] | one candidate, followed to the end by updates of its moments |
//!
//! Start i draws from stream i of the seed, and results are merged in the order of the starts. So
//! no result depends on the number of threads.

mod batch;
pub mod congruence;
mod descent;
pub mod deterministic;
pub mod fast_mcd;
pub mod screen;
mod shortlist;
mod subset;
mod table;
pub mod warm;

pub use shortlist::Candidate;
use shortlist::Shortlist;
pub use subset::Subset;
pub use table::{Standardiser, Table};
