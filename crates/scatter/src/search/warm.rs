//! The MCD search of a rolling window, begun from the previous window's best subsets.

use robfolio_core::{Carry, Returns, Stream};

use super::descent::descend;
use super::fast_mcd::{converge, explore, improve};
use super::{Candidate, Table};

/// The share of the usual starts that a window gets however little of it is new.
const FRESH: f64 = 0.03;

/// The best of the fresh starts that are followed to the end.
const FOLLOWED: usize = 3;

/// Below this cost of a table a cold search is all but exact, and to match it all are followed.
const SMALL: usize = 2000;

/// What a window leaves for the next.
struct Memory {
    returns: Returns,
    best: Vec<Candidate>,
    windows: u64,
}

impl Memory {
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
    let memory = carry.take::<Memory>().and_then(|memory| Some((memory.shift(returns)?, memory)));
    let windows = memory.as_ref().map_or(0, |(_, memory)| memory.windows + 1);
    let best = match memory {
        None => converge(table, size, &explore(table, size, starts, seed)),
        Some((shift, Memory { returns: previous, mut best, .. })) => {
            for candidate in &mut best {
                candidate.rows.retain(|&row| row >= shift);
                candidate.rows.iter_mut().for_each(|row| *row -= shift);
            }
            best.retain(|candidate| candidate.rows.len() > table.assets);
            let old = (previous.observations() - shift) as f64 / table.observations as f64;
            let share = (2.0 * (1.0 - old)).clamp(FRESH, 1.0);
            let fresh = (starts as f64 * share).ceil() as usize;
            let fresh = explore(table, size, fresh, Stream::derive(seed, windows));
            let followed =
                if table.cost() < SMALL || share == 1.0 { fresh.len() } else { FOLLOWED };
            best.extend(fresh.into_iter().take(followed));
            improve(table, 0.0, &best, &|subset| descend(subset, size))
        }
    };
    let rows = best[0].rows.clone();
    carry.store(Memory { returns: returns.clone(), best, windows });
    rows
}
