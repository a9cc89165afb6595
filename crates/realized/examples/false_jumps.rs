//! How many Gaussian returns ROWCov takes for jumps, and how much variance it loses by that.

use std::time::Duration;

use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Failure, Quote, Silent, Stamp, Stream};
use robfolio_realized::{Grid, Measure, Realized, Sampling};

const DAYS: i64 = 400;
const VOLATILITY: f64 = 0.001;
const MINUTE_MICROS: i64 = 60_000_000;

fn main() -> Result<(), Failure> {
    for (returns, assets) in [(32, 3), (25, 6), (78, 10)] {
        let grid = gaussian_grid(returns, assets)?;
        let count = (DAYS * returns) as f64;
        for local_window in [1.0, 5.0] {
            let rowcov = Realized::new().measure(Measure::RowcovMcd).local_window(local_window);
            let days = rowcov.fit(&grid, &Silent)?.days;
            let rejected: usize = days.iter().map(|day| day.jumps.len()).sum();
            let squares: f64 =
                days.iter().flat_map(|day| (0..assets).map(|j| day.covariance[(j, j)])).sum();
            println!(
                "{returns} × {assets}, a window of {local_window}: {:.1}% rejected, {:.0}% of the variance",
                100.0 * rejected as f64 / count,
                100.0 * squares / (count * assets as f64 * VOLATILITY.powi(2)),
            );
        }
    }
    Ok(())
}

/// Independent assets that trade once a minute, so many times a day after the open.
fn gaussian_grid(returns: i64, assets: usize) -> Result<Grid, Failure> {
    let opening: Stamp = "2024-01-01 09:00".parse()?;
    let names: Vec<String> = (0..assets).map(|asset| format!("A{asset}")).collect();
    let mut sampler = Sampling::new().interval(Duration::from_secs(60)).sampler()?;
    let mut noise = Stream::new(0, 0);
    for name in &names {
        let mut price = 100.0;
        for minute in (0..DAYS).flat_map(|day| day * 1440..=day * 1440 + returns) {
            price *= f64::exp(VOLATILITY * normal_quantile(noise.uniform()));
            let time = Stamp::from_micros(opening.micros() + minute * MINUTE_MICROS);
            sampler.push(name, Quote::trade(time.ok_or("no such time")?, price))?;
        }
    }
    Ok(sampler.finish(&names)?)
}
