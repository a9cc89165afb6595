//! From the options to the method that `-m` names.

use super::error::{Error, Result};
use super::options::{MethodName, Options, Scaling, only_value};
use crate::Year;
use crate::mandate::Universe;
use crate::optimize::{
    Allocator, Benchmark, Chance, Eigen, Equal, Erc, HistoricalVar, Hrp, InverseVolatility, Limit,
    MaxDiversification, MaxReturn, MaxSharpe, MinCvar, MinTracking, MinVariance, Predictable,
    Resampled, Robust, Utility,
};
use crate::pipeline::Method;
use crate::simulate::Calibrated;

/// The method with its options checked. A study gives it a `level`, and `year` converts figures
/// that are given per year. The `universe` is not known before the data are read.
pub(super) fn build(
    name: MethodName,
    options: &Options,
    level: Option<Level>,
    year: Option<Year>,
    universe: Option<&Universe>,
) -> Result<Method> {
    let request = &Request { name, options, level, year };
    match name {
        MethodName::Equal => checked(Equal::new()),
        MethodName::Erc => erc(universe),
        MethodName::MinVariance => min_variance(request),
        MethodName::MaxReturn => max_return(request),
        MethodName::Utility => utility(request),
        MethodName::MaxSharpe => max_sharpe(request),
        MethodName::MinCvar => checked(MinCvar::new().level(options.var_level.value())),
        MethodName::Resampled => checked(Resampled::new(request.limit()?)),
        MethodName::Chance => chance(request),
        MethodName::Calibrated => calibrated(request),
        MethodName::Robust => robust(request),
        MethodName::HistoricalVar => historical_var(request),
        MethodName::Predictable => predictable(request),
        MethodName::Eigen => eigen(request),
        MethodName::Hrp => checked(Hrp::new().linkage(options.linkage.value())),
        MethodName::InverseVolatility => checked(InverseVolatility::new()),
        MethodName::MaxDiversification => checked(MaxDiversification::new()),
        MethodName::MinTracking => {
            checked(MinTracking::new().risk_aversion(aversion_against_costs(options)?))
        }
        MethodName::Benchmark => checked(Benchmark::new()),
    }
}

/// One value from a study's lists, which stands in for all three of those options.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Level {
    MaxRisk(f64),
    MaxVar(f64),
    RiskAversion(f64),
}

struct Request<'a> {
    name: MethodName,
    options: &'a Options,
    level: Option<Level>,
    /// What figures per year are converted by.
    year: Option<Year>,
}

impl Request<'_> {
    /// The one level that was given, of those among `labels`.
    fn level(&self, labels: &[&str]) -> Result<Level> {
        let mut given = Vec::new();
        for &label in labels {
            given.extend(match self.level {
                Some(level) => Some(level).filter(|level| level.label() == label),
                None => self.level_of(label)?,
            });
        }
        let name = self.name;
        let labels = labels.join(" or ");
        match given[..] {
            [level] => Ok(level),
            [] => Err(Error::usage(format!(
                "`method={name}` needs {labels}, as a fraction per period"
            ))),
            _ => Err(Error::usage(format!("`method={name}` takes only one of {labels}"))),
        }
    }

    fn level_of(&self, label: &str) -> Result<Option<Level>> {
        let options = self.options;
        Ok(match label {
            "`max_risk`" => {
                let caps = options.max_risk.per_period(Scaling::Volatility, self.year)?;
                only_value(label, caps)?.map(Level::MaxRisk)
            }
            "`max_var`" => options.max_var.single()?.map(Level::MaxVar),
            _ => options.risk_aversion.single()?.map(Level::RiskAversion),
        })
    }

    fn as_limit(&self, level: Level) -> Limit {
        match level {
            Level::MaxVar(loss) => Limit::value_at_risk(loss, self.options.var_level.value()),
            other => Limit::Volatility(other.value()),
        }
    }

    fn limit(&self) -> Result<Limit> {
        Ok(self.as_limit(self.level(&["`max_risk`", "`max_var`"])?))
    }
}

