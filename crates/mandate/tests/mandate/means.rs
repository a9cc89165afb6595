//! Shrunk and equilibrium means and views, against the textbook's formulas.

use proptest::prelude::*;
use robfolio_core::faer::linalg::solvers::DenseSolveCore;
use robfolio_core::faer::{Mat, mat};
use robfolio_core::{Moments, Year};
use robfolio_mandate::{AssetTable, Error, Expression, Means, Prior, Universe, View};

use crate::support::*;

fn column(values: &[f64]) -> Mat<f64> {
    Mat::from_fn(values.len(), 1, |row, _| values[row])
}

fn inverse(matrix: &Mat<f64>) -> Mat<f64> {
    matrix.full_piv_lu().inverse()
}

fn any_moments() -> impl Strategy<Value = Moments> {
    (prop::collection::vec(-0.01..0.01_f64, 45), 20..2000_usize).prop_map(|(draws, rows)| {
        let factors = Mat::from_fn(5, 8, |i, j| draws[8 * i + j]);
        let means = draws[40..].iter().map(|draw| draw / 5.0).collect::<Vec<f64>>();
        Moments::new(ASSETS, means, &factors * factors.transpose(), rows).unwrap()
    })
}

fn located(means: &Means, universe: &Universe, moments: &Moments) -> Result<Vec<f64>, Error> {
    Ok(means.resolve(universe, Year::new(250.0).ok())?.apply(moments)?.location().to_vec())
}

fn with_views(moments: &Moments, views: &[&str]) -> Result<Vec<f64>, Error> {
    let universe = Universe::new(moments.assets(), &AssetTable::default())?;
    let means =
        views.iter().fold(Means::default(), |means, view| means.view(view.parse().unwrap()));
    located(&means, &universe, moments)
}

/// The code solves one equation for each view. This inverts the precisions of the assets instead:
/// (Σ⁻¹ + P'Ω⁻¹P)⁻¹(Σ⁻¹π + P'Ω⁻¹Q).
#[test]
fn views_give_the_posterior_of_black_and_litterman() {
    let view = (prop::collection::vec(-1.0..1.0_f64, 5), -0.005..0.005_f64, 0.02..0.98_f64);
    let case = (any_moments(), prop::collection::vec(view, 1..8));
    let run = runner(100).run(&case, |(moments, views)| {
        let sigma = moments.scatter().to_owned();
        let market = column(&[0.125, 0.375, 0.25, 0.125, 0.125]);
        let prior = &sigma * &market * 3.0 + column(&[1e-4; 5]);
        let mut precision = inverse(&sigma);
        let mut pull = &precision * &prior;
        let mut means = Means::new(Prior::Equilibrium { risk_aversion: 3.0, risk_free: 1e-4 });
        for (weights, value, confidence) in views {
            let p = column(&weights);
            let omega = (p.transpose() * &sigma * &p)[(0, 0)] * (1.0 - confidence) / confidence;
            precision += &p * p.transpose() * (1.0 / omega);
            pull += &p * (value / omega);
            let terms =
                weights.iter().zip(ASSETS).map(|(&size, asset)| size * Expression::asset(asset));
            let portfolio = terms.reduce(|sum, term| sum + term).unwrap();
            means = means.view(View::new(portfolio, value).confidence(confidence));
        }
        let wanted = inverse(&precision) * pull;
        assert_close(&located(&means, &fund(), &moments)?, wanted.col_as_slice(0), 1e-12);
        Ok(())
    });
    run.unwrap();
}

#[test]
fn shrunk_means_are_jorions() {
    let run = runner(100).run(&any_moments(), |moments| {
        let precision = inverse(&moments.scatter().to_owned());
        let ones = column(&[1.0; 5]);
        let sample = column(moments.location());
        let form = |a: &Mat<f64>, b: &Mat<f64>| (a.transpose() * &precision * b)[(0, 0)];
        let target = &ones * (form(&ones, &sample) / form(&ones, &ones));
        let gap = &sample - &target;
        let lambda = 7.0 / form(&gap, &gap);
        let intensity = lambda / (lambda + moments.observations() as f64);
        let wanted = sample * (1.0 - intensity) + target * intensity;
        assert_close(
            &located(&Means::new(Prior::Shrunk), &fund(), &moments)?,
            wanted.col_as_slice(0),
            1e-13,
        );
        Ok(())
    });
    run.unwrap();
}

