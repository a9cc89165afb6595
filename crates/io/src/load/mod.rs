//! Following each document's plan, and joining what the documents give.

mod checks;
mod collect;
mod date_order;
mod document;
mod frequency;
mod join;
mod matrix;
mod names;
mod period_ends;
mod point;
mod rows;
mod scale;
mod scan;
mod settings;
mod spacing;
mod splits;
mod stream;
mod values;

pub(crate) use join::dataset;
pub(crate) use settings::Settings;
pub(crate) use stream::{is_intraday, quotes};

use crate::text::printable;

/// Warnings that print safely, each once.
fn printable_warnings(warnings: Vec<String>) -> Vec<String> {
    let mut seen = std::collections::HashSet::new();
    warnings
        .iter()
        .filter(|warning| seen.insert(*warning))
        .map(|warning| printable(warning).into_owned())
        .collect()
}
