//! The methods by name.

use std::fmt;

use super::Error;
use super::error::Result;
use super::estimators::EstimatorName;
use super::options::{Choice, Options, Scaling, only_value};
use crate::Year;
use crate::optimize::{
    Algorithm, Allocator, Chance, Eigen, Equal, Erc, HistoricalVar, Limit, MaxReturn, MaxSharpe,
    MinCvar, MinVariance, Predictable, Resampled, Robust, Uncertainty, Utility,
};
use crate::pipeline::Method;
use crate::simulate::Calibrated;

type Build = fn(&Request<'_>) -> Result<Method>;

const SAMPLE: EstimatorName = EstimatorName::SAMPLE;
const SHRINKAGE: EstimatorName = EstimatorName::SHRINKAGE;

/// A line here makes a method available to every command, with its default estimator.
const METHODS: &[(&str, EstimatorName, Build)] = &[
    ("equal", SHRINKAGE, |_| checked(Equal::new())),
    ("erc", SHRINKAGE, |_| checked(Erc::new())),
    ("min-variance", SHRINKAGE, min_variance),
    ("max-return", SHRINKAGE, |request| checked(MaxReturn::new(request.limit()?))),
    ("utility", SHRINKAGE, utility),
    ("max-sharpe", SHRINKAGE, max_sharpe),
    ("min-cvar", SHRINKAGE, |request| checked(MinCvar::new().level(request.var_level()))),
    ("resampled", SAMPLE, |request| checked(Resampled::new(request.limit()?))),
    ("chance", SAMPLE, chance),
    ("calibrated", SAMPLE, calibrated),
    ("robust", SAMPLE, robust),
    ("historical-var", SHRINKAGE, historical_var),
    ("predictable", SHRINKAGE, predictable),
    ("eigen", SHRINKAGE, eigen),
];

/// A value of `-m`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct MethodName(&'static str);

/// One value from a study's lists, which stands in for all three of those options.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    MaxRisk(f64),
    MaxVar(f64),
    RiskAversion(f64),
}

impl Choice for MethodName {
    fn all() -> Vec<(&'static str, Self)> {
        METHODS.iter().map(|entry| (entry.0, Self(entry.0))).collect()
    }
}

impl fmt::Display for MethodName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0)
    }
}

impl MethodName {
    pub const MIN_VARIANCE: Self = Self("min-variance");
    pub const MAX_RETURN: Self = Self("max-return");
    pub const UTILITY: Self = Self("utility");
    pub const RESAMPLED: Self = Self("resampled");
    pub const CHANCE: Self = Self("chance");
    pub const PREDICTABLE: Self = Self("predictable");

    fn entry(self) -> &'static (&'static str, EstimatorName, Build) {
        METHODS.iter().find(|entry| entry.0 == self.0).expect("names are made from the table")
    }

    /// Whether it may estimate anew on each of many resamples.
    pub fn may_resample(self) -> bool {
        self.default_estimator() == SAMPLE
    }

    pub fn default_estimator(self) -> EstimatorName {
        self.entry().1
    }

    pub fn build(
        self,
        options: &Options,
        level: Option<Level>,
        year: Option<Year>,
    ) -> Result<Method> {
        self.entry().2(&Request { name: self, options, level, year })
    }
}

struct Request<'a> {
    name: MethodName,
    options: &'a Options,
    level: Option<Level>,
    /// What figures per year are converted by.
    year: Option<Year>,
}