fn with_twin_and_cash() -> Moments {
    let scatter = mat![
        [4e-4, 1e-4, 4e-4, 0.0],
        [1e-4, 2e-4, 1e-4, 0.0],
        [4e-4, 1e-4, 4e-4, 0.0],
        [0.0, 0.0, 0.0, 0.0]
    ];
    Moments::new(["A", "B", "twin", "cash"], vec![0.002, 0.001, 0.002, 1e-4], scatter, 100).unwrap()
}

#[test]
fn cash_and_a_twin_do_not_change_the_shrinking_of_the_others() {
    let shrunk = |moments: &Moments| {
        let universe = Universe::new(moments.assets(), &AssetTable::default()).unwrap();
        located(&Means::new(Prior::Shrunk), &universe, moments).unwrap()
    };
    let pair = Moments::new(["A", "B"], vec![0.002, 0.001], mat![[4e-4, 1e-4], [1e-4, 2e-4]], 100);
    let pair = shrunk(&pair.unwrap());
    assert_close(&shrunk(&with_twin_and_cash()), &[pair[0], pair[1], pair[0], 1e-4], 1e-15);
}

#[test]
fn certain_views_hold_or_are_refused() {
    let moments = with_twin_and_cash();
    let certain = with_views(&moments, &["A = 100%/yr @ 1", "twin = 0.004 @ 1", "B = 0.5 @ 0"]);
    assert_close(&certain.unwrap(), &[0.004, 0.0015, 0.004, 1e-4], 1e-15);
    let clash = with_views(&moments, &["A = 0.003 @ 1", "twin = 0.004 @ 1"]).unwrap_err();
    mentions(clash, &["'A = 0.003 @ 1' and 'twin = 0.004 @ 1' cannot all hold"]);
    mentions(with_views(&moments, &["cash = 0.001"]).unwrap_err(), &["without risk"]);
    mentions(with_views(&moments, &["A - twin = 0.001"]).unwrap_err(), &["without risk"]);
}

#[test]
fn a_label_is_the_average_of_its_assets_that_are_present() {
    let apply = |assets: &[&str], view: &str| {
        let scatter =
            Mat::from_fn(assets.len(), assets.len(), |i, j| if i == j { 2e-4 } else { 5e-5 });
        let moments = Moments::new(names(assets), vec![0.0; assets.len()], scatter, 100).unwrap();
        let means = Means::default().view(view.parse().unwrap());
        means.resolve(&fund(), None).unwrap().apply(&moments).unwrap()
    };
    let all = apply(&ASSETS, "sector:Energy = 0.002 @ 1");
    assert_close(&[0.25 * all.location()[0] + 0.75 * all.location()[1]], &[0.002], 1e-15);
    assert_close(
        &apply(&["7203", "GAS"], "sector:Energy = 0.002 @ 1").location()[1..],
        &[0.002],
        1e-15,
    );
    let absent = apply(&["7203", "GAS"], "OIL = 0.002");
    assert_eq!(absent.location(), [0.0, 0.0]);
    mentions(&absent.warnings()[0], &["passed over"]);
    let active = apply(&ASSETS, "active OIL = 0.001 @ 1");
    let benchmark = fund().benchmark().unwrap().unwrap();
    let market: f64 =
        active.location().iter().zip(benchmark).map(|(mean, weight)| mean * weight).sum();
    assert_close(&[active.location()[0] - market], &[0.001], 1e-15);
}

#[test]
fn own_means_replace_the_estimate_and_clash_with_another_prior() {
    let moments = with_twin_and_cash();
    let table = AssetTable::new(["cash", "twin", "B", "A"]).unwrap();
    let table = table.numbers("expected_return", [0.0, 0.03, 0.02, 0.01]).unwrap();
    let universe = Universe::new(moments.assets(), &table).unwrap();
    assert_eq!(located(&Means::default(), &universe, &moments), Ok(vec![0.01, 0.02, 0.03, 0.0]));
    let doubted = Means::default().resolve(&universe, Year::new(250.0).ok()).unwrap();
    mentions(&doubted.warnings()[0], &["375% a year", "expected_return/yr"]);
    assert!(located(&Means::new(Prior::Shrunk), &universe, &moments).unwrap_err().is_usage());
}
