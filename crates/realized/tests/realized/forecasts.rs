use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Panel, Returns, Silent};
use robfolio_realized::{Decay, Forecaster, Realized};

use crate::{assert_close, grid_of, noise};

fn step(forecast: &Mat<f64>, measure: Mat<f64>, decay: f64) -> Mat<f64> {
    (forecast + measure * decay) * (-decay).exp()
}

#[test]
fn realized_forecasts_follow_the_recursion_with_the_overnight_term() {
    let days: Vec<_> = (0..9).map(|seed| noise(seed, 10, 2, 0.001)).collect();
    let grid = grid_of(&days);
    let measured = Realized::new().fit(&grid, &Silent).unwrap();
    let forecaster = Forecaster::realized(&grid, &measured).unwrap().decay(Decay::Fixed(0.2));
    let returns = grid.daily_returns().unwrap();
    let mut want = linalg::gram(days[0].as_ref(), 1.0);
    for (period, day) in days[1..].iter().enumerate() {
        assert_close(&forecaster.forecast(period, &returns).unwrap().scatter, &want, 1e-9);
        want = step(&want, linalg::gram(day.as_ref(), 1.0) + Mat::full(2, 2, 1e-6), 0.2);
    }
    assert_close(&forecaster.forecast(8, &returns).unwrap().scatter, &want, 1e-9);
    assert!(forecaster.forecast(9, &returns).is_err());
}

#[test]
fn ewma_starts_where_a_late_asset_does() {
    let mut values = noise(1, 400, 2, 0.01);
    values.col_mut(1).subrows_mut(0, 5).fill(f64::NAN);
    let panel = Panel::new(["old", "new"], values.clone()).unwrap();
    let window = panel.window(5..10, &[0, 1]).unwrap();
    let forecaster = Forecaster::daily(&panel).decay(Decay::Fixed(0.3));
    let square = |row| linalg::gram(values.subrows(row, 1), 1.0);
    let mut want = square(5);
    for period in 6..400 {
        assert_close(&forecaster.forecast(period, &window).unwrap().scatter, &want, 1e-12);
        want = step(&want, square(period), 0.3);
    }
    assert!(forecaster.forecast(5, &window).is_err());
}

/// Days of 20 returns whose covariance is the recursion's own forecast.
fn days_with_decay(decay: f64, count: u64) -> Vec<Mat<f64>> {
    let mut forecast = Mat::<f64>::identity(3, 3) * 1e-2;
    let day = |seed| {
        let root = linalg::cholesky(forecast.as_ref()).unwrap();
        let returns =
            linalg::multiply(noise(seed, 20, 3, 0.05_f64.sqrt()).as_ref(), root.transpose());
        forecast =
            step(&forecast, linalg::gram(returns.as_ref(), 1.0) + Mat::full(3, 3, 1e-6), decay);
        returns
    };
    (0..count).map(day).collect()
}

#[test]
fn the_fitted_decay_recovers_a_known_one() {
    for decay in [0.04, 0.1] {
        let grid = grid_of(&days_with_decay(decay, 3000));
        let measured = Realized::new().fit(&grid, &Silent).unwrap();
        let forecaster = Forecaster::realized(&grid, &measured).unwrap().decay(Decay::Fit);
        let fitted = forecaster.forecast(2999, &grid.daily_returns().unwrap()).unwrap().decay;
        // The standard error is about √(α·20/(3000·6)), a fifth of α at most.
        assert!((fitted / decay).ln().abs() < 0.4, "{fitted} for {decay}");
    }
}

#[test]
fn the_fit_uses_the_past_only_and_refuses_what_it_cannot_fit() {
    let forecast = |values: Mat<f64>, period| {
        let returns = Returns::unnamed(values).unwrap();
        Forecaster::daily(&returns.clone().into()).decay(Decay::Fit).forecast(period, &returns)
    };
    let values = noise(2, 200, 12, 0.01);
    let cut = forecast(values.subrows(0, 130).to_owned(), 130).unwrap();
    assert_eq!(forecast(values.clone(), 130).unwrap().scatter, cut.scatter);
    assert!(forecast(values.clone(), 12).unwrap_err().to_string().contains("`window`"));
    let constant = Mat::from_fn(200, 2, |i, j| if j == 0 { values[(i, 0)] } else { 0.0 });
    assert!(forecast(constant, 130).unwrap_err().to_string().contains("A2"));
}
