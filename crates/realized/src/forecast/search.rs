//! The decay that best explains past returns.
//!
//! A backtest asks for it every month, on ever more days. A search that tried new decays each time
//! would pass over all those days again. So the loss is kept running at fixed decays only: a coarse
//! grid, and Chebyshev nodes around its best point. It is analytic in ln α, and their interpolant
//! matches it far more finely than the search resolves.

use std::collections::HashMap;
use std::f64::consts::PI;
use std::ops::Range;

use robfolio_core::internal::text;

use super::likelihood::{RunningLoss, Sample};
use crate::Error;

/// The decays searched: half-lives from 350 days down to less than one.
const DECAYS: Range<f64> = 0.002..1.0;
const GRID_STEPS: u32 = 10;
const NODES: u32 = 13;
const FEWEST_SCORED_DAYS: usize = 10;

/// The running losses of one sample, by the bits of ln α.
#[derive(Debug, Default)]
pub(super) struct Search {
    losses: HashMap<u64, RunningLoss>,
}

impl Search {
    /// The best decay for the first so many `days`. It does not depend on earlier calls.
    pub fn best_decay(&mut self, sample: Sample<'_>, days: usize) -> Result<f64, Error> {
        let needed = sample.burn_in() + FEWEST_SCORED_DAYS;
        if days < needed {
            return Err(Error::ShortHistory { purpose: "fitting the decay", needed, found: days });
        }
        let mut kept_loss = |log: f64| {
            let running = self.losses.entry(log.to_bits());
            running.or_insert_with(|| RunningLoss::new(sample, log.exp())).over(sample, days)
        };
        let (least, most) = (DECAYS.start.ln(), DECAYS.end.ln());
        let step = (most - least) / f64::from(GRID_STEPS);
        let grid = (0..=GRID_STEPS).map(|k| least + step * f64::from(k));
        let finite = grid.map(|log| (kept_loss(log), log)).filter(|(loss, _)| loss.is_finite());
        let Some((_, centre)) = finite.min_by(|a, b| a.0.total_cmp(&b.0)) else {
            return Err(singular(sample, days));
        };

        let low = (centre - step).max(least);
        let high = (centre + step).min(most);
        let node = |k: u32| {
            let log = (low + high) / 2.0
                + (high - low) / 2.0 * (PI * f64::from(k) / f64::from(NODES - 1)).cos();
            (log, kept_loss(log))
        };
        let nodes: Vec<(f64, f64)> = (0..NODES).map(node).collect();
        let log = if nodes.iter().all(|(_, loss)| loss.is_finite()) {
            golden_section(|log| interpolate(&nodes, log), low, high)
        } else {
            // Next to a singular forecast no polynomial follows the loss.
            golden_section(|log| RunningLoss::new(sample, log.exp()).over(sample, days), low, high)
        };
        Ok(log.exp())
    }
}

/// Names the first block that is singular at a usual decay.
fn singular(sample: Sample<'_>, days: usize) -> Error {
    let is_singular = |block: &&[usize]| {
        let alone = Sample::new(sample.history, sample.start, block);
        RunningLoss::new(alone, 0.05).over(alone, days).is_infinite()
    };
    let columns = sample.blocks().find(is_singular).unwrap_or(sample.columns);
    let names = columns.iter().map(|&column| &sample.history.assets[column]);
    Error::SingularForecast { assets: text::list(names) }
}

/// The barycentric formula for Chebyshev points of the second kind (Berrut and Trefethen, 2004).
fn interpolate(nodes: &[(f64, f64)], x: f64) -> f64 {
    let mut weighted = 0.0;
    let mut weights = 0.0;
    for (k, &(node, value)) in nodes.iter().enumerate() {
        if x == node {
            return value;
        }
        let sign = if k % 2 == 0 { 1.0 } else { -1.0 };
        let half = if k == 0 || k + 1 == nodes.len() { 0.5 } else { 1.0 };
        let weight = sign * half / (x - node);
        weighted += weight * value;
        weights += weight;
    }
    weighted / weights
}

/// The minimum between `low` and `high`, to 0.001.
fn golden_section(objective: impl Fn(f64) -> f64, mut low: f64, mut high: f64) -> f64 {
    let ratio = (5.0_f64.sqrt() - 1.0) / 2.0;
    let probe = |x: f64| (x, objective(x));
    let mut left = probe(high - ratio * (high - low));
    let mut right = probe(low + ratio * (high - low));
    while high - low > 1e-3 {
        if left.1 <= right.1 {
            high = right.0;
            right = left;
            left = probe(high - ratio * (high - low));
        } else {
            low = left.0;
            left = right;
            right = probe(low + ratio * (high - low));
        }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use robfolio_core::faer::Mat;
    use robfolio_core::{Panel, Stream};

    use super::super::history::DailyMeasures;
    use super::*;

    #[test]
    fn the_interpolated_search_finds_the_least_loss_in_any_order_of_days() {
        let mut stream = Stream::new(1, 0);
        let values = Mat::from_fn(600, 14, |row, _| {
            (stream.uniform() - 0.5) * 0.02 * (1.5 + (row as f64 / 20.0).sin())
        });
        let panel = Panel::new((0..14).map(|column| format!("A{column}")), values).unwrap();
        let history = DailyMeasures::daily(&panel);
        let columns: Vec<usize> = (0..14).collect();
        let sample = Sample::new(&history, 3, &columns);
        let mut search = Search::default();
        for days in [210, 588, 63, 420] {
            let decay = search.best_decay(sample, days).unwrap();
            assert_eq!(decay, Search::default().best_decay(sample, days).unwrap());
            let loss = |factor: f64| RunningLoss::new(sample, factor * decay).over(sample, days);
            assert!(loss(1.0) < loss(0.998) && loss(1.0) < loss(1.002), "{days}");
        }
    }
}
