//! The MCD search of a rolling window, begun from the previous window's best subsets.
//!
//! Windows that overlap have nearly the same best subset, so a short descent replaces most random
//! starts. A few fresh starts are still made, or the search could never leave a local minimum.

use robfolio_core::{Carry, Returns, Stream};

use super::descent::descend;
use super::fast_mcd::{converge, explore, improve};
use super::{Candidate, Table};

/// The share of the usual starts that a window gets, however little of it is new.
const LEAST_FRESH_SHARE: f64 = 0.03;

/// The best of the fresh starts that are followed to the end.
const FOLLOWED: usize = 3;

/// Below this [`Table::cost`] a cold search is all but exact. To match it, every fresh candidate is
/// followed.
const SMALL_TABLE_COST: usize = 2000;

/// What a window leaves for the next.
struct PreviousWindow {
    returns: Returns,
    best: Vec<Candidate>,
    /// How many windows came before it in an unbroken run. It varies the seed of the fresh starts.
    windows: u64,
}

impl PreviousWindow {
    /// By how many rows the window has moved on, if it is of the same assets and overlaps.
    fn shift(&self, returns: &Returns) -> Option<usize> {
        if self.returns.assets() != returns.assets() {
            return None;
        }
        (0..self.returns.observations()).find(|&shift| {
            let continues = |j| returns.column(j).starts_with(&self.returns.column(j)[shift..]);
            (0..returns.assets().len()).all(continues)
        })
    }
}

/// The best subset. Fresh starts are made in proportion to the new rows; a window that does not
/// follow on from the one in `carry` gets them all.
pub fn search(
    returns: &Returns,
    table: &Table,
    size: usize,
    starts: usize,
    seed: u64,
    carry: &mut Carry,
) -> Vec<usize> {
    let previous = carry.take::<PreviousWindow>();
    let mut windows = 0;
    let best = if let Some(previous) = previous
        && let Some(shift) = previous.shift(returns)
    {
        windows = previous.windows + 1;
        let old_share =
            (previous.returns.observations() - shift) as f64 / table.observations as f64;
        let fresh_share = (2.0 * (1.0 - old_share)).clamp(LEAST_FRESH_SHARE, 1.0);
        let fresh_starts = (starts as f64 * fresh_share).ceil() as usize;
        let mut fresh = explore(table, size, fresh_starts, Stream::derive(seed, windows));
        if table.cost() >= SMALL_TABLE_COST && fresh_share < 1.0 {
            fresh.truncate(FOLLOWED);
        }
        let mut candidates = shifted(previous.best, shift, table.assets);
        candidates.extend(fresh);
        improve(table, 0.0, &candidates, &|subset| descend(subset, size))
    } else {
        converge(table, size, &explore(table, size, starts, seed))
    };
    let rows = best[0].rows.clone();
    carry.store(PreviousWindow { returns: returns.clone(), best, windows });
    rows
}

/// Renumbers the rows for a window that starts `shift` rows later, and drops the candidates that
/// are left with too few rows to fit.
fn shifted(mut candidates: Vec<Candidate>, shift: usize, assets: usize) -> Vec<Candidate> {
    for candidate in &mut candidates {
        candidate.rows.retain(|&row| row >= shift);
        candidate.rows.iter_mut().for_each(|row| *row -= shift);
    }
    candidates.retain(|candidate| candidate.rows.len() > assets);
    candidates
}
