//! How much work a command takes on. `docs/data.md` states the same limits.
//!
//! A file of modest size can ask for a covariance that no memory holds, and a slip of the finger
//! for a month of computing. Both are refused before the work starts.

use robfolio_core::internal::text;

use super::error::{Error, Result};
use crate::Panel;

/// The most assets in one covariance matrix, which then takes 3.2 GB.
const MOST_ASSETS: usize = 20_000;

/// The most arithmetic operations of one run: about a day on one processor.
const MOST_OPERATIONS: f64 = 1e15;

/// The copies of a covariance and of its rows that an estimator and a solver hold at once.
const COPIES: f64 = 6.0;

/// The size of a run, to within a small factor.
#[derive(Debug, Clone, Copy)]
pub(super) struct Workload {
    /// The assets in one covariance matrix.
    pub assets: usize,
    /// The rows behind one estimate.
    pub rows: usize,
    /// The estimates in all, over windows, samples, strategies and resamples.
    pub estimates: f64,
    /// The numbers that are kept for the result.
    pub kept: f64,
    /// The options that would make the run smaller.
    pub advice: &'static str,
}

impl Workload {
    /// One estimate, with nothing else to keep.
    pub fn of_one(rows: usize, assets: usize) -> Self {
        Self { assets, rows, estimates: 1.0, kept: 0.0, advice: "choose fewer with `assets`" }
    }

    /// One estimate at each step through `panel`, on all its assets or on `size` of them.
    pub fn of_walk(panel: &Panel, window: usize, every: usize, size: Option<usize>) -> Self {
        let rows = window.min(panel.observations());
        let steps = (panel.observations() - rows).div_ceil(every) as f64;
        // Of a long history's assets, only those listed at one time meet in a covariance.
        let mut listed = vec![0; panel.observations()];
        for column in 0..panel.assets().len() {
            for (count, value) in listed.iter_mut().zip(panel.column(column)) {
                *count += usize::from(!value.is_nan());
            }
        }
        let size = size.unwrap_or(usize::MAX).min(panel.assets().len());
        Self {
            assets: listed.into_iter().max().unwrap_or(0).min(size),
            rows,
            estimates: steps,
            // Each step's target, and the weights that the record keeps of it.
            kept: 2.0 * steps * size as f64,
            advice: "raise `every`, or take fewer assets, strategies or resamples",
        }
    }

    pub fn check(self) -> Result<()> {
        let Self { estimates, kept, advice, .. } = self;
        let size =
            format!("{} of {}", text::count(self.rows, "row"), text::count(self.assets, "asset"));
        if self.assets > MOST_ASSETS {
            return Err(Error::data(format!(
                "a covariance of {} assets is beyond the limit of {MOST_ASSETS}; choose fewer with \
                 `assets`, or transpose the file if its columns are dates",
                self.assets
            )));
        }
        let assets = self.assets as f64;
        let cells = (self.rows as f64 + assets) * assets;
        let operations = estimates * cells * assets;
        if operations > MOST_OPERATIONS {
            return Err(Error::data(format!(
                "{estimates:.0} estimates on {size} take some {operations:.0e} operations, beyond \
                 the limit of {MOST_OPERATIONS:e}; {advice}"
            )));
        }
        // Each thread works on an estimate of its own.
        let at_once = estimates.clamp(1.0, rayon::current_num_threads() as f64);
        let advice = if at_once > 1.0 { &format!("{advice}, or lower `threads`") } else { advice };
        require_memory(at_once * COPIES * cells + kept, &size, advice)
    }
}

/// Asks the system for room for so many `numbers`, and gives it back untouched. A refusal now is an
/// error with advice; later it would abort the process.
pub(super) fn require_memory(numbers: f64, work: &str, advice: &str) -> Result<()> {
    // So little is not worth a system call.
    if numbers < 1e7 {
        return Ok(());
    }
    let mut room = Vec::<f64>::new();
    if room.try_reserve_exact(numbers as usize).is_ok() {
        std::hint::black_box(room);
        return Ok(());
    }
    Err(Error::data(format!(
        "{work} need about {:.1} GB of memory, more than the system gives; {advice}",
        8e-9 * numbers
    )))
}
