//! The commands: from options and sources to an outcome that can be written in any format.
//!
//! A [`Job`] holds a command, its options and its inputs. It hands a `Run` to the command's module,
//! which reads the data (`input`), makes estimators and strategies of the options (`tuning`,
//! `methods`, `strategies`), and gives findings, which `output` writes.

mod benchmark;
mod command;
mod commands;
mod covariance;
mod destinations;
mod error;
mod estimators;
mod files;
mod guard;
mod history;
mod holdings;
mod input;
mod job;
mod lists;
mod mandate;
mod methods;
mod options;
mod output;
mod own;
mod rows;
mod run;
mod strategies;
mod today;
mod tuning;
mod units;
mod versions;
mod walks;
mod workload;

pub use command::Command;
pub use destinations::Outputs;
pub use error::{Error, Kind};
pub use estimators::{Diagnosis, ESTIMATORS, Family, Fitter, Listed, Tuning, Weighting};
pub use job::Job;
pub use options::{Form, Format, Options, Spec, with_flags};
pub use output::{Outcome, Tree};
pub use own::OwnEstimator;
pub use run::{InMemory, Relay};
