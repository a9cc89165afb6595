//! A day of minute prices with a volatility of 1% and one jump of 3%, under each measure.

use robfolio_core::internal::distributions::normal_quantile;
use robfolio_core::{Failure, Quote, Silent, Stamp, Stream};
use robfolio_realized::{Measure, Realized, Sampling};

fn main() -> Result<(), Failure> {
    let opening: Stamp = "2024-03-01 09:00".parse()?;
    let mut sampler = Sampling::new().sampler()?;
    let (mut noise, mut price) = (Stream::new(1, 0), 100.0);
    for minute in 0..=400 {
        let jump = if minute == 180 { 0.03 } else { 0.0 };
        price *= f64::exp(0.0005 * normal_quantile(noise.uniform()) + jump);
        let time =
            Stamp::from_micros(opening.micros() + minute * 60_000_000).ok_or("no such time")?;
        sampler.push("ACME", Quote::trade(time, price))?;
    }
    let grid = sampler.finish(&["ACME"])?;
    for measure in [Measure::Rcov, Measure::Bipower, Measure::RowcovMcd] {
        let day = &Realized::new().measure(measure).fit(&grid, &Silent)?.days[0];
        let times: Vec<Stamp> = day.jumps.iter().map(|jump| jump.time).collect();
        println!("{measure:?}: volatility {:.4}, jumps {times:?}", day.covariance[(0, 0)].sqrt());
    }
    Ok(())
}
