//! The small tables beside the prices: holdings, an asset table, a matrix and dated weights.
//!
//! Each is read whole into a `Sheet`. `headings` and `lines` know the words that people write in
//! them, and `matching` finds their assets among those of the data.

mod asset_rows;
mod dated_weights;
mod headings;
mod holdings;
mod lines;
mod matching;
mod matrix;
mod separator;
mod sheet;

pub use asset_rows::{AssetRow, AssetRows, Field};
pub use dated_weights::DatedWeights;
pub use holdings::{Holdings, Outside, Positions};
pub use matrix::LabelledMatrix;
