//! How many resamples a chance constraint needs.

use std::io::{self, Write};

use robfolio_core::internal::text;

use super::optimize::guarantee_json;
use crate::app::Tree;
use crate::app::error::Result;
use crate::app::job::Run;
use crate::app::output::{Findings, Sheet, percent};
use crate::io::Table;
use crate::optimize::{Guarantee, SampleSize};

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Guarantee> {
    let options = run.options;
    let size = SampleSize::new(options.asset_count.or(5)).discards(options.discards.or(0));
    Ok(size.breach(options.breach.or(0.05)).beta(options.beta.or(0.001)).run()?)
}

fn table(guarantee: &Guarantee) -> Table {
    Sheet::of([guarantee])
        .column("resamples", |row| row.resamples)
        .column("discards", |row| row.discards)
        .column("asset_count", |row| row.assets)
        .column("breach", |row| row.breach)
        .column("beta", |row| row.beta)
        .table()
}

impl Findings for Guarantee {
    fn subject(&self) -> String {
        format!("The Campi–Garatti bound for {}", text::count(self.assets, "asset"))
    }

    fn finding(&self) -> Vec<String> {
        vec![format!(
            "A portfolio that meets its limit in all but {} of {} resamples breaks it in at most {} \
             of further ones, with {} confidence.",
            self.discards,
            self.resamples,
            percent(self.breach),
            percent(1.0 - self.beta)
        )]
    }

    fn tables(&self) -> Vec<Table> {
        vec![table(self)]
    }

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        table(self).write_csv(to)
    }

    fn json(&self) -> Tree<'_> {
        guarantee_json(self)
    }
}
