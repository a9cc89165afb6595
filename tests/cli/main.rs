//! The command line, run as a user runs it.

mod commands;
mod config;
mod docs;
mod forecasts;
mod halts;
mod intraday;
mod limits;
mod outputs;
mod refusals;
mod reports;
mod settings;
mod stored;
mod studies;
mod support;
mod units;
mod verdicts;
