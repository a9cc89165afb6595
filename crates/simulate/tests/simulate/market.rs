//! Daily markets have the moments, tails and outliers that they claim.

use robfolio_core::faer::mat;
use robfolio_core::internal::{linalg, summary};
use robfolio_core::{Compounding, Moments, Returns};
use robfolio_simulate::{JumpDiffusion, Market, OutlierShape, Outliers};

use crate::common::{close, refused, solve};

/// Means to `tolerance` of a volatility, and covariances to `tolerance` of two volatilities' product.
#[track_caller]
pub fn has_moments(returns: &Returns, truth: &Moments, tolerance: f64) {
    let (found, count) = (Moments::sample(returns), truth.assets().len());
    let volatility = |i| truth.scatter()[(i, i)].sqrt();
    for i in 0..count {
        close(found.location()[i], truth.location()[i], tolerance * volatility(i));
        for j in 0..count {
            let allowed = tolerance * volatility(i) * volatility(j);
            close(found.scatter()[(i, j)], truth.scatter()[(i, j)], allowed);
        }
    }
}

fn given() -> Moments {
    Moments::new(["a", "b"], vec![0.02, -0.001], mat![[4e-4, -1e-5], [-1e-5, 1e-6]], 0).unwrap()
}

#[test]
fn every_market_has_its_true_moments() {
    let market = || Market::new().periods(100_000);
    for market in [
        market(),
        market().student_t(8.0),
        market().factors(3).persistence(0.3),
        market().moments(given()).student_t(10.0),
    ] {
        let simulation = market.run().unwrap();
        has_moments(&simulation.returns, &simulation.truth, 0.025);
    }
}

#[test]
fn student_t_has_its_tail() {
    let simulation = Market::new().asset_count(1).periods(100_000).student_t(5.0).run().unwrap();
    // 2.5706 is the 97.5% quantile of t with 5 degrees, and 4.0321 the 99.5% quantile.
    for (quantile, share, tolerance) in [(2.5706, 0.05, 0.003), (4.0321, 0.01, 0.0013)] {
        let is_far = |x: &&f64| (*x - 0.00025).abs() > quantile * 0.01 * 0.6f64.sqrt();
        close(
            simulation.returns.column(0).iter().filter(is_far).count() as f64 / 1e5,
            share,
            tolerance,
        );
    }
}

#[test]
fn factors_have_their_loadings_and_persistence() {
    let simulation = Market::new().periods(100_000).factors(3).persistence(0.3).run().unwrap();
    let factors = simulation.factors.unwrap();
    for factor in 0..3 {
        let f = factors.column(factor);
        let slope = |y: &[f64]| linalg::dot(f, y) / linalg::dot(f, f);
        close(slope(&f[1..]), 0.3, 0.015);
        for asset in 0..5 {
            close(
                slope(simulation.returns.column(asset)),
                simulation.loadings[(asset, factor)],
                0.035,
            );
        }
    }
}

#[test]
fn outlying_rows_lie_at_their_distance_and_leave_the_rest_alone() {
    let market = Market::new().periods(10_000);
    let clean = market.run().unwrap();
    for (shape, spread) in [(OutlierShape::Shifted, 0.01), (OutlierShape::PointMass, 1e-4)] {
        let outliers = Outliers::new().share(0.2).shape(shape).distance(7.0);
        let spoiled = market.clone().outliers(outliers).run().unwrap();
        let differs =
            |&row: &usize| spoiled.returns.values().row(row) != clean.returns.values().row(row);
        assert_eq!(spoiled.outliers, (0..10_000).filter(differs).collect::<Vec<_>>());
        assert_eq!((spoiled.outliers.len(), &spoiled.truth), (2000, &clean.truth));
        let rows = spoiled.returns.select_rows(&spoiled.outliers).unwrap();
        let offset = |j| summary::mean(rows.column(j)) - clean.truth.location()[j];
        let shift: Vec<f64> = (0..5).map(offset).collect();
        close(linalg::dot(&shift, &solve(&clean.truth, shift.clone()).unwrap()).sqrt(), 7.0, 0.1);
        close(summary::standard_deviation(rows.column(0)), spread, 0.07 * spread);
    }
}

