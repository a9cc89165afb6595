//! The values of a table in memory.

use robfolio_core::Stamp;

use super::date_order::DateOrder;
use super::point::{Point, SourceContext};
use super::scale;
use crate::cell::date::Moment;
use crate::detect::are_trades;
use crate::source::Matrix;
use crate::text::shown;
use crate::{Error, FileInfo};

/// Passes every value of every wanted asset to `sink`, and says what the matrix held.
pub(super) fn read(
    file: &str,
    matrix: &Matrix,
    context: SourceContext,
    sink: &mut impl FnMut(Point) -> Result<(), Error>,
) -> Result<FileInfo, Error> {
    matrix.check(file)?;
    let SourceContext { names, input, source, most_rows, .. } = context;
    let rows = matrix.values.nrows();
    let is_dated = matrix.index.is_some();
    let date_format = is_dated.then(|| "given".into());
    let mut info = FileInfo { name: file.into(), date_format, rows, ..FileInfo::default() };
    let stamp = |row: usize| match &matrix.index {
        Some(index) => Some(index[row]),
        None => Stamp::from_micros(row as i64),
    };
    let moments: Vec<Moment> =
        (0..rows.min(most_rows)).filter_map(stamp).map(Moment::local).collect();
    let first_stamps = moments.iter().take(1000).map(|moment| ("", moment.stamp));
    let is_trade = is_dated && matrix.assets.len() == 1 && are_trades(first_stamps, false);
    for (column, name) in matrix.assets.iter().enumerate() {
        let Some(asset) = names.number(name, file)? else { continue };
        info.assets += 1;
        let cells = matrix.values.col_as_slice(column).iter().zip(&moments);
        for (line, (&given, &moment)) in cells.enumerate() {
            let refuse = |reason: String| {
                let date = if is_dated { format!(" ({})", moment.stamp) } else { String::new() };
                Error::data(format!("{file}, row {line}{date}, {}: {reason}", shown(name)))
            };
            let Some(value) = scale::plain(given, input).map_err(refuse)? else { continue };
            sink(Point {
                asset,
                name,
                moment,
                value,
                open: None,
                is_trade,
                is_dated,
                file,
                source,
                line,
            })?;
        }
    }
    if is_dated {
        let mut date_order = DateOrder::default();
        for &moment in &moments {
            date_order.add(0, moment, 0);
        }
        // A matrix has no lines to name, so the warning about its order is dropped.
        date_order.describe(&mut info, &mut Vec::new());
    }
    Ok(info)
}
