#![doc = include_str!("../README.md")]

mod backtest;
mod calibrated;
mod compare;
mod decide;
mod describe;
mod digest;
mod error;
mod hypothesis;
mod market;
mod resample;
mod study;

#[doc(hidden)]
pub use backtest::LEAST_FREE_SHARE;
pub use backtest::{
    Backtest, BacktestResult, Breach, Cadence, Comparison, Criterion, DatedWeights, FailedWindow,
    Guard, GuardRecord, Metrics, NextPortfolio, Performance, Promise, Rebalancing, Score, Scores,
    Scoring, SizedBy, Sizing, Standing, Tracking, Verdict, YearReturn,
};
pub use calibrated::{Calibrated, Calibration, CappedSolver};
pub use compare::{Interval, VolatilityComparison, VolatilityGap};
pub use describe::{Summary, gini};
pub use error::Error;
pub use hypothesis::{
    TestResult, dickey_fuller, f_test, friedman, friedman_from_rank_sums, paired_t_test,
    shapiro_wilk, welch_t_test,
};
pub use market::{
    IntradaySimulation, JumpDiffusion, Market, OutlierShape, Outliers, Prices, Simulation, TrueDay,
    TrueJump,
};
pub use resample::{Resampler, Resamples, Resampling};
pub use study::{
    Arm, Contamination, ContaminationResult, ContaminationRow, Exceedance, ExceedanceResult,
    ExceedanceRow, Limit, MonteCarlo, PortfolioFigures, RandomPortfolios, RandomPortfoliosResult,
    RandomPortfoliosRow, RankedPortfolio, Record, Utility, UtilityResult, UtilityRow,
};
