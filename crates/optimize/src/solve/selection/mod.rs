//! Which assets to hold, under a limit on their number or on the least size of a position.
//!
//! Neither limit is convex. But once it is decided which assets are held, and on which side, the
//! rest is the method's usual problem under other bounds. So the search knows no objective: it
//! hands the method regions, and compares the merits of its answers.
//!
//! | file | job |
//! |---|---|
//! | `trial` | one choice of assets, solved and ranked |
//! | `thinning` | a first choice, by dropping the smallest positions |
//! | `exchanges` | better choices that differ in one asset |
//! | `model` | which of those to try first |
//! | `branching` | branch and bound, which among few assets proves a choice the best |
//!
//! Effort is counted in solves and never in seconds, so an answer does not depend on the machine.

mod branching;
mod exchanges;
mod model;
mod thinning;
mod trial;

use robfolio_core::Moments;
use robfolio_core::internal::text::{flags_as_settings, list};

pub(crate) use self::trial::Candidate;
use self::trial::{Rank, Trial, Trials};
use super::conflict::conflict;
use super::target::FrontierTarget;
use crate::Error;
use crate::error::attainable;
use crate::region::{Region, Tracking};

/// How a method solves its problem for one choice of assets.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Solves {
    /// To the optimum, by one run of the active-set method.
    Quickly,
    /// To the optimum, in about a hundred times as long.
    Slowly,
    /// Slowly, and perhaps not to the optimum. More assets may then do worse, so nothing is proven.
    Greedily,
    /// Slowly, and with no objective by which one choice is better than another.
    WithoutObjective,
}

impl Solves {
    /// How a point of the efficient frontier is found.
    pub fn for_target(region: &Region<'_>, target: FrontierTarget) -> Self {
        let has_kinks = region.costs.is_some() || region.gross.is_some();
        let is_quadratic =
            matches!(target, FrontierTarget::LeastVariance | FrontierTarget::Utility { .. });
        if has_kinks && !is_quadratic { Self::Slowly } else { Self::Quickly }
    }
}

/// How many solves each stage may use.
struct Effort {
    /// Exchanges in a row that bring nothing.
    patience: usize,
    exchanges: usize,
    branches: usize,
}

impl Effort {
    fn of(region: &Region<'_>, solves: Solves) -> Self {
        // Among many assets a proof either comes at once or is out of reach, and the first branches
        // are the dearest solves of all, as nearly every asset is open in them.
        let count = region.count();
        let few_branches = (400_000 / count.pow(2)).min(40);
        if solves == Solves::Quickly && region.tracking_limit().is_none() {
            let branches = if count <= 32 { 4000 } else { few_branches };
            Self { patience: 200, exchanges: 3000, branches }
        } else {
            let branches = if count <= 12 { 400 } else { few_branches / 4 };
            Self { patience: 40, exchanges: 300, branches }
        }
    }
}

/// The best answer of `solve` that was found within the `region`'s limits on positions, and a
/// warning unless it is proven the best there is.
pub(crate) fn search<A>(
    moments: &Moments,
    region: &Region<'_>,
    solves: Solves,
    solve: &dyn Fn(&Region<'_>) -> Result<Candidate<A>, Error>,
) -> Result<(A, Option<String>), Error> {
    let trials = Trials::new(moments, region, solve);
    let root = trials.run(trials.open_stances()?);
    match root.rank {
        Rank::Failed => return root.answer.map(|answer| (answer, None)),
        Rank::Solved(_) if trials.admits(&root.weights) => {
            return root.answer.map(|answer| (answer, None));
        }
        _ => {}
    }
    let effort = Effort::of(region, solves);
    let has_objective = solves != Solves::WithoutObjective;
    let mut best = thinning::thin_out(&trials, &root);
    if has_objective || !best.is_solved() {
        best = exchanges::improve(&trials, &root.weights, best, effort.patience, effort.exchanges);
    }
    let gives_bounds = matches!(solves, Solves::Quickly | Solves::Slowly);
    let mut is_proven = false;
    if gives_bounds || !best.is_solved() {
        let is_exhausted = branching::explore(&trials, root, &mut best, effort.branches);
        is_proven = is_exhausted && (gives_bounds || best.rank.is_before_method());
    }
    let limits = flags_as_settings(&list(region.positions.labels()));
    if !best.is_solved() {
        return Err(refusal(region, best, is_proven, &limits));
    }
    let warning = if has_objective {
        format!("the assets for {limits} were chosen by exchanges; a better choice may exist")
    } else {
        format!("the assets for {limits} were chosen by dropping the smallest positions")
    };
    best.answer.map(|answer| (answer, (!is_proven).then_some(warning)))
}

/// Why there is no portfolio, from the choice that came `nearest` to having one.
fn refusal<A>(region: &Region<'_>, nearest: Trial<A>, is_proven: bool, limits: &str) -> Error {
    let doubt = if is_proven { "" } else { ", as far as a search by exchanges can tell" };
    let mut constraints = region.positions.labels();
    let advice = match (nearest.rank, nearest.answer, region.tracking_limit()) {
        (_, Err(Error::Limit { flag, limit, nearest, scope }), _) => {
            let scope = format!("{scope} with {limits}{doubt}");
            return Error::Limit { flag, limit, nearest, scope };
        }
        (Rank::Failed | Rank::MissesLimit(_), Err(error), _) => return error,
        (Rank::MissesTracking(closeness), _, Some((_, limit))) => {
            constraints.push(Tracking::label(limit));
            let least = attainable(-closeness, true);
            format!("the least tracking error that meets all other constraints is {least}{doubt}")
        }
        _ => {
            constraints.extend(trial::broken_limits(region, &nearest.weights));
            format!("no choice of assets meets these and the other constraints{doubt}")
        }
    };
    conflict(region, constraints, advice)
}
