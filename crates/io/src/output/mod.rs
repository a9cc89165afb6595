//! Tables, and the files that they go to.

pub(crate) mod cell;
mod csv;
pub(crate) mod destination;
mod parquet;
pub(crate) mod rows;
pub(crate) mod table;
mod terminal;
