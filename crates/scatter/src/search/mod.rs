//! What the subset estimators search with.
//!
//! A [`Table`] holds the standardised rows. A [`Batch`](batch::Batch) takes eight random starts
//! through their first steps together; a [`Subset`] follows one candidate to the end.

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
pub use table::{Standard, Table};

use std::ops::Range;

use rayon::prelude::*;

/// Below this many multiplications, a job is done before another thread could help.
const WORTH_SHARING: usize = 20_000_000;

/// Cuts `0..count` into a run per thread if each item's `cost` in multiplications makes that pay,
/// and gives what `work` makes of each run, in order.
pub fn share<T: Send>(
    count: usize,
    cost: usize,
    work: &(dyn Fn(Range<usize>) -> T + Sync),
) -> Vec<T> {
    let is_large = count.saturating_mul(cost) >= WORTH_SHARING;
    let runs = if is_large { rayon::current_num_threads().min(count) } else { 1 };
    if runs <= 1 {
        return vec![work(0..count)];
    }
    (0..runs)
        .into_par_iter()
        .map(|run| work(run * count / runs..(run + 1) * count / runs))
        .collect()
}
