//! A command's result, as Python values and as text.

use std::path::PathBuf;
use std::sync::Arc;

use numpy::PyArray1;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use robfolio::app::{self, Format, Tree};
use robfolio::io::Destination;
use serde_json::Value;

use crate::arrays::to_array;
use crate::failure;
use crate::threads::{self, Place};

/// What a job found. Each form is made when it is asked for.
#[pyclass(frozen, module = "robfolio._robfolio")]
pub struct Outcome(Arc<app::Outcome>);

impl Outcome {
    pub fn new(outcome: app::Outcome) -> Self {
        Self(Arc::new(outcome))
    }

    fn written(&self, py: Python<'_>, format: Format) -> PyResult<String> {
        let mut bytes = Vec::new();
        py.detach(|| self.0.write(format, &mut bytes))?;
        Ok(String::from_utf8(bytes)?)
    }
}

#[pymethods]
impl Outcome {
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().iter().map(|one| robfolio::io::printable(one).to_string()).collect()
    }

    /// The JSON result, with NumPy arrays for its vectors and matrices.
    fn tree<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        from_tree(py, &self.0.tree())
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        self.written(py, Format::Table)
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        self.written(py, Format::Json)
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        let outcome = Arc::clone(&self.0);
        threads::run(py, Place::Shared, move |_| outcome.html())
    }
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn write(py: Python<'_>, path: PathBuf, text: String) -> PyResult<()> {
    py.detach(|| Destination::new(&path, &[])?.write(text)).map_err(failure)
}

fn list<'py>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<Bound<'py, PyAny>>>,
) -> PyResult<Bound<'py, PyAny>> {
    Ok(PyList::new(py, items.collect::<PyResult<Vec<_>>>()?)?.into_any())
}

fn dict<'a, 'py>(
    py: Python<'py>,
    entries: impl Iterator<Item = (&'a String, PyResult<Bound<'py, PyAny>>)>,
) -> PyResult<Bound<'py, PyAny>> {
    let dict = PyDict::new(py);
    for (key, value) in entries {
        dict.set_item(key, value?)?;
    }
    Ok(dict.into_any())
}

fn from_tree<'py>(py: Python<'py>, tree: &Tree<'_>) -> PyResult<Bound<'py, PyAny>> {
    match tree {
        Tree::Value(value) => from_value(py, value),
        Tree::Numbers(numbers) => Ok(PyArray1::from_slice(py, numbers).into_any()),
        Tree::Matrix(matrix) => Ok(to_array(py, *matrix).into_any()),
        Tree::List(items) => list(py, items.iter().map(|item| from_tree(py, item))),
        Tree::Object(entries) => dict(py, entries.iter().map(|(k, v)| (k, from_tree(py, v)))),
    }
}

fn from_value<'py>(py: Python<'py>, value: &Value) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(on) => on.into_bound_py_any(py),
        Value::Number(number) => match number.as_i128() {
            Some(whole) => whole.into_bound_py_any(py),
            None => number.as_f64().into_bound_py_any(py),
        },
        Value::String(text) => text.into_bound_py_any(py),
        Value::Array(items) => list(py, items.iter().map(|item| from_value(py, item))),
        Value::Object(entries) => dict(py, entries.iter().map(|(k, v)| (k, from_value(py, v)))),
    }
}