#[test]
fn outlying_cells_spoil_many_more_rows() {
    let outliers = Outliers::new().share(0.1).shape(OutlierShape::CellWise).distance(8.0);
    let spoiled = Market::new().periods(5000).outliers(outliers).run().unwrap();
    let is_planted = |j: usize, value: f64| {
        ((value - spoiled.truth.location()[j]) / spoiled.truth.scatter()[(j, j)].sqrt() - 8.0).abs()
            < 1e-9
    };
    let planted =
        |j| spoiled.returns.column(j).iter().filter(|&&value| is_planted(j, value)).count();
    assert_eq!((0..5).map(planted).sum::<usize>(), 2500);
    close(spoiled.outliers.len() as f64 / 5000.0, 1.0 - 0.9f64.powi(5), 0.02);
}

#[test]
fn prices_give_the_returns_back_on_weekdays() {
    for compounding in [Compounding::Simple, Compounding::Log] {
        let simulation = Market::new().periods(30).compounding(compounding).run().unwrap();
        let prices = simulation.prices().unwrap();
        assert_eq!(prices.index[1..], *simulation.returns.index().unwrap());
        assert_eq!(prices.index[5].to_string(), "2000-01-10");
        for (row, &value) in simulation.returns.column(3).iter().enumerate() {
            let change = prices.values[(row + 1, 3)] / prices.values[(row, 3)] - 1.0;
            close(change, compounding.to_simple(value), 1e-15);
        }
    }
}

#[test]
fn impossible_markets_are_refused() {
    refused(Market::new().periods(0).run(), "`periods`");
    refused(Market::new().periods(usize::MAX).run(), "`periods`");
    refused(Market::new().periods(3_000_000).run(), "year 10000");
    refused(Market::new().asset_count(0).run(), "`asset_count`");
    refused(Market::new().asset_count(usize::MAX).run(), "`asset_count`");
    refused(Market::new().student_t(2.0).run(), "`degrees`");
    refused(Market::new().persistence(1.0).run(), "persistence");
    refused(Market::new().outliers(Outliers::new().share(1.0)).run(), "share");
    refused(Market::new().outliers(Outliers::new().distance(f64::NAN)).run(), "distance");
    refused(Market::new().moments(given()).factors(2).run(), "factors");
    refused(Market::new().moments(indefinite()).run(), "negative eigenvalue");
    let wild = Moments::new(["a"], vec![0.0], mat![[1.0]], 0).unwrap();
    refused(Market::new().moments(wild).run().unwrap().prices(), "no price can follow");
}

/// The covariance of 20,000 assets takes gigabytes and minutes, so these would not end in time.
#[test]
fn an_impossible_size_is_refused_before_the_covariance_is_built() {
    let market = Market::new().asset_count(20_000);
    refused(market.periods(100_000_000).run(), "`periods` must be at most 49997 to fit in memory");
    let market = JumpDiffusion::new().asset_count(20_000);
    refused(market.days(1000).run(), "`periods` must be at most 4 to fit in memory");
}

/// Building the model would refuse these moments, so the error shows which check comes first.
#[test]
fn the_size_is_checked_before_given_moments_are_factorised() {
    let market = Market::new().moments(indefinite());
    refused(market.run(), "negative eigenvalue");
    refused(market.clone().periods(1_000_000_000).run(), "to fit in memory");
    refused(market.periods(100_000_000).run(), "before the year 10000");
    let market = JumpDiffusion::new().moments(indefinite());
    refused(market.days(1_000_000).bars(1000).run(), "to fit in memory");
}

/// Each pair is possible, but the three cannot all be opposed.
fn indefinite() -> Moments {
    let scatter = mat![[1.0, -0.9, -0.9], [-0.9, 1.0, -0.9], [-0.9, -0.9, 1.0]];
    Moments::new(["a", "b", "c"], vec![0.0; 3], scatter, 0).unwrap()
}
