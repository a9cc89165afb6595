//! The table of estimators. The commands, their help and the Python classes all come from it.

use crate::faer::Mat;
use crate::forecast::{ClippedCell, DEFAULT_MEMORY, ForecastFit, Iewma, Tempered};
use crate::scatter::{
    CellFit, CellMcd, CellOutlier, Consistency, DEFAULT_COVERAGE, DetMcd, Fit, LedoitWolf, Mcd,
    Mrcd, Mve, MveTrim, Nonlinear, Ogk, Pcs, Sample, Shrinkage,
};
use crate::{DEFAULT_SEED, Estimator, Failure, Returns};

/// An entry here makes an estimator available everywhere, with the options that it lists.
pub const ESTIMATORS: &[Listed] = &[
    Listed::classical("sample", &["maximum-likelihood"], |t| {
        let sample = Sample::new().maximum_likelihood(t.maximum_likelihood);
        fitter(sample.assume_centered(t.assume_centered), Sample::fit)
    }),
    Listed::classical("shrinkage", &[], |_| fitter(Shrinkage::new(), Shrinkage::fit)),
    Listed::classical("ledoit-wolf", &[], |t| {
        fitter(LedoitWolf::new().assume_centered(t.assume_centered), LedoitWolf::fit)
    }),
    Listed::classical("nonlinear", &[], |_| fitter(Nonlinear::new(), Nonlinear::fit)),
    Listed::robust("mcd", &["coverage", "starts", "seed", "consistency", "warm-start"], |t| {
        let mcd = t.sized(Mcd::new(), Mcd::coverage, Mcd::subset_size);
        let mcd = t.with_starts(mcd, Mcd::starts).seed(t.seed).consistency(t.consistency);
        fitter(mcd.warm_start(t.warm_start).assume_centered(t.assume_centered), Mcd::fit)
    }),
    Listed::robust("det-mcd", &["coverage", "consistency"], |t| {
        let det_mcd = t.sized(DetMcd::new(), DetMcd::coverage, DetMcd::subset_size);
        fitter(det_mcd.consistency(t.consistency), DetMcd::fit)
    }),
    Listed::robust("mve", &["coverage", "starts", "seed", "consistency"], |t| {
        let mve = t.sized(Mve::new(), Mve::coverage, Mve::subset_size);
        fitter(t.with_starts(mve, Mve::starts).seed(t.seed).consistency(t.consistency), Mve::fit)
    }),
    Listed::robust("mve-trim", &["coverage", "consistency"], |t| {
        let mve_trim = t.sized(MveTrim::new(), MveTrim::coverage, MveTrim::subset_size);
        fitter(mve_trim.consistency(t.consistency), MveTrim::fit)
    }),
    Listed::robust("pcs", &["coverage", "starts", "seed", "consistency"], |t| {
        let pcs = t.sized(Pcs::new(), Pcs::coverage, Pcs::subset_size);
        fitter(t.with_starts(pcs, Pcs::starts).seed(t.seed).consistency(t.consistency), Pcs::fit)
    }),
    Listed::robust("ogk", &[], |_| fitter(Ogk::new(), Ogk::fit)),
    Listed::robust("mrcd", &["coverage"], |t| {
        fitter(t.sized(Mrcd::new(), Mrcd::coverage, Mrcd::subset_size), Mrcd::fit)
    }),
    Listed::robust("cell-mcd", &["coverage"], |t| {
        fitter(t.sized(CellMcd::new(), CellMcd::coverage, CellMcd::subset_size), CellMcd::fit)
    }),
    Listed::forecast("tempered", &["memory"], |t| {
        fitter(Tempered::new().memory(t.memory), Tempered::fit)
    }),
    Listed::forecast("iewma", &["memory"], |t| fitter(Iewma::new().memory(t.memory), Iewma::fit)),
];

/// An entry of [`ESTIMATORS`].
#[derive(Debug)]
pub struct Listed {
    /// What `-e` calls it.
    pub name: &'static str,
    /// How it treats the rows.
    pub family: Family,
    /// The options that it takes. `coverage` stands for `subset-size` too.
    pub options: &'static [&'static str],
    /// Makes it from the values of those options.
    pub build: Build,
}

type Build = fn(&Tuning) -> Box<dyn Fitter>;

/// How an estimator treats the rows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Family {
    /// All count alike. It makes no search, and starts no threads.
    Classical,
    /// Extreme ones are dropped, or their extreme cells.
    Robust,
    /// Recent ones count most.
    Forecast,
}

impl Listed {
    const fn classical(name: &'static str, options: &'static [&str], build: Build) -> Self {
        Self { name, family: Family::Classical, options, build }
    }

    const fn robust(name: &'static str, options: &'static [&str], build: Build) -> Self {
        Self { name, family: Family::Robust, options, build }
    }

    const fn forecast(name: &'static str, options: &'static [&str], build: Build) -> Self {
        Self { name, family: Family::Forecast, options, build }
    }

