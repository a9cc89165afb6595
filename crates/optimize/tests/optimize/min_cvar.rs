use proptest::prelude::*;
use robfolio_core::internal::linalg::apply;
use robfolio_core::{Moments, Returns, Stream};
use robfolio_optimize::{Allocator, Constraints, MinCvar, MinVariance, Problem};

use crate::limits::{Limits, random_weights};
use crate::market::Case;
use crate::support::{assert_near, assert_weights, mix, refusal, seeded};

/// The mean loss of the worst `level` of the rows, the last of which may count in part.
fn tail_loss(returns: &Returns, weights: &[f64], level: f64) -> f64 {
    let mut gains = apply(returns.values(), weights);
    gains.sort_by(f64::total_cmp);
    let tail = level * gains.len() as f64;
    let parts = gains.iter().enumerate().map(|(i, gain)| gain * (tail - i as f64).clamp(0.0, 1.0));
    -parts.sum::<f64>() / tail
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn two_assets_match_a_ternary_search(seed: u64, level in 0.01..0.5) {
        let case = Case::long_only(seed, 200, 2);
        let at = |share: f64| tail_loss(&case.returns, &[share, 1.0 - share], level);
        let (mut low, mut high) = (0.0, 1.0);
        for _ in 0..70 {
            let third = (high - low) / 3.0;
            if at(low + third) < at(high - third) { high -= third } else { low += third }
        }
        let found = MinCvar::new().level(level).allocate(&case.problem()).unwrap();
        assert_near(found.conditional_value_at_risk.unwrap(), at(low), 1e-10);
    }

    #[test]
    fn no_step_towards_another_portfolio_helps(seed: u64, level in 0.1..0.3) {
        let (case, stream) = (Case::random(seed), &mut Stream::new(seed, 9));
        let found = MinCvar::new().level(level).allocate(&case.problem()).unwrap();
        let least = tail_loss(&case.returns, &found.weights, level);
        assert_near(found.conditional_value_at_risk.unwrap(), least, 1e-14);
        for _ in 0..8 {
            let tilt = random_weights(stream, case.limits.count);
            let other = case.changed(|i, j| case.returns.values()[(i, j)] * (0.01 + tilt[j]));
            let allowed = MinVariance::new().allocate(&other.problem()).unwrap().weights;
            let nearby = mix(0.999, &found.weights, 0.001, &allowed);
            prop_assert!(tail_loss(&case.returns, &nearby, level) >= least - 1e-10);
        }
    }
}

#[test]
fn short_sales_of_a_repeated_or_constant_asset_change_no_risk() {
    let least = |returns: Returns| {
        let limits = Limits::short(returns.assets().len());
        let found = MinCvar::new().level(0.2).allocate(&Case::of(returns, limits, 0).problem());
        found.unwrap().conditional_value_at_risk.unwrap()
    };
    for seed in 0..20 {
        let case = Case::long_only(seed, 60, 4);
        let twins = case.changed(|i, j| case.returns.values()[(i, j.min(2))]).returns;
        assert_near(least(twins), least(case.returns.select_columns(&[0, 1, 2]).unwrap()), 1e-12);
        assert_eq!(least(case.changed(|_, _| 0.0).returns), 0.0);
    }
}

#[test]
fn fewer_rows_than_the_level_needs_minimise_the_worst_loss() {
    let returns = Returns::from_rows(["a", "b"], &[[-0.03, 0.01], [0.01, -0.01]]).unwrap();
    let moments = Moments::sample(&returns);
    let found = MinCvar::new().allocate(&Problem::new(&moments).returns(&returns)).unwrap();
    assert_weights(&found.weights, &[1.0 / 3.0, 2.0 / 3.0], 1e-12);
    assert!(found.warnings.iter().any(|warning| warning.contains("`var_level`")));
}

#[test]
fn an_asset_that_always_beats_another_is_unbounded_with_short_sales() {
    let returns = Returns::from_rows(["a", "b"], &[[0.02, 0.01], [-0.01, -0.03]]).unwrap();
    let (moments, short) = (Moments::sample(&returns), Constraints::new().allow_short(true));
    let problem = Problem::new(&moments).returns(&returns).constraints(&short);
    refusal(MinCvar::new().allocate(&problem), &["short sales", "`min_weight`"]);
}

#[test]
fn nearly_equal_columns_have_the_risk_of_one() {
    for seed in 0..300 {
        // One series at two price levels, each rounded to the same decimals.
        let case = Case::long_only(seed, 120, 4);
        let unit = 10f64.powi(5 + seed as i32 % 5);
        let price = |row: usize, first: f64| {
            let growth: f64 = case.returns.column(0)[..row].iter().map(|gain| 1.0 + gain).product();
            (first * growth * unit).round() / unit
        };
        let twins = case.changed(|i, j| match j {
            0 => price(i + 1, 56.0) / price(i, 56.0) - 1.0,
            1 => price(i + 1, 102.0) / price(i, 102.0) - 1.0,
            _ => case.returns.values()[(i, j)],
        });
        let single =
            Case::of(twins.returns.select_columns(&[0, 2, 3]).unwrap(), Limits::long(3), 0);
        let [found, expected] = [&twins, &single].map(|case| {
            MinCvar::new().allocate(&case.problem()).unwrap().conditional_value_at_risk.unwrap()
        });
        // A second column can only help, and by no more than the two differ.
        let apart = mix(1.0, twins.returns.column(0), -1.0, twins.returns.column(1));
        let most = apart.iter().fold(0.0, |most, gap| gap.abs().max(most));
        assert!(found <= expected + 1e-9 && found >= expected - most - 1e-9, "seed {seed}");
    }
}
