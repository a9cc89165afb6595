//! The kinds of chart, one to a file.

mod areas;
mod bars;
mod boxes;
mod cell_map;
mod cluster;
mod heat_map;
mod plot;
mod series;

pub use areas::Areas;
pub use bars::Bars;
pub use boxes::Boxes;
pub use cell_map::CellMap;
pub use heat_map::HeatMap;
pub use plot::Plot;
pub use series::Series;
