//! The search behind [`CellMcd`](crate::CellMcd), on standardised cells.

mod cells;
mod findings;
mod row;
mod search;

pub use cells::Cells;
pub use findings::cell_fit;
pub use search::{ROWS_PER_ASSET, Solution, solve};
