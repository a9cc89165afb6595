//! Grids against paths worked out by hand, measures and forecasts against their formulas.

mod forecasts;
mod grids;
mod measures;

use robfolio_core::faer::Mat;
use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Quote, Stamp, Stream};
use robfolio_realized::{Grid, Sampling};

const MINUTE: i64 = 60_000_000;

fn noise(seed: u64, rows: usize, assets: usize, scale: f64) -> Mat<f64> {
    let mut stream = Stream::new(seed, 0);
    Mat::from_fn(rows, assets, |_, _| scale * normal_quantile(stream.uniform()))
}

/// The grid of minute bars with these log returns, and an overnight return of 0.001.
fn grid_of(days: &[Mat<f64>]) -> Grid {
    let names: Vec<String> = (0..days[0].ncols()).map(|j| format!("A{j}")).collect();
    let mut sampler = Sampling::new().sampler().unwrap();
    for (asset, name) in names.iter().enumerate() {
        let mut price = 100.0;
        for (day, returns) in (19_000..).zip(days) {
            price *= 0.001_f64.exp();
            for (minute, value) in (0..).zip(returns.col(asset).iter()) {
                let time = Stamp::from_micros(day * Stamp::DAY + minute * MINUTE).unwrap();
                sampler.push(name, Quote::bar(time, price, price * value.exp())).unwrap();
                price *= value.exp();
            }
        }
    }
    sampler.finish(&names).unwrap()
}

fn assert_close(got: &Mat<f64>, want: &Mat<f64>, tolerance: f64) {
    assert!((got - want).norm_max() <= tolerance * want.norm_max(), "{got:?} is not {want:?}");
}

fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
    proptest::test_runner::Config {
        cases,
        rng_seed,
        failure_persistence: None,
        ..Default::default()
    }
}
