//! Data from Python.

use std::path::PathBuf;

use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use robfolio::Stamp;
use robfolio::faer::MatRef;
use robfolio::io::{Dataset, Input, Reader, Source};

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

/// The names of the assets that the reader finds in the CSV of a table of numbers, or `None` if it
/// finds there just what it finds in the table itself.
///
/// The reader judges a file's columns by their names and values, and takes a table as it stands.
/// Asking it about a few rows tells whether a frame may skip the text, without a copy of its rules.
#[pyfunction]
pub fn assets_as_file(
    headings: Vec<String>,
    micros: Option<PyReadonlyArray1<'_, i64>>,
    values: PyReadonlyArray2<'_, f64>,
    input: &str,
) -> PyResult<Option<Vec<String>>> {
    let index = micros.as_ref().map(stamps).transpose()?;
    let values = to_matrix(values.as_array());
    let reader = Reader::new().input(match input {
        "returns" => Input::Returns,
        "percent" => Input::Percent,
        _ => Input::Prices,
    });
    let text = csv(&headings, index.as_deref(), values.as_ref());
    let as_file = reader.read(&[Source::bytes("frame", text)]);
    let as_table = reader.read(&[Source::table(headings, index, values)]);
    Ok(match (as_file, as_table) {
        (Ok(file), Ok(table)) if has_same_cells(&file, &table) => None,
        (Ok(file), _) => Some(file.assets),
        (Err(_), Ok(_)) => Some(Vec::new()),
        // The table's error names a row of the frame, which is more use than a line of its CSV.
        (Err(_), Err(_)) => None,
    })
}

fn has_same_cells(one: &Dataset, other: &Dataset) -> bool {
    let is_same = |(a, b): (&f64, &f64)| a == b || (a.is_nan() && b.is_nan());
    let is_same_column = |column| {
        one.values.col_as_slice(column).iter().zip(other.values.col_as_slice(column)).all(is_same)
    };
    one.index == other.index
        && one.values.shape() == other.values.shape()
        && (0..one.values.ncols()).all(is_same_column)
}

fn csv(headings: &[String], index: Option<&[Stamp]>, values: MatRef<'_, f64>) -> String {
    let quoted = headings.iter().map(|heading| format!("\"{}\"", heading.replace('"', "\"\"")));
    let header = index.map(|_| "date".to_string()).into_iter().chain(quoted);
    let mut lines = vec![Vec::from_iter(header).join(",")];
    for (row, numbers) in values.row_iter().enumerate() {
        let date = index.map(|index| index[row].to_string());
        lines.push(
            Vec::from_iter(date.into_iter().chain(numbers.iter().map(f64::to_string))).join(","),
        );
    }
    lines.join("\n") + "\n"
}
