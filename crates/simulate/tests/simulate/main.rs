//! The crate's behaviour, checked against closed forms, brute force, peers' figures and invariants.

mod backtest;
mod backtest_properties;
mod calibrated;
mod common;
mod contamination;
mod controller;
mod describe;
mod guard;
mod halts;
mod hypothesis;
mod intraday;
mod market;
mod random_portfolios;
mod records;
mod resample;
mod sampling;
mod score;
mod stored;
mod verdict;
mod walks;
