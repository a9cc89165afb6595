//! The fund study's claims. Its own data are not public, so no level can be tested.

use anyhow::Result;
use robfolio::simulate::{Summary, VolatilityComparison};

use super::fund::{Fund, Judged, MCD, ML, MVE, NAMES};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

const UNIT: Unit = Unit::Percent(2);

/// A better search moves the mean over seeds by as much as one seed differs from another.
fn over_seeds(values: impl Iterator<Item = f64>) -> Option<Estimate> {
    let values: Vec<f64> = values.collect();
    let spread = Summary::of(&values)?.standard_deviation;
    Estimate::mean(values).map(|mean| mean.with_least_slack(3.0 * spread))
}

pub fn of_fund(results: &mut StudyResults, fund: &Fund, judged: &[Judged]) -> Result<()> {
    let name = fund.name;
    for (safer, riskier) in [(MVE, ML), (MCD, ML), (MCD, MVE)] {
        let gaps = judged[riskier].risks().zip(judged[safer].risks()).map(|(high, low)| high - low);
        let order = format!("{} is below {}", NAMES[safer], NAMES[riskier]);
        let statement = format!("{name}: in sample, the risk of {order}, by");
        results
            .add_finding(format!("{name}, {order}"), statement, UNIT, over_seeds(gaps))
            .claim(UNIT.show(fund.paper[riskier] - fund.paper[safer]), Claim::POSITIVE);
    }

    for robust in [MVE, MCD] {
        // A month is left out without regard to its neighbours, so it is resampled so too.
        let comparison = VolatilityComparison::new().block_length(1);
        let gap = comparison.run(&judged[ML].left_out, &judged[robust].left_out)?.difference;
        // Other random starts pick other months, and move this about as much as another history.
        let gap = Estimate::of_interval(gap);
        let gap = gap.with_least_slack(3.0 * gap.error);
        let statement =
            format!("{name}: out of sample, the risk of {} is below ML, by", NAMES[robust]);
        results
            .add_finding(format!("{name}, {} out of sample", NAMES[robust]), statement, UNIT, gap)
            .claim("implied", Claim::POSITIVE);
    }

    for place in [ML, MVE, MCD] {
        let ours = over_seeds(judged[place].risks());
        let what = format!("{name}: risk of {} in sample", NAMES[place]);
        let finding = results.add_finding(&what, &what, UNIT, ours);
        if place == ML {
            finding.claim(UNIT.show(fund.paper[ML]), Claim::within(fund.paper[ML], 0.0));
            finding.testable(false);
        }
    }
    Ok(())
}
