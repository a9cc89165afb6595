//! A lone wide file, kept as the matrix that it already is.
//!
//! Joining needs a date beside every value, which triples the memory and takes most of the time.
//! The usual large file needs no joining. Any other is handed on as points once it has been read.

use robfolio_core::Stamp;
use robfolio_core::faer::Mat;

use super::evening;
use super::point::Point;
use super::spacing::Spacing;
use crate::cell::date::Moment;
use crate::{Error, limits};

/// So many cells are gathered before they go to their columns. They fit in the processor's cache,
/// and each column then gets a run of values in place of one.
const TILE_CELLS: usize = 1 << 15;

pub(super) struct WideTable {
    file: String,
    /// The number of each column's asset.
    assets: Vec<usize>,
    is_dated: bool,
    moments: Vec<Moment>,
    values: Mat<f64>,
    /// The rows that `values` has room for.
    room: usize,
    /// How many rows the file seems to have.
    expected_rows: usize,
    /// The latest rows, one after another.
    tile: Vec<f64>,
    /// How many values each column lacks.
    missing: Vec<usize>,
}

impl WideTable {
    pub fn new(file: &str, assets: Vec<usize>, is_dated: bool, expected_rows: usize) -> Self {
        Self {
            file: file.into(),
            missing: vec![0; assets.len()],
            values: Mat::zeros(0, assets.len()),
            assets,
            is_dated,
            moments: Vec::new(),
            room: 0,
            expected_rows,
            tile: Vec::new(),
        }
    }

    /// Adds a row, in which NaN is missing unless the row `is_full`.
    pub fn push(&mut self, moment: Moment, row: &[f64], is_full: bool) -> Result<(), Error> {
        limits::push(&mut self.moments, moment)?;
        limits::ROWS.check(&self.file, self.moments.len())?;
        limits::CELLS.check(&self.file, self.moments.len() * row.len())?;
        if !is_full {
            for (missing, value) in self.missing.iter_mut().zip(row) {
                *missing += usize::from(value.is_nan());
            }
        }
        self.tile.extend_from_slice(row);
        if self.tile.len() >= TILE_CELLS.max(8 * row.len()) { self.flush() } else { Ok(()) }
    }

    /// Moves the latest rows into the matrix.
    pub fn flush(&mut self) -> Result<(), Error> {
        let (before, columns) = self.values.shape();
        let rows = self.moments.len();
        if rows > self.room {
            // Growing copies the matrix, so room for the whole file is asked for at once. A guess
            // that is too large only takes addresses, and is not insisted on.
            let most = limits::CELLS.most as usize / columns;
            let wishes = [self.expected_rows.max(2 * before).min(most), rows + rows / 8, rows];
            let mut wishes = wishes.into_iter().filter(|&wish| wish >= rows);
            let room = wishes.find(|&wish| self.values.try_reserve(wish, columns).is_ok());
            self.room = room.ok_or(Error::Memory)?;
        }
        let tile = &self.tile;
        self.values
            .resize_with(rows, columns, |row, column| tile[(row - before) * columns + column]);
        self.tile.clear();
        Ok(())
    }

    fn points(&self, column: usize) -> impl Iterator<Item = (Moment, f64)> {
        let cells = self.moments.iter().copied().zip(self.values.col_as_slice(column));
        cells.filter(|(_, value)| !value.is_nan()).map(|(moment, &value)| (moment, value))
    }

    /// Whether joining would leave the table as it is, but for the direction of time. `assets` is
    /// how many were found in all.
    pub fn is_joined(&self, assets: usize) -> bool {
        let rows = self.moments.len();
        let is_ordered = self.moments.is_sorted_by(|a, b| a.stamp < b.stamp)
            || self.moments.is_sorted_by(|a, b| a.stamp > b.stamp);
        let has_all = self.assets.iter().copied().eq(0..assets)
            && self.missing.iter().all(|&missing| missing < rows);
        if !is_ordered || !has_all || !self.is_dated {
            return is_ordered && has_all;
        }
        let fullest = (0..assets).min_by_key(|&column| self.missing[column]).unwrap_or(0);
        let mut points: Vec<(Stamp, f64)> =
            self.points(fullest).map(|(moment, value)| (moment.stamp, value)).collect();
        points.sort_by_key(|point| point.0);
        if self.is_timed() {
            // Daily rows lose their times, and clocks with several offsets may go to UTC.
            let offset = self.moments[0].utc_offset;
            self.moments.iter().all(|moment| moment.utc_offset == offset)
                && evening::is_surely_intraday(&points)
        } else {
            // Weekly or monthly series may have to be moved onto common dates.
            self.missing[fullest] == 0 || matches!(Spacing::of(&points, 0), Spacing::Usual(1))
        }
    }

    pub fn is_timed(&self) -> bool {
        self.is_dated && self.moments.iter().any(|moment| moment.stamp.micros_of_day() != 0)
    }

    /// The dates and the values, oldest first.
    pub fn into_parts(mut self) -> Result<(Vec<Stamp>, Mat<f64>), Error> {
        let stamps = self.moments.iter().map(|moment| moment.stamp);
        let mut index = limits::collect(self.moments.len(), stamps)?;
        if index.first() > index.last() {
            index.reverse();
            for column in 0..self.values.ncols() {
                self.values.col_as_slice_mut(column).reverse();
            }
        }
        Ok((index, self.values))
    }

    /// Passes on every value, as if the file had been read like any other. Lines are not kept.
    pub fn spill(
        self,
        names: &[String],
        sink: &mut impl FnMut(Point) -> Result<(), Error>,
    ) -> Result<(), Error> {
        for (column, &asset) in self.assets.iter().enumerate() {
            for (moment, value) in self.points(column) {
                sink(Point {
                    asset,
                    name: &names[asset],
                    moment,
                    value,
                    open: None,
                    is_trade: false,
                    is_dated: self.is_dated,
                    file: &self.file,
                    source: 1,
                    line: 0,
                })?;
            }
        }
        Ok(())
    }
}
