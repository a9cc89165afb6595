#![doc = include_str!("../README.md")]

mod allocator;
mod constraints;
mod error;
mod factor_model;
mod feasible_set;
mod frontier;
mod guarantee;
mod limit;
mod methods;
mod portfolio;
mod problem;
mod region;
mod risk;
mod singularity;
mod sleeve;
mod solve;
mod vector;

pub use allocator::Allocator;
pub use constraints::Constraints;
pub use error::Error;
pub use factor_model::FactorModel;
pub use feasible_set::{FeasibleSet, LinearConstraint};
pub use frontier::{EfficientFrontier, Frontier};
pub use guarantee::{Guarantee, SampleSize};
pub use limit::Limit;
pub use methods::{
    Chance, Eigen, Equal, Erc, HistoricalVar, MaxReturn, MaxSharpe, MinCvar, MinVariance,
    Predictable, Resampled, Robust, Uncertainty, Utility,
};
pub use portfolio::Portfolio;
pub use problem::Problem;
pub use solve::pencil::Algorithm;
