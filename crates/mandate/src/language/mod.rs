//! The language of limits and views.
//!
//! `parse` turns text into an `Expression` without knowing any names. `resolve` then finds the
//! names in a universe. `limit` and `view` each add what follows the expression.

mod expression;
mod fault;
mod limit;
mod parse;
mod quantity;
mod resolve;
mod view;

pub use expression::Expression;
pub use limit::{Limit, Row};
pub(crate) use view::ResolvedView;
pub use view::View;
