//! Random starts of p + 1 rows, each taken through two concentration steps.

use std::ops::Range;

use robfolio_core::Stream;

use super::batch::{Batch, Products};
use super::{Candidate, Shortlist, Subset, Table, share};
use crate::kernels::LANES;
use crate::kernels::batch::weighted_max;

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
pub struct Draw {
    /// The turn in which each row was last drawn.
    drawn: Vec<usize>,
    turn: usize,
}

impl Draw {
    pub fn new(observations: usize) -> Self {
        Self { drawn: vec![0; observations], turn: 0 }
    }

    /// Fills `rows` with `count` distinct rows, in no random order (Floyd's algorithm).
    #[inline]
    pub fn rows(&mut self, stream: &mut Stream, count: usize, rows: &mut Vec<usize>) {
        self.turn += 1;
        let (drawn, turn) = (&mut self.drawn[..], self.turn);
        rows.resize(count, 0);
        for (row, last) in rows.iter_mut().zip(drawn.len() - count..) {
            let any = stream.below(last + 1);
            *row = std::hint::select_unpredictable(drawn[any] == turn, last, any);
            drawn[*row] = turn;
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
        Shortlist::merge(share(self.starts.len().div_ceil(LANES), cost, &|batches| {
            let start = |batch: usize| (self.starts.start + batch * LANES).min(self.starts.end);
            let starts = start(batches.start)..start(batches.end);
            match &products {
                Some(products) => self.in_batches(starts, products),
                None => self.one_by_one(starts),
            }
        }))
    }

    /// The size to which a singular start of `count` rows grows: by 1, 2, 4, … rows, up to h.
    fn grown(&self, count: usize) -> usize {
        (2 * count - self.table.assets).min(self.size)
    }

    fn in_batches(&self, starts: Range<usize>, products: &Products) -> Shortlist {
        let (mut batch, mut draw) = (Batch::new(self.table), Draw::new(self.table.observations));
        let (mut best, mut rows) = (Shortlist::new(SHORTLISTED), Default::default());
        for first in starts.clone().step_by(LANES) {
            self.begin(&mut batch, first, &mut draw, &mut rows);
            for _ in 0..STEPS {
                batch.measure();
                batch.keep_nearest(self.size);
                batch.fit_members(products);
            }
            let mut densities = batch.densities();
            if self.objective == Objective::Volume {
                batch.measure();
                batch.keep_nearest(self.size);
                let radii = weighted_max(&batch.distances, &batch.weights);
                let factors = radii.map(|radius| radius.max(1e-100).sqrt().recip());
                (0..self.table.assets).for_each(|_| densities.multiply(&factors));
            }
            for (lane, density) in densities.order().iter().take(starts.end - first).enumerate() {
                best.offer(-density, |rows| batch.members(lane, rows));
            }
        }
        best
    }

    /// Fits the eight starts from `first` on.
    fn begin(
        &self,
        batch: &mut Batch,
        first: usize,
        draw: &mut Draw,
        rows: &mut [Vec<usize>; LANES],
    ) {
        let (mut count, mut are_wanted) = (self.table.assets + 1, [true; LANES]);
        loop {
            for lane in (0..LANES).filter(|&lane| are_wanted[lane]) {
                draw.rows(
                    &mut Stream::new(self.seed, (first + lane) as u64),
                    count,
                    &mut rows[lane],
                );
            }
            batch.fit_rows(std::array::from_fn(|lane| &rows[lane][..]));
            are_wanted = batch.are_flat();
            if count == self.size || !are_wanted.contains(&true) {
                return;
            }
            count = self.grown(count);
        }
    }

    fn one_by_one(&self, starts: Range<usize>) -> Shortlist {
        let (mut subset, mut draw) = (Subset::new(self.table), Draw::new(self.table.observations));
        let (mut best, mut rows) = (Shortlist::new(SHORTLISTED), Vec::new());
        for start in starts {
            let mut count = self.table.assets + 1;
            loop {
                draw.rows(&mut Stream::new(self.seed, start as u64), count, &mut rows);
                subset.fit(&rows);
                if count == self.size || subset.flat_assets().is_empty() {
                    break;
                }
                count = self.grown(count);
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
