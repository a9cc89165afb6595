//! The unit of reading: one value of one asset.

use super::names::Names;
use super::zones::Zones;
use crate::Input;
use crate::cell::date::Moment;

/// One value, and where it stands.
pub(super) struct Point<'a> {
    pub asset: usize,
    pub name: &'a str,
    pub moment: Moment,
    pub value: f64,
    pub open: Option<f64>,
    pub is_trade: bool,
    /// Without dates, `moment` counts the rows.
    pub is_dated: bool,
    pub file: &'a str,
    /// The source's place among all files.
    pub source: usize,
    /// From 1 in a file, and the row from 0 in a matrix.
    pub line: usize,
}

/// What reading one source needs from the pass over all of them.
pub(super) struct SourceContext<'a> {
    pub names: &'a mut Names,
    pub zones: &'a mut Zones,
    pub input: Input,
    /// The source's place among all files.
    pub source: usize,
    /// How many of its rows are read.
    pub most_rows: usize,
}
