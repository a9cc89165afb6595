//! Every option, once: for the command line, configuration files and Python.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use super::amount::Amount;
use super::choice::{Example, Format, MarketKind};
use super::setting::Bounds::{Any, Positive, Within};
use super::setting::{AnySetting, Setting, Spec};
use super::value::{Group, Value};
use crate::app::Command;
use crate::app::estimators::EstimatorName;
use crate::app::methods::MethodName;
use crate::io::{DecimalMark, Frequency, Input};
use crate::optimize::{Algorithm, Uncertainty};
use crate::pipeline::MOST_RESAMPLES;
use crate::realized::{BarStamp, Decay, Measure, Rejection, Session};
use crate::scatter::{Consistency, MAX_STARTS};
use crate::simulate::{Criterion, OutlierShape, Resampling};

const INSPECT: u16 = Command::Inspect.bit();
const ESTIMATE: u16 = Command::Estimate.bit();
const OPTIMIZE: u16 = Command::Optimize.bit();
const FRONTIER: u16 = Command::Frontier.bit();
const REALIZED: u16 = Command::Realized.bit();
const BACKTEST: u16 = Command::Backtest.bit();
const PORTFOLIOS: u16 = Command::RandomPortfolios.bit();
const SAMPLING: u16 = Command::Exceedance.bit() | Command::Utility.bit();
const CONTAMINATION: u16 = Command::Contamination.bit();
const SIMULATE: u16 = Command::Simulate.bit();
const SAMPLE_SIZE: u16 = Command::SampleSize.bit();

const WALKS: u16 = BACKTEST | PORTFOLIOS;
const STUDIES: u16 = PORTFOLIOS | SAMPLING | CONTAMINATION;
const ALLOCATES: u16 = OPTIMIZE | WALKS | SAMPLING;
const CONSTRAINS: u16 = ALLOCATES | FRONTIER;
const ESTIMATES: u16 = CONSTRAINS | ESTIMATE | CONTAMINATION;
const FORECASTS: u16 = OPTIMIZE | FRONTIER | WALKS;
const INTRADAY: u16 = REALIZED | FORECASTS;
const TABLES: u16 = ESTIMATES | INSPECT;
const READS: u16 = TABLES | REALIZED;
const REPORTS: u16 = READS | Command::Merge.bit();
const ALL: u16 = u16::MAX;

macro_rules! options {
    ($($heading:literal {
        $($field:ident: $type:ty, $placeholder:literal, $commands:expr, $bounds:expr, $help:literal;)+
    })+) => {
        /// The options of one run.
        #[derive(Debug)]
        pub struct Options {
            $($(pub(crate) $field: Setting<$type>,)+)+
        }

        impl Default for Options {
            fn default() -> Self {
                Self {$($($field: Setting::new(Spec {
                    name: stringify!($field).replace('_', "-"),
                    heading: $heading,
                    placeholder: $placeholder,
                    help: $help,
                    form: <$type>::FORM,
                    choices: <$type>::choices(),
                    may_start_with_hyphen: <$type>::MAY_START_WITH_HYPHEN,
                    commands: $commands,
                    bounds: $bounds,
                }),)+)+}
            }
        }

        impl Options {
            pub(super) fn all(&self) -> Vec<&dyn AnySetting> {
                vec![$($(&self.$field),+),+]
            }

            pub(super) fn all_mut(&mut self) -> Vec<&mut dyn AnySetting> {
                vec![$($(&mut self.$field),+),+]
            }
        }
    };
}

