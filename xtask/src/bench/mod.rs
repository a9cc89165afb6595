//! `cargo xtask bench`: our speed beside the installed peers', on the same data in the same run.

mod contest;
mod data;
mod growth;
mod memory;
mod own;
mod peer;
mod portfolios;
mod rows;
mod timing;

use std::path::PathBuf;

use anyhow::{Result, ensure};

use contest::Contest;
use peer::Peers;

#[derive(clap::Args)]
pub struct Options {
    /// Only the rows whose name starts so: mcd, "mcd 40x5", erc, threads, growth, memory, …
    rows: Vec<String>,
    /// The seeds over which a random search's objective is averaged
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// The Python that has the peers
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// Runs a line of the command line in this process, and prints the peak memory
    #[arg(long, hide = true)]
    peak_of: Option<String>,
}

impl Options {
    fn wants(&self, row: &str) -> bool {
        self.rows.is_empty() || self.rows.iter().any(|wanted| row.starts_with(wanted))
    }
}

pub fn run(options: &Options) -> Result<()> {
    if let Some(line) = &options.peak_of {
        return memory::report_peak(line);
    }
    let mut contests = rows::all(options.seeds);
    contests.extend(portfolios::all());
    contests.retain(|contest| options.wants(&contest.name));
    let own: Vec<_> = own::ALL.into_iter().filter(|(name, _)| options.wants(name)).collect();
    ensure!(!contests.is_empty() || !own.is_empty(), "no row starts with {:?}", options.rows);
    if !contests.is_empty() {
        let peers = Peers::find(&options.python, contests.iter().flat_map(Contest::packages));
        println!("One thread, median times. Objectives are means; less is better.\n");
        contest::print_header();
        contests.iter().try_for_each(|contest| contest.run(&peers))?;
    }
    for (name, measure) in own {
        println!("\n{name}");
        measure()?;
    }
    Ok(())
}
