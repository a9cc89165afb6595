//! One subset of a table's rows, with its ellipsoid.
//!
//! Invariant: between calls, `moments` and `cholesky` describe the rows in `marks`. Distances are
//! computed only when asked for. When k members change, the moments are updated in O(kp²), not
//! summed again in O(hp²), unless cancellation has cost them too many digits.

mod results;

use robfolio_core::internal::linalg::dot;

use super::Table;
use crate::kernels::select::{mark_smallest, nth_smallest};
use crate::kernels::single::{self, Cholesky, PACKED};
use crate::kernels::{LANES, Lanes, STRIP, log_product};

/// Once a sum of squares has been this many times its present size, updates have cost it too many
/// digits, and it is summed afresh.
const CANCELLATION: f64 = 100.0;

/// Some rows, their mean m, and their sums of squares and products S = Σ w(x − m)(x − m)'.
#[derive(Debug)]
pub struct Subset<'a> {
    pub table: &'a Table,
    /// Added to the diagonal of S.
    pub ridge: f64,
    /// Whether m is held at zero.
    pub is_centred: bool,
    /// Whether the moments include rows that are not in the table. They can then only be updated.
    is_restricted: bool,
    /// 1 for each member and 0 for the other rows, padded with zeros to whole strips.
    marks: Vec<u8>,
    /// The rows last found to be nearest, marked in the same way.
    next_marks: Vec<u8>,
    /// The rows, with weights, that are next added to the moments. A weight of −1 removes a row.
    terms: Vec<(usize, f64)>,
    /// The upper triangle of M = Σ w·xx', over the rows with their leading 1.
    moments: Lanes,
    /// The largest that each diagonal entry of M has been since it was last summed from scratch.
    peaks: Vec<f64>,
    /// Scratch for [`single::accumulate`].
    packed: Lanes,
    cholesky: Cholesky,
    distances: Lanes,
    /// Whether `distances` belong to the present fit.
    is_measured: bool,
    scratch: Vec<f64>,
}

impl<'a> Subset<'a> {
    pub fn new(table: &'a Table) -> Self {
        let padded = table.observations.next_multiple_of(STRIP);
        let width = table.width();
        Self {
            table,
            ridge: 0.0,
            is_centred: false,
            is_restricted: false,
            marks: vec![0; padded],
            next_marks: vec![0; padded],
            terms: Vec::with_capacity(table.observations.min(1024)),
            moments: Lanes::zeros(LANES * width * width),
            peaks: vec![0.0; table.assets + 1],
            packed: Lanes::zeros(2 * PACKED * width),
            cholesky: Cholesky::new(table.assets + 1),
            distances: Lanes::zeros(padded / LANES),
            is_measured: false,
            scratch: Vec::new(),
        }
    }

