//! Filtered historical scenarios.

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Compounding, Moments, Panel, Returns, Stamp, Stream};
use robfolio_risk::{Error, Replay, TailRisk};

pub fn normals(count: usize, seed: u64) -> Vec<f64> {
    let uniform =
        |index| ((Stream::derive(seed, index as u64) >> 11) as f64 + 0.5) / 2_f64.powi(53);
    (0..count).map(|index| normal_quantile(uniform(index))).collect()
}

fn series(gains: &[f64]) -> Returns {
    Returns::new(["a"], Mat::from_fn(gains.len(), 1, |row, _| gains[row])).unwrap()
}

fn replay(gains: &[f64]) -> Replay {
    Replay::new(&series(gains), &[1.0]).unwrap()
}

/// GARCH(1, 1), whose volatility clusters as a market's does.
fn clustered(count: usize, seed: u64) -> Vec<f64> {
    let mut variance: f64 = 1e-4;
    let step = |shock: f64| {
        let gain = variance.sqrt() * shock;
        variance = 1e-6 + 0.1 * gain * gain + 0.89 * variance;
        gain
    };
    normals(count, seed).into_iter().map(step).collect()
}

/// The documented recipe, with nothing carried from row to row.
fn plain_tail(gains: &[f64], percent: usize, horizon: usize) -> Vec<f64> {
    let logs: Vec<f64> = gains.iter().map(|gain| gain.ln_1p()).collect();
    let volatility = |end: usize| {
        let variance = |half_life: f64| {
            let weight = |row: usize| 0.5_f64.powf((end - row) as f64 / half_life);
            let squares: f64 = (0..end).map(|row| weight(row) * logs[row].powi(2)).sum();
            squares / (0..end).map(weight).sum::<f64>()
        };
        (0.7 * variance(10.0) + 0.3 * variance(125.0)).sqrt()
    };
    let today = volatility(logs.len());
    let loss = |start: usize| {
        let past: f64 = logs[start..start + horizon].iter().sum();
        1.0 - (past * today / volatility(start)).exp()
    };
    let mut losses: Vec<f64> = (12..=logs.len() - horizon).map(loss).collect();
    losses.sort_by(f64::total_cmp);
    let rank = ((losses.len() + 1) * (100 - percent)).div_ceil(100);
    losses.split_off(rank - 1)
}

#[test]
fn the_figures_and_every_past_trial_follow_the_recipe_on_earlier_rows_alone() {
    let gains = clustered(260, 1);
    for (percent, horizon) in [(1, 1), (7, 1), (5, 3), (10, 10)] {
        let settings = TailRisk::new().level(percent as f64 / 100.0).horizon(horizon);
        let risk = settings.run(&replay(&gains)).unwrap();
        let tail = plain_tail(&gains, percent, horizon);
        let mean = tail.iter().sum::<f64>() / tail.len() as f64;
        assert!((risk.value_at_risk - tail[0]).abs() < 1e-12);
        assert!((risk.conditional_value_at_risk - mean).abs() < 1e-12);

        assert_eq!(risk.trials.last().unwrap().rows.end, gains.len());
        assert!(risk.trials.windows(2).all(|pair| pair[0].rows.end == pair[1].rows.start));
        for trial in risk.trials.iter().step_by(7) {
            let known = plain_tail(&gains[..trial.rows.start], percent, horizon);
            let growth: f64 = gains[trial.rows.clone()].iter().map(|gain| 1.0 + gain).product();
            assert!((trial.value_at_risk - known[0]).abs() < 1e-12);
            assert!((trial.loss - (1.0 - growth)).abs() < 1e-12);
        }
    }
}

#[test]
fn the_promise_is_kept_when_volatility_clusters() {
    // More rows than the scenarios that are kept, so the oldest are dropped on the way.
    let past = replay(&clustered(30_000, 2));
    for (level, horizon) in [(0.01, 1), (0.05, 1), (0.05, 10)] {
        let risk = TailRisk::new().level(level).horizon(horizon).run(&past).unwrap();
        let coverage = risk.coverage.unwrap();
        let error = (level * (1.0 - level) / coverage.trials as f64).sqrt();
        assert!((coverage.breach_rate() - level).abs() < 3.0 * error, "{coverage:?}");
        assert_eq!(risk.scenarios, 10_000);
    }
}

#[test]
fn gaussian_returns_have_the_gaussian_value_at_risk_on_average() {
    let gains: Vec<f64> = normals(20_000, 3).iter().map(|shock| 0.001 * shock).collect();
    for horizon in [1, 4] {
        let trials = TailRisk::new().horizon(horizon).run(&replay(&gains)).unwrap().trials;
        let mean = trials.iter().map(|one| one.value_at_risk).sum::<f64>() / trials.len() as f64;
        let wanted = 1.6449 * 0.001 * (horizon as f64).sqrt();
        assert!((mean / wanted - 1.0).abs() < 0.05, "{mean} {wanted}");
    }
}

