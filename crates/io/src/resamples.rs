//! Files of resamples.

use crate::bytes::document::Document;
use crate::text::shown;
use crate::{Error, Source, limits};

/// Reads a line of row indices per resample, each from 0 and below `observations`.
///
/// Blanks, commas or semicolons separate the indices. Empty lines and those after `#` are skipped.
///
/// ```
/// use robfolio_io::{Source, read_resamples};
///
/// let file = Source::bytes("resamples.txt", "0 2 2\n1,1,0\n");
/// assert_eq!(read_resamples(&file, 3)?, [[0, 2, 2], [1, 1, 0]]);
/// # Ok::<(), robfolio_io::Error>(())
/// ```
///
/// # Errors
///
/// If the file cannot be read, has no resamples, or has anything but whole numbers below
/// `observations`.
pub fn read_resamples(source: &Source, observations: usize) -> Result<Vec<Vec<usize>>, Error> {
    let file = source.name();
    let mut lines = Document::open(source, None)?.lines()?;
    let mut resamples = Vec::new();
    let mut total = 0;
    let mut last_used = 0;
    while let Some((line, text)) = lines.next()? {
        let content = text.split('#').next().unwrap_or_default();
        let is_separator = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '"');
        let words = content.split(is_separator).filter(|word| !word.is_empty());
        let mut rows = Vec::new();
        for word in words {
            let row = parse_index(word, observations)
                .map_err(|reason| Error::line(file, line, None, reason))?;
            limits::push(&mut rows, row)?;
        }
        total += rows.len();
        limits::RESAMPLE_INDICES.check(file, total)?;
        limits::IDLE_LINES.check(file, line - last_used)?;
        if !rows.is_empty() {
            limits::push(&mut resamples, rows)?;
            last_used = line;
        }
    }
    if resamples.is_empty() {
        return Err(Error::file(file, "it has no resamples; write a line of row indices for each"));
    }
    Ok(resamples)
}

/// Parses through a float, as NumPy writes whole numbers like `1.2e+01` unless told otherwise.
fn parse_index(word: &str, observations: usize) -> Result<usize, String> {
    match word.parse::<f64>() {
        Ok(row) if row >= observations as f64 => Err(format!(
            "there is no row {}: indices start at 0, and there are {observations} observations",
            shown(word)
        )),
        Ok(row) if row >= 0.0 && row.fract() == 0.0 => Ok(row as usize),
        _ => Err(format!("'{}' is not a row index; write whole numbers from 0", shown(word))),
    }
}
