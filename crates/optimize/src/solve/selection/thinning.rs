//! A first choice of assets: drop the smallest positions and solve again, until the rest fit.

use super::trial::{Stance, Trial, Trials};

/// One in so many of the positions that must go is dropped at a time. The others may then grow.
const BATCHES: usize = 4;

/// A choice with no open asset, from the `root` in which none is decided.
pub(super) fn thin_out<A>(trials: &Trials<'_, A>, root: &Trial<A>) -> Trial<A> {
    let mut stances = root.stances.clone();
    let mut weights = root.weights.clone();
    let mut rank = root.rank;
    while !trials.admits(&weights) {
        let mut open: Vec<usize> =
            (0..weights.len()).filter(|&i| stances[i] == Stance::Open).collect();
        if open.is_empty() {
            break;
        }
        open.sort_by(|&a, &b| weights[a].abs().total_cmp(&weights[b].abs()));
        let unheld = open.iter().filter(|&&i| weights[i] == 0.0).count();
        let held = weights.iter().filter(|&&weight| weight != 0.0).count();
        let too_small = open.iter().filter(|&&i| trials.is_too_small(weights[i])).count();
        let surplus = held.saturating_sub(trials.places()).max(too_small);
        let mut batch = (unheld + surplus.div_ceil(BATCHES)).clamp(1, open.len());
        let without = |dropped: &[usize]| {
            let mut fewer = stances.clone();
            dropped.iter().for_each(|&asset| fewer[asset] = Stance::Out);
            trials.run(fewer)
        };
        let mut next = without(&open[..batch]);
        while next.rank.falls_from(rank) && batch > 1 {
            batch /= 2;
            next = without(&open[..batch]);
        }
        // The constraints cannot do without this asset, so it gets a place if that helps.
        if next.rank.falls_from(rank) {
            let mut with = stances.clone();
            with[open[0]] = trials.side_for(open[0], weights[open[0]]);
            let kept = trials.run(with);
            if kept.rank > next.rank {
                next = kept;
            }
        }
        Trial { stances, weights, rank, .. } = next;
    }
    let mut settled = trials.stances_of(&weights);
    for (stance, decided) in settled.iter_mut().zip(stances) {
        if decided != Stance::Open {
            *stance = decided;
        }
    }
    // A decided asset keeps its place even at a weight of 0, which may leave too few for the rest.
    if settled.iter().filter(|stance| stance.is_held()).count() > trials.places() {
        settled = trials.stances_of(&weights);
    }
    trials.run(settled)
}
