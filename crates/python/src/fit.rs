//! The estimators of the driver's table, with the attributes that scikit-learn's have.

use std::collections::HashMap;

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use robfolio::app::{Diagnosis, ESTIMATORS, Error, Family, Fitter, Listed, Tuning};
use robfolio::faer::linalg::solvers::DenseSolveCore;
use robfolio::faer::{Mat, Side};
use robfolio::prelude::*;
use robfolio::{Estimator, Panel, Stamp};

use crate::arrays::{to_array, to_matrix};
use crate::failure;
use crate::native::{Native, Settings};
use crate::threads::{self, Place};

const MOST_VARIANCE_INFLATION: f64 = 1e10;

struct Fitted {
    diagnosis: Diagnosis,
    precision: Option<Mat<f64>>,
    /// The raw subset's mean and its covariance with divisor h, before any factor.
    raw: Option<Moments>,
}

impl Fitted {
    fn new(native: &Native, returns: &Returns) -> Result<Self, Error> {
        let settings = &native.settings;
        let diagnosis = native.diagnose(returns)?;
        let fit = &diagnosis.fit;
        let plain =
            Sample::new().maximum_likelihood(true).assume_centered(settings.assume_centered);
        let subset = fit.raw.as_ref().map(|raw| returns.select_rows(&raw.subset)).transpose()?;
        let raw = subset.map(|rows| plain.moments(&rows)).transpose()?;
        let is_wanted = settings.store_precision && fit.distances.is_some();
        let factor = is_wanted.then(|| fit.moments.scatter().llt(Side::Lower).ok()).flatten();
        let precision = factor.map(|factor| factor.inverse());
        let precision = precision.filter(|inverse| is_reliable(inverse, &fit.moments));
        Ok(Self { diagnosis, precision, raw })
    }

    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let Diagnosis { fit, weighting, suspects } = &self.diagnosis;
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
        if let Some(weighting) = weighting {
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
        if let Some(suspects) = suspects {
            let mut flagged = Array2::from_elem(suspects.expected.shape(), false);
            for cell in &suspects.outliers {
                flagged[(cell.row, cell.column)] = true;
            }
            attributes.set_item("flagged_", flagged.into_pyarray(py))?;
            attributes.set_item("expected_", to_array(py, suspects.expected.as_ref()))?;
            attributes.set_item("residuals_", to_array(py, suspects.residuals.as_ref()))?;
        }
        Ok(attributes)
    }
}

/// Whether an inverse is more than rounding. A singular matrix can get through a Cholesky
/// factorisation, and an asset then has next to no variance that the others do not explain.
fn is_reliable(inverse: &Mat<f64>, moments: &Moments) -> bool {
    let inflation = |asset: usize| inverse[(asset, asset)] * moments.scatter()[(asset, asset)];
    (0..inverse.nrows()).all(|asset| inflation(asset) < MOST_VARIANCE_INFLATION)
}

/// Each estimator's name, the options that it takes, and whether it accepts gaps.
#[pyfunction]
pub fn estimators() -> Vec<(&'static str, Vec<&'static str>, bool)> {
    let describe = |listed: &Listed| {
        let estimator = (listed.build)(&Tuning::default()).into_estimator();
        (listed.name, listed.options.to_vec(), estimator.accepts_gaps())
    };
    ESTIMATORS.iter().map(describe).collect()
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
    times: Option<Vec<i64>>,
    values: PyReadonlyArray2<'py, f64>,
) -> PyResult<(Bound<'py, PyDict>, Vec<String>)> {
    let values = to_matrix(values.as_array());
    let native = Native::new(&name, &name, settings)?;
    let searches = native.listed.family == Family::Robust;
    let is_brief = native.listed.family == Family::Classical
        && threads::is_small(values.nrows(), values.ncols());
    let place = if is_brief { Place::Here } else { Place::Shared };
    let fitted = threads::run(py, place, move |_| {
        let returns = returns_of(assets, values, native.accepts_gaps())?;
        Fitted::new(&native, &dated(returns, times)?)
    })?;
    let fitted = fitted.map_err(failure)?;
    // Only the robust estimators give distances, which the diagnostics' warnings are about.
    let fit = &fitted.diagnosis.fit;
    let warnings = if searches { &fit.warnings } else { fit.moments.warnings() };
    let warnings = warnings.iter().map(|one| robfolio::io::printable(one).to_string());
    Ok((fitted.attributes(py)?, warnings.collect()))
}

/// The values as returns, in which a NaN is a gap if there may be any.
fn returns_of(
    assets: Option<Vec<String>>,
    values: Mat<f64>,
    has_gaps: bool,
) -> Result<Returns, Error> {
    let (rows, columns) = values.shape();
    let numbered = || (1..=columns).map(|number| format!("A{number}")).collect();
    let assets: Vec<String> = assets.unwrap_or_else(numbered);
    if !has_gaps {
        return Ok(Returns::new(assets, values)?);
    }
    Ok(Panel::new(assets, values)?.window_with_gaps(0..rows, &Vec::from_iter(0..columns))?)
}

/// `returns` at these times, in microseconds. A forecast's half-lives follow them.
fn dated(returns: Returns, times: Option<Vec<i64>>) -> Result<Returns, Error> {
    let Some(times) = times else { return Ok(returns) };
    let index = times.into_iter().map(Stamp::from_micros).collect::<Option<_>>();
    let missing = || Error::usage("a date of the index is missing; mend or drop its row");
    Ok(returns.with_index(index.ok_or_else(missing)?)?)
}
