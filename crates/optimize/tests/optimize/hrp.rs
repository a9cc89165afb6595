use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::{Moments, Returns};
use robfolio_optimize::{Allocator, Constraints, Hrp, Linkage, Problem};

use crate::market::{Case, uncorrelated};
use crate::support::{assert_near, assert_weights, refusal, seeded};

/// Nine assets with two common waves, on which each linkage builds another tree.
fn waves() -> Moments {
    let value = |row: usize, column: usize| {
        let i = (row + 1) as f64;
        let j = (column + 1) as f64;
        let common = (i * 1.3).sin() * j.cos() + (i * 0.7).cos() * (2.0 * j).sin();
        0.01 * ((i * j * j * 0.37).sin() * (1.0 + 0.2 * j) + 2.0 * common)
    };
    Moments::sample(&Returns::unnamed(Mat::from_fn(40, 9, value)).unwrap())
}

/// The first four weights of PyPortfolioOpt's `HRPOpt`.
#[test]
fn agrees_with_a_peer_under_every_linkage() {
    let expected = [
        (Linkage::Single, [0.0863226746, 0.197874283, 0.1276077175, 0.0991310332]),
        (Linkage::Complete, [0.0865714455, 0.1427891041, 0.0994115313, 0.1255496643]),
        (Linkage::Average, [0.1148117806, 0.1187425031, 0.1783375033, 0.1318317771]),
        (Linkage::Ward, [0.1014951296, 0.1701454046, 0.1184573243, 0.1218021558]),
    ];
    for (linkage, weights) in expected {
        let found = Hrp::new().linkage(linkage).allocate(&Problem::new(&waves())).unwrap();
        assert_weights(&found.weights[..4], &weights, 1e-9);
    }
}

#[test]
fn uncorrelated_assets_get_inverse_variances() {
    let moments = uncorrelated(&[0.0; 3], &[0.01, 0.02, 0.04]);
    let found = Hrp::new().allocate(&Problem::new(&moments)).unwrap();
    assert_weights(&found.weights, &[16.0 / 21.0, 4.0 / 21.0, 1.0 / 21.0], 1e-14);
    let alone = uncorrelated(&[0.0], &[0.01]);
    assert_eq!(Hrp::new().allocate(&Problem::new(&alone)).unwrap().weights, [1.0]);
}

proptest! {
    #![proptest_config(seeded(32))]

    /// With twins, and at times with fewer rows than assets.
    #[test]
    fn keeps_any_bounds_that_can_be_kept(seed: u64, assets in 4..40usize) {
        let case = Case::long_only(seed, 20, assets);
        let case = case.changed(|i, j| case.returns.values()[(i, j.max(1))]);
        let even = 1.0 / assets as f64;
        let bounded = Constraints::new().max_weight(1.5 * even).min_position(0.6 * even).bounds("A3", None, 0.0);
        let weights = Hrp::new().allocate(&case.problem().constraints(&bounded)).unwrap().weights;
        assert_near(weights.iter().sum(), 1.0, 1e-12);
        for (asset, &weight) in weights.iter().enumerate() {
            let allowed = if asset == 2 { 0.0..=0.0 } else { 0.6 * even..=1.5 * even };
            assert!(allowed.contains(&weight), "{weights:?}");
        }
    }
}

#[test]
fn refuses_cash_and_the_limits_that_it_breaks() {
    let cash = uncorrelated(&[0.0; 2], &[0.01, 0.0]);
    refusal(Hrp::new().allocate(&Problem::new(&cash)), &["A2 has no variance"]);
    let grouped = Constraints::new().group("first", ["A1", "A2"], 0.5, 1.0);
    let moments = waves();
    refusal(Hrp::new().allocate(&Problem::new(&moments).constraints(&grouped)), &["hrp", "first"]);
}
