//! The calibrated cap, with the closed-form frontier of short sales as its solver.

use robfolio_core::faer::Mat;
use robfolio_core::{Failure, Moments, Returns, Silent, Target};
use robfolio_simulate::{Arm, Calibrated, CappedSolver, Error, Exceedance, Limit, Market};

use crate::common::{
    Fit, Rule, SAMPLE, close, min_variance, on_threads, refused, returns, says, solve,
};

const CAP: f64 = 0.02;

/// The minimum-variance weights plus as much of Σ⁻¹(μ − μ₀) as the cap allows.
fn max_return(moments: &Moments, cap: f64) -> Result<Option<Vec<f64>>, Failure> {
    let safest = min_variance(moments)?;
    let (room, base) =
        (cap * cap - moments.volatility(&safest).powi(2), moments.expected_return(&safest));
    let tilt = solve(moments, moments.location().iter().map(|mean| mean - base).collect())?;
    let amount = room.sqrt() / moments.volatility(&tilt);
    Ok((room >= 0.0).then(|| safest.iter().zip(tilt).map(|(w, t)| w + amount * t).collect()))
}

const SOLVER: &dyn CappedSolver = &(max_return, min_variance);

fn calibrated() -> Calibrated {
    Calibrated::new().max_risk(CAP)
}

/// The shares of 600 samples in which the plain and the calibrated portfolio break the cap.
fn breaches(market: Market, estimator: Fit, breach: f64) -> [f64; 2] {
    let fit = estimator.0;
    let plain = Rule::new(move |decision, _| {
        Ok(Target::new(max_return(&fit(decision.window)?, CAP)?.ok_or("infeasible")?))
    });
    let tightened = Rule::new(move |decision, _| {
        let settings = calibrated().breach(breach).resamples(59).seed(decision.period as u64);
        Ok(Target::new(settings.allocate(decision.window, &estimator, SOLVER)?.weights))
    });
    let arms = [&plain, &tightened].map(|rule| Arm::new("", Limit::Volatility(CAP), rule));
    let population = market.periods(10_000).run().unwrap().returns;
    let study = Exceedance::new().samples(600).run(&population, &arms, &Silent).unwrap();
    assert!(study.results[1].solved > 590);
    [0, 1].map(|arm| study.results[arm].exceedance.unwrap().value)
}

#[test]
fn the_cap_breaks_about_as_often_as_asked() {
    for breach in [0.05, 0.25] {
        let [plain, tightened] = breaches(Market::new(), SAMPLE, breach);
        assert!(plain > 0.5);
        close(tightened, breach, 3.0 * (breach * (1.0 - breach) / 600.0).sqrt());
    }
}

#[test]
fn with_fat_tails_it_errs_on_the_safe_side() {
    let [plain, tightened] = breaches(Market::new().student_t(6.0), SAMPLE, 0.05);
    assert!(plain > 0.5 && tightened > 0.0 && tightened <= 0.05, "{plain}, {tightened}");
}

#[test]
fn an_estimator_that_understates_risk_is_corrected() {
    let timid = Fit(|sample| {
        let moments = Moments::sample(sample);
        Ok(Moments::of(sample, moments.location().to_vec(), moments.scatter() * 0.5)?)
    });
    let [plain, tightened] = breaches(Market::new(), timid, 0.05);
    assert_eq!(plain, 1.0);
    close(tightened, 0.05, 3.0 * (0.05 * 0.95 / 600f64).sqrt());
}

#[test]
fn the_weights_are_those_of_the_tightened_cap_on_any_threads_and_scale() {
    let sample = returns(5, 200, 0);
    let run = || calibrated().allocate(&sample, &SAMPLE, SOLVER).unwrap();
    let result = on_threads(1, run);
    assert_eq!(result, on_threads(2, run));
    assert_eq!(Some(&result.weights), max_return(&result.moments, result.cap).unwrap().as_ref());
    assert!(result.cap < CAP && result.risk_bound <= CAP && result.resamples == 200);
    close(result.risk_bound, CAP, 1e-3 * CAP);
    let small = sample.with_values(sample.values() * 1e-4).unwrap();
    let scaled = calibrated().max_risk(CAP * 1e-4).allocate(&small, &SAMPLE, SOLVER).unwrap();
    close(scaled.cap * 1e4, result.cap, 1e-9);
}

#[test]
fn a_cap_out_of_reach_names_one_that_works() {
    for sample in (0..20).map(|seed| returns(5, 200, seed)) {
        let run = |cap| calibrated().max_risk(cap).allocate(&sample, &SAMPLE, SOLVER);
        let Err(Error::CapOutOfReach { nearest, .. }) = run(0.005) else {
            panic!("0.005 is too low")
        };
        let printed: f64 = format!("{nearest:.3e}").parse().unwrap();
        assert!(run(printed).is_ok() && run(0.95 * nearest).is_err());
    }
    let rule = Rule::new(|decision, _| {
        Ok(Target::new(
            calibrated().max_risk(1e-4).allocate(decision.window, &SAMPLE, SOLVER)?.weights,
        ))
    });
    let arms = [Arm::new("", Limit::Volatility(1e-4), &rule)];
    let study = Exceedance::new().samples(2).run(&returns(5, 200, 0), &arms, &Silent).unwrap();
    assert_eq!(study.results[0].infeasible.value, 1.0);
}

#[test]
fn fat_tails_widen_the_margin_and_cash_has_none() {
    let factor = |market: Market| {
        let sample = market.periods(5000).run().unwrap().returns;
        calibrated().resamples(19).allocate(&sample, &SAMPLE, SOLVER).unwrap().tail_factor
    };
    close(factor(Market::new()), 1.0, 0.05);
    // Student's t has the kurtosis 3 + 6/(ν − 4).
    close(factor(Market::new().student_t(19.0)), 1.2, 0.07);
    assert_eq!(factor(Market::new().student_t(5.0)), 4.0 / 3.0);

    let cash = Returns::unnamed(Mat::full(30, 1, 0.001)).unwrap();
    let all_in = (|_: &Moments, _| Ok(Some(vec![1.0])), |_: &Moments| Ok(vec![1.0]));
    let result = calibrated().allocate(&cash, &SAMPLE, &all_in).unwrap();
    assert_eq!((result.margin, result.tail_factor, result.cap), (0.0, 1.0, CAP));
}

#[test]
fn failed_resamples_are_reported() {
    // The second asset moves in two rows only, which one resample in eight misses.
    let base = returns(2, 60, 0);
    let values = Mat::from_fn(60, 2, |t, j| if j == 1 && t > 1 { 0.0 } else { base.column(j)[t] });
    let result =
        calibrated().allocate(&Returns::unnamed(values).unwrap(), &SAMPLE, SOLVER).unwrap();
    says(&result.warnings, &format!("{} of 200 resamples failed", 200 - result.resamples));
    refused(calibrated().allocate(&returns(18, 20, 0), &SAMPLE, SOLVER), "singular");
}

#[test]
fn bad_settings_are_named() {
    let sample = returns(3, 50, 0);
    let run = |settings: Calibrated| settings.allocate(&sample, &SAMPLE, SOLVER);
    refused(run(Calibrated::new()), "`max_risk`");
    refused(run(calibrated().max_risk(f64::NAN)), "`max_risk`");
    refused(run(calibrated().breach(0.0)), "`breach`");
    refused(run(calibrated().breach(0.01).resamples(98)), "at least 99");
    refused(calibrated().allocate(&returns(3, 9, 0), &SAMPLE, SOLVER), "observations");
    refused(calibrated().allocate(&sample, &Fit(|_| Err("no fit".into())), SOLVER), "no fit");
}
