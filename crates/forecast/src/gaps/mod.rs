//! Cells that are not the return of one period: before a listing, in a halt, or just after one.

mod completion;
mod spans;

pub use completion::Completion;
pub use spans::Spans;
