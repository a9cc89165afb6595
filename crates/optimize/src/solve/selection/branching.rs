//! Depth-first branch and bound over the stances.
//!
//! Deciding an open asset only takes portfolios away, so no choice below a node ranks higher than
//! the node itself. If every node is either refuted in that way or solved, the best is proven.

use super::trial::{Rank, Stance, Trial, Trials};

/// Improves on `best` with at most `budget` solves. Says whether every choice was accounted for.
pub(super) fn explore<A>(
    trials: &Trials<'_, A>,
    root: Trial<A>,
    best: &mut Trial<A>,
    budget: usize,
) -> bool {
    let mut is_complete = true;
    let mut waiting: Vec<(Rank, Vec<Stance>)> = Vec::new();
    let mut node = root;
    for _ in 0..budget {
        is_complete &= node.rank != Rank::Failed;
        // Below a node that breaks the rows there is no portfolio, and no figure worth reporting.
        if node.rank.beats(best.rank) && !matches!(node.rank, Rank::BreaksRows(_)) {
            match undecided_asset(trials, &node) {
                None => *best = node,
                Some(asset) => {
                    // The likeliest stance goes on the stack last, and so is tried first.
                    let likeliest = trials.side_for(asset, node.weights[asset]);
                    let others = trials.sides(asset).into_iter().filter(|&side| side != likeliest);
                    for stance in others.chain([Stance::Out, likeliest]) {
                        let mut stances = node.stances.clone();
                        stances[asset] = stance;
                        waiting.push((node.rank, stances));
                    }
                }
            }
        }
        waiting.retain(|(bound, _)| bound.beats(best.rank));
        match waiting.pop() {
            Some((_, stances)) => node = trials.run(stances),
            None => return is_complete,
        }
    }
    false
}

/// The asset to branch on, or `None` if the node is a choice that keeps the limits on positions.
///
/// Leaving out the largest position costs most, so that branch is the soonest refuted.
fn undecided_asset<A>(trials: &Trials<'_, A>, node: &Trial<A>) -> Option<usize> {
    let weights = &node.weights;
    if node.is_solved() && trials.admits(weights) {
        return None;
    }
    let held = weights.iter().filter(|&&weight| weight != 0.0).count();
    let only_sizes_fail = node.is_solved() && held <= trials.places();
    (0..weights.len())
        .filter(|&i| node.stances[i] == Stance::Open)
        .filter(|&i| !only_sizes_fail || trials.is_too_small(weights[i]))
        .max_by(|&a, &b| weights[a].abs().total_cmp(&weights[b].abs()))
}
