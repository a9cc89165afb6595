//! From a source to its records: unpacking, decoding and splitting.

mod archive;
mod codec;
mod columnar;
pub(crate) mod document;
mod encoding;
pub(crate) mod folder;
mod guard;
pub(crate) mod lines;
pub(crate) mod record;
mod workbook;
