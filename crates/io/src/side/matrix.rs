//! A symmetric matrix with its assets' names, such as a covariance.

use robfolio_core::faer::Mat;
use robfolio_core::internal::text::{list, number};

use super::headings::identifier;
use super::lines;
use super::matching::Matcher;
use super::sheet::{Sheet, cells_of, has_number, is_number, left_edge, written};
use crate::bytes::record::Record;
use crate::cell::number::{self as numbers, Value};
use crate::text::{hint, shown, unescape_name};
use crate::{Error, Source, limits};

/// Two entries that should be equal may differ by this share of the largest that they could be,
/// as if printed with four digits.
const PRINTING: f64 = 1e-4;

/// A symmetric matrix with a name for each row and column.
///
/// The names stand above the columns, and usually before the rows too, in any order. One triangle
/// is enough. A column that has no row, such as the `location` that `estimate` writes, is left out.
/// In a workbook, a sheet named `covariance` is read before any other.
///
/// ```
/// use robfolio_io::{LabelledMatrix, Source};
///
/// let matrix = LabelledMatrix::read(&Source::bytes("cov.csv", ",A,B\nA,4\nB,1,9\n"))?;
/// let chosen = matrix.select(&["B".into(), "A".into()])?;
/// assert_eq!([chosen[(0, 0)], chosen[(0, 1)]], [9.0, 1.0]);
/// # Ok::<(), robfolio_io::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LabelledMatrix {
    /// The assets, in the order of the file's rows.
    pub assets: Vec<String>,
    /// The entries, which are finite and symmetric.
    pub values: Mat<f64>,
    /// What was left out.
    pub warnings: Vec<String>,
    file: String,
}

/// Where the entries of each asset stand.
struct Layout<'a> {
    assets: Vec<String>,
    rows: Vec<&'a Record>,
    columns: Vec<usize>,
    /// The headings that no row has.
    unused: Vec<String>,
}

impl LabelledMatrix {
    /// Reads the matrix.
    ///
    /// # Errors
    ///
    /// If the file cannot be read, the rows and the columns name different assets, or an entry is
    /// missing, is not a number or differs from its mirror image.
    pub fn read(source: &Source) -> Result<Self, Error> {
        let sheet = Sheet::read(source, &["covariance", "cov"], limits::ASSETS)?;
        let Layout { assets, rows, columns, unused } = Layout::of(&sheet)?;
        let file = sheet.file.clone();
        let mark = sheet.decimal_mark(cells_of(&rows), true)?;
        let count = assets.len();
        // Checked first, so that a list of names alone cannot ask for a huge matrix.
        if 2 * rows.iter().map(|row| row.len()).sum::<usize>() < count * count {
            return Err(Error::file(&file, "most of its entries are missing; fill in a triangle"));
        }
        let mut values = Mat::zeros(count, count);
        for (i, row) in rows.iter().enumerate() {
            for (j, &column) in columns.iter().enumerate() {
                values[(i, j)] = match numbers::parse(row.get(column), mark) {
                    Value::Plain(value) => value,
                    Value::Percent(value) => value / 100.0,
                    Value::Missing => f64::NAN,
                    _ => {
                        let cell = shown(row.get(column));
                        let reason =
                            format!("'{cell}' under {} is not a number", shown(&assets[j]));
                        return Err(Error::line(&file, row.line, Some(&assets[i]), reason));
                    }
                };
            }
        }
        let mut warnings = sheet.warnings.clone();
        if !unused.is_empty() {
            let unused = list(unused.iter().map(|heading| shown(heading)));
            warnings.push(sheet.note(&format!("left out, as no row is named so: {unused}")));
        }
        let mut matrix = Self { assets, values, warnings, file };
        matrix.make_symmetric(&rows)?;
        Ok(matrix)
    }

    /// The rows and columns of `assets`, in their order. Case matters only to break a tie.
    ///
    /// # Errors
    ///
    /// If the matrix lacks one of them.
    pub fn select(&self, assets: &[String]) -> Result<Mat<f64>, Error> {
        let matcher = Matcher::new(&self.assets);
        let lacking: Vec<&String> =
            assets.iter().filter(|asset| matcher.find(asset).is_none()).collect();
        if let Some(first) = lacking.first() {
            let reason = format!(
                "it has nothing on {}; add that, or choose others with `assets`. For {}, {}",
                list(lacking.iter().map(|asset| shown(asset))),
                shown(first),
                hint(first, &self.assets)
            );
            return Err(Error::file(&self.file, reason));
        }
        let places: Vec<usize> = assets.iter().filter_map(|asset| matcher.find(asset)).collect();
        Ok(Mat::from_fn(places.len(), places.len(), |i, j| self.values[(places[i], places[j])]))
    }

