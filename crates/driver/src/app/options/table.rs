//! Every option, once: for the command line, configuration files and Python.

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use super::amount::Amount;
use super::choice::{Example, Format, MarketKind};
use super::every::Every;
use super::mandate::{Budget, MeanKind, Statement};
use super::names::{EstimatorSpec, MethodName};
use super::setting::Bounds::{Any, Positive, Within};
use super::setting::{AnySetting, Setting, Spec};
use super::value::{Ceiling, Group, Value};
use crate::DEFAULT_SEED;
use crate::app::command::*;
use crate::forecast::DEFAULT_MEMORY;
use crate::io::{DecimalMark, Frequency, Input};
use crate::optimize::{
    Algorithm, Chance, Eigen, Frontier, HistoricalVar, Limit, Linkage, Predictable, Robust,
    SampleSize, Uncertainty,
};
use crate::pipeline::{MOST_RESAMPLES, ResamplePlan};
use crate::realized::{BarStamp, Decay, Measure, Realized, Rejection, Session};
use crate::scatter::{Consistency, DEFAULT_COVERAGE, MAX_STARTS};
use crate::simulate::{
    Backtest, Calibrated, Contamination, Criterion, Exceedance, JumpDiffusion, Market,
    OutlierShape, Outliers, RandomPortfolios, Resampling,
};

