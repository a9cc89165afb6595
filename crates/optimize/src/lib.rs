#![doc = include_str!("../README.md")]

mod allocator;
mod constraints;
mod error;
mod factor_model;
mod feasible_set;
mod frontier;
mod guarantee;
mod limit;
mod limit_use;
mod linear_limit;
mod methods;
mod portfolio;
mod problem;
mod region;
mod risk;
mod singularity;
mod sleeve;
mod solve;
mod trading_costs;
mod vector;

pub use allocator::Allocator;
pub use constraints::Constraints;
pub use error::Error;
pub use factor_model::FactorModel;
pub use feasible_set::{FeasibleSet, LinearConstraint};
pub use frontier::{EfficientFrontier, Frontier};
pub use guarantee::{Guarantee, SampleSize};
pub use limit::Limit;
pub use limit_use::LimitUse;
pub use linear_limit::LinearLimit;
pub use methods::{
    Benchmark, Chance, Eigen, Equal, Erc, HistoricalVar, Hrp, InverseVolatility, Linkage,
    MaxDiversification, MaxReturn, MaxSharpe, MinCvar, MinTracking, MinVariance, Predictable,
    Resampled, Robust, Uncertainty, Utility,
};
pub use portfolio::Portfolio;
pub use problem::Problem;
pub use solve::pencil::Algorithm;
pub use trading_costs::TradingCosts;
