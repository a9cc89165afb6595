//! What can go wrong between the parts of a pipeline.

use crate::Failure;

/// Parts that do not fit together. The estimator's and the allocator's own errors come as they are.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PipelineError {
    /// A method that estimates anew on every resample was given a forecast.
    #[error(
        "{method} resamples the rows, and {forecast} forecasts from their order; use `estimator=sample`, or a \
         method that does not resample, such as max-return"
    )]
    #[non_exhaustive]
    ResampledForecast {
        /// The method.
        method: String,
        /// The forecast.
        forecast: String,
    },
    /// There are no resamples, or their covariances would not fit in memory.
    #[error("`resamples` must be from 1 to {most} for {assets} assets, and is {count}")]
    #[non_exhaustive]
    Resamples {
        /// How many were asked for.
        count: usize,
        /// How many are allowed.
        most: usize,
        /// The number of assets.
        assets: usize,
    },
    /// The estimator failed on a resample.
    #[error("in resample {index}, where rows may repeat: {reason}")]
    #[non_exhaustive]
    Resample {
        /// The resample, from 0.
        index: usize,
        /// The estimator's error.
        reason: Failure,
    },
    /// The factors lack a period that the returns have.
    #[error(
        "`factors` has no return for {period}; give factors on the dates of the assets, or narrow \
         the dates with `from` and `to`"
    )]
    #[non_exhaustive]
    FactorGap {
        /// The date or row.
        period: String,
    },
    /// Nothing tells which rows of the factors belong to a window.
    #[error(
        "the window has {rows} observations and the factors have {factors}; give both their dates, \
         give as many rows, or place the window with Decision::at"
    )]
    #[non_exhaustive]
    UnplacedWindow {
        /// The window's rows.
        rows: usize,
        /// The factors' rows.
        factors: usize,
    },
    /// Realized measures are not of the days and assets of a backtest.
    #[error("the measures are not of the backtest's days and assets; take both from one grid")]
    OtherGrid,
    /// The benchmark's returns are several series.
    #[error("the benchmark has {columns} columns; give its returns alone")]
    #[non_exhaustive]
    BenchmarkColumns {
        /// How many.
        columns: usize,
    },
}