/// Makes the struct of all options from lines like
/// `name: Type = default, "PLACEHOLDER", COMMANDS, Bounds, "purpose";`, where the default is optional.
macro_rules! options {
    ($($heading:literal {
        $($field:ident: $type:ty $(= $default:expr)?, $placeholder:literal, $commands:expr, $bounds:expr, $purpose:literal;)+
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
                    value_type: stringify!($type),
                    purpose: $purpose,
                    default: None,
                    form: <$type>::FORM,
                    choices: <$type>::choices(),
                    may_start_with_hyphen: <$type>::MAY_START_WITH_HYPHEN,
                    commands: $commands,
                    bounds: $bounds,
                })$(.with_default($default))?,)+)+}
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
        example: Example, "NAME", READS, Any, "Built-in currency prices in place of files: fx (2012 to 2017) or fx-long (since 1999)";
        input: Input = Input::Prices, "KIND", TABLES, Any, "prices, returns or percent";
        assets: Vec<String>, "A,B", READS, Any, "Only these assets, in this order";
        from: String, "DATE", READS, Any, "The first date to use";
        to: String, "DATE", READS, Any, "The last date to use";
        frequency: Frequency, "PERIOD", TABLES, Any, "daily, weekly or monthly: the last price of each";
        log_returns: bool, "", TABLES, Any, "Log returns in place of simple ones";
        periods_per_year: f64, "N", ESTIMATES.and(REALIZED), Within(1e-3, 1e9), "Rows in a year [default: from the dates]";
    }
    "What detection cannot settle" {
        date_format: String, "FORMAT", READS, Any, "dmy, mdy, ymd or a pattern such as %d/%m/%Y";
        columns: String, "ROLES", READS, Any, "What each column holds: date:%y%m%d,time,price,-,-";
        sheet: String, "NAME", READS, Any, "The sheet of a workbook, by name or number";
        decimal: DecimalMark, "MARK", READS, Any, "The decimal mark: point or comma";
    }
    "What to run" {
        estimator: Vec<EstimatorSpec>, "NAME", ESTIMATES, Any, "The estimator";
        method: Vec<MethodName>, "NAME", CONSTRAINS, Any, "The method";
        measure: Measure = Measure::Rcov, "NAME", REALIZED, Any,
            "rcov, bipower, rowcov-mcd or rowcov-pcs";
        market: MarketKind = MarketKind::Gaussian, "NAME", SIMULATE, Any,
            "gaussian, student-t, factor, contaminated or jump-diffusion";
        points: usize = Frontier::DEFAULT_POINTS, "N", FRONTIER, Within(2.0, 1e4),
            "Portfolios on the frontier";
    }
    "Windows and trading" {
        window: usize = Backtest::DEFAULT_WINDOW, "N", WALKS.and(SINGLE_FITS).and(SCORE), Within(1.0, 1e9),
            "Periods behind each estimate";
        min_history: usize, "N", SINGLE_FITS.and(BACKTEST).and(SCORE), Within(2.0, 1e9),
            "Returns that a young asset needs, with estimators that accept gaps";
        every: Every = Every::Periods(Backtest::DEFAULT_EVERY), "N", WALKS.and(SCORE).and(OPTIMIZE), Within(1.0, 1e9),
            "Periods between rebalancings, or week, month, quarter or year";
        delay: usize = 0, "N", GUARDS, Within(0.0, 1e6), "Periods from a window's end to its trade";
        cost: f64 = 0.0, "C", TRADES, Within(0.0, 0.5), "Cost per unit traded; 0.002 is 0.2%";
        cash_rate: Amount = Amount::ZERO, "R", GUARDS, Any,
            "Paid on cash and charged on borrowed cash, such as 3%/yr";
        borrow_fee: Amount = Amount::ZERO, "R", GUARDS, Any, "Charged on short positions, such as 0.5%/yr";
        weights: PathBuf, "FILE", BACKTEST, Any, "Your own dated weights, as one more strategy";
        rank_by: Criterion = Criterion::default(), "FIGURE", BACKTEST, Any,
            "The verdict's criterion: volatility, sharpe, drawdown or return";
        baseline: String, "NAME", BACKTEST, Any, "Also give the excess returns over this strategy";
        warm_start: bool, "", WALKS, Any, "Start MCD from the previous window's best subsets";
    }
    "Guard (scales the portfolio into cash by its own record)" {
        guard_var: f64, "L", GUARDS, Positive, "A period's loss passes L in --var-level of the periods";
        guard_risk: Amount, "V", GUARDS, Positive, "A holding period's volatility passes V in --breach of them";
        target_risk: Amount, "V", GUARDS, Positive, "The volatility is V on average, such as 10%/yr";
        max_leverage: Ceiling = Ceiling(1.0), "X", GUARDS, Positive, "The most that these may scale by, or inf";
    }
    "Study" {
        size: usize = RandomPortfolios::DEFAULT_SIZE, "N", PORTFOLIOS, Positive,
            "Assets in a random portfolio";
        portfolios: usize = RandomPortfolios::DEFAULT_PORTFOLIOS, "N", PORTFOLIOS, Within(1.0, 1e6),
            "Random portfolios";
        samples: usize, "N", SAMPLING.and(CONTAMINATION), Within(1.0, 1e7), "Samples";
        sample_size: usize = Exceedance::DEFAULT_SAMPLE_SIZE, "N", SAMPLING.and(CONTAMINATION), Within(2.0, 1e6),
            "Rows in a sample";
        shares: Vec<f64> = Contamination::DEFAULT_SHARES.to_vec(), "S,S", CONTAMINATION, Within(0.0, 1.0),
            "Shares of outliers";
        shapes: Vec<OutlierShape> = Contamination::DEFAULT_SHAPES.to_vec(), "A,B", CONTAMINATION, Any,
            "The outliers' shapes";
        distances: Vec<f64> = Contamination::DEFAULT_DISTANCES.to_vec(), "D,D", CONTAMINATION, Any,
            "The outliers' distances";
        range: Range<usize>, "A..B", STUDIES, Any, "Run replications A to B-1 only, for `merge`";
    }
    "Market" {
        asset_count: usize = Market::DEFAULT_ASSET_COUNT, "N", SIMULATE.and(CONTAMINATION).and(SAMPLE_SIZE), Within(1.0, 1e4),
            "The number of assets";
        periods: usize = Market::DEFAULT_PERIODS, "N", SIMULATE, Positive, "Days";
        degrees: f64, "NU", SIMULATE.and(CONTAMINATION), Positive,
            "Student-t degrees of freedom, above 2";
        factor_count: usize = 3, "N", SIMULATE, Positive, "factor: the number of factors";
        persistence: f64 = Market::DEFAULT_PERSISTENCE, "RHO", SIMULATE, Any,
            "factor: their autocorrelation";
        share: f64 = Outliers::DEFAULT_SHARE, "S", SIMULATE, Within(0.0, 1.0),
            "contaminated: the outliers' share";
        shape: OutlierShape = OutlierShape::default(), "NAME", SIMULATE, Any,
            "contaminated: shifted, point-mass or cell-wise";
        distance: f64 = Outliers::DEFAULT_DISTANCE, "D", SIMULATE, Any,
            "contaminated: their distance";
        bars: usize = JumpDiffusion::DEFAULT_BARS, "N", SIMULATE, Positive,
            "jump-diffusion: bars a day";
        jump_rate: f64 = JumpDiffusion::DEFAULT_JUMP_RATE, "R", SIMULATE, Any,
            "jump-diffusion: jumps a day";
    }
    "Estimator" {
        coverage: f64 = DEFAULT_COVERAGE, "G", ESTIMATES.and(REALIZED), Within(0.5, 1.0),
            "Share of rows a robust fit covers, 0.5 to 1";
        subset_size: usize, "H", ESTIMATES.and(REALIZED), Positive, "The rows covered, as a number";
        starts: usize, "N", ESTIMATES.and(REALIZED), Within(1.0, MAX_STARTS as f64),
            "Random starts of mcd, mve and pcs [default: 500; pcs: as needed]";
        consistency: Consistency = Consistency::default(), "KIND", ESTIMATES.and(REALIZED), Any,
            "Scale the raw fit by quantile or median";
        maximum_likelihood: bool, "", ESTIMATES, Any, "sample: divide by n, not n - 1";
        memory: f64 = DEFAULT_MEMORY, "K", ESTIMATES, Within(0.05, 1000.0),
            "tempered, iewma: multiplies their half-lives";
        decay: Decay = Decay::default(), "A|fit", FORECASTS, Any,
            "ewma, realized measures: the decay";
    }
    "Limits" {
        max_risk: Vec<Amount>, "V", ALLOCATES, Positive, "The most volatility: 0.01 a period, or 15%/yr";
        max_var: Vec<f64>, "L", ALLOCATES, Any, "The most value at risk, as a positive loss";
        var_level: f64 = Limit::DEFAULT_VAR_LEVEL, "P", ALLOCATES.and(RISK), Positive,
            "The tail of VaR and CVaR";
        risk_aversion: Vec<f64>, "PSI", CONSTRAINS, Positive, "utility, chance: the price of variance";
    }
    "Method" {
        min_return: Amount, "R", ALLOCATES, Any, "min-variance: the least expected return, such as 5%/yr";
        risk_free: Amount = Amount::ZERO, "R", CONSTRAINS, Any,
            "For Sharpe ratios and a budget's cash: 4%/yr";
        resamples: usize = ResamplePlan::DEFAULT_COUNT, "N", CONSTRAINS, Within(1.0, MOST_RESAMPLES as f64),
            "Resamples; calibrated takes 10/breach unless given";
        resampling: Resampling = Resampling::default(), "KIND", CONSTRAINS, Any,
            "bootstrap, normal or block";
        resample_file: PathBuf, "FILE", CONSTRAINS, Any, "A line of row indices per resample";
        discard: f64 = Chance::DEFAULT_DISCARD, "Q", ALLOCATES, Any,
            "chance: the share of resamples to drop";
        discards: usize = SampleSize::DEFAULT_DISCARDS, "N", SAMPLE_SIZE, Any, "The number of resamples to drop";
        breach: f64 = Calibrated::DEFAULT_BREACH, "P", ALLOCATES.and(SAMPLE_SIZE), Within(1e-6, 0.5),
            "calibrated: the chance of breaking the cap";
        uncertainty: Uncertainty = Uncertainty::default(), "SET", ALLOCATES, Any,
            "robust: ellipsoid, box or bayes";
        mean_confidence: f64 = Robust::DEFAULT_CONFIDENCE, "P", ALLOCATES, Any,
            "robust: of the means; 0 is off";
        scatter_confidence: f64 = Robust::DEFAULT_CONFIDENCE, "P", ALLOCATES, Any,
            "robust: of the covariances";
        exact: bool, "", ALLOCATES, Any, "historical-var: solve the integer program";
        time_limit: f64 = HistoricalVar::DEFAULT_TIME_LIMIT, "SECONDS", ALLOCATES, Positive,
            "The time for that";
        factors: PathBuf, "FILE", OPTIMIZE.and(WALKS), Any, "predictable: the factors [default: the assets]";
        factor_input: Input, "KIND", OPTIMIZE.and(WALKS), Any, "What their numbers are [default: as --input]";
        lag: usize = Predictable::DEFAULT_LAG, "N", ALLOCATES, Any,
            "predictable: periods that the factors lead by";
        algorithm: Algorithm, "NAME", ALLOCATES, Any, "predictable, eigen: cholesky, power or qr";
        linkage: Linkage = Linkage::default(), "KIND", ALLOCATES, Any,
            "hrp: single, complete, average or ward";
        eigen_rank: usize = Eigen::DEFAULT_RANK, "K", ALLOCATES, Any, "eigen: which eigenvalue, 0 the smallest";
    }
    "Constraints (fully invested and long only by default)" {
        allow_short: bool, "", CONSTRAINS, Any, "Allow negative weights";
        min_weight: f64, "W", CONSTRAINS, Any, "The least weight of each asset";
        max_weight: f64, "W", CONSTRAINS, Any, "The greatest weight of each asset";
        group: Vec<Group>, "N=A,B:MIN:MAX", CONSTRAINS, Any, "Limits on a summed weight; repeatable";
        max_turnover: f64, "T", TRADES, Any, "The most to trade, as a sum of weight changes";
        holdings: PathBuf, "FILE", MANDATES.and(RISK), Any, "What is held: weights, shares or money by asset";
    }
    "Mandate" {
        asset_table: PathBuf, "FILE", MANDATES.and(RISK), Any,
            "A row per asset, with its bounds, benchmark, labels and more";
        limit: Vec<Statement>, "'EXPR <= X'", MANDATES, Any, "Such as 'each sector <= 0.3'; repeatable";
        budget: Budget, "B|MIN:MAX", MANDATES, Any, "The sum of the weights; the rest is cash [default: 1]";
        max_gross: f64, "G", MANDATES, Positive, "The most that long and short weights may add up to";
        max_assets: usize, "K", MANDATES, Positive, "The most assets to hold";
        min_position: f64, "W", MANDATES, Positive, "The least weight of an asset that is held";
        max_tracking_error: Amount, "T", MANDATES, Positive, "The most volatility against the benchmark";
        benchmark_prices: PathBuf, "FILE", MANDATES, Any, "The benchmark's prices, in place of its weights";
        cost_aware: bool, "", MANDATES, Any, "The objective pays for its trades";
        horizon: usize, "H", MANDATES.and(RISK), Within(1.0, 1e5),
            "Periods that costs are spread over [default: 1, or those held]";
        covariance: PathBuf, "FILE", OPTIMIZE.and(FRONTIER), Any, "A labelled matrix, in place of an estimator";
        mean: MeanKind, "KIND", MANDATES, Any, "Expected returns: sample, shrunk or equilibrium [default: sample]";
        view: Vec<Statement>, "'EXPR = R'", MANDATES, Any, "Such as 'A - B = 0.002 @ 0.5'; repeatable";
        capital: f64, "V", OPTIMIZE.and(RISK), Within(1e-2, 1e15), "The money to invest: gives orders in whole lots";
    }
    "Intraday" {
        interval: Duration, "TIME", INTRADAY, Any, "The grid's step, such as 15m [default: the bars'; trades: 5m]";
        session: Session, "HOURS", INTRADAY, Any, "The trading hours, such as 09:00-17:00";
        timezone: String, "ZONE", INTRADAY, Any, "Convert from UTC to a zone such as America/New_York";
        bar_stamp: BarStamp, "END", INTRADAY, Any, "start or end: what a bar's time marks [default: guess]";
        rejection: Rejection = Rejection::default(), "KIND", INTRADAY, Any, "ROWCov: hard or soft";
        beta: f64 = Realized::DEFAULT_BETA, "B", INTRADAY.and(SAMPLE_SIZE), Positive,
            "ROWCov: the share of normal returns rejected";
        local_window: f64 = Realized::DEFAULT_LOCAL_WINDOW, "DAYS", INTRADAY, Positive,
            "ROWCov: the span of a robust fit";
        deseasonalize: bool, "", INTRADAY, Any, "ROWCov: allow for the time of day";
    }
    "Output" {
        format: Format, "FORMAT", ALL, Any, "table, csv, json or parquet [default: table, or as -o ends]";
        output: PathBuf, "FILE", ALL, Any, "Write to this file, whole or not at all";
        report: PathBuf, "FILE.html", REPORTS, Any, "Also write a self-contained page with charts";
        truth: PathBuf, "FILE.json", SIMULATE, Any, "Also write the true parameters";
        seed: u64 = DEFAULT_SEED, "N", ALL, Any, "The seed of all that is random";
        threads: usize, "N", ALL, Within(1.0, 1024.0), "Threads; results do not depend on it [default: all]";
    }
}
