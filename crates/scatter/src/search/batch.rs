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
        let (count, blocks) = (table.observations, triangle(table.assets + 1).div_ceil(PRODUCTS));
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
    points: Lanes,
    /// The moments, then their Cholesky factor, then its inverse.
    matrix: Lanes,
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
        let (count, groups) =
            (rows.iter().map(|rows| rows.len()).max().unwrap_or(0), size.div_ceil(4));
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
        self.flat.iter().fold([false; LANES], |any, flat| {
            std::array::from_fn(|lane| any[lane] | (flat[lane] != 0.0))
        })
    }

    /// 1/√det S of the subsets just fitted, with S as in [`Subset`](super::Subset).
    pub fn densities(&self) -> Magnitudes {
        let (matrix, mut product) = (&self.matrix[..], Magnitudes::ONE);
        (1..=self.table.assets).for_each(|j| product.multiply(&matrix[triangle(j) + j]));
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
        let mut count = 0;
        for (row, weight) in self.weights.iter().enumerate() {
            rows[count] = row;
            count += usize::from(weight[lane] != 0.0);
        }
        rows.truncate(count);
    }
}
