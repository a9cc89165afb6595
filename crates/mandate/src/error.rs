//! What can be wrong with a mandate.

use crate::names::shown;

/// A table, a limit, a view, a covariance or an order that is refused. It prints safely on a
/// terminal.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The asset table is at fault, or lacks what is asked of it.
    #[error("{}{}: {reason}", shown(file), place(*line, asset.as_deref()))]
    #[non_exhaustive]
    Table {
        /// The file, or `the asset table`.
        file: String,
        /// The line of the file, from 1, if the fault is on one.
        line: Option<usize>,
        /// The asset, if the fault is one asset's.
        asset: Option<String>,
        /// What is wrong and what to do.
        reason: String,
    },
    /// A limit or a view makes no sense, whatever the data.
    #[error("`{setting}` '{}'{}: {reason}", shown(text), pointer(text, *at))]
    #[non_exhaustive]
    Syntax {
        /// `limit` or `view`.
        setting: &'static str,
        /// The limit or the view.
        text: String,
        /// Where the fault begins, in bytes from the start of `text`.
        at: Option<usize>,
        /// What is wrong and what to do.
        reason: String,
    },
    /// A limit or a view does not fit the assets or the table.
    #[error("`{setting}` '{}'{}: {reason}", shown(text), pointer(text, *at))]
    #[non_exhaustive]
    Unresolved {
        /// `limit` or `view`.
        setting: &'static str,
        /// The limit or the view.
        text: String,
        /// Where the fault begins, in bytes from the start of `text`.
        at: Option<usize>,
        /// What is wrong and what to do.
        reason: String,
    },
    /// A setting is out of its range, or does not go with another.
    #[error("`{setting}` {reason}")]
    #[non_exhaustive]
    Setting {
        /// Its name.
        setting: &'static str,
        /// What is wrong and what to do.
        reason: String,
    },
    /// The means cannot be found from these moments.
    #[error("{reason}")]
    #[non_exhaustive]
    Means {
        /// What is wrong and what to do.
        reason: String,
    },
    /// A matrix is not a covariance matrix.
    #[error("`covariance` is not a covariance matrix: {reason}")]
    #[non_exhaustive]
    Covariance {
        /// The assets at fault. Without any one of them, the others' entries are consistent.
        assets: Vec<String>,
        /// What is wrong and what to do.
        reason: String,
    },
    /// There is no trade list for these positions.
    #[error("no trade list: {reason}")]
    #[non_exhaustive]
    Orders {
        /// The asset, if the fault is one asset's.
        asset: Option<String>,
        /// What is wrong and what to do.
        reason: String,
    },
    /// The numbers cannot be labelled moments.
    #[error("{}", crate::names::printable(&.0.to_string()))]
    Moments(#[from] robfolio_core::Error),
}

impl Error {
    /// Whether the fault lies in what was asked for, rather than in the data.
    pub fn is_usage(&self) -> bool {
        matches!(self, Self::Syntax { .. } | Self::Setting { .. })
    }
}

fn place(line: Option<usize>, asset: Option<&str>) -> String {
    let line = line.map(|line| format!(", line {line}"));
    let asset = asset.map(|asset| format!(", {}", shown(asset)));
    line.unwrap_or_default() + &asset.unwrap_or_default()
}

/// The place of a fault in words, which survive a log or a wrapped line as a caret would not.
fn pointer(text: &str, at: Option<usize>) -> String {
    let Some((before, rest)) = at.and_then(|at| text.split_at_checked(at)) else {
        return String::new();
    };
    match rest.split_whitespace().next() {
        Some(word) => format!(", at '{}' (character {})", shown(word), before.chars().count() + 1),
        None => ", at its end".into(),
    }
}
