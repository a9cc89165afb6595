//! Stale prices, twins, ties, wild values and too few rows.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_scatter::*;

use crate::data::*;
use crate::properties::Fitter;

/// 80 rows of four assets, with `change` applied to each value.
fn changed(change: impl Fn(&Mat<f64>, usize, usize) -> f64) -> Returns {
    let clean = one_factor(80, 4, 5);
    returns(&Mat::from_fn(80, 4, |i, j| 0.01 * change(&clean, i, j)))
}

fn stale(rows: usize) -> Returns {
    changed(|x, i, j| if j == 2 && i < rows { 0.0 } else { x[(i, j)] })
}

fn twins(rows: usize) -> Returns {
    changed(|x, i, j| x[(i, if j == 3 && i < rows { 1 } else { j })])
}

/// A finite answer that says so if it is singular, or an error with a way out.
fn judge(fit: Fitter, returns: &Returns, culprits: &[&str]) {
    let said = match fit(returns) {
        Ok(fit) => {
            assert!(fit.distances.iter().flatten().all(|distance| distance.is_finite()));
            assert!(fit.volume_path.iter().all(|step| step.log_volume.is_finite()));
            assert!(fit.raw.is_none_or(|raw| raw.log_det.is_finite()));
            if fit.distances.is_some() {
                return;
            }
            fit.warnings.join("\n")
        }
        Err(error) => error.to_string(),
    };
    assert!(culprits.iter().all(|asset| said.contains(asset)), "{said}");
    assert!(said.contains("`estimator=") || said.contains("more rows"), "{said}");
}

/// The promise of every estimator.
pub fn answers_or_explains(fit: Fitter) {
    for rows in [20, 41, 59, 61, 79, 80] {
        judge(fit, &stale(rows), &["A3"]);
        judge(fit, &twins(rows), &["A2", "A4"]);
        judge(fit, &changed(|x, i, j| x[(if i < rows { 0 } else { i }, j)]), &[]);
    }
    judge(fit, &changed(|x, i, j| if j == 0 { 0.1 } else { x[(i, j)] }), &["A1"]);
    judge(fit, &changed(|_, _, _| 0.0), &["A1", "A4"]);
    judge(fit, &changed(|x, i, j| x[(i, j)].round()), &[]);
    judge(fit, &changed(|x, i, j| x[(i % 3, j)]), &[]);
    judge(fit, &changed(|x, i, j| if (i, j) == (7, 1) { 1e60 } else { x[(i, j)] }), &[]);
    judge(fit, &changed(|x, i, j| if i == 7 { 1e60 } else { 1e-100 * x[(i, j)] }), &[]);
    judge(fit, &changed(|x, i, j| 1e-300 * x[(i, j)]), &[]);
    // Wild rows among many assets cost a factorisation one pivot after another.
    let many = normal(70, 24, 8);
    for wild in [1e-30, 1e12, 1e30] {
        let value = |i, j| many[(i, j)] * if i % 5 == 0 { wild } else { 1.0 };
        judge(fit, &returns(&Mat::from_fn(70, 24, value)), &[]);
    }
    for assets in [1, 2, 3, 7] {
        for rows in 1..2 * assets + 5 {
            let values = normal(rows, assets, rows as u64);
            judge(fit, &returns(&values), &[]);
            judge(fit, &returns(&Mat::from_fn(rows, assets, |i, j| values[(i, j)].round())), &[]);
        }
    }
}

fn subset_estimators() -> [Fitter<'static>; 4] {
    [&|r| Mcd::new().fit(r), &|r| DetMcd::new().fit(r), &|r| Pcs::new().fit(r), &|r| {
        Mve::new().fit(r)
    }]
}

