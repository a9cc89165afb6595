//! The active-set methods, with no fallback, against Clarabel.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use robfolio_core::faer::Mat;
use robfolio_core::{Moments, Returns, Stream};

use super::general;
use crate::Constraints;
use crate::region::{BoundKind, Origin, Region};
use crate::risk::Risk;
use crate::solve::cones::{self, ConeObjective, PrimalDual};
use crate::solve::conflict::check_feasible;
use crate::solve::critical_line::CriticalLine;
use crate::solve::sqp;
use crate::solve::target::{Attainment, FrontierTarget};

fn sample(stream: &mut Stream, assets: usize) -> Moments {
    let market: Vec<f64> = (0..80).map(|_| stream.uniform() - 0.5).collect();
    let mut value =
        |i: usize, j| (market[i] + (1 + j % 3) as f64 * (stream.uniform() - 0.45)) / 20.0;
    Moments::sample(&Returns::unnamed(Mat::from_fn(80, assets, &mut value)).unwrap())
}

fn constraints(kind: usize) -> Constraints {
    let free = Constraints::new();
    match kind {
        0 => free,
        1 => free.allow_short(true),
        2 => free.max_weight(0.25),
        3 => free.allow_short(true).min_weight(-0.1).max_weight(0.5),
        4 => free.max_turnover(0.5),
        5 => free.allow_short(true).max_turnover(1.2).group("a", ["A1", "A2"], 0.1, 0.3),
        _ => free.group("a", ["A1", "A2"], 0.1, 0.3).group("b", ["A2", "A3", "A6"], 0.5, 0.5),
    }
}

/// Kinds 0 to 6 are those of [`constraints`]. Kinds 7 to 13 add bounds that differ by asset: a cap
/// below the equal weight, a floor above it, a fixed weight, and assets that are left alone.
fn region<'a>(assets: &'a [String], kind: usize, held: &'a [f64]) -> Region<'a> {
    let mut region = Region::new(assets, &constraints(kind % 7), held);
    if kind >= 7 {
        let mut floors = vec![f64::NEG_INFINITY; assets.len()];
        let mut caps = vec![f64::INFINITY; assets.len()];
        caps[0] = 0.01;
        floors[2] = 0.2;
        floors[4] = 0.02;
        caps[4] = 0.02;
        region.add_bounds(BoundKind::Floor, floors, Origin::Implicit("the floors"));
        region.add_bounds(BoundKind::Cap, caps, Origin::Implicit("the caps"));
        // The floor alone takes up to 0.4 of turnover.
        if let Some(turnover) = &mut region.turnover {
            turnover.limit += 0.4;
        }
    }
    check_feasible(&region).unwrap();
    region
}

/// Uneven weights, with some at 0, that leave a tenth in cash.
fn holdings(assets: usize) -> Vec<f64> {
    let total: usize = (0..assets).map(|i| i % 4).sum();
    (0..assets).map(|i| 0.9 * (i % 4) as f64 / total as f64).collect()
}

fn apart(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(Config {
        cases: 200,
        rng_seed: RngSeed::Fixed(0),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_critical_line_agrees(seed: u64, assets in 6..25usize, kind in 0..14usize, size in 0.01..0.03) {
        let moments = sample(&mut Stream::new(seed, 0), assets);
        let held = holdings(assets);
        let region = region(moments.assets(), kind, &held);
        for target in [
            FrontierTarget::LeastVariance,
            FrontierTarget::Highest,
            FrontierTarget::Return(0.4 * size),
            FrontierTarget::Utility { aversion: 0.5 / size },
            FrontierTarget::Sharpe { rate: 0.1 * size },
            FrontierTarget::Volatility { cap: size, penalty: 0.0 },
            FrontierTarget::Volatility { cap: size, penalty: 0.6 },
            FrontierTarget::ValueAtRisk { loss: 1.5 * size, quantile: 2.0 },
        ] {
            let ours = CriticalLine::new(&moments, &region).unwrap().reach(target).unwrap();
            match (ours, general::solve(&moments, &region, target).unwrap()) {
                (Attainment::Met(a), Attainment::Met(b)) => prop_assert!(apart(&a, &b) < 1e-3, "{target:?}"),
                (Attainment::Missed { nearest: a, .. }, Attainment::Missed { nearest: b, .. }) => {
                    prop_assert!((a - b).abs() < 1e-8, "{target:?}");
                }
                (ours, theirs) => prop_assert_eq!(ours, theirs),
            }
        }
    }

    #[test]
    fn sequential_programming_agrees(seed: u64, assets in 6..25usize, kind in 0..14usize, is_loss: bool) {
        let stream = &mut Stream::new(seed, 0);
        let samples: Vec<Moments> = (0..4).map(|_| sample(stream, assets)).collect();
        let held = holdings(assets);
        let region = region(samples[0].assets(), kind, &held);
        let quantile = is_loss.then_some(2.0);
        let risks: Vec<Risk<'_>> = samples.iter().map(|moments| Risk { moments, quantile, cash_rate: 0.0 }).collect();
        let start = cones::solve(&region, &risks[..1], ConeObjective::MINIMAX).unwrap().weights;
        let cap = 1.1 * risks.iter().map(|risk| risk.of(&start)).fold(0.0, f64::max);
        let reward = samples[0].location();
        for goal in [ConeObjective::MINIMAX, ConeObjective::capped(reward, cap), ConeObjective::utility(reward, 20.0)] {
            let from = PrimalDual { weights: start.clone(), multipliers: vec![0.0; 4] };
            let ours = sqp::solve(&region, &risks, goal, from).unwrap();
            let theirs = cones::solve(&region, &risks, goal).unwrap();
            prop_assert!(apart(&ours.weights, &theirs.weights) < 1e-3, "{goal:?}");
            prop_assert!(apart(&ours.multipliers, &theirs.multipliers) < 1e-3, "{goal:?}");
        }
    }
}