options! {
    "Data" {
        example: Example, "fx", READS, Any, "Built-in prices of ten currencies, in place of files";
        input: Input, "KIND", TABLES, Any, "prices (default), returns or percent";
        assets: Vec<String>, "A,B", READS, Any, "Only these assets, in this order";
        from: String, "DATE", READS, Any, "The first date to use";
        to: String, "DATE", READS, Any, "The last date to use";
        frequency: Frequency, "PERIOD", TABLES, Any, "daily, weekly or monthly: the last price of each";
        log_returns: bool, "", TABLES, Any, "Log returns in place of simple ones";
        periods_per_year: f64, "N", ESTIMATES | REALIZED, Within(1e-3, 1e9), "Rows in a year [default: from the dates]";
    }
    "What detection cannot settle" {
        date_format: String, "FORMAT", READS, Any, "dmy, mdy, ymd or a pattern such as %d/%m/%Y";
        columns: String, "ROLES", READS, Any, "What each column holds: date:%y%m%d,time,price,-,-";
        sheet: String, "NAME", READS, Any, "The sheet of a workbook, by name or number";
        decimal: DecimalMark, "MARK", READS, Any, "The decimal mark: point or comma";
    }
    "What to run" {
        estimator: Vec<EstimatorName>, "NAME", ESTIMATES, Any, "The estimator";
        method: Vec<MethodName>, "NAME", CONSTRAINS, Any, "The method";
        measure: Measure, "NAME", REALIZED, Any, "rcov (default), bipower, rowcov-mcd or rowcov-pcs";
        market: MarketKind, "NAME", SIMULATE, Any,
            "gaussian (default), student-t, factor, contaminated or jump-diffusion";
        points: usize, "N", FRONTIER, Within(2.0, 1e4), "Portfolios on the frontier [default: 20]";
    }
    "Backtest" {
        window: usize, "N", WALKS, Within(1.0, 1e9), "Periods behind each estimate [default: 250]";
        every: usize, "N", WALKS, Within(1.0, 1e9), "Periods between rebalancings [default: 21]";
        cost: f64, "C", WALKS, Within(0.0, 0.5), "Cost per unit traded; 0.002 is 0.2% [default: 0]";
        rank_by: Criterion, "FIGURE", BACKTEST, Any,
            "The verdict's criterion: volatility (default), sharpe, drawdown or return";
        baseline: String, "NAME", BACKTEST, Any, "Also give the excess returns over this strategy";
        warm_start: bool, "", WALKS, Any, "Start MCD from the previous window's best subsets";
    }
    "Study" {
        size: usize, "N", PORTFOLIOS, Positive, "Assets in a random portfolio [default: 5]";
        portfolios: usize, "N", PORTFOLIOS, Within(1.0, 1e6), "Random portfolios [default: 102]";
        samples: usize, "N", SAMPLING | CONTAMINATION, Within(1.0, 1e7), "Samples [default: 1000]";
        sample_size: usize, "N", SAMPLING | CONTAMINATION, Within(2.0, 1e6),
            "Rows in a sample [default: 200]";
        shares: Vec<f64>, "S,S", CONTAMINATION, Within(0.0, 1.0),
            "Shares of outliers [default: 0,0.05,0.1,0.2]";
        shapes: Vec<OutlierShape>, "A,B", CONTAMINATION, Any,
            "Of shifted, point-mass and cell-wise [default: all]";
        distances: Vec<f64>, "D,D", CONTAMINATION, Any, "The outliers' distances [default: 3,10]";
        range: Range<usize>, "A..B", STUDIES, Any, "Run replications A to B-1 only, for `merge`";
    }
    "Market" {
        asset_count: usize, "N", SIMULATE | CONTAMINATION | SAMPLE_SIZE, Within(1.0, 1e4),
            "The number of assets [default: 5]";
        periods: usize, "N", SIMULATE, Positive, "Days [default: 500]";
        degrees: f64, "NU", SIMULATE | CONTAMINATION, Positive,
            "Student-t degrees of freedom, above 2 [student-t: 5]";
        factor_count: usize, "N", SIMULATE, Positive, "factor: the number of factors [default: 3]";
        persistence: f64, "RHO", SIMULATE, Any, "factor: their autocorrelation [default: 0]";
        share: f64, "S", SIMULATE, Within(0.0, 1.0), "contaminated: the outliers' share [default: 0.1]";
        shape: OutlierShape, "NAME", SIMULATE, Any,
            "contaminated: shifted (default), point-mass or cell-wise";
        distance: f64, "D", SIMULATE, Any, "contaminated: their distance [default: 10]";
        bars: usize, "N", SIMULATE, Positive, "jump-diffusion: bars a day [default: 32]";
        jump_rate: f64, "R", SIMULATE, Any, "jump-diffusion: jumps a day [default: 0.2]";
    }
    "Estimator" {
        coverage: f64, "G", ESTIMATES | REALIZED, Within(0.5, 1.0),
            "Share of rows a robust fit covers, 0.5 to 1 [default: 0.75]";
        subset_size: usize, "H", ESTIMATES | REALIZED, Positive, "The rows covered, as a number";
        starts: usize, "N", ESTIMATES | REALIZED, Within(1.0, MAX_STARTS as f64),
            "Random starts of mcd, mve and pcs [default: 500; pcs: as needed]";
        consistency: Consistency, "KIND", ESTIMATES | REALIZED, Any,
            "Scale the raw fit by quantile (default) or median";
        maximum_likelihood: bool, "", ESTIMATES, Any, "sample: divide by n, not n - 1";
        decay: Decay, "A|fit", FORECASTS, Any, "ewma, realized measures: the decay [default: 0.05]";
    }
    "Limits" {
        max_risk: Vec<Amount>, "V", ALLOCATES, Positive, "The most volatility: 0.01 a period, or 15%/yr";
        max_var: Vec<f64>, "L", ALLOCATES, Any, "The most value at risk, as a positive loss";
        var_level: f64, "P", ALLOCATES, Positive, "The tail of VaR and CVaR [default: 0.05]";
        risk_aversion: Vec<f64>, "PSI", ALLOCATES, Positive, "utility, chance: the price of variance";
    }
    "Method" {
        min_return: Amount, "R", ALLOCATES, Any, "min-variance: the least expected return, such as 5%/yr";
        risk_free: Amount, "R", ALLOCATES, Any, "The rate for Sharpe ratios, such as 4%/yr [default: 0]";
        resamples: usize, "N", CONSTRAINS, Within(1.0, MOST_RESAMPLES as f64),
            "Resamples [default: 100; calibrated: 10/breach]";
        resampling: Resampling, "KIND", CONSTRAINS, Any, "bootstrap (default), normal or block";
        resample_file: PathBuf, "FILE", CONSTRAINS, Any, "A line of row indices per resample";
        discard: f64, "Q", ALLOCATES, Any, "chance: the share of resamples to drop [default: 0.05]";
        discards: usize, "N", SAMPLE_SIZE, Any, "The number of resamples to drop [default: 0]";
        breach: f64, "P", ALLOCATES | SAMPLE_SIZE, Within(1e-6, 0.5),
            "calibrated: the chance of breaking the cap [default: 0.05]";
        uncertainty: Uncertainty, "SET", ALLOCATES, Any, "robust: ellipsoid (default), box or bayes";
        mean_confidence: f64, "P", ALLOCATES, Any, "robust: of the means; 0 is off [default: 0.95]";
        scatter_confidence: f64, "P", ALLOCATES, Any, "robust: of the covariances [default: 0.95]";
        exact: bool, "", ALLOCATES, Any, "historical-var: solve the integer program";
        time_limit: f64, "SECONDS", ALLOCATES, Positive, "The time for that [default: 60]";
        factors: PathBuf, "FILE", OPTIMIZE | WALKS, Any, "predictable: the factors [default: the assets]";
        factor_input: Input, "KIND", OPTIMIZE | WALKS, Any, "What their numbers are [default: as --input]";
        lag: usize, "N", ALLOCATES, Any, "predictable: periods that the factors lead by [default: 1]";
        algorithm: Algorithm, "NAME", ALLOCATES, Any, "predictable, eigen: cholesky, power or qr";
        eigen_rank: usize, "K", ALLOCATES, Any, "eigen: which eigenvalue, 0 the smallest [default: 0]";
    }
    "Constraints (fully invested and long only by default)" {
        allow_short: bool, "", CONSTRAINS, Any, "Allow negative weights";
        min_weight: f64, "W", CONSTRAINS, Any, "The least weight of each asset";
        max_weight: f64, "W", CONSTRAINS, Any, "The greatest weight of each asset";
        group: Vec<Group>, "N=A,B:MIN:MAX", CONSTRAINS, Any, "Limits on a summed weight; repeatable";
        max_turnover: f64, "T", FORECASTS, Any, "The most to trade, as a sum of weight changes";
        holdings: PathBuf, "FILE", OPTIMIZE | FRONTIER, Any, "What is held: a line of asset,weight each";
    }
    "Intraday" {
        interval: Duration, "TIME", INTRADAY, Any, "The grid's step, such as 15m [default: the bars'; trades: 5m]";
        session: Session, "HOURS", INTRADAY, Any, "The trading hours, such as 09:00-17:00";
        timezone: String, "ZONE", INTRADAY, Any, "Convert from UTC to a zone such as America/New_York";
        bar_stamp: BarStamp, "END", INTRADAY, Any, "start or end: what a bar's time marks [default: guess]";
        rejection: Rejection, "KIND", INTRADAY, Any, "ROWCov: hard (default) or soft";
        beta: f64, "B", INTRADAY | SAMPLE_SIZE, Positive,
            "ROWCov: the share of normal returns rejected [default: 0.001]";
        local_window: f64, "DAYS", INTRADAY, Positive, "ROWCov: the span of a robust fit [default: 1]";
        deseasonalize: bool, "", INTRADAY, Any, "ROWCov: allow for the time of day";
    }
    "Output" {
        format: Format, "FORMAT", ALL, Any, "table, csv or json [default: table, or as -o ends]";
        output: PathBuf, "FILE", ALL, Any, "Write to this file, whole or not at all";
        report: PathBuf, "FILE.html", REPORTS, Any, "Also write a self-contained page with charts";
        truth: PathBuf, "FILE.json", SIMULATE, Any, "Also write the true parameters";
        seed: u64, "N", ALL, Any, "The seed of all that is random [default: 0]";
        threads: usize, "N", ALL, Within(1.0, 1024.0), "Threads; results do not depend on it [default: all]";
    }
}
