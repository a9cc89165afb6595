//! Limits on the losses that the rows themselves show, with no model of their distribution.

mod market;

use robfolio_core::{Failure, Moments};
use robfolio_optimize::{Allocator, HistoricalVar, MinCvar, Problem};

fn main() -> Result<(), Failure> {
    let returns = market::weekly_returns(120)?;
    let moments = Moments::sample(&returns);
    let problem = Problem::new(&moments).returns(&returns);
    let allocators: [(&str, &dyn Allocator); 3] = [
        ("least CVaR", &MinCvar::new().level(0.05)),
        ("VaR of 1.5%, by discarding", &HistoricalVar::new(0.015)),
        ("VaR of 1.5%, exactly", &HistoricalVar::new(0.015).exact(true)),
    ];
    for (name, allocator) in allocators {
        let portfolio = allocator.allocate(&problem)?;
        let (mean, weights) = (portfolio.expected_return, &portfolio.weights);
        let loss = portfolio.value_at_risk.ok_or("both methods report a value at risk")?;
        println!("{name:27} {weights:.3?} returns {mean:.5} with a VaR of {loss:.5}");
    }
    Ok(())
}
