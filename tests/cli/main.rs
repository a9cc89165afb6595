//! The command line, run as a user runs it.

mod commands;
mod config;
mod docs;
mod forecasts;
mod formats;
mod gaps;
mod guard;
mod halts;
mod intraday;
mod limits;
mod mandates;
mod outputs;
mod refusals;
mod reports;
mod risk;
mod rules;
mod settings;
mod stored;
mod studies;
mod support;
mod units;
mod verdicts;
mod walks;
