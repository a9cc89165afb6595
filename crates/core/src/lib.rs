#![doc = include_str!("../README.md")]

mod calendar;
mod error;
mod estimator;
mod labels;
mod moments;
mod panel;
mod progress;
mod quote;
mod returns;
mod stamp;
mod strategy;
mod stream;
mod table;

#[doc(hidden)]
pub mod internal;

pub use calendar::Year;
pub use error::{Error, Failure};
pub use estimator::{Carry, Estimator};
pub use faer;
pub use labels::Compounding;
pub use moments::Moments;
pub use panel::Panel;
pub use progress::{Progress, Silent};
pub use quote::Quote;
pub use returns::Returns;
pub use stamp::Stamp;
pub use strategy::{Decision, EqualWeights, Strategy, Target};
pub use stream::{DEFAULT_SEED, Stream};
