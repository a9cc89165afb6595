//! How many resamples a chance constraint needs.

use std::io;

use robfolio_core::internal::text;

use super::optimize::guarantee_json;
use crate::app::error::Result;
use crate::app::output::{Findings, Sheet, Tree, percent};
use crate::app::run::Run;
use crate::io::{RowWriter, Table};
use crate::optimize::{Guarantee, SampleSize};

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let size = SampleSize::new(options.asset_count.value()).discards(options.discards.value());
    let breach = options.breach.or(SampleSize::DEFAULT_BREACH);
    let beta = options.beta.or(SampleSize::DEFAULT_BETA);
    Ok(Box::new(size.breach(breach).beta(beta).run()?))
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

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        table(self).write(to)
    }

    fn json(&self) -> Tree<'_> {
        guarantee_json(self)
    }
}
