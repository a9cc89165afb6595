//! Options by name, from whichever front end. `table.rs` lists them all.

mod amount;
mod choice;
mod config;
pub(super) mod defaults;
mod every;
mod help;
mod lookup;
mod mandate;
mod names;
mod setting;
mod spelling;
mod table;
mod value;

pub(super) use amount::{Amount, Scaling};
pub use choice::Format;
pub(super) use choice::{Choice, Example, MarketKind};
pub(super) use every::Every;
pub(super) use mandate::MeanKind;
pub(super) use names::{EstimatorName, EstimatorSpec, MethodName};
pub use setting::Spec;
pub(super) use setting::{Setting, only_value};
pub use spelling::with_flags;
pub use table::Options;
pub use value::Form;
pub(super) use value::{Group, Value, unknown, words};
