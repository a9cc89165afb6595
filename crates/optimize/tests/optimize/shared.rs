//! What every allocator must do. A new one joins with a line in `suite!`.

use proptest::prelude::*;
use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_optimize::*;

use crate::limits::Limits;
use crate::market::Case;
use crate::support::{assert_near, assert_weights, seeded};

/// Makes an allocator for returns in which `risk` is a volatility within reach.
type Make<'a> = &'a dyn Fn(f64) -> Box<dyn Allocator>;

macro_rules! suite {
    ($($name:ident: $make:expr,)*) => {$(
        mod $name {
            use super::*;

            fn make(risk: f64) -> Box<dyn Allocator> {
                Box::new(($make)(risk))
            }

            proptest! {
                #![proptest_config(seeded(16))]

                #[test]
                fn ignores_the_scale(seed: u64) { super::ignores_the_scale(&make, seed) }

                #[test]
                fn ignores_the_order(seed: u64) { super::ignores_the_order(&make, seed) }

                #[test]
                fn survives_odd_data(seed: u64) { super::survives_odd_data(&make, seed) }
            }

            #[test]
            fn keeps_its_constraints() { super::keeps_its_constraints(&make) }

            #[test]
            fn ignores_the_threads() { super::ignores_the_threads(&make) }

            #[test]
            fn says_what_it_needs() { super::says_what_it_needs(&make) }
        }
    )*};
}

suite! {
    equal: |_| Equal::new(),
    erc: |_| Erc::new(),
    inverse_volatility: |_| InverseVolatility::new(),
    max_diversification: |_| MaxDiversification::new(),
    min_variance: |_| MinVariance::new(),
    min_return: |risk: f64| MinVariance::new().min_return(0.05 * risk),
    max_return: |risk| MaxReturn::new(Limit::Volatility(risk)),
    gaussian_var: |risk: f64| MaxReturn::new(Limit::value_at_risk(1.6 * risk, 0.05)),
    utility: |risk: f64| Utility::new().risk_aversion(0.2 / risk),
    max_sharpe: |risk: f64| MaxSharpe::new().risk_free(-0.1 * risk),
    min_cvar: |_| MinCvar::new().level(0.1),
    resampled: |risk| Resampled::new(Limit::Volatility(risk)),
    chance: |risk| Chance::new(Limit::Volatility(risk)).discard(0.2),
    chance_var: |risk: f64| Chance::new(Limit::value_at_risk(1.8 * risk, 0.05)).discard(0.2),
    chance_utility: |risk: f64| Chance::utility(0.2 / risk).discard(0.2),
    ellipsoid: |risk: f64| Robust::new(1.5 * risk),
    boxed: |risk: f64| Robust::new(1.5 * risk).uncertainty(Uncertainty::Box),
    bayes: |risk: f64| Robust::new(1.5 * risk).uncertainty(Uncertainty::Bayes),
    historical_var: |risk: f64| HistoricalVar::new(1.6 * risk),
    exact_var: |risk: f64| HistoricalVar::new(1.6 * risk).level(0.03).exact(true),
    predictable: |_| Predictable::new(),
    eigen: |_| Eigen::new(),
}

fn reachable(case: &Case) -> f64 {
    1.5 * case.least_volatility()
}

/// A problem that every allocator can solve, and its answer.
fn plain(make: Make<'_>, seed: u64) -> (Case, f64, Portfolio) {
    let case = Case::long_only(seed, 150, 5).resampled(20);
    let case = case.changed(|i, j| case.returns.values()[(i, j)] + 0.003);
    let risk = reachable(&case);
    let portfolio = make(risk).allocate(&case.problem()).unwrap();
    (case, risk, portfolio)
}

fn assert_sound(case: &Case, result: &Result<Portfolio, Error>) {
    let portfolio = match result {
        Err(error @ (Error::Solver { .. } | Error::Indefinite)) => panic!("{error}"),
        Err(error) => return assert!(!error.to_string().contains("NaN"), "{error}"),
        Ok(portfolio) => portfolio,
    };
    let weights = &portfolio.weights;
    assert!(!format!("{portfolio:?}").contains("NaN"), "{portfolio:?}");
    assert_eq!(portfolio.expected_return, case.moments.expected_return(weights));
    assert_eq!(portfolio.volatility, case.moments.volatility(weights));
    let limits = &case.limits;
    let is_plain = limits.constraints() == Constraints::new().allow_short(limits.lower < 0.0);
    let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
    let is_eigenvector =
        is_plain && (gross - 1.0).abs() < 1e-12 && weights.iter().any(|w| *w < 0.0);
    if !is_eigenvector {
        limits.assert_hold(weights);
    }
    if portfolio.warnings.is_empty() {
        assert_near(portfolio.risk_contributions.iter().sum(), 1.0, 1e-6);
    }
}

