//! The commands: from options and sources to an outcome that can be written in any format.

mod command;
mod commands;
mod error;
mod estimators;
mod files;
mod input;
mod job;
mod lists;
mod methods;
mod options;
mod output;
mod strategies;
mod today;
mod units;
mod workload;

pub use command::Command;
pub use error::{Error, Kind};
pub use estimators::scatter_names;
pub use job::{InMemory, Job};
pub use options::{Form, Format, Options, Spec};
pub use output::{Outcome, Outputs, Tree};

/// The version of configurations and of JSON results. Every later release must read this one.
const FORMAT_VERSION: u32 = 1;
