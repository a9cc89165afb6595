//! One file for each estimator.
//!
//! Each is a builder with a private `estimate` method. Its `fit` adds the diagnostics to that, and
//! its `Estimator::moments` leaves them out. `shrinkage.rs` is a short one to follow.

mod cell_mcd;
mod det_mcd;
mod ledoit_wolf;
mod mcd;
mod mrcd;
mod mve;
mod mve_trim;
mod nonlinear;
mod ogk;
mod pcs;
mod sample;
mod shrinkage;

pub use cell_mcd::CellMcd;
pub use det_mcd::DetMcd;
pub use ledoit_wolf::LedoitWolf;
pub use mcd::Mcd;
pub use mrcd::Mrcd;
pub use mve::Mve;
pub use mve_trim::MveTrim;
pub use nonlinear::Nonlinear;
pub use ogk::Ogk;
pub use pcs::Pcs;
pub use sample::{Sample, constant_asset_warning};
pub use shrinkage::Shrinkage;
