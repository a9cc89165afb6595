//! Data from Python.

use std::path::PathBuf;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use robfolio::Stamp;
use robfolio::io::Source;

use crate::arrays::to_matrix;
use crate::failure;

/// A source as plain Python values, which can be pickled.
#[derive(FromPyObject)]
pub enum Given<'py> {
    /// Names, microseconds since 1970, and values.
    Table(Vec<String>, Option<PyReadonlyArray1<'py, i64>>, PyReadonlyArray2<'py, f64>),
    File(String, PyBackedBytes),
    Folder(String, Vec<(String, PyBackedBytes)>),
    Path(PathBuf),
}

impl Given<'_> {
    pub fn is_small_table(&self) -> bool {
        let Self::Table(_, _, values) = self else { return false };
        let (rows, assets) = values.as_array().dim();
        crate::threads::is_small(rows, assets)
    }

    pub fn into_source(self) -> PyResult<Source> {
        let file = |(name, bytes): (String, PyBackedBytes)| Source::bytes(name, &*bytes);
        Ok(match self {
            Self::Table(assets, micros, values) => {
                let index = micros.as_ref().map(stamps).transpose()?;
                Source::table(assets, index, to_matrix(values.as_array()))
            }
            Self::File(name, bytes) => file((name, bytes)),
            Self::Folder(name, files) => {
                Source::folder(name, files.into_iter().map(file).collect())
            }
            Self::Path(path) => Source::path(path),
        })
    }
}

fn stamps(micros: &PyReadonlyArray1<'_, i64>) -> PyResult<Vec<Stamp>> {
    let stamp = |(row, &micros): (usize, &i64)| {
        Stamp::from_micros(micros).ok_or_else(|| {
            let reason = "its date is missing, or not in the years 1 to 9999; mend or drop the row";
            crate::Failure::new_err(("data", format!("the table, row {row}: {reason}")))
        })
    };
    micros.as_array().iter().enumerate().map(stamp).collect()
}

/// The data files of a folder in the order that they are read, or `None` if it is no folder.
#[pyfunction]
pub fn members(path: PathBuf) -> PyResult<Option<Vec<String>>> {
    let files = Source::path(path).members().map_err(failure)?;
    Ok(files.map(|files| files.iter().map(|file| file.name().into()).collect()))
}
