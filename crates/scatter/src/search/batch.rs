//! Eight subsets of a table's rows, worked on together.

use super::Table;
use crate::kernels::batch::{self, Magnitudes, PRODUCTS, Selector, triangle, weighted_sum};
use crate::kernels::{FLAT, LANES, Lane, Lanes};

/// Every row's products xⱼxₖ, which turn the moments of eight subsets into one matrix product.
#[derive(Debug)]
pub struct Products(Vec<[f64; PRODUCTS]>);

impl Products {
    /// The most that are stored: 8 MB.
    const MOST: usize = 1 << 20;

    /// None for a table so large that its subsets are better taken one at a time.
    pub fn new(table: &Table) -> Option<Self> {
        if table.cost() > Self::MOST {
            return None;
        }
        let count = table.observations;
        let blocks = triangle(table.assets + 1).div_ceil(PRODUCTS);
        let mut products = vec![[0.0; PRODUCTS]; blocks * count];
        let mut line = vec![[0.0; PRODUCTS]; blocks];
        for row in 0..count {
            let values = table.row(row);
            for (j, x) in values.iter().enumerate() {
                let cells = &mut line.as_flattened_mut()[triangle(j)..][..=j];
                cells.iter_mut().zip(values).for_each(|(cell, y)| *cell = x * y);
            }
            for (block, cells) in line.iter().enumerate() {
                products[block * count + row] = *cells;
            }
        }
        Some(Self(products))
    }
}

/// Eight subsets. Each number of theirs is one place of a lane.
#[derive(Debug)]
pub struct Batch<'a> {
    table: &'a Table,
    /// The rows that [`fit_rows`](Self::fit_rows) has gathered.
    points: Lanes,
    /// The moments, then their Cholesky factor, then its inverse.
    matrix: Lanes,
    /// After a fit, 1 for each pivot that was lost in rounding. Measuring reuses it as scratch.
    flat: Lanes,
    /// A number for each row, by which [`keep_nearest`](Self::keep_nearest) selects.
    pub distances: Lanes,
    /// 1 for each member, and 0 for the other rows.
    pub weights: Lanes,
    pub selector: Selector,
}

impl<'a> Batch<'a> {
    pub fn new(table: &'a Table) -> Self {
        Self {
            table,
            points: Lanes::zeros(0),
            matrix: Lanes::zeros(triangle(table.assets + 1).next_multiple_of(PRODUCTS)),
            flat: Lanes::zeros(table.assets + 1),
            distances: Lanes::zeros(table.observations.next_multiple_of(LANES)),
            weights: Lanes::zeros(table.observations),
            selector: Selector::new(table.observations),
        }
    }

    /// Fits a few rows for each subset.
    pub fn fit_rows(&mut self, rows: [&[usize]; LANES]) {
        let size = self.table.assets + 1;
        let count = rows.iter().map(|rows| rows.len()).max().unwrap_or(0);
        let groups = size.div_ceil(4);
        if self.points.len() < 4 * groups * count {
            self.points = Lanes::zeros(4 * groups * count);
        }
        let points = self.points.as_chunks_mut::<4>().0;
        batch::gather(self.table.rows(), size, rows, count, points);
        batch::gram(points, count, size, &mut self.matrix);
        batch::cholesky(&mut self.matrix, &mut self.flat);
    }

    /// Fits the members.
    pub fn fit_members(&mut self, products: &Products) {
        batch::moments(&products.0, &self.weights, &mut self.matrix);
        batch::cholesky(&mut self.matrix, &mut self.flat);
    }

    /// Which of the subsets just fitted lie on a hyperplane.
    pub fn are_flat(&self) -> [bool; LANES] {
        let mut are_flat = [false; LANES];
        for marks in self.flat.iter() {
            for lane in 0..LANES {
                are_flat[lane] |= marks[lane] != 0.0;
            }
        }
        are_flat
    }

    /// 1/√det S of the subsets just fitted, with S as in [`Subset`](super::Subset).
    pub fn inverse_volumes(&self) -> Magnitudes {
        let matrix = &self.matrix[..];
        let mut product = Magnitudes::ONE;
        // The factor's diagonal is stored as reciprocals. Entry 0 belongs to the leading 1.
        for j in 1..=self.table.assets {
            product.multiply(&matrix[triangle(j) + j]);
        }
        product
    }

    /// Measures every row's distance from the subsets just fitted.
    pub fn measure(&mut self) {
        batch::invert(&mut self.matrix, &mut self.flat);
        batch::distances(&self.matrix, self.table.assets, self.table.strips(), &mut self.distances);
    }

    /// Measures every row's squared residual from a hyperplane through the p rows just fitted.
    /// Gives the squared lengths of the normals.
    pub fn measure_from_hyperplanes(&mut self) -> Lane {
        // p rows make M singular, and L'⁻¹ applied to the marks of its lost pivots is a null vector
        // of M: the hyperplane's coefficients, intercept included.
        let normal = &mut self.flat[..];
        normal[self.table.assets] = [1.0; LANES];
        // The pivot that was lost was raised to FLAT; this brings the normal back to a length near 1.
        normal.as_flattened_mut().iter_mut().for_each(|entry| *entry *= FLAT.sqrt());
        batch::solve_transposed(&self.matrix, normal);
        batch::residuals(normal, self.table.strips(), &mut self.distances);
        weighted_sum(normal, normal)
    }

    /// Makes the `size` rows of least distance the members.
    pub fn keep_nearest(&mut self, size: usize) {
        let distances = &self.distances[..self.table.observations];
        self.selector.keep_smallest(distances, size, &mut self.weights);
    }

    /// Lists one subset's members, ascending.
    pub fn members(&self, lane: usize, rows: &mut Vec<usize>) {
        rows.resize(self.table.observations, 0);
        // Branch-free, as membership is unpredictable: write every row, and advance only past
        // members.
        let mut count = 0;
        for (row, weight) in self.weights.iter().enumerate() {
            rows[count] = row;
            count += usize::from(weight[lane] != 0.0);
        }
        rows.truncate(count);
    }
}
