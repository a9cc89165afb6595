//! The classical methods and their frontier, under one set of constraints.

mod market;

use robfolio_core::{Failure, Moments};
use robfolio_optimize::{
    Allocator, Constraints, Erc, Frontier, Limit, MaxReturn, MaxSharpe, MinVariance, Problem,
    Utility,
};

fn main() -> Result<(), Failure> {
    let moments = Moments::sample(&market::weekly_returns(260)?);
    let constraints = Constraints::new().group("risky", ["stocks", "property"], 0.1, 0.6);
    let problem = Problem::new(&moments).constraints(&constraints);
    let allocators: [&dyn Allocator; 5] = [
        &MinVariance::new(),
        &Erc::new(),
        &MaxReturn::new(Limit::Volatility(0.01)),
        &Utility::new().risk_aversion(10.0),
        &MaxSharpe::new(),
    ];
    println!("{:13} {:?}", "", moments.assets());
    for allocator in allocators {
        println!("{:13} {:.3?}", allocator.name(), allocator.allocate(&problem)?.weights);
    }
    for point in Frontier::new().points(4).run(&problem)?.points {
        println!("return {:.5} at volatility {:.5}", point.expected_return, point.volatility);
    }
    Ok(())
}
