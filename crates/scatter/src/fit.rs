//! What every estimator gives.

use robfolio_core::faer::Mat;
use robfolio_core::{Moments, Stamp};

/// An estimate of location and scatter, with its diagnostics.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Fit {
    /// The final estimate.
    pub moments: Moments,
    /// Each row's Mahalanobis distance (not squared) under `moments`; `None` if they are singular.
    pub distances: Option<Vec<f64>>,
    /// Each row's distance under the sample mean and covariance; `None` if that is singular.
    pub classical_distances: Option<Vec<f64>>,
    /// √χ²(p, 0.975): the distance from which a row is an outlier.
    pub cutoff: f64,
    /// The rows at or beyond the cutoff, in order.
    pub outliers: Vec<Outlier>,
    /// The scatter's largest eigenvalue over its smallest; `None` if it is singular.
    pub condition_number: Option<f64>,
    /// The least share of the rows whose replacement can ruin the estimate; for
    /// [`MveTrim`](crate::MveTrim), an upper bound on it.
    pub breakdown_point: f64,
    /// The weight of the target, from 0 to 1, for estimators that shrink linearly towards one.
    pub shrinkage: Option<f64>,
    /// The rows behind the final estimate, ascending, for estimators that reweight.
    pub kept: Option<Vec<usize>>,
    /// The robust estimate before reweighting.
    pub raw: Option<RawFit>,
    /// For [`MveTrim`](crate::MveTrim), the ellipsoid's volume as rows are dropped; otherwise empty.
    pub volume_path: Vec<VolumeStep>,
    /// What the user should know: the warnings of `moments`, and then those of the diagnostics.
    pub warnings: Vec<String>,
}

impl Fit {
    /// The outliers' rows, ascending.
    pub fn outlier_rows(&self) -> Vec<usize> {
        self.outliers.iter().map(|outlier| outlier.row).collect()
    }
}

/// A robust estimate before reweighting.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RawFit {
    /// The rows chosen, ascending.
    pub subset: Vec<usize>,
    /// The subset's mean, or the centre of its ellipsoid.
    pub location: Vec<f64>,
    /// The scatter, with its consistency and small-sample factors.
    pub scatter: Mat<f64>,
    /// ln det of the subset's covariance before any factor; for MRCD, of the regularised scatter.
    pub log_det: f64,
    /// For the ellipsoid estimators, ½ ln det S + (p/2) ln d²₍ₕ₎.
    pub log_volume: Option<f64>,
}

/// A row far from the others.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outlier {
    /// The row, from 0.
    pub row: usize,
    /// Its date, if the returns have dates.
    pub date: Option<Stamp>,
    /// Its distance.
    pub distance: f64,
    /// The assets that add most to the distance, largest first: enough for 80% of it, at most five.
    pub drivers: Vec<Driver>,
}

/// An asset's part in making a row an outlier.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Driver {
    /// The asset's name.
    pub asset: String,
    /// Its return in that row.
    pub value: f64,
    /// rⱼ(Σ⁻¹r)ⱼ / d², with r the row less the location. Over all assets these sum to 1; some may
    /// be negative, so one may exceed 1.
    pub share: f64,
}

/// An estimate that judges single cells, as [`CellMcd`](crate::CellMcd) does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CellFit {
    /// What any estimator gives. Its distances are those of the rows with their flagged cells, and
    /// its breakdown point is the share of one asset's cells.
    pub fit: Fit,
    /// The flagged cells, by row and then by column.
    pub outliers: Vec<CellOutlier>,
    /// What is expected of each cell, given the other kept cells of its row; rows by assets. For a
    /// missing cell that is the period's return, and for a catch-up move the sum over its gap.
    pub expected: Mat<f64>,
    /// Each cell less its expected value, in standard deviations of that difference. It is 0 for a
    /// missing cell and for a constant asset.
    pub residuals: Mat<f64>,
}

/// A return that does not fit the rest of its row.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CellOutlier {
    /// The row, from 0.
    pub row: usize,
    /// The column, from 0.
    pub column: usize,
    /// The row's date, if the returns have dates.
    pub date: Option<Stamp>,
    /// The asset's name.
    pub asset: String,
    /// The return as it was given.
    pub value: f64,
    /// The return that the kept cells of the row lead one to expect.
    pub expected: f64,
    /// The value less the expected one, in standard deviations of that difference.
    pub residual: f64,
}

/// A point on the path of [`MveTrim`](crate::MveTrim).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct VolumeStep {
    /// The number of rows kept.
    pub rows: usize,
    /// The log-volume of the ellipsoid around them, as in [`RawFit::log_volume`].
    pub log_volume: f64,
}

/// An estimate before its diagnostics.
#[derive(Debug)]
pub(crate) struct Estimate {
    pub moments: Moments,
    pub breakdown_point: f64,
    pub shrinkage: Option<f64>,
    pub kept: Option<Vec<usize>>,
    pub raw: Option<RawFit>,
    pub volume_path: Vec<VolumeStep>,
}

impl Estimate {
    /// An estimate that one row can ruin.
    pub fn new(moments: Moments) -> Self {
        let breakdown_point = 1.0 / moments.observations() as f64;
        Self {
            moments,
            breakdown_point,
            shrinkage: None,
            kept: None,
            raw: None,
            volume_path: Vec::new(),
        }
    }
}
