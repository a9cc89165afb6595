#![doc = include_str!("../README.md")]

// Reading runs through four layers, each of which uses only those before it: `bytes` turns a source
// into records, `cell` reads one field, `detect` makes a plan from the first records, and `load`
// follows the plan and joins the files. `reader` holds the settings, and `read` runs them.
mod bytes;
mod cell;
mod dataset;
mod detect;
mod error;
mod gaps;
mod impostor;
mod limits;
mod load;
mod output;
mod read;
mod reader;
mod resamples;
mod side;
mod source;
mod store;
mod text;

pub use cell::number::DecimalMark;
pub use dataset::{AssetInfo, Dataset, FileInfo, Layout, Streamed};
pub use error::Error;
pub use output::cell::{Cell, Format};
pub use output::destination::Destination;
#[doc(hidden)]
pub use output::rows::RowWriter;
pub use output::table::Table;
pub use reader::{Frequency, Input, Reader};
pub use resamples::read_resamples;
pub use side::{
    AssetRow, AssetRows, DatedWeights, Field, Holdings, LabelledMatrix, Outside, Positions,
};
pub use source::Source;
pub use text::{nearest, printable};
