#![doc = include_str!("../README.md")]

mod breakdown;
mod covariance;
mod error;
mod language;
mod means;
mod names;
mod orders;
mod table;
mod universe;

pub use breakdown::{Breakdown, Exposure, Group};
pub use covariance::own_covariance;
pub use error::Error;
pub use language::{Expression, Limit, Row, View};
pub use means::{Expectations, Means, Prior, WithMeans};
pub use orders::{Orders, Position, Sale, Trade, TradeList};
pub use table::{AssetTable, Entry};
pub use universe::Universe;
