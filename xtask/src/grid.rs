//! From a simulated market's bars to the grid that realized measures take.

use anyhow::Result;
use robfolio::realized::{Grid, Sampling};
use robfolio::simulate::IntradaySimulation;

/// The market's returns at the interval of its own bars.
pub fn intraday_grid(market: &IntradaySimulation) -> Result<Grid> {
    let mut sampler = Sampling::new().sampler()?;
    for (asset, quotes) in market.truth.assets().iter().zip(&market.quotes) {
        for &quote in quotes {
            sampler.push(asset, quote)?;
        }
    }
    Ok(sampler.finish(market.truth.assets())?)
}
