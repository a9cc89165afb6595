//! A user's Python estimators and strategies, as the engine's.
//!
//! The package's `_own.Own` holds them by name, makes frames of the windows, and checks what comes
//! back.

use std::collections::HashMap;
use std::sync::Arc;

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use robfolio::app;
use robfolio::{Carry, Decision, Estimator, Failure, Moments, Returns, Strategy, Target};

use crate::arrays::to_matrix;
use crate::native::{Native, Settings};
use crate::threads::Caller;

/// What a call was given as objects, by name.
#[derive(FromPyObject, Default)]
pub struct Own {
    /// Those of our own classes: the entry of the driver's table, and the parameters.
    natives: HashMap<String, (String, Settings)>,
    /// The other estimators, with whether each takes NaN.
    accepts_gaps: HashMap<String, bool>,
    strategy_names: Vec<String>,
}

impl Own {
    /// Whether the work will wait for Python.
    pub fn has_code(&self) -> bool {
        !self.accepts_gaps.is_empty() || !self.strategy_names.is_empty()
    }

    pub fn estimators(&self, caller: &Caller) -> PyResult<Vec<app::OwnEstimator>> {
        let mut all = Vec::new();
        for (name, (listed, settings)) in &self.natives {
            let native = Arc::new(Native::new(name, listed, settings.clone())?);
            let estimator = native.clone();
            all.push(app::OwnEstimator { name: name.clone(), estimator, fitter: Some(native) });
        }
        for (name, &accepts_gaps) in &self.accepts_gaps {
            let estimator =
                Arc::new(OwnEstimator { name: name.clone(), accepts_gaps, caller: caller.clone() });
            all.push(app::OwnEstimator { name: name.clone(), estimator, fitter: None });
        }
        Ok(all)
    }

    pub fn strategies(&self, caller: &Caller) -> Vec<Arc<dyn Strategy>> {
        let strategy = |name: &String| -> Arc<dyn Strategy> {
            Arc::new(OwnStrategy { name: name.clone(), caller: caller.clone() })
        };
        self.strategy_names.iter().map(strategy).collect()
    }
}

/// A copy of a window, made before the caller's thread is asked.
struct Window {
    assets: Vec<String>,
    micros: Option<Vec<i64>>,
    values: Array2<f64>,
}

impl Window {
    /// With `shows_gaps`, a return that was not quoted is NaN in place of 0.
    fn of(returns: &Returns, shows_gaps: bool) -> Self {
        let values = Array2::from_shape_fn(returns.values().shape(), |(row, column)| {
            let is_gap = shows_gaps && returns.is_missing(row, column);
            if is_gap { f64::NAN } else { returns.values()[(row, column)] }
        });
        let micros = returns.index().map(|index| index.iter().map(|one| one.micros()).collect());
        Self { assets: returns.assets().to_vec(), micros, values }
    }

    fn into_python(self, py: Python<'_>) -> impl IntoPyObject<'_> {
        let micros = self.micros.map(|micros| PyArray1::from_vec(py, micros));
        (self.assets, micros, self.values.into_pyarray(py))
    }
}

/// An object with scikit-learn's `fit` and `covariance_`.
struct OwnEstimator {
    name: String,
    accepts_gaps: bool,
    caller: Caller,
}

impl Estimator for OwnEstimator {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let name = self.name.clone();
        let window = Window::of(returns, self.accepts_gaps);
        let (location, scatter) = self.caller.ask(move |code| {
            let answer = code.call_method1("moments", (name, window.into_python(code.py())))?;
            let (location, scatter): (PyReadonlyArray1<'_, f64>, PyReadonlyArray2<'_, f64>) =
                answer.extract()?;
            Ok((location.as_array().to_vec(), to_matrix(scatter.as_array())))
        })?;
        Ok(Moments::of(returns, location, scatter)?)
    }

    fn accepts_gaps(&self) -> bool {
        self.accepts_gaps
    }
}

/// A function from a frame of returns to weights.
struct OwnStrategy {
    name: String,
    caller: Caller,
}

impl Strategy for OwnStrategy {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let name = self.name.clone();
        let window = Window::of(decision.window, false);
        let period = decision.period;
        let holdings = decision.holdings.map(<[f64]>::to_vec);
        let weights = self.caller.ask(move |code| {
            let arguments = (name, window.into_python(code.py()), period, holdings);
            let weights: PyReadonlyArray1<'_, f64> =
                code.call_method1("weights", arguments)?.extract()?;
            Ok(weights.as_array().to_vec())
        })?;
        Ok(Target::new(weights))
    }

    /// Even if it ignores them: a function may keep state, so it is called in the order of time.
    fn uses_holdings(&self) -> bool {
        true
    }
}
