//! Minimum variance on random sets of five stocks, rebuilt every two weeks from the last eight.

mod claims;
mod ranked;
mod recorded;

use anyhow::Result;
use robfolio::Returns;
use robfolio::io::Reader;
use robfolio::simulate::Market;

use crate::reproduce::data::{Setup, describe, read};
use crate::reproduce::results::StudyResults;
use ranked::{PORTFOLIOS, Ranked};
use recorded::{SEGMENTS, Segment};

pub const FOLDERS: [&str; 2] = ["gpw-daily/large", "gpw-daily/mid"];

pub fn run(setup: &Setup) -> Result<StudyResults> {
    let portfolios = setup.quick_or_full(30, PORTFOLIOS);
    let mut results = StudyResults::default();
    for (segment, folder) in SEGMENTS.iter().zip(FOLDERS) {
        let (returns, label) = load(setup, segment, folder)?;
        claims::of_series(&mut results, setup, segment, &returns)?;
        for is_short in [true, false] {
            let ranked = Ranked::new(segment, returns.clone().into(), is_short, portfolios)?;
            if is_short {
                claims::of_risk(&mut results, setup, &ranked)?;
                claims::of_costs(&mut results, &ranked)?;
            }
            claims::add_levels(&mut results, &ranked)?;
            results.table(ranked.key(), ranked.table());
            results.figure(ranked.key(), ranked.boxes().note(&label));
            let named = |warning| format!("{}: {warning}", ranked.name());
            results.warnings.extend(ranked.result.warnings.iter().map(named));
        }
        results.data += &format!("{label}. ");
    }
    results.data += &format!(
        "{portfolios} portfolios a segment. Risk is the standard deviation of two-week returns. \
         The claims are tested with short sales, as the paper's formula has it."
    );
    Ok(results)
}

fn load(setup: &Setup, segment: &Segment, folder: &str) -> Result<(Returns, String)> {
    let (returns, name) = match setup.source(folder) {
        Some(source) => {
            (read(&Reader::new().from("2000-07-03").to("2008-08-16"), source)?, folder.into())
        }
        None => {
            let market = Market::new().asset_count(segment.firms).factors(4).student_t(4.0);
            let returns = market.periods(2038).seed(segment.firms as u64).run()?.returns;
            (returns, format!("Synthetic Student-t days, {}", segment.name))
        }
    };
    let label = describe(&name, &returns);
    Ok((returns, label))
}
