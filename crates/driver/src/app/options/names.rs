//! The values of `-e` and `-m`.

use std::fmt;

use serde_json::{Value as Json, json};

use super::choice::Choice;
use super::value::{Value, check_distinct, unknown};
use crate::app::estimators::{ESTIMATORS, Family, Listed};
use crate::app::own::OwnEstimator;
use crate::realized::Measure;

/// An estimator, without its settings.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EstimatorName {
    /// One of the table, which sees only its window.
    Listed(&'static str),
    /// These two forecast from all the data before a window's end.
    Ewma,
    Realized(Measure),
    /// The caller's, which sees only its window.
    Own,
}

impl Choice for EstimatorName {
    fn all() -> Vec<(&'static str, Self)> {
        let listed = ESTIMATORS.iter().map(|listed| (listed.name, Self::Listed(listed.name)));
        let realized = Measure::all().into_iter().map(|(name, one)| (name, Self::Realized(one)));
        listed.chain([("ewma", Self::Ewma)]).chain(realized).collect()
    }
}

impl EstimatorName {
    pub const SAMPLE: Self = Self::Listed("sample");
    pub const SHRINKAGE: Self = Self::Listed("shrinkage");

    pub fn listed(self) -> Option<&'static Listed> {
        match self {
            Self::Listed(name) => Listed::named(name),
            Self::Ewma | Self::Realized(_) | Self::Own => None,
        }
    }

    pub fn family(self) -> Family {
        match self {
            Self::Own => Family::Classical,
            _ => self.listed().map_or(Family::Forecast, |listed| listed.family),
        }
    }

    /// The options that shape it, but for `window`, which all take.
    pub fn options(self) -> &'static [&'static str] {
        match self {
            Self::Listed(_) | Self::Own => self.listed().map_or(&[], |listed| listed.options),
            Self::Ewma | Self::Realized(Measure::Rcov | Measure::Bipower) => &["decay"],
            Self::Realized(_) => &[
                "decay",
                "coverage",
                "starts",
                "seed",
                "consistency",
                "rejection",
                "beta",
                "local-window",
                "deseasonalize",
            ],
        }
    }
}

/// A value of `-e`: `NAME`, or `NAME:key=value:key=value` with settings of its own.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct EstimatorSpec {
    pub name: EstimatorName,
    /// The names of options and their words, which are parsed where the estimator is made.
    pub settings: Vec<(String, String)>,
    pub own: Option<OwnEstimator>,
}

impl From<EstimatorName> for EstimatorSpec {
    fn from(name: EstimatorName) -> Self {
        Self { name, settings: Vec::new(), own: None }
    }
}

impl From<OwnEstimator> for EstimatorSpec {
    fn from(own: OwnEstimator) -> Self {
        Self { own: Some(own), ..EstimatorName::Own.into() }
    }
}

impl EstimatorSpec {
    /// The same without the options `names`.
    pub fn without(&self, names: &[&str]) -> Self {
        let kept = self.settings.iter().filter(|(key, _)| !names.contains(&key.as_str()));
        Self { settings: kept.cloned().collect(), ..self.clone() }
    }

    /// Its name without its settings.
    pub fn bare_name(&self) -> &str {
        self.own.as_ref().map_or(self.name.name(), |own| &own.name)
    }

    /// A list of words, in which the names of `own` come before those of the table.
    pub(super) fn parse_among(words: &[String], own: &[OwnEstimator]) -> Result<Vec<Self>, String> {
        check_distinct(words)?;
        let words = Vec::<String>::parse_all(words)?;
        words.iter().map(|word| Self::parse_one(word, own)).collect()
    }

    fn parse_one(word: &str, own: &[OwnEstimator]) -> Result<Self, String> {
        let mut parts = word.split(':');
        let name = parts.next().unwrap_or_default().trim();
        let mut spec = match own.iter().find(|own| own.name == name) {
            Some(own) => Self::from(own.clone()),
            None => Self::from(EstimatorName::parse(name)?),
        };
        for setting in parts {
            spec.add_setting(setting)?;
        }
        Ok(spec)
    }

    fn add_setting(&mut self, setting: &str) -> Result<(), String> {
        // A switch may stand alone, as its flag does.
        let (key, word) = setting.split_once('=').unwrap_or((setting, "true"));
        let key = key.trim().replace('_', "-");
        let mut known = vec!["window"];
        known.extend(self.name.options());
        if known.contains(&"coverage") {
            known.push("subset-size");
        }
        if !known.contains(&key.as_str()) {
            return Err(format!("as a setting of {}, {}", self.bare_name(), unknown(&key, &known)));
        }
        if self.settings.iter().any(|(earlier, _)| *earlier == key) {
            return Err(format!("{} has {key} twice; give it once", self.bare_name()));
        }
        self.settings.push((key, word.trim().into()));
        Ok(())
    }
}

impl Value for EstimatorSpec {
    fn parse(word: &str) -> Result<Self, String> {
        Self::parse_one(word, &[])
    }

    fn to_json(&self) -> Json {
        json!(self.to_string())
    }

    fn choices() -> Vec<&'static str> {
        EstimatorName::choices()
    }
}

impl fmt::Display for EstimatorSpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.bare_name())?;
        self.settings.iter().try_for_each(|(key, word)| write!(f, ":{key}={word}"))
    }
}

/// A value of `-m`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MethodName {
    Equal,
    Erc,
    MinVariance,
    MaxReturn,
    Utility,
    MaxSharpe,
    MinCvar,
    Resampled,
    Chance,
    Calibrated,
    Robust,
    HistoricalVar,
    Predictable,
    Eigen,
    Hrp,
    InverseVolatility,
    MaxDiversification,
    MinTracking,
    Benchmark,
}

impl Choice for MethodName {
    fn all() -> Vec<(&'static str, Self)> {
        vec![
            ("equal", Self::Equal),
            ("erc", Self::Erc),
            ("min-variance", Self::MinVariance),
            ("max-return", Self::MaxReturn),
            ("utility", Self::Utility),
            ("max-sharpe", Self::MaxSharpe),
            ("min-cvar", Self::MinCvar),
            ("resampled", Self::Resampled),
            ("chance", Self::Chance),
            ("calibrated", Self::Calibrated),
            ("robust", Self::Robust),
            ("historical-var", Self::HistoricalVar),
            ("predictable", Self::Predictable),
            ("eigen", Self::Eigen),
            ("hrp", Self::Hrp),
            ("inverse-volatility", Self::InverseVolatility),
            ("max-diversification", Self::MaxDiversification),
            ("min-tracking", Self::MinTracking),
            ("benchmark", Self::Benchmark),
        ]
    }
}

impl fmt::Display for MethodName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl MethodName {
    /// Whether its weights depend on expected returns. Minimum variance does if it has a floor.
    pub fn uses_means(self, has_min_return: bool) -> bool {
        use MethodName::{
            Calibrated, Chance, HistoricalVar, MaxReturn, MaxSharpe, MinVariance, Resampled,
            Robust, Utility,
        };
        match self {
            MinVariance => has_min_return,
            MaxReturn | Utility | MaxSharpe | Resampled | Chance | Calibrated | Robust
            | HistoricalVar => true,
            _ => false,
        }
    }

    /// A method that allows for estimation error by itself starts from the plain estimate.
    pub fn default_estimator(self) -> EstimatorName {
        match self {
            Self::Resampled | Self::Chance | Self::Calibrated | Self::Robust => {
                EstimatorName::SAMPLE
            }
            _ => EstimatorName::SHRINKAGE,
        }
    }
}
