//! The jump diffusion's bars agree with the truth that comes with them.

use robfolio_core::internal::{linalg, summary};
use robfolio_simulate::{IntradaySimulation, JumpDiffusion};

use crate::common::{all_close, close, refused};

fn bar_returns(market: &IntradaySimulation, asset: usize) -> Vec<f64> {
    market.quotes[asset].iter().map(|bar| (bar.price / bar.open.unwrap()).ln()).collect()
}

#[test]
fn realized_covariance_tends_to_the_integrated_one() {
    let market =
        JumpDiffusion::new().asset_count(2).days(5).bars(20_000).jump_rate(0.0).run().unwrap();
    let returns = [0, 1].map(|asset| bar_returns(&market, asset));
    for (number, day) in market.days.iter().enumerate() {
        let of_day = |asset: usize| &returns[asset][20_000 * number..][..20_000];
        for (i, j) in [(0, 0), (0, 1), (1, 1)] {
            let scale = (day.covariance[(i, i)] * day.covariance[(j, j)]).sqrt();
            close(linalg::dot(of_day(i), of_day(j)), day.covariance[(i, j)], 0.045 * scale);
        }
    }
}

#[test]
fn the_listed_jumps_are_all_that_jumps_add() {
    let settings = JumpDiffusion::new().days(2000).bars(8).jump_rate(0.5);
    let (market, calm) = (settings.run().unwrap(), settings.jump_rate(0.0).run().unwrap());
    let (mut expected, mut sizes) = (bar_returns(&calm, 2), Vec::new());
    for (number, day) in market.days.iter().enumerate() {
        assert_eq!(day.covariance, calm.days[number].covariance);
        for jump in &day.jumps {
            assert_eq!(jump.time, market.quotes[2][8 * number + jump.bar].time);
            assert!(jump.sizes[0] * jump.sizes[2] > 0.0);
            expected[8 * number + jump.bar] += jump.sizes[2];
            sizes.push(jump.sizes[2].abs());
        }
    }
    all_close(&bar_returns(&market, 2), &expected, 1e-14);
    close(sizes.len() as f64, 1000.0, 4.0 * 1000f64.sqrt());
    close(summary::mean(&sizes), 0.025, 0.001);
}

#[test]
fn nights_join_the_days_with_their_share_of_the_variance() {
    let settings = JumpDiffusion::new().days(5000).bars(2).stochastic_volatility(false);
    let market = settings.run().unwrap();
    let gap = |bars: &[robfolio_core::Quote]| (bars[1].open.unwrap() / bars[0].price).ln();
    let gaps: Vec<f64> = market.quotes[0][1..].chunks_exact(2).map(gap).collect();
    let listed: Vec<f64> =
        market.days.iter().filter_map(|day| Some(day.overnight.as_ref()?[0])).collect();
    all_close(&gaps, &listed, 1e-15);
    close(summary::standard_deviation(&gaps) / 0.01, 0.2f64.sqrt(), 0.02);
    close(market.days[77].covariance[(0, 1)] / market.truth.scatter()[(0, 1)], 1.0, 1e-14);
    assert!(
        settings.overnight(0.0).run().unwrap().quotes[0].windows(2).all(|bars| gap(bars) == 0.0)
    );
}

#[test]
fn volatility_persists_and_averages_out() {
    let market = JumpDiffusion::new().asset_count(1).days(40_000).bars(1).run().unwrap();
    let variances: Vec<f64> = market.days.iter().map(|day| day.covariance[(0, 0)] / 1e-4).collect();
    close(summary::mean(&variances), 1.0, 0.1);
    let logs: Vec<f64> = variances.iter().map(|variance| variance.ln() / 2.0 + 0.09).collect();
    close(summary::standard_deviation(&logs), 0.3, 0.025);
    close(linalg::dot(&logs, &logs[1..]) / linalg::dot(&logs, &logs), 0.97, 0.005);
}

#[test]
fn the_open_is_most_volatile_unless_switched_off() {
    let settings = JumpDiffusion::new().days(3000).jump_rate(0.0).stochastic_volatility(false);
    let [shaped, flat] = [true, false].map(|on| {
        let returns = bar_returns(&settings.clone().time_of_day(on).run().unwrap(), 0);
        let at = |bar: usize| returns[bar..].iter().step_by(32).copied().collect::<Vec<_>>();
        [0, 16, 31].map(|bar| summary::standard_deviation(&at(bar)) * 32f64.sqrt() / 0.01)
    });
    assert!(shaped[0] > 1.2 * shaped[2] && shaped[2] > 1.15 * shaped[1]);
    all_close(&flat, &[1.0; 3], 0.05);
}

#[test]
fn bars_have_round_lengths_within_the_session() {
    for (bars, millis) in
        [(1, 28_800_000), (32, 900_000), (78, 360_000), (1000, 28_000), (40_000, 720)]
    {
        let market = JumpDiffusion::new().asset_count(1).days(2).bars(bars).run().unwrap();
        assert_eq!((market.interval.as_millis(), market.quotes[0].len()), (millis, 2 * bars));
        assert!(market.quotes[0].is_sorted_by(|a, b| a.time < b.time));
    }
    refused(JumpDiffusion::new().bars(0).run(), "`bars`");
    refused(JumpDiffusion::new().days(usize::MAX).run(), "`periods`");
    refused(JumpDiffusion::new().jump_rate(-1.0).run(), "jump rate");
    refused(JumpDiffusion::new().jump_rate(100.0).jump_size(1000.0).run(), "overflows");
}
