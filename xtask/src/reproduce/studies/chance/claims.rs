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

/// The samples of the independent run, in Python with Clarabel.
const THEIR_SAMPLES: f64 = 400.0;

/// The shares of breaches that the paper states, and those of the independent run.
pub fn of_levels(results: &mut StudyResults, setup: &Setup, trials: &Trials) {
    let about = Claim::about;
    let at_least = Claim::at_least;
    let at_most = Claim::at_most;
    let range = Claim::Between(0.3, 0.4);
    for (name, method, goal, paper, independent) in [
        ("classical", Classical, TIGHT, Some(("over 50%", at_least(0.5))), Some(0.54)),
        ("chance", BASE, TIGHT, Some(("about 15%", about(0.15))), Some(0.185)),
        ("chance with N = 400", MANY, TIGHT, Some(("over 10%", at_least(0.1))), None),
        ("chance with q = 0", STRICT, TIGHT, Some(("under 8%", at_most(0.08))), Some(0.10)),
        ("chance with normal resamples", NORMAL, TIGHT, None, Some(0.177)),
        ("ellipsoid", Ellipsoid, TIGHT, None, Some(0.0)),
        ("classical", Classical, Volatility(0.055), None, Some(0.33)),
        ("chance", BASE, Volatility(0.055), Some(("under 5%", at_most(0.05))), Some(0.055)),
        ("classical", Classical, Volatility(0.08), Some(("over 5%", at_least(0.05))), Some(0.18)),
        ("chance", BASE, Volatility(0.08), Some(("near 0", about(0.0))), Some(0.02)),
        ("classical", Classical, ValueAtRisk(0.05), Some(("about 80%", about(0.8))), Some(0.78)),
        ("chance with q = 0.1", LAX, ValueAtRisk(0.05), Some(("30% to 40%", range)), Some(0.58)),
        ("classical", Classical, ValueAtRisk(0.07), None, Some(0.32)),
        (
            "chance with q = 0.1",
            LAX,
            ValueAtRisk(0.07),
            Some(("about 10%", about(0.1))),
            Some(0.11),
        ),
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
        if let Some(share) = independent {
            finding.independent(share, their_error(share, 1.0 - row.infeasible.value));
        }
    }

    let ellipsoid = trials.row((Ellipsoid, TIGHT));
    let unsolved = Estimate::from(ellipsoid.infeasible);
    results
        .add_finding(
            "ellipsoid unsolved",
            "ellipsoid has no solution at 4% in",
            Unit::Percent(1),
            unsolved,
        )
        .independent(0.83, their_error(0.83, 1.0));
    for (method, theirs) in [(Classical, 0.0044), (Ellipsoid, 0.0028)] {
        let name = method.label();
        let ours = trials.row((method, TIGHT)).mean_return;
        let statement = format!("true mean return of {name} at 4%");
        // Theirs has two digits, and their rounding is most of its error.
        results
            .add_finding(
                format!("{name} return"),
                statement,
                Unit::Percent(3),
                ours.map(Into::into),
            )
            .independent(theirs, 0.00005);
    }
}

/// The binomial error of a share in the independent run, of whose samples a share `solved` counted.
fn their_error(share: f64, solved: f64) -> f64 {
    (share * (1.0 - share) / (THEIR_SAMPLES * solved).max(1.0)).sqrt()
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
