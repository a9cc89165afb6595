#![doc = include_str!("../README.md")]

mod axis;
mod chart;
mod charts;
mod draw;
mod page;
mod section;
mod table;
mod text;

pub use axis::{Axis, Coordinate};
pub use chart::Chart;
pub use charts::{Areas, Bars, Boxes, CellMap, HeatMap, Plot, Series};
pub use page::Page;
pub use section::Section;
pub use table::Table;
