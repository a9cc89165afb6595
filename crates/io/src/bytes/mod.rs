//! From a source to its records: unpacking, decoding and splitting.

pub(crate) mod document;
mod encoding;
pub(crate) mod lines;
pub(crate) mod record;
mod workbook;
