//! Following each document's plan, and joining what the documents give.

mod checks;
mod collect;
mod commas;
mod crsp;
mod date_order;
mod document;
mod evening;
mod frequency;
mod join;
mod last_check;
mod matrix;
mod names;
mod parsed;
mod period_ends;
mod point;
mod rows;
mod scale;
mod scan;
mod settings;
mod spacing;
mod splits;
mod stream;
mod survey;
mod values;
mod wide;
mod zones;

pub(crate) use commas::rejoin;
pub(crate) use join::dataset;
pub(crate) use settings::Settings;
pub(crate) use stream::{ROWS_TO_SAMPLE, is_intraday, quotes};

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
