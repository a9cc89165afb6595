//! The first stage of FastMCD and MVE: random starts of p + 1 rows, each taken through two
//! concentration steps.
//!
//! Two steps are enough to tell promising starts from poor ones, and most of a fit's time goes
//! here. Starts run eight at a time in a [`Batch`], unless the table is too large for its
//! [`Products`].

use std::ops::Range;

use robfolio_core::Stream;

use super::batch::{Batch, Products};
use super::{Candidate, Shortlist, Subset, Table};
use crate::kernels::LANES;
use crate::kernels::batch::weighted_max;
use crate::parallel::map_chunks;

/// The concentration steps that every start takes.
pub const STEPS: usize = 2;

/// The subsets that go on to the next stage.
pub const SHORTLISTED: usize = 10;

/// What a subset is judged by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    /// ln det S.
    Determinant,
    /// The log-volume of its ellipsoid, blown up to cover h rows; those become the subset.
    Volume,
}

/// Draws distinct rows without touching all of them.
#[derive(Debug)]
pub struct RowSampler {
    /// The number of the draw in which each row was last taken, so that nothing has to be cleared.
    drawn: Vec<usize>,
    draw_number: usize,
}

impl RowSampler {
    pub fn new(observations: usize) -> Self {
        Self { drawn: vec![0; observations], draw_number: 0 }
    }

    /// Fills `rows` with `count` distinct rows, by Floyd's algorithm. The set is uniformly random,
    /// but its order is not.
    #[inline]
    pub fn rows(&mut self, stream: &mut Stream, count: usize, rows: &mut Vec<usize>) {
        self.draw_number += 1;
        let drawn = &mut self.drawn[..];
        let draw_number = self.draw_number;
        rows.resize(count, 0);
        for (row, last) in rows.iter_mut().zip(drawn.len() - count..) {
            let any = stream.below(last + 1);
            *row = std::hint::select_unpredictable(drawn[any] == draw_number, last, any);
            drawn[*row] = draw_number;
        }
    }
}

/// A run of starts on one table.
#[derive(Debug, Clone)]
pub struct Screen<'a> {
    pub table: &'a Table,
    pub size: usize,
    pub seed: u64,
    pub starts: Range<usize>,
    pub objective: Objective,
}

impl Screen<'_> {
    /// The best subsets, best first. Their objectives only serve to rank them.
    pub fn run(&self) -> Vec<Candidate> {
        let products = Products::new(self.table);
        let cost = LANES * 2 * STEPS * self.table.cost();
        Shortlist::merge(map_chunks(self.starts.len().div_ceil(LANES), cost, &|batches| {
            let start = |batch: usize| (self.starts.start + batch * LANES).min(self.starts.end);
            let starts = start(batches.start)..start(batches.end);
            match &products {
                Some(products) => self.in_batches(starts, products),
                None => self.one_by_one(starts),
            }
        }))
    }

    /// The size to which a singular start of `count` rows grows. The rows beyond p double: p + 1,
    /// p + 2, p + 4, … up to h.
    fn grown_size(&self, count: usize) -> usize {
        (2 * count - self.table.assets).min(self.size)
    }

    fn in_batches(&self, starts: Range<usize>, products: &Products) -> Shortlist {
        let mut batch = Batch::new(self.table);
        let mut sampler = RowSampler::new(self.table.observations);
        let mut best = Shortlist::new(SHORTLISTED);
        let mut rows = Default::default();
        for first in starts.clone().step_by(LANES) {
            self.fit_starts(&mut batch, first, &mut sampler, &mut rows);
            for _ in 0..STEPS {
                batch.measure();
                batch.keep_nearest(self.size);
                batch.fit_members(products);
            }
            let mut inverse_volumes = batch.inverse_volumes();
            if self.objective == Objective::Volume {
                batch.measure();
                batch.keep_nearest(self.size);
                // The volume is √det S · (d²)^(p/2), with d² that of the farthest row covered.
                let radii = weighted_max(&batch.distances, &batch.weights);
                let factors = radii.map(|radius| radius.max(1e-100).sqrt().recip());
                for _ in 0..self.table.assets {
                    inverse_volumes.multiply(&factors);
                }
            }
            // Negated, these rank the subsets as log-volumes would, with no logarithm taken.
            let ranks = inverse_volumes.order();
            for (lane, rank) in ranks.iter().take(starts.end - first).enumerate() {
                best.offer(-rank, |rows| batch.members(lane, rows));
            }
        }
        best
    }

    /// Draws and fits the eight starts from `first` on. A singular one is drawn again with more
    /// rows.
    fn fit_starts(
        &self,
        batch: &mut Batch,
        first: usize,
        sampler: &mut RowSampler,
        rows: &mut [Vec<usize>; LANES],
    ) {
        let mut count = self.table.assets + 1;
        let mut need_rows = [true; LANES];
        loop {
            for lane in (0..LANES).filter(|&lane| need_rows[lane]) {
                sampler.rows(
                    &mut Stream::new(self.seed, (first + lane) as u64),
                    count,
                    &mut rows[lane],
                );
            }
            batch.fit_rows(std::array::from_fn(|lane| &rows[lane][..]));
            need_rows = batch.are_flat();
            if count == self.size || !need_rows.contains(&true) {
                return;
            }
            count = self.grown_size(count);
        }
    }

    /// The same starts as [`in_batches`](Self::in_batches), each in a [`Subset`].
    fn one_by_one(&self, starts: Range<usize>) -> Shortlist {
        let mut subset = Subset::new(self.table);
        let mut sampler = RowSampler::new(self.table.observations);
        let mut best = Shortlist::new(SHORTLISTED);
        let mut rows = Vec::new();
        for start in starts {
            let mut count = self.table.assets + 1;
            loop {
                sampler.rows(&mut Stream::new(self.seed, start as u64), count, &mut rows);
                subset.fit(&rows);
                if count == self.size || subset.flat_assets().is_empty() {
                    break;
                }
                count = self.grown_size(count);
            }
            for _ in 0..STEPS {
                subset.concentration_step(self.size);
            }
            match self.objective {
                Objective::Determinant => {
                    best.offer(subset.log_det(), |rows| *rows = subset.members());
                }
                Objective::Volume => {
                    let volume = subset.log_volume(self.size);
                    best.offer(volume, |rows| *rows = subset.nearest(self.size));
                }
            }
        }
        best
    }
}
