//! An object of one of our scikit-learn classes, as an estimator that needs no Python.

use std::borrow::Cow;

use pyo3::prelude::*;
use robfolio::app::{Diagnosis, Error, Fitter, Listed, Tuning};
use robfolio::scatter::Consistency;
use robfolio::{Estimator, Failure, Moments, Returns, Year};

use crate::failure;

/// Every class's parameters; each estimator takes those that it has.
#[derive(FromPyObject, Clone)]
pub struct Settings {
    coverage: Option<f64>,
    /// scikit-learn's two rules for the size of MCD's subset, which round otherwise than `coverage`.
    support_fraction: Option<f64>,
    half_support: bool,
    starts: Option<usize>,
    seed: Option<u64>,
    median: bool,
    pub assume_centered: bool,
    maximum_likelihood: bool,
    pub store_precision: bool,
    memory: Option<f64>,
    /// What a forecast's half-lives follow, in place of the rows' dates.
    periods_per_year: Option<f64>,
}

/// An entry of the driver's table with an object's parameters.
#[derive(Clone)]
pub struct Native {
    name: String,
    pub listed: &'static Listed,
    pub settings: Settings,
}

impl Native {
    /// The entry `listed`, which results call `name`.
    pub fn new(name: &str, listed: &str, settings: Settings) -> PyResult<Self> {
        let unknown = || failure(Error::usage(format!("there is no estimator '{listed}'")));
        let listed = Listed::named(listed).ok_or_else(unknown)?;
        Ok(Self { name: name.into(), listed, settings })
    }

    /// The estimator for windows of that shape.
    fn build(&self, rows: usize, assets: usize) -> Box<dyn Fitter> {
        let settings = &self.settings;
        let usual = Tuning::default();
        let half = settings.half_support.then(|| ((rows + assets) / 2 + 1).min(rows));
        let share = settings.support_fraction.map(|share| (share * rows as f64) as usize);
        (self.listed.build)(&Tuning {
            coverage: settings.coverage.unwrap_or(usual.coverage),
            subset_size: share.or(half),
            starts: settings.starts,
            seed: settings.seed.unwrap_or(usual.seed),
            consistency: if settings.median { Consistency::Median } else { Consistency::Quantile },
            maximum_likelihood: settings.maximum_likelihood,
            assume_centered: settings.assume_centered,
            memory: settings.memory.unwrap_or(usual.memory),
            ..usual
        })
    }

    fn build_for(&self, returns: &Returns) -> Box<dyn Fitter> {
        self.build(returns.observations(), returns.assets().len())
    }

    /// An estimator of this kind, for what does not depend on the window.
    fn specimen(&self) -> Box<dyn Estimator> {
        self.build(0, 0).into_estimator()
    }

    fn with_year<'a>(&self, returns: &'a Returns) -> Result<Cow<'a, Returns>, Failure> {
        Ok(match self.settings.periods_per_year {
            Some(periods) => Cow::Owned(returns.clone().with_year(Year::new(periods)?)),
            None => Cow::Borrowed(returns),
        })
    }
}

impl Estimator for Native {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        self.build_for(returns).into_estimator().moments(&*self.with_year(returns)?)
    }

    fn uses_order(&self) -> bool {
        self.specimen().uses_order()
    }

    fn accepts_gaps(&self) -> bool {
        self.specimen().accepts_gaps()
    }
}

impl Fitter for Native {
    fn diagnose(&self, returns: &Returns) -> Result<Diagnosis, Failure> {
        self.build_for(returns).diagnose(&*self.with_year(returns)?)
    }

    fn into_estimator(self: Box<Self>) -> Box<dyn Estimator> {
        self
    }
}
