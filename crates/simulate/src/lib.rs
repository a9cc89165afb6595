#![doc = include_str!("../README.md")]

mod backtest;
mod compare;
mod decide;
mod describe;
mod digest;
mod error;
mod market;
mod resample;

pub use backtest::{Backtest, BacktestResult, FailedWindow, Metrics, Performance, Rebalancing};
pub use compare::{Interval, VolatilityComparison, VolatilityGap};
pub use describe::{Summary, gini};
pub use error::Error;
pub use market::{
    IntradaySimulation, JumpDiffusion, Market, OutlierShape, Outliers, Prices, Simulation, TrueDay,
    TrueJump,
};
pub use resample::{Resampler, Resamples, Resampling};
