//! Robust covariance estimation and portfolio construction.
//!
//! Data flows one way: [`io`] reads files into returns, [`scatter`], [`forecast`] or [`realized`]
//! estimates their moments, [`optimize`] picks weights, [`simulate`] judges them out of sample, and
//! [`report`] draws the result. A [`Pipeline`] joins any estimator to any allocator. A [`Mandate`]
//! gives it a fund's rules, [`mandate`] turns weights into orders, and [`risk`] measures what is held.
//!
//! The manual is in the repository's `docs/`; start with `guide.md`, which goes by task.
//!
//! ```
//! use robfolio::prelude::*;
//!
//! let panel = Reader::new().read(&[example::fx()])?.returns()?; // or Source::path("prices/")
//! let classical = Pipeline::new(Sample::new(), MinVariance::new());
//! let robust = Pipeline::new(Mcd::new().coverage(0.9), MinVariance::new());
//! let backtest = Backtest::new().window(120).every(20).cost(0.002);
//! let result = backtest.run(&panel, &[&classical, &robust, &EqualWeights], &Silent)?;
//! for strategy in &result.strategies {
//!     println!("{}: {:?}", strategy.name, strategy.metrics.map(|metrics| metrics.volatility));
//! }
//! # assert_eq!(result.strategies[1].name, "mcd/min-variance");
//! # Ok::<(), Failure>(())
//! ```

mod ex_post;
mod pipeline;
mod rules;

pub mod example;

// The commands, shared by the binary and the Python package. Not for other programs: it may change.
#[doc(hidden)]
pub mod app;

pub use ex_post::ExPost;
pub use pipeline::{Pipeline, PipelineError};
pub use robfolio_core::{
    Carry, Compounding, Controller, DEFAULT_SEED, Decision, EqualWeights, Error, Estimator,
    Failure, Moments, Panel, Progress, Quote, Returns, Silent, Stamp, Strategy, Stream, Target,
    Windowed, Year, faer,
};
pub use robfolio_forecast as forecast;
pub use robfolio_io as io;
pub use robfolio_mandate as mandate;
pub use robfolio_optimize as optimize;
pub use robfolio_realized as realized;
pub use robfolio_report as report;
pub use robfolio_risk as risk;
pub use robfolio_scatter as scatter;
pub use robfolio_simulate as simulate;
pub use rules::Mandate;

/// What most programs need: the reader, the estimators, the allocators and the backtest.
pub mod prelude {
    pub use crate::forecast::{Iewma, Tempered};
    pub use crate::io::{Frequency, Input, Reader, Source};
    pub use crate::optimize::{
        Allocator, Chance, Constraints, Eigen, Equal, Erc, Frontier, HistoricalVar, Hrp, Limit,
        MaxReturn, MaxSharpe, MinCvar, MinVariance, Portfolio, Predictable, Problem, Resampled,
        Robust, Utility,
    };
    pub use crate::scatter::{
        CellMcd, DetMcd, LedoitWolf, Mcd, Mrcd, Mve, MveTrim, Nonlinear, Ogk, Pcs, Sample,
        Shrinkage,
    };
    pub use crate::simulate::{Backtest, Calibrated};
    pub use crate::{
        EqualWeights, Estimator, Failure, Mandate, Moments, Panel, Pipeline, Returns, Silent,
        Strategy, example,
    };
}

// The README's example is tested too.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