    /// Fills each gap from across the diagonal, and averages what differs by rounding.
    fn make_symmetric(&mut self, rows: &[&Record]) -> Result<(), Error> {
        for (i, row) in rows.iter().enumerate() {
            for (j, mirror) in rows[..=i].iter().enumerate() {
                let lower = self.values[(i, j)];
                let upper = self.values[(j, i)];
                let scale = self.values[(i, i)].abs().sqrt() * self.values[(j, j)].abs().sqrt();
                let refusal = |reason: String| {
                    let reason = format!("its entry for {} {reason}", shown(&self.assets[j]));
                    Err(Error::line(&self.file, row.line, Some(&self.assets[i]), reason))
                };
                let value = match (lower.is_nan(), upper.is_nan()) {
                    (true, true) => return refusal("is missing; every pair needs a number".into()),
                    (true, false) => upper,
                    (false, true) => lower,
                    _ if (lower - upper).abs() > PRINTING * scale => {
                        return refusal(format!(
                            "is {}, but {} on line {}; make them equal, or leave one empty",
                            number(lower),
                            number(upper),
                            mirror.line
                        ));
                    }
                    _ => lower.midpoint(upper),
                };
                self.values[(i, j)] = value;
                self.values[(j, i)] = value;
            }
        }
        Ok(())
    }
}

impl<'a> Layout<'a> {
    fn of(sheet: &'a Sheet) -> Result<Self, Error> {
        let advice = "it is not a labelled square matrix; name the assets above the columns and \
                      before the rows";
        let unusable = || Error::file(&sheet.file, advice);
        let is_note = |record: &Record| {
            let first = written(record).next().unwrap_or_default();
            lines::is_note(first) || lines::is_surely_total(first)
        };
        let records: Vec<&Record> =
            sheet.records.iter().filter(|record| !is_note(record)).collect();
        let edge = left_edge(records.iter().copied());
        let (top, shift) = find_header(&records, edge).ok_or_else(unusable)?;
        let header = records[top];
        let rows: Vec<&Record> =
            records[top + 1..].iter().copied().filter(|row| has_number(row)).collect();
        let mut headings: Vec<String> =
            header.fields().take(header.filled()).map(unescape_name).collect();
        let is_label = |&column: &usize| {
            identifier(header.get(column)).is_some()
                && rows.iter().all(|row| !is_number(row.get(column)))
        };
        let label = (edge..headings.len()).find(is_label).filter(|_| shift == 0);
        if let Some(label) = label {
            headings[label].clear();
        }
        let is_unlabelled = shift == 0
            && label.is_none()
            && rows.len() == headings.len() - edge
            && rows.iter().all(|row| is_number(row.get(edge)))
            && !headings[edge].is_empty();
        if shift == 0 && label.is_none() && !is_unlabelled && is_number(header.get(edge)) {
            return Err(unusable());
        }
        let first = if is_unlabelled || shift == 1 || label.is_some() { edge } else { edge + 1 };
        let names = headings.get(first..).filter(|_| !rows.is_empty()).ok_or_else(unusable)?;
        let matcher = Matcher::new(names);
        if let Some(twice) =
            names.iter().find(|name| !name.is_empty() && matcher.find(name).is_none())
        {
            let reason = "it heads two columns; name each asset once";
            return Err(Error::line(&sheet.file, header.line, Some(twice), reason));
        }
        let mut is_used = vec![false; names.len()];
        let mut layout = Self { assets: Vec::new(), rows, columns: Vec::new(), unused: Vec::new() };
        for (place, row) in layout.rows.iter().enumerate() {
            let asset = if is_unlabelled {
                names[place].clone()
            } else {
                unescape_name(row.get(label.unwrap_or(edge)))
            };
            let refusal = |reason: &str| {
                Error::line(
                    &sheet.file,
                    row.line,
                    Some(asset.as_str()).filter(|name| !name.is_empty()),
                    reason,
                )
            };
            let Some(column) = matcher.find(&asset).filter(|_| !asset.is_empty()) else {
                let hint = hint(&asset, names);
                let reason = format!("no column is named so, as one must be for each row; {hint}");
                return Err(refusal(&reason));
            };
            if std::mem::replace(&mut is_used[column], true) {
                return Err(refusal("it has two rows; name each asset once"));
            }
            if row.filled() > headings.len() + shift {
                return Err(refusal("it has more entries than there are names above"));
            }
            layout.columns.push(first + shift + column);
            layout.assets.push(asset);
        }
        let unused =
            names.iter().zip(is_used).filter(|(name, is_used)| !is_used && !name.is_empty());
        layout.unused = unused.map(|(name, _)| name.clone()).collect();
        Ok(layout)
    }
}

/// The first of the widest lines, and 0; or the line above it, and 1, if that heads all its cells
/// but the first, as R writes it.
fn find_header(records: &[&Record], edge: usize) -> Option<(usize, usize)> {
    let width = records.iter().map(|record| record.filled()).max()?;
    let widest = records.iter().position(|record| record.filled() == width)?;
    let corner = records[widest].get(edge);
    let is_row = !corner.is_empty() && identifier(corner).is_none() && has_number(records[widest]);
    let is_shifted = is_row && widest > 0 && records[widest - 1].filled() + 1 == width;
    Some(if is_shifted { (widest - 1, 1) } else { (widest, 0) })
}