impl Level {
    fn label(self) -> &'static str {
        match self {
            Self::MaxRisk(_) => "`max_risk`",
            Self::MaxVar(_) => "`max_var`",
            Self::RiskAversion(_) => "`risk_aversion`",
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

fn erc(universe: Option<&Universe>) -> Result<Method> {
    match universe.zip(universe.map(Universe::risk_budgets).transpose()?.flatten()) {
        Some((universe, budgets)) => {
            checked(Erc::new().budgets(universe.assets().iter().zip(budgets)))
        }
        None => checked(Erc::new()),
    }
}

fn min_variance(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let mut method = MinVariance::new();
    if let Some(least) = options.min_return.per_period(Scaling::Rate, request.year)? {
        method = method.min_return(least);
    }
    checked(method.risk_aversion(aversion_against_costs(options)?))
}

/// Only against costs does the price of a least variance matter, so only then is it read.
fn aversion_against_costs(options: &Options) -> Result<f64> {
    if options.cost_aware.peek() == Some(&true) {
        return options.risk_aversion.single_or(Utility::DEFAULT_RISK_AVERSION);
    }
    Ok(Utility::DEFAULT_RISK_AVERSION)
}

fn max_return(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let has_own_limit = options.max_risk.peek().is_some() || options.max_var.peek().is_some();
    if !has_own_limit && options.max_tracking_error.peek().is_some() {
        return checked(MaxReturn::tracking());
    }
    checked(MaxReturn::new(request.limit()?))
}

fn utility(request: &Request<'_>) -> Result<Method> {
    let risk_aversion = match request.level {
        Some(Level::RiskAversion(value)) => value,
        _ => request.options.risk_aversion.single_or(Utility::DEFAULT_RISK_AVERSION)?,
    };
    checked(Utility::new().risk_aversion(risk_aversion))
}

fn max_sharpe(request: &Request<'_>) -> Result<Method> {
    let rate = request.options.risk_free.value_per_period(Scaling::Rate, request.year)?;
    checked(MaxSharpe::new().risk_free(rate))
}

fn chance(request: &Request<'_>) -> Result<Method> {
    let chance = match request.level(&["`max_risk`", "`max_var`", "`risk_aversion`"])? {
        Level::RiskAversion(value) => Chance::utility(value),
        level => Chance::new(request.as_limit(level)),
    };
    checked(chance.discard(request.options.discard.value()))
}

fn calibrated(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let cap = request.level(&["`max_risk`"])?.value();
    let calibrated = Calibrated::new().max_risk(cap).breach(options.breach.value());
    Ok(Method::Calibrated(options.resamples.apply(calibrated, Calibrated::resamples)))
}

fn robust(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let robust = Robust::new(request.level(&["`max_risk`"])?.value())
        .uncertainty(options.uncertainty.value())
        .mean_confidence(options.mean_confidence.value())
        .scatter_confidence(options.scatter_confidence.value());
    checked(robust)
}

fn historical_var(request: &Request<'_>) -> Result<Method> {
    let loss = request.level(&["`max_var`"])?.value();
    let method = HistoricalVar::new(loss).level(request.options.var_level.value());
    if request.options.exact.on() {
        return checked(method.exact(true).time_limit(request.options.time_limit.value()));
    }
    checked(method)
}

fn predictable(request: &Request<'_>) -> Result<Method> {
    let options = request.options;
    let algorithm = options.algorithm.or(Predictable::DEFAULT_ALGORITHM);
    checked(Predictable::new().lag(options.lag.value()).algorithm(algorithm))
}

fn eigen(request: &Request<'_>) -> Result<Method> {
    let eigen = Eigen::new().rank(request.options.eigen_rank.value());
    checked(request.options.algorithm.apply(eigen, Eigen::algorithm))
}
