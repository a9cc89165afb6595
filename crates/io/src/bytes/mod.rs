//! From a source to its records: unpacking, decoding and splitting.

mod archive;
pub(crate) mod document;
mod encoding;
pub(crate) mod folder;
pub(crate) mod lines;
pub(crate) mod record;
mod workbook;
