//! Sheets of workbooks and tables of web pages, rewritten as tab-separated text with a line per row.

mod choice;
mod compound;
mod format;
mod html;
pub(super) mod markup;
mod merged;
pub(super) mod ods;
mod spreadsheet_xml;
mod strings;
mod text;
pub(super) mod xls;
pub(super) mod xlsx;
mod xml;

pub(super) use choice::{Request, Sheet};