    /// The same subset, with only `rows` free to come and go. `table` holds just those.
    pub fn restricted<'b>(&self, table: &'b Table, rows: &[usize]) -> Subset<'b> {
        let mut part = Subset { ridge: self.ridge, is_restricted: true, ..Subset::new(table) };
        part.marks.iter_mut().zip(rows).for_each(|(mark, &row)| *mark = self.marks[row]);
        part.moments.copy_from_slice(&self.moments);
        part.factor();
        part
    }

    /// Fits these rows.
    pub fn fit(&mut self, rows: &[usize]) {
        self.fit_weighted(rows.iter().map(|&row| (row, 1.0)));
    }

    /// Fits these rows with these weights. Only a fit with weights of 1 can be updated.
    pub fn fit_weighted(&mut self, terms: impl Iterator<Item = (usize, f64)>) {
        self.terms.clear();
        self.terms.extend(terms);
        self.marks.fill(0);
        self.terms.iter().for_each(|&(row, _)| self.marks[row] = 1);
        self.recompute();
    }

    fn recompute(&mut self) {
        self.moments.fill([0.0; LANES]);
        self.peaks.fill(0.0);
        self.add_terms();
        self.factor();
    }

    /// Adds `terms` to the moments, and says whether they are still accurate.
    fn add_terms(&mut self) -> bool {
        let rows = self.table.rows();
        let width = self.table.width();
        single::accumulate(
            rows,
            self.peaks.len(),
            &self.terms,
            &mut self.packed,
            &mut self.moments,
        );
        let diagonal = self.moments.as_flattened().iter().step_by(width * LANES + 1);
        let mut is_accurate = true;
        for (peak, &entry) in self.peaks.iter_mut().zip(diagonal) {
            *peak = peak.max(entry);
            is_accurate &= *peak <= CANCELLATION * entry;
        }
        is_accurate
    }

    fn factor(&mut self) {
        if self.is_centred {
            // With the sums set to zero, the factorisation subtracts no mean.
            self.moments.as_flattened_mut()[1..=self.table.assets].fill(0.0);
        }
        self.cholesky.update(&self.moments, self.ridge);
        self.is_measured = false;
    }

    /// Refits after the members have changed by `terms`.
    fn update(&mut self) {
        let is_cheaper = self.terms.len() < self.weight() as usize;
        if is_cheaper || self.is_restricted {
            let is_accurate = self.add_terms();
            if is_accurate || self.is_restricted {
                self.factor();
                return;
            }
        }
        self.terms.clear();
        self.terms.extend(marked(&self.marks).into_iter().map(|row| (row, 1.0)));
        self.recompute();
    }

    /// Takes out those of `rows` that are members, and takes in the others.
    pub fn toggle(&mut self, rows: &[usize]) {
        self.terms.clear();
        for &row in rows {
            self.marks[row] ^= 1;
            self.terms.push((row, 2.0 * f64::from(self.marks[row]) - 1.0));
        }
        self.update();
    }

    /// Keeps the `size` nearest rows and refits. False if they were the members already.
    pub fn concentration_step(&mut self, size: usize) -> bool {
        self.mark_nearest(size);
        self.adopt_next_marks()
    }

    /// Takes the `size` rows nearest to `other`, and refits by what changes.
    pub fn follow(&mut self, other: &mut Self, size: usize) {
        other.mark_nearest(size);
        std::mem::swap(&mut self.next_marks, &mut other.next_marks);
        self.adopt_next_marks();
    }

    /// Makes the rows of `next_marks` the members. False if they were already.
    fn adopt_next_marks(&mut self) -> bool {
        self.terms.clear();
        // Few rows change, so the marks are compared eight at a time, as words.
        let words = self.marks.as_chunks::<8>().0.iter().zip(self.next_marks.as_chunks::<8>().0);
        for (word, (&old, &new)) in words.enumerate() {
            let mut changes = u64::from_le_bytes(old) ^ u64::from_le_bytes(new);
            while changes != 0 {
                let place = changes.trailing_zeros() as usize / 8;
                self.terms.push((8 * word + place, 2.0 * f64::from(new[place]) - 1.0));
                changes &= changes - 1;
            }
        }
        if self.terms.is_empty() {
            return false;
        }
        std::mem::swap(&mut self.marks, &mut self.next_marks);
        self.update();
        true
    }

    /// Takes concentration steps until the determinant stops falling.
    pub fn concentrate(&mut self, size: usize) {
        let mut least = f64::INFINITY;
        while self.concentration_step(size) {
            let log_det = self.log_det();
            // In exact arithmetic it always falls, but rounding could make tied subsets cycle.
            if log_det >= least {
                break;
            }
            least = log_det;
        }
    }

    fn mark_nearest(&mut self, size: usize) {
        self.distances();
        let distances = &self.distances.as_flattened()[..self.table.observations];
        mark_smallest(distances, size, &mut self.next_marks, &mut self.scratch);
    }

    /// The `size` nearest rows, ascending.
    pub fn nearest(&mut self, size: usize) -> Vec<usize> {
        self.mark_nearest(size);
        marked(&self.next_marks)
    }

    /// (x − m)'S⁻¹(x − m) for every row of the table.
    pub fn distances(&mut self) -> &[f64] {
        if !self.is_measured {
            single::distances(&self.cholesky, self.table.strips(), &mut self.distances);
            self.is_measured = true;
        }
        &self.distances.as_flattened()[..self.table.observations]
    }

    /// The distances, and for each row 1 if it is a member and 0 if not.
    pub fn distances_and_marks(&mut self) -> (&[f64], &[u8]) {
        let count = self.distances().len();
        (&self.distances.as_flattened()[..count], &self.marks[..count])
    }

    /// The `size`-th smallest of the distances.
    pub fn radius(&mut self, size: usize) -> f64 {
        self.distances();
        let distances = &self.distances.as_flattened()[..self.table.observations];
        nth_smallest(distances, size, &mut self.scratch)
    }

    /// ½ ln det S + (p/2) ln d²: the ellipsoid blown up to hold `size` rows.
    pub fn log_volume(&mut self, size: usize) -> f64 {
        0.5 * (self.log_det() + self.table.assets as f64 * self.radius(size).ln())
    }

    /// ln det S.
    pub fn log_det(&self) -> f64 {
        log_product(self.cholesky.pivots[1..].iter().copied())
    }

    /// Σw: the number of members, if they are not weighted.
    pub fn weight(&self) -> f64 {
        self.moments[0][0]
    }

    #[inline]
    pub fn is_member(&self, row: usize) -> bool {
        self.marks[row] == 1
    }

    /// A row's coordinates in which S is the identity and m is zero.
    pub fn whitened(&self, row: usize) -> impl Iterator<Item = f64> {
        let values = self.table.row(row);
        (1..values.len()).map(|j| dot(self.cholesky.whitener_row(j), values))
    }

    /// The members, ascending.
    pub fn members(&self) -> Vec<usize> {
        marked(&self.marks)
    }
}

/// The rows marked 1. The loop is branch-free, as the marks are unpredictable.
fn marked(marks: &[u8]) -> Vec<usize> {
    let mut rows = vec![0; marks.len()];
    let mut count = 0;
    for (row, &mark) in marks.iter().enumerate() {
        rows[count] = row;
        count += usize::from(mark);
    }
    rows.truncate(count);
    rows
}
