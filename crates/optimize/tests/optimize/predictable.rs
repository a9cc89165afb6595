use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg::{
    apply, centre, cholesky, dot, eigenvalues, gram, solve_cholesky,
};
use robfolio_core::{Moments, Returns, Stream};
use robfolio_optimize::{Algorithm, Allocator, Constraints, Eigen, Predictable, Problem};

use crate::market::{Case, normal, returns, uncorrelated};
use crate::support::{assert_near, assert_weights, mix, refusal, seeded};

const ROUTES: [Algorithm; 3] = [Algorithm::Cholesky, Algorithm::Power, Algorithm::Qr];

/// The R² of the portfolio's own regression on the lagged factors, by the normal equations.
fn r_squared(returns: &Returns, factors: &Returns, lag: usize, weights: &[f64]) -> f64 {
    let rows = returns.observations() - lag;
    let earned = apply(centre(returns.values().subrows(lag, rows)).1.as_ref(), weights);
    let design = centre(factors.values().subrows(0, rows)).1;
    let moments = apply(design.transpose(), &earned);
    let mut slopes = moments.clone();
    solve_cholesky(cholesky(gram(design.as_ref(), 1.0).as_ref()).unwrap().as_ref(), &mut slopes);
    dot(&slopes, &moments) / dot(&earned, &earned)
}

fn assert_normalised(weights: &[f64]) {
    assert_near(weights.iter().map(|weight| weight.abs()).sum(), 1.0, 1e-14);
    assert!(weights.iter().sum::<f64>() >= 0.0);
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn no_portfolio_is_more_predictable(seed: u64, route in 0..3usize, lag in 1..4usize) {
        let (case, stream) = (Case::long_only(seed, 80, 6), &mut Stream::new(seed, 9));
        let factors = returns(stream, 80, 3);
        let method = Predictable::new().lag(lag).algorithm(ROUTES[route]);
        let found = method.allocate(&case.problem().factors(&factors)).unwrap();
        let most = r_squared(&case.returns, &factors, lag, &found.weights);
        assert_near(found.r_squared.unwrap(), most, 1e-12);
        assert_normalised(&found.weights);
        for step in [1e-4, 1e-2, 1e2].repeat(20) {
            let noise: Vec<f64> = (0..6).map(|_| normal(stream)).collect();
            let other = mix(1.0, &found.weights, step, &noise);
            prop_assert!(r_squared(&case.returns, &factors, lag, &other) <= most + 1e-13);
        }
    }

    #[test]
    fn the_routes_agree(seed: u64, assets in 1..12usize) {
        let case = Case::long_only(seed, 90, assets);
        let [first, rest @ ..] = ROUTES.map(|route| {
            let predictable = Predictable::new().algorithm(route).allocate(&case.problem());
            let eigen = Eigen::new().algorithm(route).allocate(&case.problem());
            [predictable.unwrap().weights, eigen.unwrap().weights].concat()
        });
        rest.iter().for_each(|weights| assert_weights(weights, &first, 1e-8));
    }

    #[test]
    fn eigenportfolios_ascend_through_the_spectrum(seed: u64) {
        let case = Case::long_only(seed, 50, 5);
        for (rank, value) in eigenvalues(case.moments.scatter()).unwrap().into_iter().enumerate() {
            let weights = Eigen::new().rank(rank).allocate(&case.problem()).unwrap().weights;
            let product = apply(case.moments.scatter(), &weights);
            assert_weights(&mix(1.0 / value, &product, 0.0, &product), &weights, 1e-10);
            assert_normalised(&weights);
        }
    }

    #[test]
    fn a_repeated_asset_shares_its_weight(seed: u64, route in 0..3usize) {
        let case = Case::long_only(seed, 60, 4);
        let twins = case.changed(|i, j| case.returns.values()[(i, j.min(2))]);
        let three = case.returns.select_columns(&[0, 1, 2]).unwrap();
        let method = Predictable::new().algorithm(ROUTES[route]);
        let w = method.allocate(&Problem::new(&Moments::sample(&three)).returns(&three)).unwrap().weights;
        let found = method.allocate(&twins.problem()).unwrap();
        assert_weights(&found.weights, &[w[0], w[1], w[2] / 2.0, w[2] / 2.0], 1e-8);
        prop_assert!(found.warnings[0].contains("rank 3"));
    }
}

