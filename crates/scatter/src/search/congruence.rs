//! The search for the most congruent subset (Vakili and Schmitt 2014).

use std::array::from_fn;
use std::ops::Range;

use robfolio_core::Stream;

use super::batch::Batch;
use super::screen::Draw;
use super::{Shortlist, Table, share};
use crate::kernels::batch_select::{add_scaled, keep_smallest, weighted_sum_and_max};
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
    scratch: Vec<(f64, usize)>,
}

impl<'a> Growth<'a> {
    fn new(table: &'a Table, size: usize, directions: usize) -> Self {
        let batch = Batch::new(table);
        let (scores, members) = (Lanes::zeros(batch.distances.len()), Default::default());
        Self { table, size, directions, batch, members, scores, scratch: Vec::new() }
    }

    fn run(&mut self, batches: Range<usize>, starts: usize, seed: u64) -> Shortlist {
        let (mut best, mut draw) = (Shortlist::new(1), Draw::new(self.table.observations));
        let least = self.table.assets + 1;
        for first in batches.map(|batch| batch * LANES) {
            let mut streams = from_fn(|lane| Stream::new(seed, (first + lane) as u64));
            self.batch.weights.fill([0.0; LANES]);
            for (lane, members) in self.members.iter_mut().enumerate() {
                draw.rows(&mut streams[lane], least, members);
                members.iter().for_each(|&row| self.batch.weights[row][lane] = 1.0);
            }
            for step in 1..=STEPS {
                self.grow(&mut streams, least + (self.size - least) * step / STEPS);
            }
            let incongruences = self.incongruences(&mut streams, best.bar());
            for (lane, start) in (first..starts).take(LANES).enumerate() {
                best.offer(incongruences[lane], start, |rows| self.batch.members(lane, rows));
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
        self.batch.fit_rows(self.members.each_ref().map(|members| &members[..assets]));
        let floors = self.batch.measure_from_hyperplanes().map(|length| LEAST_SQUARES * length);
        let sums = weighted_sum_and_max(&self.batch.distances, &self.batch.weights).0;
        (from_fn(|lane| sums[lane] + floors[lane]), floors)
    }

    /// Keeps the `size` rows whose residuals are on average the least against the members'.
    fn grow(&mut self, streams: &mut [Stream; LANES], size: usize) {
        self.scores.fill([0.0; LANES]);
        for _ in 0..self.directions {
            let factors = self.project(streams).0.map(f64::recip);
            add_scaled(&mut self.scores, &factors, &self.batch.distances);
        }
        std::mem::swap(&mut self.scores, &mut self.batch.distances);
        self.batch.keep_nearest(size);
        for (lane, members) in self.members.iter_mut().enumerate() {
            self.batch.members(lane, members);
        }
    }

    /// Σ ln(the members' squared residuals / the smallest of all rows) over the directions.
    /// No term is negative, so the sums stop once all are past `bar`.
    fn incongruences(&mut self, streams: &mut [Stream; LANES], bar: f64) -> Lane {
        let mut totals = [0.0; LANES];
        for _ in 0..self.directions {
            let (own, floors) = self.project(streams);
            let residuals = &self.batch.distances[..self.table.observations];
            keep_smallest(residuals, self.size, &mut self.scores, &mut self.scratch);
            let least = weighted_sum_and_max(residuals, &self.scores).0;
            totals = from_fn(|at| totals[at] + (own[at] / (least[at] + floors[at])).ln().max(0.0));
            if totals.iter().all(|&total| total > bar) {
                break;
            }
        }
        totals
    }
}
