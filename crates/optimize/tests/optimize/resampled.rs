use proptest::prelude::*;
use robfolio_optimize::{Allocator, Limit, MaxReturn, MinVariance, Problem, Resampled};

use crate::market::{Case, pair, uncorrelated};
use crate::support::{assert_weights, mix, refusal, seeded};

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn is_the_mean_of_the_resamples_portfolios(seed: u64, multiple in 0.8..2.0) {
        let case = Case::random(seed).resampled(10);
        let limit = Limit::Volatility(multiple * case.least_volatility());
        let (mut mean, mut missed) = (vec![0.0; case.limits.count], 0);
        for resample in &case.resamples {
            let mut problem = case.problem();
            problem.moments = resample;
            let found = MaxReturn::new(limit).allocate(&problem).or_else(|_| {
                missed += 1;
                MinVariance::new().allocate(&problem)
            });
            mean = mix(1.0, &mean, 0.1, &found.unwrap().weights);
        }
        let found = Resampled::new(limit).allocate(&case.problem()).unwrap();
        assert_weights(&found.weights, &mean, 1e-5);
        let count = format!("in {missed} of 10 resamples");
        prop_assert_eq!(found.warnings.iter().any(|warning| warning.contains(&count)), missed > 0);
    }
}

#[test]
fn warns_when_the_mean_breaks_the_limit() {
    let (moments, resamples) = (pair(), [uncorrelated(&[0.01, 0.02], &[0.01, 0.01])]);
    let problem = Problem::new(&moments).resamples(&resamples);
    let found = Resampled::new(Limit::Volatility(0.015)).allocate(&problem).unwrap();
    assert_eq!(found.warnings, ["the mean weights have a risk of 0.02, above `max_risk` 0.015"]);
}

#[test]
fn refuses_resamples_of_other_assets() {
    let (moments, resamples) = (pair(), [uncorrelated(&[0.0; 3], &[0.01; 3])]);
    let problem = Problem::new(&moments).resamples(&resamples);
    refusal(Resampled::new(Limit::Volatility(0.1)).allocate(&problem), &["resamples", "2 assets"]);
}