impl Request<'_> {
    /// The one level that was given, of those among `flags`.
    fn level(&self, flags: &[&str]) -> Result<Level> {
        let mut given = Vec::new();
        for &flag in flags {
            given.extend(match self.level {
                Some(level) => Some(level).filter(|level| level.flag() == flag),
                None => self.level_of(flag)?,
            });
        }
        let name = self.name;
        let flags = flags.join(" or ");
        match given[..] {
            [level] => Ok(level),
            [] => Err(Error::usage(format!("-m {name} needs {flags}, as a fraction per period"))),
            _ => Err(Error::usage(format!("-m {name} takes only one of {flags}"))),
        }
    }

    fn level_of(&self, flag: &str) -> Result<Option<Level>> {
        let options = self.options;
        Ok(match flag {
            "--max-risk" => {
                let caps = options.max_risk.per_period(Scaling::Volatility, self.year)?;
                only_value(flag, caps)?.map(Level::MaxRisk)
            }
            "--max-var" => options.max_var.single()?.map(Level::MaxVar),
            _ => options.risk_aversion.single()?.map(Level::RiskAversion),
        })
    }

    fn var_level(&self) -> f64 {
        self.options.var_level.or(0.05)
    }

    fn as_limit(&self, level: Level) -> Limit {
        match level {
            Level::MaxVar(loss) => Limit::value_at_risk(loss, self.var_level()),
            other => Limit::Volatility(other.value()),
        }
    }

    fn limit(&self) -> Result<Limit> {
        Ok(self.as_limit(self.level(&["--max-risk", "--max-var"])?))
    }
}

impl Level {
    fn flag(self) -> &'static str {
        match self {
            Self::MaxRisk(_) => "--max-risk",
            Self::MaxVar(_) => "--max-var",
            Self::RiskAversion(_) => "--risk-aversion",
        }
    }

    pub fn value(self) -> f64 {
        let (Self::MaxRisk(value) | Self::MaxVar(value) | Self::RiskAversion(value)) = self;
        value
    }
}

fn checked(allocator: impl Allocator + 'static) -> Result<Method> {
    allocator.check()?;
    Ok(Method::Allocator(Box::new(allocator)))
}

fn min_variance(request: &Request<'_>) -> Result<Method> {
    match request.options.min_return.per_period(Scaling::Rate, request.year)? {
        Some(least) => checked(MinVariance::new().min_return(least)),
        None => checked(MinVariance::new()),
    }
}

fn utility(request: &Request<'_>) -> Result<Method> {
    let risk_aversion = match request.level {
        Some(Level::RiskAversion(value)) => value,
        _ => request.options.risk_aversion.single_or(1.0)?,
    };
    checked(Utility::new().risk_aversion(risk_aversion))
}

fn max_sharpe(request: &Request<'_>) -> Result<Method> {
    let rate = request.options.risk_free.per_period_or(0.0, Scaling::Rate, request.year)?;
    checked(MaxSharpe::new().risk_free(rate))
}

fn chance(request: &Request<'_>) -> Result<Method> {
    let chance = match request.level(&["--max-risk", "--max-var", "--risk-aversion"])? {
        Level::RiskAversion(value) => Chance::utility(value),
        level => Chance::new(request.as_limit(level)),
    };
    checked(chance.discard(request.options.discard.or(0.05)))
}

fn calibrated(request: &Request<'_>) -> Result<Method> {
    let (options, cap) = (request.options, request.level(&["--max-risk"])?.value());
    let calibrated = Calibrated::new().max_risk(cap).breach(options.breach.or(0.05));
    Ok(Method::Calibrated(options.resamples.apply(calibrated, Calibrated::resamples)))
}

fn robust(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let robust = Robust::new(request.level(&["--max-risk"])?.value())
        .uncertainty(options.uncertainty.or(Uncertainty::Ellipsoid))
        .mean_confidence(options.mean_confidence.or(0.95))
        .scatter_confidence(options.scatter_confidence.or(0.95));
    checked(robust)
}

fn historical_var(request: &Request<'_>) -> Result<Method> {
    let loss = request.level(&["--max-var"])?.value();
    let method = HistoricalVar::new(loss).level(request.var_level());
    checked(match request.options.exact.on() {
        true => method.exact(true).time_limit(request.options.time_limit.or(60.0)),
        false => method,
    })
}

fn predictable(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let algorithm = options.algorithm.or(Algorithm::Cholesky);
    checked(Predictable::new().lag(options.lag.or(1)).algorithm(algorithm))
}

fn eigen(request: &Request<'_>) -> Result<Method> {
    let eigen = Eigen::new().rank(request.options.eigen_rank.or(0));
    checked(request.options.algorithm.apply(eigen, Eigen::algorithm))
}
