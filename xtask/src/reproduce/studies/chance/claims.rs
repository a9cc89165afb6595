//! The chance-constrained study's claims.

use robfolio::simulate::{Resampling, UtilityResult};

use super::figures::PAPER_UTILITY;
use super::method::Goal::{self, ValueAtRisk, Volatility};
use super::method::Method::{self, Classical, Ellipsoid};
use super::trials::Trials;
use crate::reproduce::data::Setup;
use crate::reproduce::estimate::{Estimate, Unit};
use crate::reproduce::finding::Claim;
use crate::reproduce::results::StudyResults;

const BASE: Method = Method::BASE;
const NORMAL: Method = Method::Chance { scheme: Resampling::Normal, count: 100, discard: 0.05 };
const FEW: Method = Method::bootstrap(25, 0.05);
const MANY: Method = Method::bootstrap(400, 0.05);
const STRICT: Method = Method::bootstrap(100, 0.0);
const LAX: Method = Method::bootstrap(100, 0.1);
const TIGHT: Goal = Volatility(0.04);

/// The shares of breaches, with what the paper states of them.
pub fn of_levels(results: &mut StudyResults, setup: &Setup, trials: &Trials) {
    let about = Claim::about;
    let at_least = Claim::at_least;
    let at_most = Claim::at_most;
    let range = Claim::Between(0.3, 0.4);
    for (name, method, goal, paper) in [
        ("classical", Classical, TIGHT, Some(("over 50%", at_least(0.5)))),
        ("chance", BASE, TIGHT, Some(("about 15%", about(0.15)))),
        ("chance with N = 400", MANY, TIGHT, Some(("over 10%", at_least(0.1)))),
        ("chance with q = 0", STRICT, TIGHT, Some(("under 8%", at_most(0.08)))),
        ("chance with normal resamples", NORMAL, TIGHT, None),
        ("ellipsoid", Ellipsoid, TIGHT, None),
        ("classical", Classical, Volatility(0.055), None),
        ("chance", BASE, Volatility(0.055), Some(("under 5%", at_most(0.05)))),
        ("classical", Classical, Volatility(0.08), Some(("over 5%", at_least(0.05)))),
        ("chance", BASE, Volatility(0.08), Some(("near 0", about(0.0)))),
        ("classical", Classical, ValueAtRisk(0.05), Some(("about 80%", about(0.8)))),
        ("chance with q = 0.1", LAX, ValueAtRisk(0.05), Some(("30% to 40%", range))),
        ("classical", Classical, ValueAtRisk(0.07), None),
        ("chance with q = 0.1", LAX, ValueAtRisk(0.07), Some(("about 10%", about(0.1)))),
    ] {
        let row = trials.row((method, goal));
        let limit = format!("{} limit of {}", goal.measure(), Unit::Percent(1).show(goal.value()));
        let key = format!("{name}, {} {}", goal.measure(), goal.value());
        let statement = format!("{name} breaks a {limit} in");
        let finding =
            results.add_finding(key, statement, Unit::Percent(1), row.exceedance.map(Into::into));
        if let Some((printed, claim)) = paper {
            finding.claim(printed, claim).testable(setup.is_real());
        }
    }

    let ellipsoid = trials.row((Ellipsoid, TIGHT));
    let unsolved = Estimate::from(ellipsoid.infeasible);
    results.add_finding(
        "ellipsoid unsolved",
        "ellipsoid has no solution at 4% in",
        Unit::Percent(1),
        unsolved,
    );
    for method in [Classical, Ellipsoid] {
        let name = method.label();
        let ours = trials.row((method, TIGHT)).mean_return;
        let statement = format!("true mean return of {name} at 4%");
        results.add_finding(
            format!("{name} return"),
            statement,
            Unit::Percent(3),
            ours.map(Into::into),
        );
    }
}

/// Differences between methods at the cap of 4%, on the same samples.
pub fn of_effects(results: &mut StudyResults, trials: &Trials) {
    let effect = Claim::POSITIVE;
    let none = Claim::about(0.0);
    for (key, statement, methods, paper, claim) in [
        (
            "safer",
            "chance breaks 4% less often than classical",
            [Classical, BASE],
            "35 points",
            effect,
        ),
        ("few", "N = 100 breaks it less often than N = 25", [FEW, BASE], "clearly", effect),
        ("many", "N = 400 gains little on N = 100: it is lower", [BASE, MANY], "little", none),
        ("discard", "q = 0 breaks it less often than N = 400 does", [MANY, STRICT], "yes", effect),
        ("normal", "bootstrap breaks it less often than normal", [NORMAL, BASE], "yes", effect),
    ] {
        let gap = trials.difference(|row| row.exceedance, methods.map(|method| (method, TIGHT)));
        results
            .add_finding(key, format!("{statement}, by"), Unit::Percent(1), gap)
            .claim(paper, claim);
    }
    let price = trials.difference(|row| row.mean_return, [(Classical, TIGHT), (BASE, TIGHT)]);
    results
        .add_finding("price", "chance earns less than classical at 4%, by", Unit::Percent(3), price)
        .claim("yes", effect);
}

pub fn of_utility(results: &mut StudyResults, utility: &UtilityResult) {
    for (pair, [classical, chance]) in utility.results.chunks(2).zip(PAPER_UTILITY) {
        let psi = pair[1].risk_aversion;
        let printed = chance - classical;
        let (winner, sign, claim) = match printed {
            0.0 => ("chance ties with classical: it leads", 1.0, Claim::within(0.0, 1e-4)),
            ..0.0 => ("classical beats chance", -1.0, Claim::POSITIVE),
            _ => ("chance beats classical", 1.0, Claim::POSITIVE),
        };
        let lead = pair[1].advantage.map(Estimate::from);
        let lead = lead.map(|lead| Estimate { value: sign * lead.value, ..lead });
        let statement = format!("in utility at ψ = {psi}, {winner} by");
        results
            .add_finding(format!("utility {psi}"), statement, Unit::Plain(5), lead)
            .claim(Unit::Plain(4).show(printed.abs()), claim);
    }
}
