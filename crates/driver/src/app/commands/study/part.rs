//! A range of a study's replications, as it is saved.

use std::io;

use robfolio_core::internal::text;
use serde_json::json;

use super::design::Design;
use crate::app::error::Result;
use crate::app::output::{Findings, Tree, object};
use crate::app::run::Run;
use crate::io::{RowWriter, Table};
use crate::simulate::{self, Record};

/// Runs the replications of `--range` for a part if that is given, and else the `whole`.
pub(super) fn part_or_whole(
    run: &Run<'_>,
    design: &Design,
    part: impl FnOnce(std::ops::Range<usize>) -> Result<Vec<Record>, simulate::Error>,
    whole: impl FnOnce() -> Result<Box<dyn Findings>>,
) -> Result<Box<dyn Findings>> {
    match run.options.range.get() {
        Some(range) => Ok(Box::new(Part { records: part(range)?, design: design.clone() })),
        None => whole(),
    }
}

struct Part {
    design: Design,
    records: Vec<Record>,
}

impl Findings for Part {
    fn subject(&self) -> String {
        self.design.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        vec![format!("A part of {}, to be merged.", text::count(self.records.len(), "replication"))]
    }

    fn tables(&self) -> Vec<Table> {
        Vec::new()
    }

    fn write_rows(&self, _: RowWriter<'_>) -> io::Result<()> {
        Err(io::Error::other("a part of a study is JSON only; merge the parts first"))
    }

    fn is_part(&self) -> bool {
        true
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "design" => json!(self.design),
            "records" => Tree::list(self.records.iter().map(|record| object! {
                "index" => record.index,
                "values" => json!(record.values),
                "notes" => json!(record.notes),
            })),
        }
    }
}
