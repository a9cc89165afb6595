#![doc = include_str!("../README.md")]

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

#[doc(hidden)]
pub mod internal;

pub use error::{Error, Failure};
pub use estimator::{Carry, Estimator};
pub use faer;
pub use moments::Moments;
pub use panel::Panel;
pub use progress::{Progress, Silent};
pub use quote::Quote;
pub use returns::{Compounding, Returns};
pub use stamp::Stamp;
pub use strategy::{Decision, EqualWeights, Strategy, Target};
pub use stream::{DEFAULT_SEED, Stream};
