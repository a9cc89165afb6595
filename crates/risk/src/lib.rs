#![doc = include_str!("../README.md")]

mod coverage;
mod error;
mod filter;
mod replay;
mod replication;
mod scenarios;
mod tail;

pub use coverage::{Coverage, LikelihoodRatio};
pub use error::Error;
pub use replay::{Episode, Replay};
pub use replication::Replication;
pub use tail::{TailRisk, TailRiskResult, Trial};
