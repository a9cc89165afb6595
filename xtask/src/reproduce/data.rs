//! Where a run's data come from, and how much work it does.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use robfolio::io::{Reader, Source};
use robfolio::simulate::Market;
use robfolio::{Moments, Returns};

pub const WEEKLY: &str = "gpw-weekly-20.csv";

pub struct Setup {
    /// `None` for synthetic markets.
    pub folder: Option<PathBuf>,
    pub full: bool,
}

impl Setup {
    pub fn is_real(&self) -> bool {
        self.folder.is_some()
    }

    /// A replication count or a grid, for the quick form and for the full one.
    pub fn quick_or_full<T>(&self, quick: T, full: T) -> T {
        if self.full { full } else { quick }
    }

    /// Finds a missing file before minutes are spent on the studies ahead of it.
    pub fn require(&self, files: &[&str]) -> Result<()> {
        for path in files.iter().filter_map(|file| Some(self.folder.as_ref()?.join(file))) {
            ensure!(
                path.exists(),
                "{} is missing; docs/reproduction.md gives the layout of --data, and naming a \
                 study runs it alone",
                path.display()
            );
        }
        Ok(())
    }

    /// `None` in a synthetic run.
    pub fn source(&self, file: &str) -> Option<Source> {
        self.folder.as_ref().map(|folder| Source::path(folder.join(file)))
    }

    /// Weekly returns of 20 stocks, and what to call them.
    pub fn weekly(&self) -> Result<(Returns, String)> {
        if let Some(source) = self.source(WEEKLY) {
            let returns = read(&Reader::new(), source)?;
            let label = describe(WEEKLY, &returns);
            return Ok((returns, label));
        }
        let market = Market::new().moments(stocks(20, 4.0)?).student_t(5.0);
        let returns = market.periods(624).run()?.returns;
        let label = describe("Synthetic Student-t weeks", &returns);
        Ok((returns, label))
    }
}

/// The rows that all assets of a file or folder have.
pub fn read(reader: &Reader, source: Source) -> Result<Returns> {
    let dataset = reader.read(&[source])?;
    let (returns, warnings) = dataset.returns()?.complete()?;
    for warning in dataset.warnings.iter().chain(&warnings) {
        eprintln!("warning: {warning}");
    }
    Ok(returns)
}

pub fn describe(name: &str, returns: &Returns) -> String {
    format!("{name}: {} assets, {} returns", returns.assets().len(), returns.observations())
}

/// The library's daily stocks over a longer period, in which volatilities are `scale` times theirs.
pub fn stocks(count: usize, scale: f64) -> Result<Moments> {
    let daily = Market::new().asset_count(count).periods(1).run()?.truth;
    let location = daily.location().iter().map(|mean| mean * scale * scale).collect();
    Ok(Moments::new(daily.assets(), location, daily.scatter() * (scale * scale), 0)?)
}
