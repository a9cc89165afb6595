//! Backtests a strategy of your own against equal weights, and asks whether the gap is noise.

use robfolio_core::{Carry, Decision, EqualWeights, Failure, Moments, Silent, Strategy, Target};
use robfolio_simulate::{Backtest, Market, VolatilityComparison};

/// Everything in the asset that was calmest in the window.
struct Calmest;

impl Strategy for Calmest {
    fn name(&self) -> String {
        "calmest".into()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let moments = Moments::sample(decision.window);
        let variance = |asset: &usize| moments.scatter()[(*asset, *asset)];
        let assets = 0..moments.assets().len();
        let calmest = assets.clone().min_by(|a, b| variance(a).total_cmp(&variance(b)));
        Ok(Target::new(assets.map(|asset| f64::from(Some(asset) == calmest)).collect()))
    }
}

fn main() -> Result<(), Failure> {
    let panel = Market::new().asset_count(8).periods(2000).student_t(5.0).run()?.returns.into();
    let backtest = Backtest::new().window(60).every(10).cost(0.002);
    let result = backtest.run(&panel, &[&Calmest, &EqualWeights], &Silent)?;
    for strategy in &result.strategies {
        let metrics = strategy.metrics.ok_or("no window was solved")?;
        let (name, volatility, turnover) = (&strategy.name, metrics.volatility, metrics.turnover);
        println!("{name:8} volatility {volatility:.5}, turnover {turnover:.3}");
    }
    let [calmest, equal] = [0, 1].map(|place| &result.strategies[place].returns);
    let gap = VolatilityComparison::new().run(calmest, equal)?.difference;
    println!("difference {:.5}, 95% interval {:.5} to {:.5}", gap.estimate, gap.low, gap.high);
    Ok(())
}
