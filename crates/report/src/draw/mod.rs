//! The parts that charts are drawn with. Lengths are in pixels, from the top left corner.

pub(crate) mod calendar;
pub(crate) mod canvas;
pub(crate) mod frame;
pub(crate) mod labels;
pub(crate) mod legend;
pub(crate) mod palette;
pub(crate) mod path;
pub(crate) mod rows;
pub(crate) mod scale;
pub(crate) mod thin;
pub(crate) mod ticks;
