//! One cap on volatility, taken at face value and then guarded against estimation error.

mod market;

use robfolio_core::{Failure, Moments, Stream};
use robfolio_optimize::{
    Allocator, Chance, Limit, MaxReturn, Problem, Resampled, Robust, SampleSize, Uncertainty,
};

fn main() -> Result<(), Failure> {
    let (weeks, cap) = (260, 0.012);
    let returns = market::weekly_returns(weeks)?;
    let count = SampleSize::new(returns.assets().len()).breach(0.05).run()?.resamples;
    let bootstrap = |index| {
        let mut stream = Stream::new(2, index as u64);
        let rows: Vec<usize> = (0..weeks).map(|_| stream.below(weeks)).collect();
        returns.select_rows(&rows).map(|resample| Moments::sample(&resample))
    };
    let resamples = (0..count).map(bootstrap).collect::<Result<Vec<_>, _>>()?;
    let moments = Moments::sample(&returns);
    let problem = Problem::new(&moments).resamples(&resamples);
    let limit = Limit::Volatility(cap);
    let allocators: [(&str, &dyn Allocator); 6] = [
        ("max-return", &MaxReturn::new(limit)),
        ("resampled", &Resampled::new(limit)),
        ("chance", &Chance::new(limit).discard(0.0)),
        ("chance, q = 5%", &Chance::new(limit).discard(0.05)),
        ("ellipsoid", &Robust::new(cap).mean_confidence(0.0)),
        ("box", &Robust::new(cap).mean_confidence(0.0).uncertainty(Uncertainty::Box)),
    ];
    for (name, allocator) in allocators {
        let weights = allocator.allocate(&problem)?.weights;
        let broken = resamples.iter().filter(|one| one.volatility(&weights) > cap + 1e-9).count();
        println!("{name:15} {weights:.3?} breaks the cap in {broken} of {count} resamples");
    }
    Ok(())
}
