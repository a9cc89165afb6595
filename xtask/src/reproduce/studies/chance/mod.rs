//! How often a limit that holds in most resamples breaks in the population.

mod claims;
mod figures;
mod method;
mod trials;

use anyhow::Result;
use robfolio::simulate::Resampling;

use crate::reproduce::data::Setup;
use crate::reproduce::results::StudyResults;
use figures::Figure;
use method::{Goal, Method};
use trials::Trials;

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let (population, label) = setup.weekly()?;
    let samples = setup.quick_or_full(150, 1000);
    let mut results = StudyResults::new(format!(
        "{label}, as the population of {samples} samples of 200 rows. Shares are of the solved \
         samples. Unless said, `chance` has N = 100 bootstrap resamples and discards q = 0.05."
    ));
    let grids = grids(setup);
    let mut arms = vec![(Method::Ellipsoid, Goal::Volatility(0.04))];
    for Figure { goals, methods, .. } in &grids {
        arms.extend(methods.iter().flat_map(|&method| goals.iter().map(move |&at| (method, at))));
    }
    let trials = Trials::run(&population, &arms, samples)?;
    let utility = trials::utility(&population, samples)?;

    claims::of_levels(&mut results, setup, &trials);
    claims::of_effects(&mut results, &trials);
    claims::of_utility(&mut results, &utility);
    for grid in &grids {
        results.figure(grid.name, figures::plot(grid, &trials).note(&label));
    }
    results.table("exceedance", figures::exceedance(&trials));
    results.table("utility", figures::utility(&utility));
    results.warnings.extend(trials.result.warnings.into_iter().chain(utility.warnings));
    Ok(results)
}

/// The methods and limits of each of the paper's figures.
fn grids(setup: &Setup) -> [Figure; 6] {
    let caps = setup
        .quick_or_full(vec![0.04, 0.055, 0.08], vec![0.04, 0.045, 0.05, 0.055, 0.06, 0.07, 0.08]);
    let losses = setup.quick_or_full(vec![0.05, 0.07], vec![0.05, 0.06, 0.07, 0.08]);
    let caps: Vec<Goal> = caps.into_iter().map(Goal::Volatility).collect();
    let losses: Vec<Goal> = losses.into_iter().map(Goal::ValueAtRisk).collect();
    let counts = setup.quick_or_full(vec![25, 100, 400], vec![25, 50, 100, 200, 400]);
    let discards = setup.quick_or_full(vec![0.0, 0.05, 0.1], vec![0.0, 0.02, 0.05, 0.1]);
    let by_count = |scheme, discard| {
        counts.iter().map(move |&count| Method::Chance { scheme, count, discard })
    };
    let by_discard = || discards.iter().map(|&discard| Method::bootstrap(100, discard));
    let classical = || [Method::Classical].into_iter();
    [
        ("figure-1", "Classical and chance", &caps, vec![Method::Classical, Method::BASE]),
        ("figure-2", "Bootstrap resamples", &caps, by_count(Resampling::Bootstrap, 0.05).collect()),
        ("figure-3", "Normal resamples", &caps, by_count(Resampling::Normal, 0.05).collect()),
        ("figure-4", "The share discarded", &caps, by_discard().collect()),
        (
            "figure-5-resamples",
            "Value at risk and the number of resamples",
            &losses,
            classical().chain(by_count(Resampling::Bootstrap, 0.1)).collect(),
        ),
        (
            "figure-5-discards",
            "Value at risk and the share discarded",
            &losses,
            classical().chain(by_discard()).collect(),
        ),
    ]
    .map(|(name, title, goals, methods)| Figure { name, title, goals: goals.clone(), methods })
}
