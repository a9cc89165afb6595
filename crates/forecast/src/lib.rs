#![doc = include_str!("../README.md")]

mod error;
mod fit;
mod gaps;
mod history;
mod iewma;
mod matrix;
mod memory;
mod shrinkage;
mod tempered;
mod window;

pub use error::Error;
pub use fit::{ClippedCell, ForecastFit};
pub use iewma::Iewma;
pub use memory::DEFAULT_MEMORY;
pub use tempered::Tempered;
