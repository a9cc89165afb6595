//! The estimators, straight from the scatter crate, with the attributes that scikit-learn's have.

use numpy::{PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use pyo3::{IntoPyObjectExt, intern};
use robfolio::app::Error;
use robfolio::faer::linalg::solvers::DenseSolveCore;
use robfolio::faer::{Mat, Side};
use robfolio::prelude::*;
use robfolio::scatter::{Consistency, Fit};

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
}

impl Settings {
    fn fit(&self, name: &str, returns: &Returns) -> Result<Fit, Error> {
        let consistency = if self.median { Consistency::Median } else { Consistency::Quantile };
        macro_rules! fit {
            ($builder:expr $(, $option:ident)*) => {{
                let builder = $builder;
                $(let builder = self.$option.into_iter().fold(builder, |b, x| b.$option(x));)*
                builder.fit(returns)?
            }};
        }
        let centered = self.assume_centered;
        Ok(match name {
            "sample" => fit!(
                Sample::new().assume_centered(centered).maximum_likelihood(self.maximum_likelihood)
            ),
            "shrinkage" => fit!(Shrinkage::new()),
            "ledoit-wolf" => fit!(LedoitWolf::new().assume_centered(centered)),
            "nonlinear" => fit!(Nonlinear::new()),
            "mcd" => {
                let mcd = Mcd::new().assume_centered(centered).consistency(consistency);
                fit!(mcd, subset_size, starts, seed)
            }
            "det-mcd" => fit!(DetMcd::new().consistency(consistency), coverage),
            "mve" => fit!(Mve::new().consistency(consistency), coverage, starts, seed),
            "mve-trim" => fit!(MveTrim::new().consistency(consistency), coverage),
            "pcs" => fit!(Pcs::new().consistency(consistency), coverage, starts, seed),
            "ogk" => fit!(Ogk::new()),
            "mrcd" => fit!(Mrcd::new(), coverage),
            _ => return Err(Error::usage(format!("there is no estimator '{name}'"))),
        })
    }
}

struct Fitted {
    fit: Fit,
    precision: Option<Mat<f64>>,
    /// The raw subset's mean and its covariance with divisor h, before any factor.
    raw: Option<Moments>,
}

impl Fitted {
    fn new(name: &str, settings: &Settings, returns: &Returns) -> Result<Self, Error> {
        let fit = settings.fit(name, returns)?;
        let plain =
            Sample::new().maximum_likelihood(true).assume_centered(settings.assume_centered);
        let subset = fit.raw.as_ref().map(|raw| returns.select_rows(&raw.subset)).transpose()?;
        let raw = subset.map(|rows| plain.moments(&rows)).transpose()?;
        let is_wanted = settings.store_precision && fit.distances.is_some();
        let factor = is_wanted.then(|| fit.moments.scatter().llt(Side::Lower).ok()).flatten();
        let precision = factor.map(|factor| factor.inverse());
        Ok(Self { fit, precision, raw })
    }

    fn attributes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (fit, attributes) = (&self.fit, PyDict::new(py));
        macro_rules! set {
            ($($name:literal: $value:expr,)+) => {
                $(attributes.set_item(intern!(py, $name), $value.into_bound_py_any(py)?)?;)+
            };
        }
        set! {
            "location_": PyArray1::from_slice(py, fit.moments.location()),
            "covariance_": to_array(py, fit.moments.scatter()),
            "precision_": self.precision.as_ref().map(|matrix| to_array(py, matrix.as_ref())),
        }
        if let Some(shrinkage) = fit.shrinkage {
            set! { "shrinkage_": shrinkage, }
        }
        if let Some((raw, moments)) = fit.raw.as_ref().zip(self.raw.as_ref()) {
            let mask = |rows: &[usize]| {
                let mut mask = vec![false; fit.moments.observations()];
                rows.iter().for_each(|&row| mask[row] = true);
                PyArray1::from_vec(py, mask)
            };
            let squared = |all: &Vec<f64>| PyArray1::from_iter(py, all.iter().map(|d| d * d));
            set! {
                "raw_location_": PyArray1::from_slice(py, moments.location()),
                "raw_covariance_": to_array(py, moments.scatter()),
                "raw_support_": mask(&raw.subset),
                "support_": mask(fit.kept.as_ref().unwrap_or(&raw.subset)),
                "dist_": fit.distances.as_ref().map(squared),
            }
        }
        Ok(attributes)
    }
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
    let searches = !threads::DIRECT.contains(&&*name);
    let is_brief = !searches && threads::is_small(values.nrows(), values.ncols());
    let place = if is_brief { Place::Here } else { Place::Shared };
    let fitted = threads::run(py, place, move |_| {
        let returns = match assets {
            Some(assets) => Returns::new(assets, values),
            None => Returns::unnamed(values),
        };
        Fitted::new(&name, &settings, &returns?)
    })?;
    let fitted = fitted.map_err(failure)?;
    // Only the robust estimators give distances, which the diagnostics' warnings are about.
    let warnings = if searches { &fitted.fit.warnings } else { fitted.fit.moments.warnings() };
    let warnings = warnings.iter().map(|one| robfolio::io::printable(one).to_string());
    Ok((fitted.attributes(py)?, warnings.collect()))
}
