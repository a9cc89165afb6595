#![doc = include_str!("../README.md")]

mod calendar;
mod carry;
mod decision;
mod error;
mod estimator;
mod gaps;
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
mod windowed;

#[doc(hidden)]
pub mod internal;

pub use calendar::Year;
pub use carry::Carry;
pub use decision::Decision;
pub use error::{Error, Failure};
pub use estimator::Estimator;
pub use faer;
pub use labels::Compounding;
pub use moments::Moments;
pub use panel::Panel;
pub use progress::{Progress, Silent};
pub use quote::Quote;
pub use returns::Returns;
pub use stamp::Stamp;
pub use strategy::{Controller, EqualWeights, Strategy, Target};
pub use stream::{DEFAULT_SEED, Stream};
pub use windowed::Windowed;
