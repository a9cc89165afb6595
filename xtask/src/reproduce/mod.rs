//! `cargo xtask reproduce`: the source papers' studies, rerun through the public library.

mod bands;
mod data;
mod estimate;
mod finding;
mod results;
mod studies;
mod summary;

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueEnum};

use bands::Bands;
use data::Setup;
use studies::Study;

#[derive(Args)]
pub struct Options {
    /// The study to run [default: all]
    study: Option<Study>,
    /// A folder of market data, laid out as in docs/reproduction.md [default: synthetic markets]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Use the papers' replication counts and whole grids
    #[arg(long)]
    full: bool,
    /// Where the summary, tables and figures go [default: target/reproduce]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// The folder of recorded bands [default: xtask/bands]
    #[arg(long, value_name = "DIR")]
    bands: Option<PathBuf>,
    /// Record this run's results as the new bands, after a change that is meant to move them
    #[arg(long)]
    record: bool,
}

pub fn run(options: &Options) -> Result<()> {
    let xtask = Path::new(env!("CARGO_MANIFEST_DIR"));
    let output = options.output.clone().unwrap_or_else(|| xtask.with_file_name("target/reproduce"));
    let setup = Setup { folder: options.data.clone(), full: options.full };
    let studies = options.study.map_or(Study::value_variants().to_vec(), |study| vec![study]);
    for study in &studies {
        setup.require(study.files())?;
    }
    let folder = options.bands.clone().unwrap_or_else(|| xtask.join("bands"));
    let mut bands = Bands::load(&folder, &setup)?;

    let mut sections = Vec::new();
    let mut violations = Vec::new();
    for study in studies {
        let name = study.name();
        let start = Instant::now();
        let results = study.run(&setup).with_context(|| format!("the {name} study failed"))?;
        results.write(&output.join(&name))?;
        if options.record {
            bands.record(&name, &results.findings)?;
        }
        violations.extend(bands.violations(&name, &results.findings));
        eprintln!("{name}: {:.1} s", start.elapsed().as_secs_f64());
        sections.push((study, results));
    }

    let text = summary::markdown(&setup, &sections, &violations);
    let path = output.join("summary.md");
    results::save(&path, &text)?;
    print!("{text}");
    eprintln!("The summary is {}, with the tables and figures beside it.", path.display());
    ensure!(
        violations.is_empty(),
        "results left their recorded bands:\n  {}\nIf a change is meant to move them, run again \
         with --record.",
        violations.join("\n  ")
    );
    Ok(())
}
