//! The realized study's claims. Its own data are not public, so no level can be tested.

use anyhow::Result;
use robfolio::simulate::VolatilityComparison;

use super::walk::{Backtested, DECAYS, EQUAL, NAMES, RCOV, ROBUST};
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

const RISK: Unit = Unit::Percent(3);
const GINI: Unit = Unit::Plain(3);

/// The paper's tables 2 and 8: minimum variance, then ERC.
pub const PAPER_RISK: [[f64; 4]; 2] =
    [[0.013914, 0.013893, 0.013849, 0.014350], [0.014162, 0.014171, 0.014136, 0.014350]];

/// A change in risk below this share of it is what the paper calls marginal.
const MARGINAL: f64 = 0.01;

/// How much more volatile the first series is.
fn gap(first: &[f64], second: &[f64]) -> Result<Estimate> {
    Ok(Estimate::of_interval(VolatilityComparison::new().run(first, second)?.difference))
}

fn daily_gap(first: &[f64], second: &[f64]) -> Option<Estimate> {
    Estimate::mean_of_history(&first.iter().zip(second).map(|(a, b)| a - b).collect::<Vec<_>>())
}

/// Other random starts reject other returns, and move this about as much as another history.
fn robust_gap(first: &[f64], second: &[f64]) -> Result<Estimate> {
    gap(first, second).map(|gap| gap.with_least_slack(3.0 * gap.error))
}

pub fn of_risk(results: &mut StudyResults, least: &Backtested, parity: &Backtested) -> Result<()> {
    let [paper_least, paper_parity] = PAPER_RISK;
    let lead = gap(parity.returns(RCOV), least.returns(RCOV))?;
    results
        .add_finding("least", "minimum variance has less risk than ERC, by", RISK, lead)
        .claim(RISK.show(paper_parity[RCOV] - paper_least[RCOV]), Claim::POSITIVE);
    let lead = gap(parity.returns(EQUAL), parity.returns(RCOV))?;
    results
        .add_finding("parity", "ERC has less risk than equal weights, by", RISK, lead)
        .claim(RISK.show(paper_parity[EQUAL] - paper_parity[RCOV]), Claim::POSITIVE);

    for (backtested, paper) in [least, parity].into_iter().zip(PAPER_RISK) {
        let little = Claim::within(0.0, MARGINAL * backtested.risk(RCOV));
        for robust in ROBUST {
            let change = robust_gap(backtested.returns(robust), backtested.returns(RCOV))?;
            let key = format!("{}: {}", backtested.rule.name(), NAMES[robust]);
            let statement = format!("{key} in place of RCov changes the risk little: it adds");
            results
                .add_finding(key, statement, RISK, change)
                .claim(RISK.show(paper[robust] - paper[RCOV]), little);
        }
    }
    Ok(())
}

/// `settings` has minimum variance at each decay, for one coverage and then for the other.
pub fn of_settings(results: &mut StudyResults, settings: &[Backtested]) -> Result<()> {
    let base = &settings[0];
    let half = &settings[DECAYS.len()];
    for other in &settings[1..DECAYS.len()] {
        let change = gap(other.returns(RCOV), base.returns(RCOV))?;
        let key = format!("a decay of {}", other.decay);
        results
            .add_finding(
                &key,
                format!("{key} changes the least risk little: it adds"),
                RISK,
                change,
            )
            .claim("very close", Claim::within(0.0, MARGINAL * base.risk(RCOV)));
    }
    for robust in ROBUST {
        let lead = robust_gap(half.returns(robust), base.returns(robust))?;
        let key = format!("{} has less risk at coverage 0.75", NAMES[robust]);
        results
            .add_finding(&key, format!("{key} than at 0.5, by"), RISK, lead)
            .claim("slightly", Claim::POSITIVE);
    }
    Ok(())
}

pub fn of_ex_post(results: &mut StudyResults, least: &Backtested, parity: &Backtested) {
    let judged = &least.ex_post[RCOV];
    for (robust, paper) in ROBUST.into_iter().zip([0.010382 - 0.009928, 0.010382 - 0.010044]) {
        let lower = daily_gap(&judged[RCOV].volatility, &judged[robust].volatility);
        let lower = lower.map(|lower| lower.with_least_slack(2.0 * lower.error));
        let key = format!("{} measures less volatility", NAMES[robust]);
        results
            .add_finding(&key, format!("{key} than RCov in one portfolio, by"), RISK, lower)
            .claim(RISK.show(paper), Claim::POSITIVE);
    }
    let lead = daily_gap(&judged[RCOV].risk_gini, &parity.ex_post[RCOV][RCOV].risk_gini);
    results
        .add_finding(
            "gini",
            "ERC spreads risk more evenly than minimum variance, by a Gini of",
            GINI,
            lead,
        )
        .claim(GINI.show(0.1955 - 0.1423), Claim::POSITIVE);
    let [own, equal] = [RCOV, EQUAL].map(|strategy| &parity.ex_post[strategy][RCOV].risk_gini);
    // It holds where the assets' volatilities are alike, as the paper's were.
    results
        .add_finding(
            "alike",
            "ERC spreads it no better than equal weights: it gains",
            GINI,
            daily_gap(equal, own),
        )
        .claim(GINI.show(0.1442 - 0.1423), Claim::within(0.0, 0.005))
        .testable(false);
}

/// The figures that test no claim. Equal weights are the same in both backtests.
pub fn add_levels(results: &mut StudyResults, least: &Backtested, parity: &Backtested) {
    for (backtested, strategies) in [(least, EQUAL + 1), (parity, EQUAL)] {
        for (place, &name) in NAMES.iter().enumerate().take(strategies) {
            let name = match place {
                EQUAL => name.into(),
                _ => format!("{} on {name}", backtested.rule.name()),
            };
            let key = format!("risk of {name}");
            let risk = Estimate::of_history(backtested.risk(place), 0.0);
            results.add_finding(&key, &key, RISK, risk);
            let key = format!("risk Gini of {name}");
            let gini = Estimate::mean_of_history(&backtested.ex_post[place][RCOV].risk_gini);
            results.add_finding(&key, &key, GINI, gini);
        }
    }
}
