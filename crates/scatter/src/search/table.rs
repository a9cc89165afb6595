//! Standardised rows, laid out for the kernels.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;

use crate::Error;
use crate::kernels::select::{median, nth_smallest};
use crate::kernels::{LANES, Lanes, STRIP, Strip};

/// A spread below this share of the level is rounding.
const RELATIVE_ROUNDING: f64 = 1e-11;

/// A spread below this cannot be squared.
const LEAST_SPREAD: f64 = 1e-140;

/// Standardised values stop here, so that squared distances and their products stay finite.
const FARTHEST: f64 = 1e40;

/// A centre and a positive scale for each asset.
///
/// The searches work on standardised values, so that their tolerances hold in any units and moments
/// about zero lose few digits.
#[derive(Debug, Clone, Default)]
pub struct Standardiser {
    pub centre: Vec<f64>,
    pub scale: Vec<f64>,
}

impl Standardiser {
    /// Each median, and the distance from it that covers `covered` rows.
    ///
    /// An asset for which that is zero is an exact fit by itself, which `estimator` refuses.
    pub fn robust(returns: &Returns, covered: usize, estimator: &str) -> Result<Self, Error> {
        let mut standard = Self::default();
        let mut scratch = Vec::new();
        let mut deviations = Vec::with_capacity(returns.observations());
        let mut constant = Vec::new();
        let mut rows = usize::MAX;
        for asset in 0..returns.assets().len() {
            let column = returns.column(asset);
            let centre = median(column, &mut scratch);
            deviations.clear();
            deviations.extend(column.iter().map(|value| (value - centre).abs()));
            let scale = nth_smallest(&deviations, covered, &mut scratch);
            let rounding = Self::rounding(centre);
            if scale <= rounding {
                constant.push(asset);
                rows = rows.min(deviations.iter().filter(|&&size| size <= rounding).count());
            }
            standard.centre.push(centre);
            standard.scale.push(scale);
        }
        if constant.is_empty() {
            Ok(standard)
        } else {
            Err(Error::exact_fit(estimator, returns, &constant, rows, true))
        }
    }

    /// The largest spread around `level` that counts as none.
    pub fn rounding(level: f64) -> f64 {
        RELATIVE_ROUNDING * level.abs() + LEAST_SPREAD
    }

    /// An asset's standardised returns.
    pub fn column(&self, returns: &Returns, asset: usize) -> impl Iterator<Item = f64> {
        self.apply(asset, returns.column(asset))
    }

    fn apply(&self, asset: usize, values: &[f64]) -> impl Iterator<Item = f64> {
        let centre = self.centre[asset];
        let factor = 1.0 / self.scale[asset];
        values.iter().map(move |x| ((x - centre) * factor).clamp(-FARTHEST, FARTHEST))
    }

    /// All the standardised returns.
    pub fn matrix(&self, returns: &Returns) -> Mat<f64> {
        let mut values = Mat::zeros(returns.observations(), self.scale.len());
        for j in 0..values.ncols() {
            let cells = values.col_as_slice_mut(j).iter_mut();
            cells.zip(self.column(returns, j)).for_each(|(cell, value)| *cell = value);
        }
        values
    }

    /// What the scales add to the log-determinant of a standardised scatter.
    pub fn log_det(&self) -> f64 {
        2.0 * crate::kernels::log_product(self.scale.iter().copied())
    }
}

/// The standardised rows, stored in two layouts.
///
/// Summing a subset's moments gathers scattered rows, so each row is contiguous, behind a leading
/// 1. Measuring distances sweeps all the rows, so they are also stored by column, in strips of 32.
#[derive(Debug)]
pub struct Table {
    pub observations: usize,
    pub assets: usize,
    rows: Vec<f64>,
    strips: Lanes,
}

impl Table {
    pub fn new(returns: &Returns, standard: &Standardiser) -> Self {
        let mut table = Self::zeros(returns.observations(), returns.assets().len());
        let assets = table.assets;
        let strips = table.strips.as_chunks_mut::<4>().0;
        let rows = table.rows[..table.observations * (assets + 1)].chunks_mut(STRIP * (assets + 1));
        for (run, (strips, rows)) in strips.chunks_exact_mut(assets).zip(rows).enumerate() {
            rows.iter_mut().step_by(assets + 1).for_each(|cell| *cell = 1.0);
            for (asset, strip) in strips.iter_mut().enumerate() {
                let values = standard.apply(asset, &returns.column(asset)[run * STRIP..]);
                let strip = strip.as_flattened_mut();
                strip.iter_mut().zip(values).for_each(|(cell, value)| *cell = value);
                let cells = rows[asset + 1..].iter_mut().step_by(assets + 1);
                cells.zip(strip).for_each(|(cell, value)| *cell = *value);
            }
        }
        table
    }

    fn zeros(observations: usize, assets: usize) -> Self {
        let strips = Lanes::zeros(observations.div_ceil(STRIP) * 4 * assets);
        Self {
            observations,
            assets,
            rows: vec![0.0; (observations + 1) * (assets + 1) + LANES],
            strips,
        }
    }

    /// A table of some of the rows.
    pub fn select(&self, rows: &[usize]) -> Self {
        let mut table = Self::zeros(rows.len(), self.assets);
        let strips = table.strips.as_chunks_mut::<4>().0;
        let copies = table.rows.chunks_exact_mut(self.assets + 1);
        for (place, (copy, &row)) in copies.zip(rows).enumerate() {
            copy.copy_from_slice(self.row(row));
            for (strip, &value) in strips[place / STRIP * self.assets..].iter_mut().zip(&copy[1..])
            {
                strip.as_flattened_mut()[place % STRIP] = value;
            }
        }
        table
    }

    /// A 1, and then the row's values.
    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.rows[row * (self.assets + 1)..][..=self.assets]
    }

    /// All the rows, then one of zeros, and a spare lane so that any can be read in whole lanes.
    #[inline]
    pub fn rows(&self) -> &[f64] {
        &self.rows
    }

    /// The lanes that cover one row.
    #[inline]
    pub fn width(&self) -> usize {
        (self.assets + 1).div_ceil(LANES)
    }

    /// For each run of 32 rows, a strip per asset. The last run is filled up with zeros.
    #[inline]
    pub fn strips(&self) -> &[Strip] {
        self.strips.as_chunks().0
    }

    /// The multiplications that measure every row's distance once.
    pub fn cost(&self) -> usize {
        self.observations * (self.assets + 1) * (self.assets + 2) / 2
    }
}
