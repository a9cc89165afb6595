#![doc = include_str!("../README.md")]

mod cellwise;
mod conditioning;
mod diagnostics;
mod ellipsoid;
mod error;
mod estimators;
mod factors;
mod fit;
mod incomplete;
mod kernels;
mod pairwise;
mod parallel;
mod reweight;
mod search;
mod settings;

#[doc(hidden)]
pub mod internal;

pub use error::Error;
pub use estimators::{
    CellMcd, DetMcd, LedoitWolf, Mcd, Mrcd, Mve, MveTrim, Nonlinear, Ogk, Pcs, Sample, Shrinkage,
};
pub use fit::{CellFit, CellOutlier, Driver, Fit, Outlier, RawFit, VolumeStep};
pub use settings::{Consistency, DEFAULT_COVERAGE, MAX_STARTS};
