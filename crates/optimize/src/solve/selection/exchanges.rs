//! Local search: one asset is exchanged, added, dropped or turned around, for as long as that
//! helps.

use std::collections::HashSet;

use super::model::{Exchange, Model};
use super::trial::{Stance, Trial, Trials};

/// Improves on `best` with at most `budget` solves, and stops after `patience` in a row that bring
/// nothing. `ideal` are the weights without limits on positions.
pub(super) fn improve<A>(
    trials: &Trials<'_, A>,
    ideal: &[f64],
    mut best: Trial<A>,
    patience: usize,
    budget: usize,
) -> Trial<A> {
    let model = Model::new(trials.moments, trials.region, ideal);
    let mut tried = HashSet::from([best.stances.clone()]);
    'improved: loop {
        // An asset that the answer does not hold gives up its place.
        let present =
            if best.is_solved() { trials.stances_of(&best.weights) } else { best.stances.clone() };
        let mut failures = 0;
        for exchange in in_order_of_promise(trials, &model, &present, &best.weights) {
            let stances = exchange.applied_to(&present);
            if !tried.insert(stances.clone()) {
                continue;
            }
            if tried.len() > budget || failures == patience {
                break;
            }
            let trial = trials.run(stances);
            if trial.rank.beats(best.rank) {
                best = trial;
                continue 'improved;
            }
            failures += 1;
        }
        return best;
    }
}

/// The model compares only exchanges of one kind fairly, so the kinds take turns.
fn in_order_of_promise<A>(
    trials: &Trials<'_, A>,
    model: &Model<'_>,
    present: &[Stance],
    weights: &[f64],
) -> Vec<Exchange> {
    let held: Vec<usize> = (0..present.len()).filter(|&i| present[i].is_held()).collect();
    let fit = model.fit(&held);
    let mut additions = Vec::new();
    let mut swaps = Vec::new();
    // The model does not know why the ideal weights shun an asset, and so flatters it.
    let mut swaps_for_shunned = Vec::new();
    for asset in (0..present.len()).filter(|&i| !present[i].is_held()) {
        let entry = fit.entry(asset);
        for side in trials.sides(asset) {
            let range = trials.range_of(asset, side);
            let entering = Some((asset, side));
            if held.len() < trials.places() {
                additions.push(Exchange { leaving: None, entering, promise: entry.gain(range) });
            }
            let list = if model.holds(asset) { &mut swaps } else { &mut swaps_for_shunned };
            for (place, &leaving) in held.iter().enumerate() {
                if !trials.is_required(leaving) {
                    let promise = entry.gain_in_place_of(place, range);
                    list.push(Exchange { leaving: Some(leaving), entering, promise });
                }
            }
        }
    }
    // Only a least size can make a position worse than none, or than one on the other side.
    let mut retreats = Vec::new();
    for &asset in held.iter().filter(|&&i| trials.least_size() > 0.0 && !trials.is_required(i)) {
        let promise = -weights[asset].abs();
        retreats.push(Exchange { leaving: Some(asset), entering: None, promise });
        for side in trials.sides(asset).into_iter().filter(|&side| side != present[asset]) {
            retreats.push(Exchange { leaving: None, entering: Some((asset, side)), promise });
        }
    }
    let mut ranked = Vec::new();
    for mut kind in [additions, swaps, retreats, swaps_for_shunned] {
        kind.sort_by(|a, b| b.promise.total_cmp(&a.promise));
        ranked.extend(kind.into_iter().enumerate());
    }
    ranked.sort_by_key(|&(turn, _)| turn);
    ranked.into_iter().map(|(_, exchange)| exchange).collect()
}
