//! Three stocks, rebalanced daily on forecasts from realized and jump-robust covariance.

mod claims;
mod figures;
mod simulation;
mod walk;

use anyhow::{Error, Result};
use robfolio::io::Reader;
use robfolio::realized::{Grid, Sampling};
use robfolio::simulate::JumpDiffusion;

use crate::reproduce::data::Setup;
use crate::reproduce::outcome::Outcome;
use walk::{Measures, Rule};

/// A miner and two banks, as in the paper.
pub const FILES: [&str; 3] =
    ["nse-15min/HINDALCO.csv", "nse-15min/HDFCBANK.csv", "nse-15min/ICICIBANK.csv"];

/// The three measures, and then the strategy that needs none.
const NAMES: [&str; 4] = ["RCov", "ROWCov-MCD", "ROWCov-PCS", "equal weights"];
const RCOV: usize = 0;
const ROBUST: [usize; 2] = [1, 2];
const EQUAL: usize = 3;

/// The paper's tables are for the first of each.
const COVERAGES: [f64; 2] = [0.75, 0.5];
const DECAYS: [f64; 3] = [0.05, 0.1, 0.2];

pub fn run(setup: &Setup) -> Result<Outcome> {
    let (grid, label) = load(setup)?;
    let replications = setup.size(16, 100);
    let mut outcome = Outcome::new(format!(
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

    claims::of_risk(&mut outcome, &least, &parity)?;
    claims::of_settings(&mut outcome, &settings)?;
    claims::of_ex_post(&mut outcome, &least, &parity);
    claims::against_independent(&mut outcome, &least, &parity);
    simulation::run(&mut outcome, replications)?;

    figures::tables(&mut outcome, &least, &parity);
    outcome.table("settings", figures::settings(&settings));
    outcome.figure("volatility", figures::volatility(&least, &measures.panel).note(&label));
    outcome.figure("weights", figures::weights(&least, &measures.panel)?.note(format!("{label}.")));
    outcome.warnings.extend_from_slice(grid.warnings());
    for (name, measured) in NAMES.iter().zip(&measures.measured) {
        outcome.warnings.extend(measured.warnings.iter().map(|text| format!("{name}: {text}")));
    }
    outcome.warnings.extend(least.warnings.into_iter().chain(parity.warnings));
    Ok(outcome)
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
            (simulation::grid(&market)?, "Synthetic jump diffusion")
        }
    };
    let (assets, days, bars) = (grid.assets().len(), grid.days().len(), grid.returns_per_day());
    Ok((grid, format!("{name}: {assets} assets, {days} days of {bars} returns")))
}
