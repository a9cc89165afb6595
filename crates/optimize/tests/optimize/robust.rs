use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::chi_square_quantile;
use robfolio_core::internal::linalg::{apply, cholesky, dot};
use robfolio_core::internal::summary::quantile;
use robfolio_core::{Moments, Stream};
use robfolio_optimize::{Allocator, Limit, MaxReturn, Portfolio, Problem, Robust, Uncertainty};

use crate::market::{Case, normal, pair, uncorrelated};
use crate::support::{assert_near, assert_weights, nearest, refusal, seeded, tangent};

const SHAPES: [Uncertainty; 3] = [Uncertainty::Ellipsoid, Uncertainty::Box, Uncertainty::Bayes];

/// The portfolio at `multiple` times the nearest limit, and that limit.
fn solve(case: &Case, shape: Uncertainty, multiple: f64) -> (Portfolio, f64) {
    let within = |cap| Robust::new(cap).uncertainty(shape).allocate(&case.problem());
    let cap = multiple * nearest(&refusal(within(1e-5), &["`max_risk`", "uncertainty set"]));
    (within(cap).unwrap(), cap)
}

/// a/√n and b√(2/n), at 95%.
fn radii(case: &Case) -> (f64, f64) {
    let (p, n) = (case.limits.count as f64, case.returns.observations() as f64);
    let squares = [p, p * (p + 1.0) / 2.0].map(|degrees| chi_square_quantile(degrees, 0.95));
    ((squares[0] / n).sqrt(), (2.0 * squares[1] / n).sqrt())
}

/// The central 95% of the resamples' `figure`.
fn ends(case: &Case, figure: impl Fn(&Moments) -> f64) -> [f64; 2] {
    let mut values: Vec<f64> = case.resamples.iter().map(figure).collect();
    [0.025, 0.975].map(|share| quantile(&mut values, share))
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_set_of_no_size_gives_the_classical_portfolio(seed: u64, shape in 0..3usize) {
        let case = Case::random(seed).resampled(5);
        let cap = 1.4 * case.least_volatility();
        let robust = Robust::new(cap).uncertainty(SHAPES[shape]).prior_observations(0.0);
        let found = robust.mean_confidence(0.0).scatter_confidence(0.0).allocate(&case.problem());
        let classical = MaxReturn::new(Limit::Volatility(cap)).allocate(&case.problem()).unwrap();
        assert_weights(&found.unwrap().weights, &classical.weights, 1e-4);
    }

    #[test]
    fn the_nearest_limit_can_be_met(seed: u64, shape in 0..3usize) {
        let (found, cap) = solve(&Case::random(seed).resampled(30), SHAPES[shape], 1.0);
        prop_assert!(found.worst_volatility.unwrap() <= cap + 1e-9);
    }

    #[test]
    fn the_ellipsoids_answer_is_optimal(seed: u64, multiple in 1.001..1.1) {
        let case = Case::random(seed);
        let ((found, cap), (a, b)) = (solve(&case, Uncertainty::Ellipsoid, multiple), radii(&case));
        let slope = |a, b| tangent(&case.moments, &found.weights, a, b);
        let cut = (slope((1.0 + b).sqrt(), 0.0), cap);
        case.limits.assert_optimal(&found.weights, &slope(a, -1.0), &[cut]);
    }

    /// The ellipsoids hold μ + (a/√n)Lu with ‖u‖ ≤ 1 and L(I + b√(2/n)U)L' with ‖U‖ ≤ 1.
    #[test]
    fn no_point_of_the_ellipsoids_is_worse(seed: u64) {
        let (case, stream) = (Case::random(seed), &mut Stream::new(seed, 9));
        let ((found, cap), (a, b)) = (solve(&case, Uncertainty::Ellipsoid, 1.001), radii(&case));
        let x = apply(cholesky(case.moments.scatter()).unwrap().transpose(), &found.weights);
        // The first draw is the worst point itself, and later ones stray from it.
        for draw in 0..50 {
            let mut noise = || 1e-4 * f64::from(draw * draw) * normal(stream);
            let u: Vec<f64> = x.iter().map(|x| noise() - x).collect();
            let earned = found.expected_return + a * dot(&u, &x) / dot(&u, &u).sqrt();
            let bend = Mat::from_fn(x.len(), x.len(), |i, j| x[i] * x[j] + 0.01 * noise());
            let added = dot(&apply(bend.as_ref(), &x), &x) / bend.norm_l2();
            let volatility = (dot(&x, &x) + b * added).max(0.0).sqrt();
            prop_assert!(volatility <= cap + 1e-9 && earned >= found.worst_return.unwrap() - 1e-12);
            if draw == 0 {
                assert_near(volatility, found.worst_volatility.unwrap(), 1e-12);
                assert_near(earned, found.worst_return.unwrap(), 1e-12);
            }
        }
    }

    #[test]
    fn the_worst_corner_of_the_box_keeps_the_limit(seed: u64) {
        let case = Case::random(seed).resampled(60);
        let (found, cap) = solve(&case, Uncertainty::Box, 1.05);
        let (w, mut earned, mut variance) = (&found.weights, 0.0, 0.0);
        for i in 0..w.len() {
            let [low, high] = ends(&case, |one| w[i] * one.location()[i]);
            earned += low.min(high);
            for j in 0..w.len() {
                variance += ends(&case, |one| w[i] * w[j] * one.scatter()[(i, j)])[1];
            }
        }
        assert_near(found.worst_return.unwrap(), earned, 1e-12);
        assert_near(found.worst_volatility.unwrap(), variance.sqrt(), 1e-12);
        prop_assert!(variance.sqrt() <= cap + 1e-9);
    }
}

