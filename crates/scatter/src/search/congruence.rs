//! The search for the most congruent subset (Vakili and Schmitt 2014).

use std::array::from_fn;
use std::ops::Range;

use robfolio_core::Stream;

use super::batch::Batch;
use super::screen::Draw;
use super::{Shortlist, Table, share};
use crate::kernels::batch::{Magnitudes, add_ratios, weighted_sum};
use crate::kernels::{LANES, Lane, Lanes};

/// The steps in which a start grows to its full size.
const STEPS: usize = 3;

/// The least number of directions in a step.
const DIRECTIONS: usize = 25;

/// Squared residuals from a unit normal count as no less than this, so that their ratios exist.
const LEAST_SQUARES: f64 = 1e-20;

/// The least incongruent of the subsets of `size` rows that grow from `starts` random starts.
pub fn search(table: &Table, size: usize, starts: usize, seed: u64) -> Vec<usize> {
    let directions = DIRECTIONS.max(table.assets + 1);
    let per_direction = table.assets * (table.observations + table.assets * table.assets);
    let cost = LANES * (STEPS + 1) * directions * per_direction;
    let lists = share(starts.div_ceil(LANES), cost, &|batches| {
        Growth::new(table, size, directions).run(batches, starts, seed)
    });
    Shortlist::merge(lists).swap_remove(0).rows
}

/// Eight starts on their way.
struct Growth<'a> {
    table: &'a Table,
    size: usize,
    directions: usize,
    batch: Batch<'a>,
    members: [Vec<usize>; LANES],
    scores: Lanes,
}

impl<'a> Growth<'a> {
    fn new(table: &'a Table, size: usize, directions: usize) -> Self {
        let batch = Batch::new(table);
        let (scores, members) = (Lanes::zeros(batch.distances.len()), Default::default());
        Self { table, size, directions, batch, members, scores }
    }

    fn run(&mut self, batches: Range<usize>, starts: usize, seed: u64) -> Shortlist {
        let (mut best, mut draw) = (Shortlist::new(1), Draw::new(self.table.observations));
        let least = self.table.assets + 1;
        for first in batches.map(|batch| batch * LANES) {
            let mut streams = from_fn(|lane| Stream::new(seed, (first + lane) as u64));
            for (stream, members) in streams.iter_mut().zip(&mut self.members) {
                draw.rows(stream, least, members);
            }
            for step in 1..=STEPS {
                if step == 1 {
                    self.score_from_starts()
                } else {
                    self.score(&mut streams)
                }
                self.batch.keep_nearest(least + (self.size - least) * step / STEPS);
                for (lane, members) in self.members.iter_mut().enumerate() {
                    self.batch.members(lane, members);
                }
            }
            let incongruences = self.incongruences(&mut streams, best.bar());
            for (lane, incongruence) in incongruences.iter().take(starts - first).enumerate() {
                best.offer(*incongruence, |rows| self.batch.members(lane, rows));
            }
        }
        best
    }

    /// Measures from a hyperplane through p random members. Gives the members' sum of squared
    /// residuals, and the floor that is part of it.
    fn project(&mut self, streams: &mut [Stream; LANES]) -> (Lane, Lane) {
        let assets = self.table.assets;
        for (stream, members) in streams.iter_mut().zip(&mut self.members) {
            stream.choose(members, assets);
        }
        self.batch.fit_rows(from_fn(|lane| &self.members[lane][..assets]));
        let lengths = self.batch.measure_from_hyperplanes();
        let floors: Lane = from_fn(|lane| LEAST_SQUARES * lengths[lane]);
        let sums = weighted_sum(&self.batch.distances, &self.batch.weights);
        (from_fn(|lane| sums[lane] + floors[lane]), floors)
    }

    /// Gives each row, as its distance, the sum over the directions of its squared residual against
    /// the members'.
    fn score(&mut self, streams: &mut [Stream; LANES]) {
        self.scores.fill([0.0; LANES]);
        for _ in 0..self.directions {
            let sums = self.project(streams).0;
            add_ratios(&mut self.scores, &sums, &self.batch.distances);
        }
        std::mem::swap(&mut self.scores, &mut self.batch.distances);
    }

    /// The same for p + 1 members, who have only p + 1 directions. Over all of those the sum is that
    /// of the squared barycentric coordinates, which is the Mahalanobis distance plus a constant.
    fn score_from_starts(&mut self) {
        self.batch.fit_rows(self.members.each_ref().map(Vec::as_slice));
        self.batch.measure();
        // The members tie exactly, and rounding must not choose among them.
        let tie = self.table.assets as f64 / (self.table.assets + 1) as f64;
        for (lane, members) in self.members.iter().enumerate() {
            members.iter().for_each(|&row| self.batch.distances[row][lane] = tie);
        }
    }

    /// Ranks Π(the members' squared residuals / the smallest of all rows) over the directions.
    /// No factor is below 1, so the products stop once all are past `bar`.
    fn incongruences(&mut self, streams: &mut [Stream; LANES], bar: f64) -> Lane {
        let mut products = Magnitudes::ONE;
        for _ in 0..self.directions {
            let (own, floors) = self.project(streams);
            let residuals = &self.batch.distances[..self.table.observations];
            self.batch.selector.keep_smallest(residuals, self.size, &mut self.scores);
            let least = weighted_sum(residuals, &self.scores);
            products.multiply(&from_fn(|at| (own[at] / (least[at] + floors[at])).max(1.0)));
            if products.order().iter().fold(true, |all, &order| all & (order > bar)) {
                break;
            }
        }
        products.order()
    }
}