    /// The entry of that name.
    pub fn named(name: &str) -> Option<&'static Self> {
        ESTIMATORS.iter().find(|listed| listed.name == name)
    }
}

/// The values of all estimators' options. Each estimator reads its own.
#[derive(Debug, Clone)]
#[allow(missing_docs, reason = "each is described by the builder method of its name")]
pub struct Tuning {
    pub coverage: f64,
    /// In place of `coverage`.
    pub subset_size: Option<usize>,
    /// Without it, each search has its own number.
    pub starts: Option<usize>,
    pub seed: u64,
    pub consistency: Consistency,
    pub warm_start: bool,
    pub maximum_likelihood: bool,
    pub assume_centered: bool,
    pub memory: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            coverage: DEFAULT_COVERAGE,
            subset_size: None,
            starts: None,
            seed: DEFAULT_SEED,
            consistency: Consistency::default(),
            warm_start: false,
            maximum_likelihood: false,
            assume_centered: false,
            memory: DEFAULT_MEMORY,
        }
    }
}

impl Tuning {
    /// Sets a builder's subset by whichever of its two methods applies.
    pub(super) fn sized<B>(
        &self,
        builder: B,
        share: fn(B, f64) -> B,
        rows: fn(B, usize) -> B,
    ) -> B {
        match self.subset_size {
            Some(size) => rows(builder, size),
            None => share(builder, self.coverage),
        }
    }

    /// Sets a builder's starts, if they were given.
    pub(super) fn with_starts<B>(&self, builder: B, set: fn(B, usize) -> B) -> B {
        match self.starts {
            Some(starts) => set(builder, starts),
            None => builder,
        }
    }
}

/// An estimate with its diagnostics, from any family.
#[derive(Debug)]
pub struct Diagnosis {
    /// What every estimator gives.
    pub fit: Fit,
    /// What a forecast adds.
    pub weighting: Option<Weighting>,
    /// What a cellwise estimator adds.
    pub suspects: Option<Suspects>,
}

/// What a cellwise estimator makes of each cell.
#[derive(Debug)]
#[allow(missing_docs, reason = "each is the field of that name in `CellFit`")]
pub struct Suspects {
    pub outliers: Vec<CellOutlier>,
    pub expected: Mat<f64>,
    pub residuals: Mat<f64>,
}

/// How a forecast weighed the data.
#[derive(Debug)]
#[allow(missing_docs, reason = "each is the field of that name in `ForecastFit`")]
pub struct Weighting {
    pub row_weights: Vec<f64>,
    pub clipped: Vec<ClippedCell>,
    pub level: f64,
}

impl From<Fit> for Diagnosis {
    fn from(fit: Fit) -> Self {
        Self { fit, weighting: None, suspects: None }
    }
}

impl From<ForecastFit> for Diagnosis {
    fn from(forecast: ForecastFit) -> Self {
        let ForecastFit { fit, row_weights, clipped, level, .. } = forecast;
        Self { fit, weighting: Some(Weighting { row_weights, clipped, level }), suspects: None }
    }
}

impl From<CellFit> for Diagnosis {
    fn from(found: CellFit) -> Self {
        let CellFit { fit, outliers, expected, residuals, .. } = found;
        Self { fit, weighting: None, suspects: Some(Suspects { outliers, expected, residuals }) }
    }
}

/// An estimator that can also give its diagnostics.
pub trait Fitter: Send + Sync {
    /// The estimate, with its diagnostics.
    ///
    /// # Errors
    ///
    /// The estimator's own.
    fn diagnose(&self, returns: &Returns) -> Result<Diagnosis, Failure>;

    /// The estimator alone.
    fn into_estimator(self: Box<Self>) -> Box<dyn Estimator>;
}

/// Joins an estimator to its `fit` method, which no trait has, since its results and errors differ.
fn fitter<E, Found, Error>(
    estimator: E,
    fit: fn(&E, &Returns) -> Result<Found, Error>,
) -> Box<dyn Fitter>
where
    E: Estimator + 'static,
    Found: Into<Diagnosis> + 'static,
    Error: Into<Failure> + 'static,
{
    let fit = Box::new(move |estimator: &E, returns: &Returns| {
        fit(estimator, returns).map(Into::into).map_err(Into::into)
    });
    Box::new(WithFit { estimator, fit })
}

struct WithFit<E> {
    estimator: E,
    fit: Box<FitMethod<E>>,
}

type FitMethod<E> = dyn Fn(&E, &Returns) -> Result<Diagnosis, Failure> + Send + Sync;

impl<E: Estimator + 'static> Fitter for WithFit<E> {
    fn diagnose(&self, returns: &Returns) -> Result<Diagnosis, Failure> {
        (self.fit)(&self.estimator, returns)
    }

    fn into_estimator(self: Box<Self>) -> Box<dyn Estimator> {
        Box::new(self.estimator)
    }
}
