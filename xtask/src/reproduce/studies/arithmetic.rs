//! Printed numbers that follow from other printed numbers.

use anyhow::Result;
use robfolio::optimize::SampleSize;
use robfolio::scatter::Sample;
use robfolio::simulate::{Market, friedman_from_rank_sums};

use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

pub fn run() -> Result<StudyResults> {
    let mut results = StudyResults::new("These need no data.".into());
    let mut check = |key, statement, printed: f64, decimals: usize, ours| {
        let unit = Unit::Plain(decimals);
        let rounding = 0.5 / 10f64.powi(decimals as i32);
        results
            .add_finding(key, statement, unit, Estimate::exact(ours))
            .claim(unit.show(printed), Claim::within(printed, rounding));
    };

    let large = friedman_from_rank_sums(&[199.0, 300.0, 113.0], 102)?.statistic;
    check("friedman-large", "Friedman's χ² from the rank sums 199, 300, 113", 171.78, 2, large);
    let mid = friedman_from_rank_sums(&[184.0, 302.0, 126.0], 102)?.statistic;
    check("friedman-mid", "Friedman's χ² from the rank sums 184, 302, 126", 157.73, 2, mid);

    let cutoff = Sample::new().fit(&Market::new().asset_count(15).run()?.returns)?.cutoff;
    check("cutoff", "The outlier cutoff for 15 assets, √χ²(15, 0.975)", 5.24, 2, cutoff);

    let size = SampleSize::new(20).discards(5).breach(0.05).beta(0.001).run()?.resamples;
    let statement = "Campi–Garatti resamples for 20 assets, 5 discards, α = 0.05, β = 0.001";
    check("campi-garatti", statement, 3588.0, 0, size as f64);
    Ok(results)
}
