//! A parallel map that stays on one thread when the job is small.

use std::ops::Range;

use rayon::prelude::*;

/// Below this many multiplications, waking another thread costs more than it saves.
const PARALLEL_THRESHOLD: usize = 20_000_000;

/// Cuts `0..count` into a chunk per thread, and gives the result of `work` on each chunk, in order.
///
/// `item_cost` is roughly the multiplications that one item takes. `work` gets a whole chunk so that
/// it can reuse its scratch space. The number of chunks depends on the number of threads, so callers
/// must combine the results in a way that does not depend on where the cuts fall.
pub fn map_chunks<T: Send>(
    count: usize,
    item_cost: usize,
    work: &(dyn Fn(Range<usize>) -> T + Sync),
) -> Vec<T> {
    let is_large = count.saturating_mul(item_cost) >= PARALLEL_THRESHOLD;
    let chunks = if is_large { rayon::current_num_threads().min(count) } else { 1 };
    if chunks <= 1 {
        return vec![work(0..count)];
    }
    (0..chunks)
        .into_par_iter()
        .map(|chunk| work(chunk * count / chunks..(chunk + 1) * count / chunks))
        .collect()
}
