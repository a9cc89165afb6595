//! Every allocator against a formulation that shares no code with it, on awkward markets.
//!
//! An answer must be feasible and as good as the oracle's. A refusal must have a reason that the
//! oracle confirms. Answers are counted, so an allocator cannot pass by refusing, nor the oracle by
//! giving no verdict.
//!
//! For a wider run, set the number of markets and show the counts:
//! `DIFFERENTIAL_MARKETS=5000 cargo test --test optimize differential -- --nocapture`.

mod convex;
mod oracle;
mod others;
mod proportions;
mod scenarios;
mod trial;

use self::trial::{Check, Trial, Verdict};

const DEFAULT_MARKETS: u64 = 120;

/// Runs `check` on every market that `draw` gives. At least `least_solved` of them must end in a
/// confirmed answer.
fn run(name: &str, draw: fn(u64) -> Trial, check: fn(&Trial) -> Check, least_solved: f64) {
    let wanted = std::env::var("DIFFERENTIAL_MARKETS").ok();
    let markets = wanted.map_or(DEFAULT_MARKETS, |count| count.parse().unwrap());
    let mut verdicts = Vec::new();
    let mut failures = Vec::new();
    for seed in 0..markets {
        let trial = draw(seed);
        match check(&trial) {
            Ok(verdict) => verdicts.push(verdict),
            Err(fault) => failures.push(format!("{name}, {trial}: {fault}")),
        }
    }
    let [solved, refused, undecided] = [Verdict::Solved, Verdict::Refused, Verdict::Undecided]
        .map(|kind| verdicts.iter().filter(|&&verdict| verdict == kind).count());
    println!(
        "{name}: {solved} solved, {refused} rightly refused, {undecided} undecided, {} wrong",
        failures.len()
    );
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
    assert!(solved as f64 >= least_solved * markets as f64, "only {solved} were solved");
    assert!(undecided as f64 <= 0.05 * markets as f64, "{undecided} were undecided");
}

macro_rules! differential {
    ($draw:expr; $($module:ident::$name:ident, $least_solved:literal;)*) => {$(
        #[test]
        fn $name() {
            run(stringify!($name), $draw, $module::$name, $least_solved);
        }
    )*};
}

differential! {
    Trial::new;
    convex::min_variance, 0.8;
    convex::min_return, 0.5;
    convex::max_return, 0.5;
    convex::gaussian_var, 0.5;
    convex::utility, 0.8;
    convex::max_sharpe, 0.5;
    convex::frontier, 0.8;
    convex::ellipsoid, 0.5;
    convex::bayes, 0.5;
    convex::boxed, 0.5;
    convex::resampled, 0.8;
    convex::chance, 0.5;
    convex::chance_var, 0.5;
    convex::chance_utility, 0.8;
    scenarios::min_cvar, 0.8;
    scenarios::historical_var, 0.5;
    scenarios::exact_var, 0.5;
    proportions::equal, 0.4;
    proportions::erc, 0.5;
    proportions::inverse_volatility, 0.7;
    proportions::max_diversification, 0.5;
    others::eigen, 0.8;
    others::predictable, 0.5;
}

/// The same markets, with the terms of a mandate in random combinations.
mod mandates {
    use super::*;

    differential! {
        Trial::with_mandate;
        convex::min_variance, 0.8;
        convex::min_return, 0.5;
        convex::min_tracking, 0.8;
        convex::tracking_return, 0.15;
        convex::max_return, 0.5;
        convex::gaussian_var, 0.5;
        convex::utility, 0.8;
        convex::max_sharpe, 0.5;
        convex::frontier, 0.8;
        convex::ellipsoid, 0.5;
        convex::bayes, 0.5;
        convex::boxed, 0.5;
        convex::resampled, 0.8;
        convex::chance, 0.5;
        convex::chance_var, 0.5;
        convex::chance_utility, 0.8;
        scenarios::min_cvar, 0.8;
        scenarios::historical_var, 0.5;
        scenarios::exact_var, 0.5;
        proportions::equal, 0.05;
        proportions::erc, 0.3;
        proportions::inverse_volatility, 0.3;
        proportions::max_diversification, 0.3;
    }
}

/// Markets beyond the usual number, on each of which a solver once went wrong.
#[test]
fn hard_markets() {
    // Clarabel failed on the unbounded highest return of share classes, or called it solved.
    assert_eq!(convex::frontier(&Trial::new(460)), Ok(Verdict::Solved));
    assert_eq!(convex::max_sharpe(&Trial::new(1876)), Ok(Verdict::Refused));
    // A group bends the frontier before the ratio turns flat.
    assert_eq!(convex::max_sharpe(&Trial::new(1663)), Ok(Verdict::Solved));
    // An active row drifted next to a riskless hedge.
    assert_eq!(convex::chance_utility(&Trial::new(1723)), Ok(Verdict::Solved));
    // Near twins stalled Clarabel just short of its usual accuracy.
    assert_eq!(convex::chance(&Trial::new(4841)), Ok(Verdict::Refused));
    // An optimum that only endless leverage attains, at a ratio of 41.
    assert_eq!(convex::max_sharpe(&Trial::new(2661)), Ok(Verdict::Refused));
}
