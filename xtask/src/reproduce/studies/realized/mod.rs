//! Three stocks, rebalanced daily on forecasts from realized and jump-robust covariance.

mod claims;
mod figures;
mod simulation;
mod walk;

use anyhow::{Error, Result};
use robfolio::io::Reader;
use robfolio::realized::{Grid, Sampling};
use robfolio::simulate::JumpDiffusion;

use crate::grid::intraday_grid;
use crate::reproduce::data::Setup;
use crate::reproduce::results::StudyResults;
use walk::{COVERAGES, DECAYS, Measures, NAMES, Rule};

/// A miner and two banks, as in the paper.
pub const FILES: [&str; 3] =
    ["nse-15min/HINDALCO.csv", "nse-15min/HDFCBANK.csv", "nse-15min/ICICIBANK.csv"];

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let (grid, label) = load(setup)?;
    let replications = setup.quick_or_full(16, 100);
    let mut results = StudyResults::new(format!(
        "{label}. Unless said, the decay is 0.05 and the coverage 0.75; risk is the standard \
         deviation of daily returns after 30 days of warm-up. Each simulated market is drawn \
         {replications} times."
    ));
    let measures = Measures::new(&grid, COVERAGES[0])?;
    let least = measures.walk(Rule::MinVariance, DECAYS[0])?;
    let parity = measures.walk(Rule::Erc, DECAYS[0])?;
    let mut settings = Vec::new();
    for measures in [&measures, &Measures::new(&grid, COVERAGES[1])?] {
        for decay in DECAYS {
            settings.push(measures.walk(Rule::MinVariance, decay)?);
        }
    }

    claims::of_risk(&mut results, &least, &parity)?;
    claims::of_settings(&mut results, &settings)?;
    claims::of_ex_post(&mut results, &least, &parity);
    claims::add_levels(&mut results, &least, &parity);
    simulation::run(&mut results, replications)?;

    figures::tables(&mut results, &least, &parity);
    results.table("settings", figures::settings(&settings));
    results.figure("volatility", figures::volatility(&least, &measures.panel).note(&label));
    results.figure("weights", figures::weights(&least, &measures.panel)?.note(format!("{label}.")));
    results.warnings.extend_from_slice(grid.warnings());
    for (name, measured) in NAMES.iter().zip(&measures.measured) {
        results.warnings.extend(measured.warnings.iter().map(|text| format!("{name}: {text}")));
    }
    results.warnings.extend(least.warnings.into_iter().chain(parity.warnings));
    Ok(results)
}

fn load(setup: &Setup) -> Result<(Grid, String)> {
    let sources: Option<Vec<_>> = FILES.iter().map(|file| setup.source(file)).collect();
    let (grid, name) = match sources {
        Some(sources) => {
            let mut sampler = Sampling::new().sampler()?;
            let sink = |_, asset: &str, quote| sampler.push(asset, quote).map_err(Error::from);
            let reader = Reader::new().from("2024-11-04").to("2026-03-23");
            let streamed = reader.quotes(&sources, sink)?;
            streamed.warnings.iter().for_each(|warning| eprintln!("warning: {warning}"));
            (sampler.finish(&streamed.assets)?, "nse-15min, in place of the paper's")
        }
        None => {
            let market = JumpDiffusion::new().days(341).run()?;
            (intraday_grid(&market)?, "Synthetic jump diffusion")
        }
    };
    let assets = grid.assets().len();
    let days = grid.days().len();
    let bars = grid.returns_per_day();
    Ok((grid, format!("{name}: {assets} assets, {days} days of {bars} returns")))
}