/// Whether a refusal is right is for the differential test to say. Here the answers are counted.
fn keeps_its_constraints(make: Make<'_>) {
    let mut answered = 0;
    let mut asked = 0;
    for seed in 0..32 {
        let case = Case::random(seed).resampled(15);
        let result = make(reachable(&case)).allocate(&case.problem());
        assert_sound(&case, &result);
        // A method with one portfolio, or with no use for constraints, says that it cannot adapt.
        let cannot_adapt = matches!(result, Err(Error::Breach { .. } | Error::Unsupported { .. }));
        asked += usize::from(!cannot_adapt);
        answered += usize::from(result.is_ok());
    }
    assert!(answered > 0 && 4 * answered >= 3 * asked, "{answered} of {asked} were answered");
}

fn ignores_the_scale(make: Make<'_>, seed: u64) {
    for case in [Case::random(seed).resampled(15), plain(make, seed).0] {
        let risk = reachable(&case);
        let expected = make(risk).allocate(&case.problem());
        for scale in [1e-6, 1e3] {
            let scaled = case.changed(|i, j| scale * case.returns.values()[(i, j)]);
            match (make(scale * risk).allocate(&scaled.problem()), &expected) {
                (Ok(found), Ok(expected)) => {
                    assert_weights(&found.weights, &expected.weights, 1e-4)
                }
                (Err(found), Err(expected)) => {
                    assert_eq!(std::mem::discriminant(&found), std::mem::discriminant(expected));
                }
                differing => panic!("{differing:?}"),
            }
        }
    }
}

fn ignores_the_order(make: Make<'_>, seed: u64) {
    let (case, risk, mut expected) = plain(make, seed);
    let reversed = case.changed(|i, j| case.returns.values()[(i, 4 - j)]);
    expected.weights.reverse();
    let found = make(risk).allocate(&reversed.problem()).unwrap();
    assert_weights(&found.weights, &expected.weights, 1e-6);
}

/// More assets than rows, one asset, cash, twins, no variance, equal means and unlike scales.
fn survives_odd_data(make: Make<'_>, seed: u64) {
    let base = Case::shaped(seed, 30, 5).resampled(8);
    let (values, means) = (base.returns.values(), base.moments.location());
    let lone = Returns::unnamed(values.subcols(0, 1).to_owned()).unwrap();
    let cases = [
        Case::shaped(seed, 6, 12).resampled(8),
        Case::shaped(seed, 1, 3).resampled(8),
        Case::of(lone, Limits::long(1), seed).resampled(8),
        base.changed(|i, j| if j == 2 { 1e-3 } else { values[(i, j)] }),
        base.changed(|i, j| values[(i, j.min(3))]),
        base.changed(|_, _| 0.0),
        base.changed(|i, j| values[(i, j)] - means[j] + 1e-3),
        base.changed(|i, j| values[(i, j)] * if j == 0 { 1e-3 } else { 1.0 }),
    ];
    for (index, case) in cases.iter().enumerate() {
        println!("case {index}");
        assert_sound(case, &make(0.025).allocate(&case.problem()));
    }
    // Those may be refused. A twin or an asset of unlike risk, added to a plain problem, may not.
    let (plain, risk, _) = plain(make, seed);
    let values = plain.returns.values();
    let twin = Mat::from_fn(values.nrows(), 6, |i, j| values[(i, j % 5)]);
    let calm = Mat::from_fn(values.nrows(), 6, |i, j| match j {
        5 => 1e-3 * values[((i + 7) % values.nrows(), 0)],
        _ => values[(i, j)],
    });
    for values in [twin, calm] {
        let case = Case::of(Returns::unnamed(values).unwrap(), Limits::long(6), seed).resampled(20);
        assert_sound(&case, &Ok(make(risk).allocate(&case.problem()).unwrap()));
    }
}

fn ignores_the_threads(make: Make<'_>) {
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let (case, risk, _) = plain(make, 0);
        let allocator = make(risk);
        pool.install(|| allocator.allocate(&case.problem()))
    });
    assert_eq!(one, two);
}

fn says_what_it_needs(make: Make<'_>) {
    let (case, risk, _) = plain(make, 0);
    let (allocator, bare) = (make(risk), Problem::new(&case.moments));
    let lacks = |problem| matches!(allocator.allocate(&problem), Err(Error::Missing { .. }));
    assert_eq!(lacks(bare.returns(&case.returns)), allocator.needs_resamples());
    assert_eq!(lacks(bare.resamples(&case.resamples)), allocator.needs_returns());
}
