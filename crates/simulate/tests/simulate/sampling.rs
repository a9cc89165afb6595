//! The exceedance and utility studies, on strategies whose results are known.

use robfolio_core::internal::summary;
use robfolio_core::{EqualWeights, Moments, Returns, Silent, Target};
use robfolio_simulate::{Arm, Exceedance, Limit, Utility};

use crate::common::{Rule, close, refused, returns, says};

#[test]
fn scaling_to_the_cap_breaks_it_as_often_as_chi_square_says() {
    let to_cap = Rule::new(|decision, _| {
        Ok(Target::new(vec![0.02 / summary::standard_deviation(decision.window.column(0))]))
    });
    let arms = [Arm::new("scaled", Limit::Volatility(0.02), &to_cap)];
    let study = Exceedance::new().samples(3000).sample_size(5);
    let result = study.run(&returns(1, 20_000, 0), &arms, &Silent).unwrap();
    let share = result.results[0].exceedance.unwrap();
    // P[χ²(4) < 4] = 1 − 3/e².
    let expected = 1.0 - 3.0 * (-2f64).exp();
    close(share.error.unwrap(), (expected * (1.0 - expected) / 3000.0).sqrt(), 1e-4);
    close(share.value, expected, 3.0 * share.error.unwrap());
}

#[test]
fn value_at_risk_is_the_populations_empirical_quantile() {
    let population =
        Returns::from_rows(["X"], &[[0.03], [-0.08], [0.01], [-0.04], [0.02]]).unwrap();
    let arm = |loss| Arm::new("all", Limit::ValueAtRisk { loss, level: 0.125 }, &EqualWeights);
    let result = Exceedance::new().samples(4).run(&population, &[arm(0.059), arm(0.06)], &Silent);
    let rows = result.unwrap().results;
    close(rows[0].mean_risk.unwrap().value, 0.06, 1e-15);
    close(rows[0].mean_return.unwrap().value, -0.012, 1e-15);
    assert_eq!([0, 1].map(|arm| rows[arm].exceedance.unwrap().value), [1.0, 0.0]);
    assert_eq!(rows[1].exceedance.unwrap().error, Some(0.1));
}

#[test]
fn infeasible_samples_are_told_from_failures() {
    let rule = Rule::new(|decision, _| match decision.period % 10 {
        0..3 => Err(std::fmt::Error.into()),
        3 => Err("the fit is exact".into()),
        4 => Ok(Target::new(vec![5.0])),
        _ => Ok(Target::new(vec![1.0])),
    });
    let (limit, never) = (Limit::Volatility(0.02), Rule::fixed(&[]));
    let study =
        Exceedance::new().samples(100).infeasible_when(|error| error.is::<std::fmt::Error>());
    let arms = [Arm::new("mixed", limit, &rule), Arm::new("never", limit, &never)];
    let result = study.run(&returns(1, 50, 0), &arms, &Silent).unwrap();
    let (mixed, never) = (&result.results[0], &result.results[1]);
    assert_eq!((mixed.solved, mixed.infeasible.value, mixed.failed.value), (60, 0.3, 0.1));
    close(mixed.exceedance.unwrap().value, 1.0 / 6.0, 1e-15);
    assert_eq!((never.exceedance, never.mean_return, never.failed.value), (None, None, 1.0));
    says(
        &result.warnings,
        "mixed at 0.02, in 10 of 100 samples (first: replication 3): failed: the fit",
    );
}

#[test]
fn utility_is_judged_on_the_population_and_paired_by_risk_aversion() {
    let population = returns(2, 300, 0);
    let truth = Moments::sample(&population);
    let worth =
        |w: &[f64], psi: f64| truth.expected_return(w) - psi * truth.volatility(w).powi(2) / 2.0;
    let swinging =
        Rule::new(|decision, _| Ok(Target::new(vec![(decision.period % 2) as f64, 0.0])));
    let arms = [
        Arm::new("equal", 1.0, &EqualWeights),
        Arm::new("equal", 50.0, &EqualWeights),
        Arm::new("swinging", 50.0, &swinging),
    ];
    let rows = Utility::new().samples(10).run(&population, &arms, &Silent).unwrap().results;
    close(rows[0].utility.unwrap().value, worth(&[0.5, 0.5], 1.0), 1e-15);
    assert_eq!(rows[1].advantage, None);
    let (advantage, half) = (rows[2].advantage.unwrap(), worth(&[1.0, 0.0], 50.0) / 2.0);
    close(advantage.value, half - worth(&[0.5, 0.5], 50.0), 1e-15);
    close(advantage.error.unwrap(), half.abs() / 3.0, 1e-15);
}

#[test]
fn bad_settings_are_named() {
    let population = returns(2, 30, 0);
    let run = |study: Exceedance, limit| {
        study.run(&population, &[Arm::new("", limit, &EqualWeights)], &Silent)
    };
    refused(run(Exceedance::new().samples(0), Limit::Volatility(0.1)), "`samples`");
    refused(run(Exceedance::new().sample_size(1), Limit::Volatility(0.1)), "`sample_size`");
    refused(
        run(Exceedance::new().sample_size(usize::MAX), Limit::Volatility(0.1)),
        "`sample_size`",
    );
    refused(run(Exceedance::new(), Limit::Volatility(0.0)), "`max_risk`");
    refused(run(Exceedance::new(), Limit::ValueAtRisk { loss: 0.1, level: 1.0 }), "`var_level`");
    refused(Exceedance::new().run(&population, &[], &Silent), "at least one");
    refused(
        Utility::new().run(&population, &[Arm::new("", -1.0, &EqualWeights)], &Silent),
        "`risk_aversion`",
    );
}
