//! What the user should know about a run of daily measures.

use std::collections::BTreeMap;

use robfolio_core::internal::text;

use super::results::{Day, Treatment};
use crate::grid::{Grid, clock_text};

/// A warning for each kind of special treatment, with its days.
pub(super) fn treatments(days: &[Day]) -> Vec<String> {
    let explanations = [
        (Treatment::Projected, "bipower covariation had negative eigenvalues, set to zero"),
        (Treatment::WithoutStale, "an asset hardly traded, so jumps were judged on the others"),
        (Treatment::Widened, "the local window allowed no robust fit, so earlier days were added"),
        (Treatment::Unweighted, "there were too few returns to find jumps, so RCov stands in"),
    ];
    let mut warnings = Vec::new();
    for (treatment, explanation) in explanations {
        let treated = days.iter().filter(|day| day.treatment == treatment);
        let dates: Vec<_> = treated.map(|day| day.date).collect();
        if !dates.is_empty() {
            let count = text::count(dates.len(), "day");
            warnings.push(format!("on {count} {explanation}: {}", text::list(&dates)));
        }
    }
    warnings
}

/// Warns if one time of day has three times its share of the rejections, and far more than chance gives.
pub(super) fn pile_up(grid: &Grid, days: &[Day], deseasonalized: bool) -> Option<String> {
    let mut by_slot = BTreeMap::new();
    for (day, measured) in grid.days().iter().zip(days) {
        for jump in &measured.jumps {
            let row = day.times().iter().position(|&time| time == jump.time)?;
            by_slot.entry(day.slots[row]).or_insert((0_usize, jump.time)).0 += 1;
        }
    }
    let total: usize = by_slot.values().map(|&(count, _)| count).sum();
    let &(most, time) = by_slot.values().max()?;
    let expected = total as f64 / grid.returns_per_day().max(1) as f64;
    let advice = if deseasonalized {
        "even after `deseasonalize`; a `session` that leaves it out may serve better"
    } else {
        "which is more likely the daily pattern of volatility than jumps; try `deseasonalize`"
    };
    // By chance the count is about Poisson, so this is five standard deviations and a little more.
    let beyond_chance = expected + 5.0 * expected.sqrt() + 4.0;
    (most as f64 > (3.0 * expected).max(beyond_chance)).then(|| {
        let time = clock_text(time.micros_of_day());
        format!("{most} of the {total} rejected returns are in the interval to {time}, {advice}")
    })
}
