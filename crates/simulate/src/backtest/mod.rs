//! Walking forward through history: strategies with their accounts, and forecasts with their scores.

mod book;
mod control;
mod density;
mod engine;
mod figures;
mod ledger;
mod performance;
mod schedule;
mod score;
mod verdict;
mod walk;

pub use engine::Backtest;
pub use performance::{BacktestResult, FailedWindow, Metrics, Performance, Rebalancing};
pub use score::{Score, Scores, Scoring};
pub use verdict::{Comparison, Criterion, Standing, Verdict};
pub use walk::LEAST_FREE_SHARE;
