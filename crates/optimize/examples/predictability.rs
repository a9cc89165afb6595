//! The portfolio that last week's returns predict best, by each of the three routes.

mod market;

use robfolio_core::{Failure, Moments};
use robfolio_optimize::{Algorithm, Allocator, Eigen, Predictable, Problem};

fn main() -> Result<(), Failure> {
    let returns = market::weekly_returns(520)?;
    let moments = Moments::sample(&returns);
    let problem = Problem::new(&moments).returns(&returns);
    for algorithm in [Algorithm::Cholesky, Algorithm::Power, Algorithm::Qr] {
        let portfolio = Predictable::new().algorithm(algorithm).allocate(&problem)?;
        let (within, without) = (portfolio.r_squared, portfolio.out_of_sample_r_squared);
        let (within, without) = within.zip(without).ok_or("too few rows to hold some out")?;
        println!(
            "{:.6?} by {algorithm:?}: R² {within:.3} in sample, {without:.3} out of sample",
            portfolio.weights
        );
    }
    println!("{:.6?} has the smallest eigenvalue", Eigen::new().allocate(&problem)?.weights);
    Ok(())
}
