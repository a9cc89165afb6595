use proptest::prelude::*;
use robfolio_optimize::SampleSize;

use crate::support::{refusal, seeded};

fn choose(n: usize, k: usize) -> f64 {
    (1..=k).map(|i| (n + 1 - i) as f64 / i as f64).product()
}

/// The bound, summed term by term.
fn bound(resamples: usize, discards: usize, assets: usize, breach: f64) -> f64 {
    let support = discards + assets - 1;
    let term = |i: usize| {
        choose(resamples, i) * breach.powi(i as i32) * (1.0 - breach).powi((resamples - i) as i32)
    };
    choose(support, discards) * (0..=support.min(resamples)).map(term).sum::<f64>()
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn is_the_least_size_within_the_bound(assets in 1..25usize, discards in 0..9usize, breach in 0.02..0.5) {
        let size = SampleSize::new(assets).discards(discards).breach(breach).beta(0.01);
        let least = size.run().unwrap().resamples;
        prop_assert!(bound(least, discards, assets, breach) <= 0.01);
        prop_assert!(bound(least - 1, discards, assets, breach) > 0.01);
    }
}

#[test]
fn one_asset_needs_the_logarithm_of_beta() {
    // ⌈ln 0.001 / ln 0.95⌉.
    assert_eq!(SampleSize::new(1).run().unwrap().resamples, 135);
}

#[test]
fn terms_beyond_the_range_of_a_float_are_summed() {
    // By symmetry the bound is ½ at 9999 fair trials, and it falls by 0.004 with one more.
    let least = SampleSize::new(5000).breach(0.5).beta(0.499).run().unwrap().resamples;
    assert_eq!(least, 10_000);
}

#[test]
fn refuses_what_cannot_be_counted() {
    refusal(SampleSize::new(0).run(), &["`asset_count`"]);
    refusal(SampleSize::new(usize::MAX).run(), &["`asset_count`", "million"]);
    refusal(SampleSize::new(5).discards(usize::MAX).run(), &["`discards`"]);
    refusal(SampleSize::new(5).breach(1e-300).run(), &["`breach`"]);
    refusal(SampleSize::new(5).beta(1.0).run(), &["`beta`"]);
}
