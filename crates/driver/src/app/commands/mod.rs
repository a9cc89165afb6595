//! A module for each command. Its `run` does the work, and gives what implements `Findings`.

pub(super) mod backtest;
pub(super) mod estimate;
pub(super) mod frontier;
pub(super) mod inspect;
pub(super) mod optimize;
pub(super) mod realized;
pub(super) mod risk;
pub(super) mod sample_size;
pub(super) mod score;
pub(super) mod simulate;
pub(super) mod study;
