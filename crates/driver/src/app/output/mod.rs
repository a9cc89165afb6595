//! Results, and the formats that they are written in.

mod findings;
mod outcome;
pub(super) mod page;
mod sheet;
mod subject;
mod tree;

pub(super) use findings::{Findings, lead_over};
pub use outcome::Outcome;
pub(super) use sheet::{Facts, Sheet, money, note, percent};
pub(super) use subject::{Subject, Yearly};
pub use tree::Tree;
pub(super) use tree::object;
