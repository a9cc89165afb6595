//! Tables, and the files that they go to.

pub(crate) mod cell;
pub(crate) mod csv;
pub(crate) mod destination;
pub(crate) mod table;
mod terminal;
