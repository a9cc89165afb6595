//! Results, and the formats that they are written in.

mod composition;
mod findings;
mod outcome;
pub(super) mod page;
pub(super) mod promises;
mod sheet;
mod subject;
mod tree;
mod years;

pub(super) use composition::Composition;
pub(super) use findings::{Findings, lead_over};
pub use outcome::Outcome;
pub(super) use sheet::{Facts, Sheet, money, note, percent, without_residue};
pub(super) use subject::{Subject, Yearly};
pub use tree::Tree;
pub(super) use tree::object;
pub(super) use years::CalendarYear;
