//! The estimators of the driver's table, with the attributes that scikit-learn's have.

use std::collections::HashMap;

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use robfolio::app::{Diagnosis, ESTIMATORS, Error, Family, Listed, Tuning, Weighting};
use robfolio::faer::linalg::solvers::DenseSolveCore;
use robfolio::faer::{Mat, Side};
use robfolio::prelude::*;
use robfolio::scatter::{Consistency, Fit};
use robfolio::{Stamp, Year};

use crate::arrays::{to_array, to_matrix};
use crate::failure;
use crate::threads::{self, Place};

/// Every estimator's options; each takes those that it has.
#[derive(FromPyObject)]
pub struct Settings {
    coverage: Option<f64>,
    subset_size: Option<usize>,
    starts: Option<usize>,
    seed: Option<u64>,
    median: bool,
    assume_centered: bool,
    maximum_likelihood: bool,
    store_precision: bool,
    memory: Option<f64>,
    /// What a forecast's half-lives follow: this, or else the rows' times in microseconds.
    periods_per_year: Option<f64>,
    times: Option<Vec<i64>>,
}

impl Settings {
    fn tuning(&self) -> Tuning {
        let usual = Tuning::default();
        Tuning {
            coverage: self.coverage.unwrap_or(usual.coverage),
            subset_size: self.subset_size,
            starts: self.starts,
            seed: self.seed.unwrap_or(usual.seed),
            consistency: if self.median { Consistency::Median } else { Consistency::Quantile },
            maximum_likelihood: self.maximum_likelihood,
            assume_centered: self.assume_centered,
            memory: self.memory.unwrap_or(usual.memory),
            ..usual
        }
    }

    fn dated(&self, mut returns: Returns) -> Result<Returns, Error> {
        if let Some(times) = &self.times {
            let index =
                times.iter().map(|&micros| Stamp::from_micros(micros)).collect::<Option<_>>();
            let missing = || Error::usage("a date of the index is missing; mend or drop its row");
            returns = returns.with_index(index.ok_or_else(missing)?)?;
        }
        if let Some(periods) = self.periods_per_year {
            returns = returns.with_year(Year::new(periods)?);
        }
        Ok(returns)
    }
}

struct Fitted {
    fit: Fit,
    weighting: Option<Weighting>,
    precision: Option<Mat<f64>>,
    /// The raw subset's mean and its covariance with divisor h, before any factor.
    raw: Option<Moments>,
}

impl Fitted {
    fn new(listed: &Listed, settings: &Settings, returns: &Returns) -> Result<Self, Error> {
        let Diagnosis { fit, weighting, .. } =
            (listed.build)(&settings.tuning()).diagnose(returns)?;
        let plain =
            Sample::new().maximum_likelihood(true).assume_centered(settings.assume_centered);
        let subset = fit.raw.as_ref().map(|raw| returns.select_rows(&raw.subset)).transpose()?;
        let raw = subset.map(|rows| plain.moments(&rows)).transpose()?;
        let is_wanted = settings.store_precision && fit.distances.is_some();
        let factor = is_wanted.then(|| fit.moments.scatter().llt(Side::Lower).ok()).flatten();
        let precision = factor.map(|factor| factor.inverse());
        Ok(Self { fit, weighting, precision, raw })
    }

    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let fit = &self.fit;
        let attributes = PyDict::new(py);
        let precision = self.precision.as_ref().map(|matrix| to_array(py, matrix.as_ref()));
        attributes
            .set_item(intern!(py, "location_"), PyArray1::from_slice(py, fit.moments.location()))?;
        attributes.set_item(intern!(py, "covariance_"), to_array(py, fit.moments.scatter()))?;
        attributes.set_item(intern!(py, "precision_"), precision)?;
        if let Some(shrinkage) = fit.shrinkage {
            attributes.set_item(intern!(py, "shrinkage_"), shrinkage)?;
        }
        if let Some((raw, moments)) = fit.raw.as_ref().zip(self.raw.as_ref()) {
            let mask = |rows: &[usize]| {
                let mut mask = vec![false; fit.moments.observations()];
                rows.iter().for_each(|&row| mask[row] = true);
                PyArray1::from_vec(py, mask)
            };
            let squared = |all: &Vec<f64>| PyArray1::from_iter(py, all.iter().map(|d| d * d));
            let location = PyArray1::from_slice(py, moments.location());
            let kept = fit.kept.as_ref().unwrap_or(&raw.subset);
            attributes.set_item(intern!(py, "raw_location_"), location)?;
            attributes.set_item(intern!(py, "raw_covariance_"), to_array(py, moments.scatter()))?;
            attributes.set_item(intern!(py, "raw_support_"), mask(&raw.subset))?;
            attributes.set_item(intern!(py, "support_"), mask(kept))?;
            attributes.set_item(intern!(py, "dist_"), fit.distances.as_ref().map(squared))?;
        }
        if let Some(weighting) = &self.weighting {
            let assets = fit.moments.assets();
            let columns: HashMap<&String, usize> = assets.iter().zip(0..).collect();
            let mut clipped = Array2::from_elem((weighting.row_weights.len(), assets.len()), false);
            for cell in &weighting.clipped {
                clipped[(cell.row, columns[&cell.asset])] = true;
            }
            attributes
                .set_item("row_weights_", PyArray1::from_slice(py, &weighting.row_weights))?;
            attributes.set_item("clipped_", clipped.into_pyarray(py))?;
            attributes.set_item("level_", weighting.level)?;
        }
        Ok(attributes)
    }
}

/// Each estimator's name, and the options that it takes.
#[pyfunction]
pub fn estimators() -> Vec<(&'static str, Vec<&'static str>)> {
    ESTIMATORS.iter().map(|listed| (listed.name, listed.options.to_vec())).collect()
}

/// The defaults of the numeric options that the classes have as parameters.
#[pyfunction]
pub fn defaults() -> HashMap<&'static str, f64> {
    let usual = Tuning::default();
    [("coverage", usual.coverage), ("memory", usual.memory)].into()
}

/// The fitted attributes, and the warnings. A singular scatter has no `precision_` or `dist_`.
#[pyfunction]
pub fn fit<'py>(
    py: Python<'py>,
    name: String,
    settings: Settings,
    assets: Option<Vec<String>>,
    values: PyReadonlyArray2<'py, f64>,
) -> PyResult<(Bound<'py, PyDict>, Vec<String>)> {
    let values = to_matrix(values.as_array());
    let unknown = || failure(Error::usage(format!("there is no estimator '{name}'")));
    let listed = Listed::named(&name).ok_or_else(unknown)?;
    let searches = listed.family == Family::Robust;
    let is_brief =
        listed.family == Family::Classical && threads::is_small(values.nrows(), values.ncols());
    let place = if is_brief { Place::Here } else { Place::Shared };
    let fitted = threads::run(py, place, move |_| {
        let returns = match assets {
            Some(assets) => Returns::new(assets, values),
            None => Returns::unnamed(values),
        };
        Fitted::new(listed, &settings, &settings.dated(returns?)?)
    })?;
    let fitted = fitted.map_err(failure)?;
    // Only the robust estimators give distances, which the diagnostics' warnings are about.
    let warnings = if searches { &fitted.fit.warnings } else { fitted.fit.moments.warnings() };
    let warnings = warnings.iter().map(|one| robfolio::io::printable(one).to_string());
    Ok((fitted.attributes(py)?, warnings.collect()))
}
