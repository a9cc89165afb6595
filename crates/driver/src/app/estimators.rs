//! The estimators by name.

use std::fmt;

use super::Error;
use super::error::Result;
use super::options::{Choice, Options};
use crate::realized::Measure;
use crate::scatter::{
    Consistency, DetMcd, Fit, LedoitWolf, Mcd, Mrcd, Mve, MveTrim, Nonlinear, Ogk, Pcs, Sample,
    Shrinkage,
};
use crate::{Estimator, Returns, scatter};

/// An estimator that also gives its diagnostics.
pub(crate) trait Fitter: Estimator {
    fn diagnose(&self, returns: &Returns) -> Result<Fit, scatter::Error>;
}

/// Passes a family of options to a builder.
macro_rules! set {
    (size, $builder:expr, $options:ident) => {
        match $options.subset_size.get() {
            Some(rows) => $builder.subset_size(rows),
            None => $builder.coverage($options.coverage.or(0.75)),
        }
    };
    (starts, $builder:expr, $options:ident) => {
        $options.starts.apply($builder, |builder, n| builder.starts(n)).seed($options.seed())
    };
    (consistency, $builder:expr, $options:ident) => {
        $builder.consistency($options.consistency.or(Consistency::Quantile))
    };
    ($switch:ident, $builder:expr, $options:ident) => {
        $builder.$switch($options.$switch.on())
    };
}
pub(super) use set;

macro_rules! estimators {
    ($($name:literal $type:ident [$($family:ident),*];)+) => {
        const SCATTER: &[(&str, fn(&Options) -> Box<dyn Fitter>)] = &[$(($name, |_options| {
            let builder = $type::new();
            $(let builder = set!($family, builder, _options);)*
            Box::new(builder)
        })),+];

        $(impl Fitter for $type {
            fn diagnose(&self, returns: &Returns) -> Result<Fit, scatter::Error> {
                self.fit(returns)
            }
        })+
    };
}

// A line here makes an estimator available to every command, with the options that it lists.
estimators! {
    "sample" Sample [maximum_likelihood];
    "shrinkage" Shrinkage [];
    "ledoit-wolf" LedoitWolf [];
    "nonlinear" Nonlinear [];
    "mcd" Mcd [size, starts, consistency, warm_start];
    "det-mcd" DetMcd [size, consistency];
    "mve" Mve [size, starts, consistency];
    "mve-trim" MveTrim [size, consistency];
    "pcs" Pcs [size, starts, consistency];
    "ogk" Ogk [];
    "mrcd" Mrcd [size];
}

/// A value of `-e`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum EstimatorName {
    Scatter(&'static str),
    Ewma,
    Realized(Measure),
}

impl Choice for EstimatorName {
    fn all() -> Vec<(&'static str, Self)> {
        let scatter = SCATTER.iter().map(|entry| (entry.0, Self::Scatter(entry.0)));
        let realized = Measure::all().into_iter().map(|(name, one)| (name, Self::Realized(one)));
        scatter.chain([("ewma", Self::Ewma)]).chain(realized).collect()
    }
}

impl fmt::Display for EstimatorName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl EstimatorName {
    pub const SAMPLE: Self = Self::Scatter("sample");
    pub const SHRINKAGE: Self = Self::Scatter("shrinkage");
    pub const MCD: Self = Self::Scatter("mcd");

    /// Whether it drops or plays down extreme rows, so that its figures are not those of the data.
    pub fn is_robust(self) -> bool {
        let classical = ["sample", "shrinkage", "ledoit-wolf", "nonlinear", "ewma", "rcov"];
        !classical.contains(&self.name())
    }

    /// The estimator with its options. A forecast is none.
    pub fn fitter(self, options: &Options) -> Result<Box<dyn Fitter>> {
        let entry = SCATTER.iter().find(|entry| Self::Scatter(entry.0) == self);
        entry.map(|entry| entry.1(options)).ok_or_else(|| {
            Error::usage(format!(
                "{self} is a forecast from the order of the days, which only optimize, frontier, \
                 backtest and study random-portfolios take; use -e sample, shrinkage or mcd"
            ))
        })
    }
}

/// The names of the estimators that are not forecasts.
pub fn scatter_names() -> impl Iterator<Item = &'static str> {
    SCATTER.iter().map(|entry| entry.0)
}
