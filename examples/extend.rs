//! An estimator, an allocator and a strategy of one's own, raced against the built-in ones:
//! `cargo run --example extend`. It uses nothing but the public library.

use robfolio::faer::Mat;
use robfolio::optimize::Error;
use robfolio::prelude::*;
use robfolio::simulate::{BacktestResult, Comparison};
use robfolio::{Carry, Decision, Target};

/// The sample variances, with every correlation replaced by the mean of them all (Elton and Gruber,
/// "Estimating the dependence structure of share prices", 1973).
struct ConstantCorrelation;

impl Estimator for ConstantCorrelation {
    fn name(&self) -> String {
        "constant-correlation".into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let sample = Moments::sample(returns);
        let count = returns.assets().len();
        let pairs = (count * (count - 1)).max(1) as f64;
        let mean_correlation = (sample.correlation().sum() - count as f64) / pairs;
        let volatility = |asset: usize| sample.scatter()[(asset, asset)].sqrt();
        let scatter = Mat::from_fn(count, count, |i, j| {
            let correlation = if i == j { 1.0 } else { mean_correlation };
            correlation * (volatility(i) * volatility(j))
        });
        Ok(Moments::of(returns, sample.location().to_vec(), scatter)?)
    }
}

/// Weights in proportion to 1/σ², which is minimum variance if the assets are uncorrelated.
struct InverseVariance;

impl Allocator for InverseVariance {
    fn name(&self) -> String {
        "inverse-variance".into()
    }

    fn allocate(&self, problem: &Problem<'_>) -> Result<Portfolio, Error> {
        let mut precisions = Vec::new();
        for (place, asset) in problem.moments.assets().iter().enumerate() {
            let variance = problem.moments.scatter()[(place, place)];
            if variance == 0.0 {
                return Err(Error::other(format!("{asset} has no variance; leave it out")));
            }
            precisions.push(1.0 / variance);
        }
        let total: f64 = precisions.iter().sum();
        // This checks the weights against the problem's constraints.
        problem.portfolio(&self.name(), precisions.iter().map(|one| one / total).collect())
    }
}

/// Equal weights in the assets that gained over the window, and cash in place of the others. It
/// needs no estimate, and so is a strategy by itself.
struct Trend;

impl Strategy for Trend {
    fn name(&self) -> String {
        "trend".into()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let window = decision.window;
        let count = window.assets().len();
        let has_gained = |asset| window.column(asset).iter().sum::<f64>() > 0.0;
        let weight = |asset| if has_gained(asset) { 1.0 / count as f64 } else { 0.0 };
        Ok(Target::new((0..count).map(weight).collect()))
    }
}

fn race() -> Result<BacktestResult, Failure> {
    let panel = Reader::new().read(&[example::fx()])?.returns()?;
    let own_estimator = Pipeline::new(ConstantCorrelation, MinVariance::new());
    let own_allocator = Pipeline::new(Shrinkage::new(), InverseVariance);
    let strategies: [&dyn Strategy; 4] = [&own_estimator, &own_allocator, &Trend, &EqualWeights];
    Ok(Backtest::new().window(120).every(20).cost(0.002).run(&panel, &strategies, &Silent)?)
}

fn main() -> Result<(), Failure> {
    let result = race()?;
    let verdict = Comparison::new().run(&result);
    for (strategy, standing) in result.strategies.iter().zip(verdict.standings) {
        let standing = standing.ok_or("a strategy never invested")?;
        println!("{:36} {:.3}% a day", strategy.name, 100.0 * standing.volatility);
    }
    Ok(())
}

#[test]
fn all_three_run_in_every_window() {
    let result = race().unwrap();
    assert_eq!(result.strategies[0].name, "constant-correlation/min-variance");
    assert!(result.strategies.iter().all(|strategy| strategy.rebalancings.len() == 71));
}

#[test]
fn own_parts_meet_the_constraints_like_any_other() {
    // Uncorrelated, with variances as 1 to 4.
    let rows = [[0.01, 0.02], [-0.01, 0.02], [0.01, -0.02], [-0.01, -0.02]];
    let returns = Returns::from_rows(["calm", "wild"], &rows).unwrap();
    let own = Pipeline::new(ConstantCorrelation, InverseVariance);
    assert!((own.allocate(&returns).unwrap().weights[0] - 0.8).abs() < 1e-12);
    let capped = own.constraints(Constraints::new().max_weight(0.7));
    assert!(Pipeline::is_infeasible(&capped.allocate(&returns).unwrap_err()));
}
