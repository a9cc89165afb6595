//! The realized measures against the simulator's true integrated covariance.

use robfolio::Silent;
use robfolio::faer::Mat;
use robfolio::realized::{Measure, Realized, Rejection, Sampling};
use robfolio::simulate::JumpDiffusion;

/// The root mean square over the days of ‖V − truth‖ / ‖truth‖.
fn error(market: &JumpDiffusion, realized: &Realized) -> f64 {
    let market = market.run().unwrap();
    let mut sampler = Sampling::new().sampler().unwrap();
    for (asset, quotes) in market.truth.assets().iter().zip(&market.quotes) {
        quotes.iter().for_each(|&quote| sampler.push(asset, quote).unwrap());
    }
    let grid = sampler.finish(market.truth.assets()).unwrap();
    let measured = realized.fit(&grid, &Silent).unwrap();
    assert_eq!(measured.days.len(), market.days.len());
    let squares = measured.days.iter().zip(&market.days).map(|(got, truth)| {
        let gap: Mat<f64> = &got.covariance - &truth.covariance;
        gap.squared_norm_l2() / truth.covariance.squared_norm_l2()
    });
    (squares.sum::<f64>() / market.days.len() as f64).sqrt()
}

/// The errors at 60 and at 960 bars a day.
fn errors(jump_rate: f64, realized: Realized) -> [f64; 2] {
    let market = JumpDiffusion::new().days(40).time_of_day(false).jump_rate(jump_rate);
    [60, 960].map(|bars| error(&market.clone().bars(bars), &realized))
}

/// Sixteen times the bars divide a consistent measure's error by four. RCov of n Gaussian returns
/// in three dimensions has a relative error of at most √(4/n), which is 0.065 at 960.
#[track_caller]
fn assert_converges([coarse, fine]: [f64; 2]) {
    assert!(fine < coarse / 3.0 && fine < 0.08, "{coarse} falls to {fine}");
}

#[test]
fn rowcov_converges_with_and_without_jumps() {
    for measure in [Measure::RowcovMcd, Measure::RowcovPcs] {
        for jump_rate in [0.0, 1.0] {
            assert_converges(errors(jump_rate, Realized::new().measure(measure)));
        }
    }
    let soft = Realized::new().measure(Measure::RowcovMcd).rejection(Rejection::Soft);
    assert_converges(errors(1.0, soft));
}

#[test]
fn rcov_converges_only_without_jumps() {
    assert_converges(errors(0.0, Realized::new()));
    let [coarse, fine] = errors(1.0, Realized::new());
    assert!(fine > 0.5 && fine > coarse / 2.0, "{coarse} falls to {fine}");
}

#[test]
fn bipower_resists_jumps_less_than_rowcov() {
    let [_, bipower] = errors(1.0, Realized::new().measure(Measure::Bipower));
    let [_, rowcov] = errors(1.0, Realized::new().measure(Measure::RowcovMcd));
    let [_, rcov] = errors(1.0, Realized::new());
    assert!(rowcov < bipower && bipower < rcov / 3.0, "{rowcov}, {bipower}, {rcov}");
}

#[test]
fn deseasonalizing_keeps_the_open_from_passing_for_jumps() {
    let market = JumpDiffusion::new().days(120).bars(240).jump_rate(0.0);
    let rowcov = Realized::new().measure(Measure::RowcovMcd).starts(50);
    let (plain, adjusted) = (error(&market, &rowcov), error(&market, &rowcov.deseasonalize(true)));
    assert!(adjusted < plain, "{adjusted} is not below {plain}");
}
