//! A balanced fund's and an equity fund's least risk, on classical and on robust estimates.

mod claims;
mod figures;
mod fund;

use anyhow::{Result, ensure};
use robfolio::faer::Mat;
use robfolio::io::Reader;
use robfolio::scatter::Mcd;
use robfolio::simulate::Market;
use robfolio::{Moments, Returns};

use crate::reproduce::data::{Setup, describe, read, stocks};
use crate::reproduce::results::StudyResults;
use fund::{Judged, NAMES, STOCKS, funds};

pub const FILE: &str = "gpw-monthly-13.csv";

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let (returns, label) = load(setup)?;
    let seeds = setup.quick_or_full(10, 50);
    let mut results = StudyResults::new(format!(
        "{label}, at coverage 0.5. Risk is monthly volatility. In sample it is the mean over \
         {seeds} seeds of the random starts; out of sample, each month is left out in turn."
    ));
    for fund in funds(returns.assets()) {
        let judge = |place| fund.judge(&returns, place, seeds);
        let judged: Vec<Judged> = (0..NAMES.len()).map(judge).collect::<Result<_>>()?;
        claims::of_fund(&mut results, &fund, &judged)?;
        results.table(fund.name, figures::table(&fund, &judged));
        let frontiers = figures::frontiers(&fund, &returns)?.note(&label);
        results.figure(format!("frontiers-{}", fund.name), frontiers);
    }
    results.figure("boxes", figures::boxes(&returns).note(&label));
    let fit = Mcd::new().coverage(0.5).fit(&returns)?;
    results.figure("distances", figures::distances(&fit, &returns).note(&label));
    results.warnings.extend(fit.warnings);
    Ok(results)
}

fn load(setup: &Setup) -> Result<(Returns, String)> {
    let (returns, name) = match setup.source(FILE) {
        Some(source) => (read(&Reader::new(), source)?, format!("{FILE}, in place of the paper's")),
        None => {
            let alike = stocks(STOCKS + 2, 5.0)?;
            // Bonds have 12% of a stock's volatility.
            let size = |asset: usize| if asset < STOCKS { 1.0 } else { 0.12 };
            let location = (0..).zip(alike.location()).map(|(i, mean)| size(i) * mean).collect();
            let scatter = Mat::from_fn(STOCKS + 2, STOCKS + 2, |i, j| {
                size(i) * size(j) * alike.scatter()[(i, j)]
            });
            let market = Market::new().moments(Moments::new(alike.assets(), location, scatter, 0)?);
            (market.student_t(4.0).periods(60).run()?.returns, "Synthetic Student-t months".into())
        }
    };
    ensure!(returns.assets().len() > STOCKS, "{FILE} must have {STOCKS} stocks and then the bonds");
    let label = describe(&name, &returns);
    Ok((returns, label))
}
