//! Backtests three estimators and prints the README's chart:
//! `cargo run --example chart > docs/backtest.svg`.

use robfolio::Stamp;
use robfolio::prelude::*;
use robfolio::report::{Axis, Plot, Series};
use robfolio::simulate::Comparison;

fn main() -> Result<(), Failure> {
    let panel = Reader::new().read(&[example::fx_long()])?.returns()?;
    let tempered = Pipeline::new(Tempered::new(), MinVariance::new()).named("tempered");
    let shrinkage = Pipeline::new(Shrinkage::new(), MinVariance::new()).named("shrinkage");
    let mcd = Pipeline::new(Mcd::new(), MinVariance::new()).named("mcd");
    let backtest = Backtest::new().window(1000).every(21).cost(0.002);
    let result = backtest.run(&panel, &[&tempered, &shrinkage, &mcd, &EqualWeights], &Silent)?;

    let (dates, year) = panel.index().zip(panel.periods_per_year()).ok_or("the data lack dates")?;
    let title = "Minimum variance in 15 currencies, out of sample and after costs";
    let mut plot = Plot::new(title, Axis::date(), Axis::number("Value of 1 invested")).note(
        "Estimated on 1,000 days, rebalanced every 21, at a cost of 0.2% of what is traded. \
         Volatility is a year's, and turnover is per rebalancing.",
    );
    plot = plot.vertical("2015-01-15".parse::<Stamp>()?, "the Swiss franc jumps");
    let verdict = Comparison::new().run(&result);
    for (strategy, standing) in result.strategies.iter().zip(verdict.standings) {
        let standing = standing.ok_or("no window was solved")?;
        let volatility = standing.volatility * year.sqrt();
        let turnover = standing.turnover.unwrap_or(0.0);
        let name = &strategy.name;
        let label = format!(
            "{name}: volatility {:.2}%, turnover {:.0}%",
            100.0 * volatility,
            100.0 * turnover
        );
        let days = dates[strategy.rows.clone()].iter().copied();
        let line = Series::line(label, days.zip(strategy.growth.iter().copied()));
        plot = plot.series(if *name == EqualWeights.name() { line.muted() } else { line });
    }
    print!("{}", plot.to_svg());
    Ok(())
}
