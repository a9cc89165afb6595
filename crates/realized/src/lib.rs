#![doc = include_str!("../README.md")]

mod error;
mod forecast;
mod grid;
mod measure;

pub use error::Error;
pub use forecast::{Decay, Forecast, Forecaster};
pub use grid::{BarStamp, Grid, GridDay, Sampler, Sampling, Session};
pub use measure::{Day, Jump, Measure, Measured, Realized, Rejection, Treatment};
