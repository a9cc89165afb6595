//! Filling each column of the joined table, and looking it over. Large tables take all threads.

use rayon::prelude::*;
use robfolio_core::Stamp;
use robfolio_core::faer::{ColMut, Mat};

use super::checks::Checks;
use super::collect::AssetHistory;
use super::{Settings, last_check};
use crate::gaps::{self, Gaps};
use crate::impostor::Finding;
use crate::{AssetInfo, Error, Input, limits};

/// A smaller table is not worth waking other threads for.
const SHARED_CELLS: usize = 1 << 18;
/// The columns of one task.
const GROUP: usize = 16;

/// The assets on common dates.
pub(super) struct Joined {
    pub assets: Vec<String>,
    pub index: Vec<Stamp>,
    /// NaN where an asset has no value of its own, or everywhere if there are `histories`.
    pub values: Mat<f64>,
    /// Each asset's values on all dates, if they are not yet in `values`.
    pub histories: Vec<AssetHistory>,
    pub is_dated: bool,
    pub intraday: bool,
}

/// What the columns showed, in their order.
pub(super) struct Survey {
    pub checks: Checks,
    pub series: Vec<AssetInfo>,
    pub gaps: Vec<Gaps>,
    pub findings: Vec<Option<Finding>>,
}

impl Survey {
    fn append(&mut self, mut other: Self) {
        self.checks.append(other.checks);
        self.series.append(&mut other.series);
        self.gaps.append(&mut other.gaps);
        self.findings.append(&mut other.findings);
    }
}

/// Completes the values of `joined`: prices are carried into their gaps.
pub(super) fn run(joined: &mut Joined, settings: &Settings) -> Result<Survey, Error> {
    let Joined { assets, index, values, histories, is_dated, intraday } = joined;
    let is_dated = *is_dated;
    let input = settings.reader.input;
    let is_prices = input == Input::Prices;
    let is_shared = index.len() * assets.len() >= SHARED_CELLS;
    let empty = || Survey {
        checks: Checks::new(settings.reader, is_dated, *intraday),
        series: Vec::new(),
        gaps: Vec::new(),
        findings: Vec::new(),
    };
    let look_over = |(group, columns): (usize, &mut [&mut [f64]])| {
        let mut survey = empty();
        let mut quoted = Vec::new();
        for (column, cells) in (group * GROUP..).zip(columns) {
            let points = match histories.get(column) {
                Some(history) => &history.points[..],
                None => read_column(cells, index, &mut quoted)?,
            };
            let is_complete = histories.is_empty() && points.len() == index.len();
            let gaps = if is_complete {
                Gaps::default()
            } else {
                gaps::fill(cells, index, points, is_prices)
            };
            let own = settings.within(points);
            let date =
                |point: Option<&(Stamp, f64)>| point.filter(|_| is_dated).map(|point| point.0);
            survey.checks.add(&assets[column], own, index, &gaps);
            survey.findings.push(last_check::judge(&assets[column], points, is_dated, input));
            survey.series.push(AssetInfo {
                first: date(own.first()),
                last: date(own.last()),
                count: own.len(),
                filled: if is_prices { gaps.count() } else { 0 },
            });
            survey.gaps.push(gaps);
        }
        Ok(survey)
    };
    let mut columns: Vec<&mut [f64]> = values.col_iter_mut().filter_map(as_slice).collect();
    let groups: Vec<Result<Survey, Error>> = if is_shared {
        columns.par_chunks_mut(GROUP).enumerate().map(look_over).collect()
    } else {
        columns.chunks_mut(GROUP).enumerate().map(look_over).collect()
    };
    let mut survey = empty();
    for group in groups {
        survey.append(group?);
    }
    Ok(survey)
}

/// Every column of an owned matrix is contiguous.
fn as_slice(column: ColMut<'_, f64>) -> Option<&mut [f64]> {
    Some(column.try_as_col_major_mut()?.as_slice_mut())
}

/// The values of a column with their dates, in a buffer that the next column reuses.
fn read_column<'a>(
    cells: &[f64],
    index: &[Stamp],
    buffer: &'a mut Vec<(Stamp, f64)>,
) -> Result<&'a [(Stamp, f64)], Error> {
    if buffer.capacity() < cells.len() {
        *buffer = limits::collect(cells.len(), std::iter::empty())?;
    }
    buffer.clear();
    buffer.extend(index.iter().copied().zip(cells.iter().copied()));
    // Without a filter or an early exit, both passes are vectorised.
    if cells.iter().fold(false, |has_gap, cell| has_gap | cell.is_nan()) {
        buffer.retain(|point| !point.1.is_nan());
    }
    Ok(buffer)
}
