//! Moves of a price that look like unadjusted splits, told from crashes by the other assets.

use std::collections::{BTreeMap, HashMap};

use robfolio_core::Stamp;
use robfolio_core::internal::text::{list, number};

use crate::text::shown;

/// So many assets get a warning of their own; the rest share one.
const LISTED: usize = 20;

/// A move by a smaller factor is neither a split nor part of a crash that could pass for one.
const LARGE_FACTOR: f64 = 1.12;

/// The large moves kept of one asset, which bounds the memory that wild data can take.
const MOST_MOVES: usize = 10_000;

/// Log moves that agree to this could be one split in two share classes.
const SAME_RATIO: f64 = 0.04;

/// Whether two prices are far enough apart for [`LargeMoves::add`].
#[inline]
pub(super) fn is_large(before: f64, after: f64) -> bool {
    before > LARGE_FACTOR * after || after > LARGE_FACTOR * before
}

/// Whether two prices differ by a factor within 7% of 2, or of 2.4 or more.
pub(super) fn looks_like_split(before: f64, after: f64) -> bool {
    let factor = before.max(after) / before.min(after);
    factor >= 2.4 || (factor / 2.0 - 1.0).abs() <= 0.07
}

/// Whether the price falls by three for two after the point `at`. A crash can be of that size
/// too, but trading after it is wilder than before.
pub(super) fn is_three_for_two(points: &[(Stamp, f64)], at: usize) -> bool {
    let usual_move = |points: &[(Stamp, f64)]| {
        let moves = points.windows(2).map(|pair| (pair[1].1 / pair[0].1).ln().abs());
        moves.sum::<f64>() / (points.len() - 1).max(1) as f64
    };
    let (before, after) = points.split_at(at + 1);
    (before[at].1 / after[0].1 - 1.5).abs() < 0.05
        && usual_move(&after[..after.len().min(6)])
            <= (2.5 * usual_move(&before[at.saturating_sub(30)..])).min(0.05)
}

/// One step of a price.
pub(super) struct Move {
    /// When it ended.
    pub time: Stamp,
    pub before: f64,
    pub after: f64,
    /// Whether it would pass for a split, judged from this asset alone.
    pub is_suspect: bool,
}

impl Move {
    fn log_return(&self) -> f64 {
        (self.after / self.before).ln()
    }
}

/// The large moves of one asset.
#[derive(Default)]
pub(super) struct LargeMoves {
    moves: Vec<Move>,
    /// Its first and last time, if it is not quoted throughout.
    pub life: Option<(Stamp, Stamp)>,
}

impl LargeMoves {
    pub fn add(&mut self, step: Move) {
        if self.moves.len() < MOST_MOVES {
            self.moves.push(step);
        }
    }

    fn is_alive(&self, time: Stamp) -> bool {
        self.life.is_none_or(|(first, last)| first < time && time <= last)
    }
}

/// All large moves at one time.
#[derive(Default)]
struct CrossSection {
    /// The asset and the log return of each.
    moves: Vec<(usize, f64)>,
    /// The assets that were quoted then, once that was asked.
    alive: Option<usize>,
}

impl CrossSection {
    /// Whether other assets made enough of an asset's move for it to be the market's or a sector's.
    fn shares(&self, asset: usize, own: f64, others: usize) -> bool {
        // Of the others: those that went a good part of the way, those among them that did so by
        // another ratio than a common split would give, and those that also went half the way.
        let mut followers = 0;
        let mut unlike = 0;
        let mut unlike_and_deep = 0;
        for &(other, theirs) in &self.moves {
            if other != asset && theirs / own >= 0.3 {
                let is_unlike = (theirs - own).abs() > SAME_RATIO;
                followers += 1;
                unlike += usize::from(is_unlike);
                unlike_and_deep += usize::from(is_unlike && theirs / own >= 0.5);
            }
        }
        let is_market = 2 * followers > others || (unlike > 0 && 2 * unlike >= others);
        let is_sector = unlike_and_deep >= 2 && 20 * unlike_and_deep >= others;
        is_market || is_sector
    }
}

/// A warning for each asset's suspect moves, and one for those that other assets share.
pub(super) fn warnings(
    assets: &[(impl AsRef<str>, LargeMoves)],
    place: impl Fn(Stamp) -> String,
) -> Vec<String> {
    let mut sections: HashMap<Stamp, CrossSection> = HashMap::new();
    for (asset, (_, large)) in assets.iter().enumerate() {
        for step in &large.moves {
            sections.entry(step.time).or_default().moves.push((asset, step.log_return()));
        }
    }

    let mut splits = Vec::new();
    let mut crashes: BTreeMap<Stamp, Vec<String>> = BTreeMap::new();
    for (asset, (name, large)) in assets.iter().enumerate() {
        let name = shown(name.as_ref());
        let mut own = Vec::new();
        for step in large.moves.iter().filter(|step| step.is_suspect) {
            let section = sections.entry(step.time).or_default();
            let count_alive = || assets.iter().filter(|one| one.1.is_alive(step.time)).count();
            let others = section.alive.get_or_insert_with(count_alive).saturating_sub(1);
            if section.shares(asset, step.log_return(), others) {
                let change = 100.0 * (step.after / step.before - 1.0);
                crashes.entry(step.time).or_default().push(format!("{name} {change:+.0}%"));
            } else {
                own.push(step);
            }
        }
        if !own.is_empty() {
            let describe = |step: &&Move| {
                let time = place(step.time);
                format!("from {} to {} on {time}", number(step.before), number(step.after))
            };
            splits.push((name, list(own.iter().map(describe))));
        }
    }

    let mut warnings = Vec::new();
    for (asset, moves) in splits.iter().take(LISTED) {
        warnings.push(format!(
            "{asset} moves {moves}, like an unadjusted split or a wrong price; use adjusted prices"
        ));
    }
    if splits.len() > LISTED {
        let others = list(splits[LISTED..].iter().map(|(asset, _)| asset));
        warnings.push(format!("these too move like unadjusted splits: {others}"));
    }
    if !crashes.is_empty() {
        let days =
            crashes.iter().map(|(&time, moves)| format!("{} ({})", place(time), list(moves)));
        warnings.push(format!(
            "several assets move very far together on {}; that is taken for a market move, so \
             mend the prices if their currency or unit changed then",
            list(days)
        ));
    }
    warnings
}
