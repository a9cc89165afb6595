//! The studies. Each makes or reads its data, runs the library, and states what the paper claims.

mod arithmetic;
mod calibrated;
mod chance;
mod forecasts;
mod funds;
mod guard;
mod predictable;
mod realized;
mod rolling;

use anyhow::Result;
use clap::ValueEnum;

use super::data::{Setup, WEEKLY};
use super::results::StudyResults;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Study {
    /// What the papers' own numbers allow to be checked
    Arithmetic,
    /// Rolling minimum variance on sample, MCD and shrinkage covariances
    Rolling,
    /// Chance constraints on volatility and value at risk
    Chance,
    /// Forecasts from realized and jump-robust covariance
    Realized,
    /// Fund frontiers on MVE and MCD
    Funds,
    /// The maximally predictable portfolio
    Predictable,
    /// This project's calibrated cap, against its target
    Calibrated,
    /// This project's tempered forecast, against shrinkage out of sample
    Forecasts,
    /// This project's guard: how often its risk limits are broken
    Guard,
}

impl Study {
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Arithmetic => "The papers' own numbers",
            Self::Rolling => "Rolling MCD and shrinkage",
            Self::Chance => "Chance constraints",
            Self::Realized => "Realized covariance",
            Self::Funds => "Fund frontiers",
            Self::Predictable => "The predictable portfolio",
            Self::Calibrated => "The calibrated cap",
            Self::Forecasts => "Forecasts of covariance",
            Self::Guard => "The guard",
        }
    }

    /// What it reads from the folder of data.
    pub fn files(self) -> &'static [&'static str] {
        match self {
            Self::Arithmetic => &[],
            Self::Rolling => &rolling::FOLDERS,
            Self::Chance => &[WEEKLY],
            Self::Realized => &realized::FILES,
            Self::Funds => &[funds::FILE],
            Self::Predictable => &[WEEKLY, predictable::INDICES],
            Self::Calibrated => &[WEEKLY, calibrated::UNIVERSE, rolling::FOLDERS[1]],
            Self::Forecasts => &forecasts::FILES,
            Self::Guard => &guard::FILES,
        }
    }

    pub fn run(self, setup: &Setup) -> Result<StudyResults> {
        match self {
            Self::Arithmetic => arithmetic::run(),
            Self::Rolling => rolling::run(setup),
            Self::Chance => chance::run(setup),
            Self::Realized => realized::run(setup),
            Self::Funds => funds::run(setup),
            Self::Predictable => predictable::run(setup),
            Self::Calibrated => calibrated::run(setup),
            Self::Forecasts => forecasts::run(setup),
            Self::Guard => guard::run(setup),
        }
    }
}
