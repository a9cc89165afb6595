//! Cells that are not the return of one period: before a listing, in a halt, or just after one.

mod completion;
mod spans;

pub use completion::{Completion, rough_correlation};
pub use spans::Spans;
