//! What each command gives.

use std::io;

use super::tree::Tree;
use crate::io::{RowWriter, Table};
use crate::report::Page;

/// What a command found, in each form that it can be shown in.
pub(in crate::app) trait Findings: Send + Sync {
    /// One line on the data.
    fn subject(&self) -> String;

    /// The answer in a sentence or two.
    fn finding(&self) -> Vec<String>;

    /// The tables for the terminal.
    fn tables(&self) -> Vec<Table>;

    /// The one table that CSV and Parquet hold.
    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()>;

    /// The command's own keys.
    fn json(&self) -> Tree<'_>;

    /// Adds key figures and sections to a page that has the finding and the settings.
    fn page(&self, page: Page) -> Page {
        page
    }

    /// The true parameters of simulated data.
    fn truth(&self) -> Option<Tree<'_>> {
        None
    }

    /// Whether this is saved for a merge, whose front door will spell the settings in its warnings.
    fn is_part(&self) -> bool {
        false
    }

    /// Warnings that come after those of the run.
    fn warnings(&self) -> &[String] {
        &[]
    }
}

/// Whether a winner leads by more than noise, from the lists of its `clear` and `close` rivals.
pub(in crate::app) fn lead_over(clear: &str, close: &str) -> String {
    match (clear, close) {
        ("", "") => "There is too little here to tell that from noise.".into(),
        (clear, "") => {
            format!("Its lead over {clear} is more than noise (95% block bootstrap).")
        }
        ("", close) => format!("Its lead over {close} is within noise (95% block bootstrap)."),
        (clear, close) => format!(
            "Its lead over {clear} is more than noise; over {close} it is not (95% block \
                 bootstrap)."
        ),
    }
}