#[test]
fn a_planted_signal_is_found_and_holds_out_of_sample() {
    let stream = &mut Stream::new(0, 0);
    let (noise, factors) = (returns(stream, 300, 2), returns(stream, 300, 1));
    // The spread of the first two assets is 0.001 + 3 × the last period's factor.
    let values = Mat::from_fn(300, 3, |i, j| match j {
        0 => noise.values()[(i, 0)] + 0.001 + 3.0 * factors.values()[(i.max(1) - 1, 0)],
        _ => noise.values()[(i, j - 1)],
    });
    let planted = Returns::unnamed(values).unwrap();
    let moments = Moments::sample(&planted);
    let problem = Problem::new(&moments).returns(&planted).factors(&factors);
    let found = Predictable::new().allocate(&problem).unwrap();
    assert_weights(&found.weights, &[0.5, -0.5, 0.0], 1e-10);
    assert_near(found.out_of_sample_r_squared.unwrap(), 1.0, 1e-10);
    let model = found.factor_model.unwrap();
    assert_near(model.loadings[(0, 0)] - model.loadings[(0, 1)], 3.0, 1e-10);
    assert_near(model.intercepts[0] - model.intercepts[1], 0.001, 1e-12);
}

#[test]
fn noise_is_predictable_in_sample_only() {
    let (mut within, mut without) = (0.0, 0.0);
    for seed in 0..20 {
        let found = Predictable::new().allocate(&Case::long_only(seed, 100, 8).problem()).unwrap();
        within += found.r_squared.unwrap() / 20.0;
        without += found.out_of_sample_r_squared.unwrap() / 20.0;
    }
    assert!(within > 0.15 && without < 0.0, "{within} and {without}");
}

#[test]
fn the_factor_covariance_has_the_sample_variances_and_common_covariances() {
    let case = Case::long_only(0, 60, 3);
    let factor = returns(&mut Stream::new(0, 9), 60, 1);
    let found = Predictable::new().lag(0).allocate(&case.problem().factors(&factor)).unwrap();
    let (model, variance) =
        (found.factor_model.unwrap(), Moments::sample(&factor).scatter()[(0, 0)]);
    for (i, j) in [(0, 0), (0, 1), (1, 2), (2, 2)] {
        let common = model.loadings[(0, i)] * variance * model.loadings[(0, j)];
        let expected = if i == j { case.moments.scatter()[(i, i)] } else { common };
        assert_near(model.covariance[(i, j)], expected, 1e-16);
    }
}

#[test]
fn iteration_escapes_a_start_that_is_another_eigenvector() {
    let scatter = Mat::from_fn(2, 2, |i, j| if i == j { 1.0 } else { 0.5 });
    let moments = Moments::new(["a", "b"], vec![0.0; 2], scatter, 50).unwrap();
    for route in ROUTES {
        let found = Eigen::new().algorithm(route).allocate(&Problem::new(&moments)).unwrap();
        assert_weights(&found.weights, &[0.5, -0.5], 1e-12);
    }
}

#[test]
fn refuses_what_has_no_meaning() {
    let (case, method) = (Case::long_only(0, 30, 3), Predictable::new());
    let (problem, capped) = (case.problem(), Constraints::new().max_weight(0.5));
    refusal(method.allocate(&problem.constraints(&capped)), &["predictable", "`max_weight`"]);
    refusal(Eigen::new().allocate(&problem.constraints(&capped)), &["eigen", "`max_weight`"]);
    refusal(method.clone().lag(0).allocate(&problem), &["`lag`", "`factors`"]);
    refusal(method.clone().lag(usize::MAX).allocate(&problem), &["observations"]);
    refusal(method.allocate(&Case::long_only(0, 12, 6).problem()), &["14 observations"]);
    let short = returns(&mut Stream::new(0, 9), 20, 1);
    refusal(method.allocate(&problem.factors(&short)), &["factors", "20 rows"]);
    refusal(Eigen::new().rank(3).allocate(&problem), &["`eigen_rank`", "0 to 2"]);
    refusal(Eigen::new().allocate(&Problem::new(&uncorrelated(&[0.0], &[0.0]))), &["singular"]);
}

#[test]
fn the_rounding_in_compounded_cash_predicts_nothing() {
    let case = Case::long_only(0, 60, 4);
    let with_cash = |gain: &dyn Fn(i32) -> f64| {
        let case = case
            .changed(|i, j| if j == 0 { gain(i as i32) } else { case.returns.values()[(i, j)] });
        Predictable::new().allocate(&case.problem()).unwrap().r_squared.unwrap()
    };
    let compounded = with_cash(&|row| 1.0001f64.powi(row + 1) / 1.0001f64.powi(row) - 1.0);
    assert_near(compounded, with_cash(&|_| 1e-4), 1e-10);
}