#[test]
fn a_long_box_is_the_lowest_means_with_the_highest_covariances() {
    let moments = uncorrelated(&[0.02, 0.03], &[0.005, 0.01]);
    let resamples = [pair(), pair(), moments.clone()];
    let robust = Robust::new(f64::hypot(0.4 * 0.01, 0.6 * 0.02)).uncertainty(Uncertainty::Box);
    let found = robust.allocate(&Problem::new(&moments).resamples(&resamples)).unwrap();
    assert_weights(&found.weights, &[0.4, 0.6], 1e-12);
    assert_near(found.worst_return.unwrap(), 0.016, 1e-14);
}

#[test]
fn bayes_is_the_ellipsoid_of_the_pooled_rows() {
    let case = Case::long_only(0, 120, 4);
    // With divisor n, pooling moments is the same as pooling rows.
    let of = |rows: std::ops::Range<usize>| {
        let (rows, share) = (rows.clone().collect::<Vec<_>>(), 1.0 - 1.0 / rows.len() as f64);
        let part = case.returns.select_rows(&rows).unwrap();
        let sample = Moments::sample(&part);
        let scatter = Mat::from_fn(4, 4, |i, j| share * sample.scatter()[(i, j)]);
        Moments::of(&part, sample.location().to_vec(), scatter).unwrap()
    };
    let robust = Robust::new(2.0 * case.least_volatility());
    let pooled = robust.allocate(&Problem::new(&of(0..120))).unwrap();
    let bayes = robust.uncertainty(Uncertainty::Bayes).prior(of(0..40));
    let found = bayes.allocate(&Problem::new(&of(40..120))).unwrap();
    assert_weights(&found.weights, &pooled.weights, 1e-12);
}

#[test]
fn the_default_prior_alone_gives_inverse_variances() {
    let case = Case::long_only(0, 60, 2);
    let bayes = Robust::new(1.0).uncertainty(Uncertainty::Bayes).prior_observations(1e14);
    let found = bayes.allocate(&case.problem()).unwrap();
    let [first, second] = [0, 1].map(|i| case.moments.scatter()[(i, i)]);
    assert_near(found.weights[0], second / (first + second), 1e-5);
}

#[test]
fn cash_takes_only_what_the_limit_leaves() {
    // Beside cash the frontier is a line, along which the worst case rises if its slope is above
    // a/√n.
    let slope = f64::hypot(0.3, 0.4);
    for volatility_of_cash in [0.0, 1e-17] {
        let moments = uncorrelated(&[1e-4, 31e-4, 81e-4], &[volatility_of_cash, 0.01, 0.02]);
        let robust = Robust::new(0.004).scatter_confidence(0.0);
        let found = robust.allocate(&Problem::new(&moments)).unwrap();
        assert_weights(&found.weights, &[0.6, 0.24, 0.16], 1e-12);
        let penalty = (chi_square_quantile(3.0, 0.95) / 100.0).sqrt();
        assert_near(found.worst_return.unwrap(), 1e-4 + (slope - penalty) * 0.004, 1e-14);
        // At this confidence a/√n is 0.55, and no risk is worth taking.
        let wary = robust.mean_confidence(0.999_999).allocate(&Problem::new(&moments)).unwrap();
        assert_weights(&wary.weights, &[1.0, 0.0, 0.0], 1e-12);
    }
}

#[test]
fn the_sets_are_sized_by_the_rows_that_the_estimate_is_worth() {
    let moments = pair();
    let weighted = moments.clone().with_effective_observations(25.0);
    let fewer = Moments::new(
        moments.assets(),
        moments.location().to_vec(),
        moments.scatter().to_owned(),
        25,
    )
    .unwrap();
    for shape in [Uncertainty::Ellipsoid, Uncertainty::Bayes] {
        let solve = |moments| {
            Robust::new(0.02).uncertainty(shape).allocate(&Problem::new(moments)).unwrap()
        };
        assert_eq!(solve(&weighted), solve(&fewer));
        assert!(solve(&weighted).worst_return < solve(&moments).worst_return);
    }
}
