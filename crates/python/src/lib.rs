//! The extension module beneath the Python package. Its own interface is private: the package's
//! Python source has the public names, the labels and the exceptions.

mod arrays;
mod fit;
mod job;
mod native;
mod outcome;
mod own;
mod relay;
mod sources;
mod threads;

use pyo3::prelude::*;
use robfolio::app::{Error, Kind};

pyo3::create_exception!(
    robfolio._robfolio,
    Failure,
    pyo3::exceptions::PyException,
    "What is at fault, and the command line's message."
);

fn failure(error: impl Into<Error>) -> PyErr {
    let Error { kind, message } = error.into();
    let kind = match kind {
        Kind::Usage => "usage",
        Kind::Infeasible => "infeasible",
        Kind::File => "file",
        Kind::Data | Kind::Cancelled => "data",
    };
    Failure::new_err((kind, robfolio::io::printable(&message).to_string()))
}

#[pymodule]
fn _robfolio(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_class::<job::Job>()?;
    module.add_class::<outcome::Outcome>()?;
    module.add_function(wrap_pyfunction!(fit::fit, module)?)?;
    module.add_function(wrap_pyfunction!(fit::estimators, module)?)?;
    module.add_function(wrap_pyfunction!(fit::defaults, module)?)?;
    module.add_function(wrap_pyfunction!(job::specs, module)?)?;
    module.add_function(wrap_pyfunction!(job::merge, module)?)?;
    module.add_function(wrap_pyfunction!(outcome::write, module)?)?;
    module.add_function(wrap_pyfunction!(sources::assets_as_file, module)?)?;
    module.add_function(wrap_pyfunction!(sources::members, module)?)
}
