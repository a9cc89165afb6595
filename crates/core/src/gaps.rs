//! Which cells are not the return of one period.

use std::sync::Arc;

use faer::Mat;

/// What is known of one cell beyond its number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Mark {
    /// The asset had no quote at the end of the period.
    pub is_unquoted: bool,
    /// There is no return at all, and a 0 stands in for the panel's NaN.
    pub is_absent: bool,
    /// For how many periods just before this one the price was carried. It is kept with the cell,
    /// because a window or a resample may hold a catch-up move without the rows of its gap.
    pub carried_before: u32,
}

impl Mark {
    pub fn is_missing(self) -> bool {
        self.is_unquoted || self.is_absent
    }
}

/// The marks of a table, asset by asset. An asset without any has an empty list, and so has a table
/// without any, which makes complete data cost nothing.
#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Gaps(Arc<[Vec<Mark>]>);

impl Gaps {
    /// Takes a list for each asset, which is empty or has an entry for each row.
    fn new(mut marks: Vec<Vec<Mark>>) -> Self {
        for column in &mut marks {
            if column.iter().all(|&mark| mark == Mark::default()) {
                *column = Vec::new();
            }
        }
        if marks.iter().all(Vec::is_empty) {
            marks.clear();
        }
        Self(marks.into())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Empty if the asset has no mark.
    pub fn column(&self, column: usize) -> &[Mark] {
        self.0.get(column).map_or(&[], Vec::as_slice)
    }

    pub fn get(&self, row: usize, column: usize) -> Mark {
        self.column(column).get(row).copied().unwrap_or_default()
    }

    /// The marks of some rows and columns.
    pub fn select(&self, rows: &[usize], columns: &[usize]) -> Self {
        if self.is_empty() {
            return Self::default();
        }
        let marks_of = |&column: &usize| {
            let marks = self.column(column);
            rows.iter().filter_map(|&row| marks.get(row).copied()).collect()
        };
        Self::new(columns.iter().map(marks_of).collect())
    }

    /// With exactly these `(row, column)` cells of `values` unquoted. They must exist.
    pub fn with_unquoted(&self, cells: &[(usize, usize)], values: &Mat<f64>) -> Self {
        let only_absence = |mark: &Mark| Mark { is_absent: mark.is_absent, ..Mark::default() };
        let mut marks: Vec<Vec<Mark>> = (0..values.ncols())
            .map(|column| self.column(column).iter().map(only_absence).collect())
            .collect();
        for &(row, column) in cells {
            marks[column].resize(values.nrows(), Mark::default());
            marks[column][row].is_unquoted = true;
        }
        for (column, marks) in marks.iter_mut().enumerate() {
            let mut carried = 0_u32;
            for (mark, value) in marks.iter_mut().zip(values.col_as_slice(column)) {
                mark.carried_before = carried;
                // A gap in data that were given as returns is lost, and nothing catches up on it.
                let is_carried = mark.is_unquoted && !mark.is_absent && !value.is_nan();
                carried = if is_carried { carried.saturating_add(1) } else { 0 };
            }
        }
        Self::new(marks)
    }

    /// Turns each NaN of `values` into an absent 0.
    pub fn absorb_nan(&self, values: &mut Mat<f64>) -> Self {
        let columns = 0..values.ncols();
        let absorb = |column: usize| {
            let mut marks = self.column(column).to_vec();
            let series = values.col_as_slice_mut(column);
            let rows = series.len();
            for (row, value) in series.iter_mut().enumerate().filter(|(_, value)| value.is_nan()) {
                *value = 0.0;
                marks.resize(rows, Mark::default());
                marks[row].is_absent = true;
            }
            marks
        };
        Self::new(columns.map(absorb).collect())
    }

    /// Undoes [`absorb_nan`](Self::absorb_nan).
    pub fn restore_nan(&self, values: &mut Mat<f64>) -> Self {
        let mut marks = self.0.to_vec();
        for (column, marks) in marks.iter_mut().enumerate() {
            for (mark, value) in marks.iter_mut().zip(values.col_as_slice_mut(column)) {
                if std::mem::take(&mut mark.is_absent) {
                    *value = f64::NAN;
                }
            }
        }
        Self::new(marks)
    }
}