#[test]
fn cash_has_no_risk_and_says_why() {
    let risk = TailRisk::new().run(&replay(&[0.0; 100])).unwrap();
    assert_eq!((risk.value_at_risk, risk.conditional_value_at_risk), (0.0, 0.0));
    assert!(risk.coverage.is_none() && risk.warnings[0].contains("never moved"));

    let accruing = TailRisk::new().run(&replay(&[1e-4; 100])).unwrap();
    assert!((accruing.value_at_risk + 1e-4).abs() < 1e-12);
    assert_eq!(accruing.coverage.unwrap().breaches, 0);

    // A price that stood still until yesterday gives no scenario, which is not "no risk".
    let mut pegged = [0.0; 100];
    pegged[98] = -0.2;
    assert!(matches!(TailRisk::new().run(&replay(&pegged)), Err(Error::TooShort { found: 2, .. })));
}

#[test]
fn ruin_and_a_thin_history_are_said() {
    let mut gains = clustered(60, 4);
    gains[30] = -0.3;
    let geared = Replay::new(&series(&gains), &[4.0]).unwrap();
    let risk = TailRisk::new().level(0.01).run(&geared).unwrap();
    assert!(risk.value_at_risk > 0.0 && risk.conditional_value_at_risk <= 1.0);
    assert!(risk.warnings[0].contains("once in 49 times"), "{:?}", risk.warnings);
    assert!(risk.warnings[1].contains("lost everything (row 30)"), "{:?}", risk.warnings);
    assert!(risk.trials.is_empty());
}

#[test]
fn bad_settings_and_weights_are_named() {
    let past = replay(&clustered(30, 5));
    let said = |settings: TailRisk| settings.run(&past).unwrap_err().to_string();
    assert!(said(TailRisk::new().level(0.99)).contains("`var_level`"));
    assert!(said(TailRisk::new().level(f64::NAN)).contains("`var_level`"));
    assert!(said(TailRisk::new().horizon(0)).contains("`horizon`"));
    assert!(said(TailRisk::new().horizon(12)).contains("need 31 periods"));
    assert!(TailRisk::new().horizon(11).run(&past).is_ok());
    assert!(said(TailRisk::new().horizon(usize::MAX)).contains("shorter horizon"));
    assert!(matches!(Replay::new(past.returns(), &[]), Err(Error::WeightCount { .. })));
    assert!(matches!(Replay::new(past.returns(), &[f64::NAN]), Err(Error::Weight { .. })));
}

#[test]
fn months_compound_and_name_who_lost_most() {
    let simple: [[f64; 2]; 4] = [[-0.1, 0.0], [-0.1, 0.1], [0.02, 0.3], [0.04, 0.0]];
    let dates = [(1, 30), (1, 31), (2, 1), (3, 1)];
    let index = dates.map(|(month, day)| Stamp::from_date(2024, month, day).unwrap());
    let logs = Returns::from_rows(["long", "short"], &simple.map(|row| row.map(f64::ln_1p)));
    let returns = logs.unwrap().with_compounding(Compounding::Log).with_index(index.to_vec());
    let months = Replay::new(&returns.unwrap(), &[1.5, -0.5]).unwrap().worst_months(5);
    assert_eq!(months.len(), 2);
    assert!((months[0].gain - (0.85 * 0.8 - 1.0)).abs() < 1e-12);
    assert!((months[1].gain + 0.12).abs() < 1e-12);
    let losers: Vec<_> = months.iter().map(|month| month.largest_loser.as_deref()).collect();
    assert_eq!(losers, [Some("long"), Some("short")]);
}

#[test]
fn a_young_holding_costs_no_rows_and_lowers_no_loss() {
    // The young asset is a twin of the old one, so the whole past is known after all.
    let gains = clustered(200, 6);
    let value = |row: usize, column| if column == 1 && row < 150 { f64::NAN } else { gains[row] };
    let panel = Panel::new(["old", "young"], Mat::from_fn(200, 2, value)).unwrap();
    let returns = panel.window_with_gaps(0..200, &[0, 1]).unwrap();
    let twins = Moments::of(&returns, vec![0.0; 2], Mat::from_fn(2, 2, |_, _| 1e-4)).unwrap();

    assert!(matches!(Replay::new(&returns, &[0.7, 0.3]), Err(Error::Gap { .. })));
    let small = Replay::across_gaps(&returns, &[0.7, 0.3], &twins).unwrap();
    assert_eq!(small.gains().len(), 200);
    assert!(small.gains().iter().zip(&gains).all(|(a, b)| (a - b).abs() < 1e-15));
    assert!(small.warnings()[0].contains("150 rows without a return of young"));

    let large = Replay::across_gaps(&returns, &[0.3, 0.7], &twins).unwrap();
    assert_eq!((large.gains().len(), large.returns().observations()), (50, 50));
    assert!(large.warnings()[0].contains("leave out 150 rows"));
}
