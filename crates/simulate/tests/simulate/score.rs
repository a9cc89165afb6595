//! Scores of forecasts against closed forms.

use std::f64::consts::TAU;

use robfolio_core::faer::{Mat, mat};
use robfolio_core::{Estimator, Failure, Moments, Panel, Returns, Silent, Windowed};
use robfolio_simulate::{Market, Scoring};

use crate::common::{SAMPLE, all_close, close, on_threads, panel, refused, returns, says};

/// Always the same covariance.
struct Fixed(Mat<f64>);

impl Estimator for Fixed {
    fn name(&self) -> String {
        "fixed".into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        Ok(Moments::of(returns, vec![0.5; self.0.nrows()], self.0.clone())?)
    }
}

#[test]
fn the_figures_equal_a_hand_calculation() {
    let rows = [[0.1, 0.2], [0.3, 0.1], [1.0, 2.0], [-1.0, 0.0], [0.5, 0.0], [0.5, 9.0]];
    let panel = panel(&rows).with_missing([(4, 1)]).unwrap();
    let scoring = Scoring::new().window(2).every(4);
    let scores = scoring.run(&panel, &[&Fixed(mat![[1.0, 0.5], [0.5, 4.0]])], &Silent).unwrap();
    // The determinant is 15/4, and r'Σ⁻¹r is (4x² − xy + y²) over that. In the last two rows only
    // the first asset counts, as the second's price is carried and then catches up.
    let both = |distance: f64| -0.5 * (2.0 * TAU.ln() + 3.75_f64.ln() + distance / 3.75);
    let alone = -0.5 * (TAU.ln() + 0.25);
    let score = &scores.estimators[0];
    all_close(&score.log_likelihoods, &[both(6.0), both(4.0), alone, alone], 1e-14);
    // Minimum variance holds 7/8 and 1/8, with a variance of 15/16.
    let squares = [1.125_f64.powi(2), 0.875_f64.powi(2)];
    close(score.bias.unwrap(), (((squares[0] + squares[1]) / 0.9375 + 0.5) / 4.0).sqrt(), 1e-14);
    close(score.volatility.unwrap(), ((squares[0] + squares[1] + 0.5) / 4.0).sqrt(), 1e-14);
    assert_eq!(scores.rows, [2, 3, 4, 5]);
}

#[test]
fn the_truth_wins_by_the_kullback_leibler_divergence_and_the_intervals_cover_it() {
    // Half the true covariance loses p(1 − ln 2)/2 a period, and understates risk by √2.
    let divergence = 1.5 * (1.0 - 2_f64.ln());
    let mut covered = 0;
    for seed in 0..100 {
        let market = Market::new().asset_count(3).periods(1010).seed(seed).run().unwrap();
        let mean = market.truth.location();
        let centred = Mat::from_fn(1010, 3, |i, j| market.returns.column(j)[i] - mean[j]);
        let panel = Panel::from(market.returns.with_values(centred).unwrap());
        let truth = market.truth.scatter().to_owned();
        let estimators: [&dyn Estimator; 2] = [&Fixed(&truth * 0.5), &Fixed(truth)];
        let scores =
            Scoring::new().window(10).every(1000).run(&panel, &estimators, &Silent).unwrap();
        assert_eq!(scores.best, Some(1));
        let [half, whole] = [0, 1].map(|place| &scores.estimators[place]);
        close(whole.bias.unwrap(), 1.0, 0.1);
        close(half.bias.unwrap() / whole.bias.unwrap(), 2_f64.sqrt(), 1e-12);
        let gap = half.difference.unwrap();
        covered += usize::from((gap.low..=gap.high).contains(&-divergence));
        assert_eq!(whole.difference.map(|gap| (gap.low, gap.high)), Some((0.0, 0.0)));
    }
    // Three binomial standard errors below 95.
    assert!(covered >= 88, "{covered}");
}

#[test]
fn cash_is_not_scored_and_a_singular_forecast_has_no_score() {
    let risky = returns(4, 100, 0);
    let with_cash = Mat::from_fn(100, 5, |i, j| if j == 4 { 1e-4 } else { risky.column(j)[i] });
    let with_cash = Panel::from(Returns::unnamed(with_cash).unwrap());
    let run = |panel: &Panel| {
        Scoring::new()
            .window(30)
            .run(panel, &[&Windowed::new(SAMPLE, 4), &SAMPLE], &Silent)
            .unwrap()
    };
    let scores = run(&with_cash);
    assert_eq!(scores.estimators[1], run(&risky.into()).estimators[1]);
    assert_eq!((scores.estimators[0].log_likelihood, scores.best), (None, Some(1)));
    assert_eq!(scores.rows.len(), 70);
    says(&scores.warnings, "without risk: A5");
    says(&scores.warnings, "fit:window=4 is not scored, in 4 of 4 windows");
    assert_eq!(on_threads(1, || run(&with_cash)), scores);
    refused(Scoring::new().run(&with_cash, &[&SAMPLE], &Silent), "more than 250");
    refused(Scoring::new().window(5).run(&with_cash, &[], &Silent), "estimator");
}
