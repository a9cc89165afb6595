//! The search for the most congruent subset (Vakili and Schmitt 2014, "Finding multivariate
//! outliers with FastPCS").
//!
//! A *direction* is the hyperplane through p random members. A start of p + 1 rows grows in three
//! steps, each of which keeps the rows whose squared residuals, relative to the members', are
//! smallest on average over the directions. A subset's *incongruence* compares its squared
//! residuals with the smallest of all rows: it is low only if the members are the nearest rows in
//! most directions.
//!
//! Each start costs four rounds of max(25, p + 1) directions, at O(np + p³) a direction.

use std::array::from_fn;
use std::ops::Range;

use robfolio_core::Stream;

use super::batch::Batch;
use super::screen::RowSampler;
use super::{Shortlist, Table};
use crate::kernels::batch::{Magnitudes, add_ratios, weighted_sum};
use crate::kernels::{LANES, Lane, Lanes};
use crate::parallel::map_chunks;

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
    let lists = map_chunks(starts.div_ceil(LANES), cost, &|batches| {
        GrowingStarts::new(table, size, directions).run(batches, starts, seed)
    });
    Shortlist::merge(lists).swap_remove(0).rows
}

/// Eight starts that grow side by side.
struct GrowingStarts<'a> {
    table: &'a Table,
    size: usize,
    directions: usize,
    batch: Batch<'a>,
    members: [Vec<usize>; LANES],
    scores: Lanes,
}

impl<'a> GrowingStarts<'a> {
    fn new(table: &'a Table, size: usize, directions: usize) -> Self {
        let batch = Batch::new(table);
        let scores = Lanes::zeros(batch.distances.len());
        let members = Default::default();
        Self { table, size, directions, batch, members, scores }
    }

    /// The best subset from these batches of eight starts. Lanes beyond `starts` are ignored.
    fn run(&mut self, batches: Range<usize>, starts: usize, seed: u64) -> Shortlist {
        let mut best = Shortlist::new(1);
        let mut sampler = RowSampler::new(self.table.observations);
        let start_size = self.table.assets + 1;
        for first in batches.map(|batch| batch * LANES) {
            let mut streams = from_fn(|lane| Stream::new(seed, (first + lane) as u64));
            for (stream, members) in streams.iter_mut().zip(&mut self.members) {
                sampler.rows(stream, start_size, members);
            }
            for step in 1..=STEPS {
                if step == 1 {
                    self.score_from_starts()
                } else {
                    self.score(&mut streams)
                }
                self.batch.keep_nearest(start_size + (self.size - start_size) * step / STEPS);
                for (lane, members) in self.members.iter_mut().enumerate() {
                    self.batch.members(lane, members);
                }
            }
            let incongruences = self.incongruences(&mut streams, best.cutoff());
            for (lane, incongruence) in incongruences.iter().take(starts - first).enumerate() {
                best.offer(*incongruence, |rows| self.batch.members(lane, rows));
            }
        }
        best
    }

    /// Measures every row from a hyperplane through p random members. Gives the members' sum of
    /// squared residuals, and the floor that was added to keep that sum positive.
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

    /// Sets each row's distance to the sum, over the directions, of its squared residual divided by
    /// the members' total.
    fn score(&mut self, streams: &mut [Stream; LANES]) {
        self.scores.fill([0.0; LANES]);
        for _ in 0..self.directions {
            let sums = self.project(streams).0;
            add_ratios(&mut self.scores, &sums, &self.batch.distances);
        }
        std::mem::swap(&mut self.scores, &mut self.batch.distances);
    }

    /// As [`score`](Self::score), for p + 1 members, which have only p + 1 directions. Over all of
    /// those the sum is that of the squared barycentric coordinates, which is the squared
    /// Mahalanobis distance plus a constant. So one fit replaces all the projections.
    fn score_from_starts(&mut self) {
        self.batch.fit_rows(self.members.each_ref().map(Vec::as_slice));
        self.batch.measure();
        // The members tie exactly, and rounding must not choose among them.
        let tie = self.table.assets as f64 / (self.table.assets + 1) as f64;
        for (lane, members) in self.members.iter().enumerate() {
            members.iter().for_each(|&row| self.batch.distances[row][lane] = tie);
        }
    }

    /// Numbers that sort as the incongruences do: the product, over the directions, of the members'
    /// sum of squared residuals divided by that of the nearest rows. No factor is below 1, so it
    /// stops early once all eight are past `cutoff`.
    fn incongruences(&mut self, streams: &mut [Stream; LANES], cutoff: f64) -> Lane {
        let mut products = Magnitudes::ONE;
        for _ in 0..self.directions {
            let (own, floors) = self.project(streams);
            let residuals = &self.batch.distances[..self.table.observations];
            self.batch.selector.keep_smallest(residuals, self.size, &mut self.scores);
            let smallest = weighted_sum(residuals, &self.scores);
            products.multiply(&from_fn(|at| (own[at] / (smallest[at] + floors[at])).max(1.0)));
            if products.order().iter().all(|&order| order > cutoff) {
                break;
            }
        }
        products.order()
    }
}
