use proptest::prelude::*;
use robfolio_core::Silent;
use robfolio_core::faer::{Mat, mat};
use robfolio_core::internal::linalg;
use robfolio_realized::{Measure, Measured, Realized, Rejection, Treatment};

use crate::{assert_close, grid_of, noise, seeded};

fn rowcov() -> Realized {
    Realized::new().measure(Measure::RowcovMcd)
}

fn measure(settings: &Realized, days: &[Mat<f64>]) -> Measured {
    settings.fit(&grid_of(days), &Silent).unwrap()
}

fn treatments(measured: &Measured) -> Vec<Treatment> {
    measured.days.iter().map(|day| day.treatment).collect()
}

#[test]
fn rcov_and_bipower_match_a_hand_calculation() {
    let day = [mat![[0.01, 0.02], [-0.02, -0.04], [0.03, 0.06]]];
    let shape = mat![[1.0, 2.0], [2.0, 4.0]];
    assert_close(&measure(&Realized::new(), &day).days[0].covariance, &(&shape * 14e-4), 1e-12);
    let bipower = measure(&Realized::new().measure(Measure::Bipower), &day);
    let variation = std::f64::consts::FRAC_PI_2 * 1.5 * 8e-4;
    assert_close(&bipower.days[0].covariance, &(&shape * variation), 1e-7);
}

/// For two assets k = −2 ln β and F₄(k) = 1 − β(1 + k/2).
#[test]
fn a_jump_is_listed_and_weighted_by_the_closed_form() {
    let mut day = noise(1, 100, 2, 0.001);
    day[(40, 1)] = -0.05;
    let (beta, others) = (1e-6_f64, Mat::from_fn(99, 2, |i, j| day[(i + usize::from(i >= 40), j)]));
    let k = -2.0 * beta.ln();
    let rest = linalg::gram(others.as_ref(), 1.0);
    let days = [day];
    let hard = &measure(&rowcov().beta(beta), &days).days[0];
    assert_close(&hard.covariance, &(&rest / (1.0 - beta * (1.0 + k / 2.0))), 1e-9);
    let [jump] = &hard.jumps[..] else { panic!("{:?}", hard.jumps) };
    assert_eq!((jump.time.micros_of_day(), jump.asset), (41 * crate::MINUTE, 1));

    let soft = &measure(&rowcov().beta(beta).rejection(Rejection::Soft), &days).days[0];
    let shrunk = linalg::gram(days[0].subrows(40, 1), k / jump.distance.powi(2));
    assert_close(&soft.covariance, &((rest + shrunk) / (1.0 - beta)), 1e-9);
}

#[test]
fn thin_days_are_treated_by_the_rule_and_reported() {
    let mut stale = noise(3, 40, 3, 0.001);
    stale.col_mut(2).subrows_mut(0, 35).fill(0.0);
    let days = [noise(0, 4, 3, 0.001), noise(1, 40, 3, 0.001), noise(2, 4, 3, 0.001), stale];
    let measured = measure(&rowcov(), &days);
    use Treatment::{Regular, Unweighted, Widened, WithoutStale};
    assert_eq!(treatments(&measured), [Unweighted, Regular, Widened, WithoutStale]);
    assert_close(&measured.days[0].covariance, &linalg::gram(days[0].as_ref(), 1.0), 1e-9);
    assert!(measured.days[3].covariance[(2, 2)] > 0.0);
    assert_eq!(measured.warnings.len(), 3);
    assert!(measured.warnings[1].ends_with(&measured.days[2].date.to_string()));
}

#[test]
fn when_no_day_can_work_the_advice_does() {
    let days: Vec<_> = (0..4).map(|seed| noise(seed, 8, 4, 0.001)).collect();
    let message = rowcov().fit(&grid_of(&days), &Silent).unwrap_err().to_string();
    assert!(message.contains("8 observations") && message.contains("`local_window`"), "{message}");
    assert_eq!(measure(&rowcov().local_window(3.0), &days).days[3].treatment, Treatment::Regular);
}

#[test]
fn a_short_window_follows_volatility_within_the_day() {
    let mut day = noise(5, 400, 2, 0.001);
    day.subrows_mut(300, 100).col_iter_mut().flat_map(|c| c.iter_mut()).for_each(|x| *x *= 8.0);
    let days = [day];
    assert!(measure(&rowcov(), &days).days[0].jumps.len() > 50);
    assert!(measure(&rowcov().local_window(0.25), &days).days[0].jumps.len() < 6);
}

#[test]
fn a_volatile_opening_is_warned_of_and_deseasonalized_away() {
    let volatile_opening = |seed| {
        let mut day = noise(seed, 60, 2, 0.001);
        day.row_mut(0).iter_mut().for_each(|value| *value *= 5.0);
        day
    };
    let days: Vec<_> = (0..120).map(volatile_opening).collect();
    let openings = |measured: &Measured| {
        let jumps = measured.days[20..].iter().flat_map(|day| &day.jumps);
        jumps.filter(|jump| jump.time.micros_of_day() == crate::MINUTE).count()
    };
    let plain = measure(&rowcov(), &days);
    assert!(openings(&plain) > 60 && plain.warnings[0].contains("00:01"), "{:?}", plain.warnings);
    assert!(openings(&measure(&rowcov().deseasonalize(true), &days)) < 5);
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn later_days_never_change_earlier_measures(seed in 0..1000_u64, window in 0.5..3.0) {
        let days: Vec<_> = (0..16).map(|day| noise(seed + 1000 * day, 24, 2, 0.001)).collect();
        let settings = rowcov().local_window(window).deseasonalize(true).starts(50);
        let (all, early) = (measure(&settings, &days), measure(&settings, &days[..13]));
        for (full, cut) in all.days.iter().zip(&early.days) {
            prop_assert_eq!(&full.covariance, &cut.covariance);
        }
    }

    #[test]
    fn rowcov_is_affine_equivariant(seed in 0..1000_u64, soft: bool, pcs: bool) {
        let mut day = noise(seed, 48, 3, 0.001);
        day[(7, 0)] = 0.02;
        let map = noise(seed + 1000, 3, 3, 0.5) + Mat::<f64>::identity(3, 3) * 2.0;
        let settings = Realized::new()
            .measure(if pcs { Measure::RowcovPcs } else { Measure::RowcovMcd })
            .rejection(if soft { Rejection::Soft } else { Rejection::Hard });
        let mapped = measure(&settings, &[linalg::multiply(day.as_ref(), map.as_ref())]);
        let plain = &measure(&settings, &[day]).days[0].covariance;
        let half = linalg::multiply(plain.as_ref(), map.as_ref());
        assert_close(&mapped.days[0].covariance, &linalg::multiply(map.transpose(), half.as_ref()), 1e-8);
    }

    #[test]
    fn every_measure_is_positive_semidefinite(seed in 0..1000_u64, rows in 1..12_usize) {
        let days = [noise(seed, 30, 6, 0.001), noise(seed + 1000, rows, 6, 0.001)];
        for kind in [Measure::Rcov, Measure::Bipower, Measure::RowcovMcd, Measure::RowcovPcs] {
            for day in measure(&Realized::new().measure(kind), &days).days {
                let values = linalg::eigenvalues(day.covariance.as_ref()).unwrap();
                prop_assert!(values[0] >= -1e-12 * values[5], "{kind:?} {values:?}");
            }
        }
    }
}