#[test]
fn an_exact_fit_names_its_assets_and_an_estimator_that_works() {
    let sum = changed(|x, i, j| if j == 3 { x[(i, 0)] - 2.0 * x[(i, 2)] } else { x[(i, j)] });
    let cases: [(Returns, &[&str]); 5] = [
        (stale(70), &["A3"]),
        (stale(80), &["A3"]),
        (twins(72), &["A2", "A4"]),
        (twins(80), &["A2", "A4"]),
        (sum, &["A1", "A3", "A4"]),
    ];
    for (returns, culprits) in &cases {
        for fit in subset_estimators() {
            let Err(Error::ExactFit { assets, alternative, .. }) = fit(returns) else {
                panic!("no exact fit of {culprits:?}");
            };
            assert_eq!(assets, *culprits);
            let instead = match alternative {
                "shrinkage" => Shrinkage::new().fit(returns),
                "ledoit-wolf" => LedoitWolf::new().fit(returns),
                other => panic!("{other}"),
            };
            assert!(instead.unwrap().condition_number.unwrap() < 1e4);
        }
    }
}

#[test]
fn ties_in_many_rows_give_an_answer_or_an_exact_fit() {
    // So many rows are searched in groups, in a band around the subset's edge, and by one finalist.
    for rows in [700, 5500] {
        let clean = one_factor(rows, 3, 6);
        let changed =
            |change: &dyn Fn(usize, usize) -> f64| returns(&Mat::from_fn(rows, 3, change));
        let twin =
            |share: usize| changed(&|i, j| clean[(i, if i % 10 < share { j.min(1) } else { j })]);
        let (mcd, mve) = (Mcd::new(), Mve::new().starts(16));
        for fit in [&(|r: &Returns| mcd.fit(r)) as Fitter, &|r| mve.fit(r)] {
            for returns in [
                changed(&|i, j| clean[(i, j)].round()),
                changed(&|i, j| clean[(i % 20, j)]),
                twin(5),
            ] {
                let variance = mean_variance(fit(&returns).unwrap().moments.scatter());
                assert!((0.3..2.0).contains(&variance), "{variance}");
            }
            let Err(Error::ExactFit { assets, .. }) = fit(&twin(9)) else { panic!("no exact fit") };
            assert_eq!(assets, ["A2", "A3"]);
        }
    }
}

#[test]
fn zero_returns_in_a_quarter_of_the_rows_leave_a_sound_estimate() {
    for fit in subset_estimators() {
        let variance = fit(&stale(20)).unwrap().moments.scatter()[(2, 2)];
        assert!((0.3e-4..1.5e-4).contains(&variance), "{variance}");
    }
}

#[test]
fn one_wild_value_is_an_outlier_and_changes_nothing_else() {
    let wild = |size| changed(|x, i, j| if i == 7 { size * x[(i, j)] } else { x[(i, j)] });
    let others: [Fitter; 3] =
        [&|r| MveTrim::new().fit(r), &|r| Ogk::new().fit(r), &|r| Mrcd::new().fit(r)];
    for fit in subset_estimators().into_iter().chain(others) {
        let mild = fit(&wild(1e3)).unwrap();
        for size in [1e9, 1e20, 1e50] {
            let found = fit(&wild(size)).unwrap();
            assert!(found.outlier_rows().contains(&7));
            assert_same_matrix(found.moments.scatter(), mild.moments.scatter(), 0.25);
        }
    }
}

#[test]
fn too_few_rows_are_counted() {
    for fit in subset_estimators() {
        let error = fit(&returns(&normal(6, 5, 0))).unwrap_err();
        assert!(matches!(error, Error::TooFewObservations { needed: 7, observations: 6, .. }));
    }
}

#[test]
fn rows_barely_above_the_assets_give_a_positive_scatter_and_a_warning() {
    for fit in subset_estimators() {
        for rows in 12..=20 {
            let fit = fit(&returns(&normal(rows, 10, 0))).unwrap();
            assert!(fit.condition_number.is_some());
            assert!(fit.moments.warnings().iter().any(|warning| warning.contains("too few")));
        }
    }
}

#[test]
fn nan_and_infinity_never_reach_an_estimator() {
    for value in [f64::NAN, f64::INFINITY] {
        let error = Returns::from_rows(["gold", "oil"], &[[0.0, 0.1], [0.2, value]]).unwrap_err();
        assert!(error.to_string().contains("oil") && error.to_string().contains("row 1"));
    }
}
