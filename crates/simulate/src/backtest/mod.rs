//! Walking forward through history: strategies with their accounts, and forecasts with their scores.

mod benchmark;
mod book;
mod cadence;
mod control;
mod dated;
mod density;
mod engine;
mod figures;
mod guard;
mod ledger;
mod performance;
mod schedule;
mod score;
mod timetable;
mod verdict;
mod walk;

pub use benchmark::Tracking;
pub use cadence::Cadence;
pub use dated::DatedWeights;
pub use engine::Backtest;
pub use guard::{Breach, Guard, GuardRecord, Promise, SizedBy, Sizing};
pub use performance::{
    BacktestResult, FailedWindow, Metrics, NextPortfolio, Performance, Rebalancing, YearReturn,
};
pub use score::{Score, Scores, Scoring};
pub use verdict::{Comparison, Criterion, Standing, Verdict};
pub use walk::LEAST_FREE_SHARE;
