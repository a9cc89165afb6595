//! Moves of a price that look like unadjusted splits.

use robfolio_core::Stamp;
use robfolio_core::internal::text::{list, number};

use crate::text::shown;

/// So many assets get a warning of their own; the rest share one.
const LISTED: usize = 20;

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

/// The moves of one asset that look like splits.
#[derive(Default)]
pub(super) struct Splits {
    moves: Vec<String>,
    count: usize,
}

impl Splits {
    pub fn add(&mut self, place: impl ToString, before: f64, after: f64) {
        self.count += 1;
        if self.moves.len() < 8 {
            self.moves.push(format!(
                "from {} to {} on {}",
                number(before),
                number(after),
                place.to_string()
            ));
        }
    }

    pub fn warnings(assets: impl Iterator<Item = (impl AsRef<str>, Self)>) -> Vec<String> {
        let mut found = assets.filter(|(_, splits)| splits.count > 0);
        let describe = |(asset, splits): (_, Self)| {
            let unlisted = std::iter::repeat_n(String::new(), splits.count - splits.moves.len());
            let moves = list(splits.moves.into_iter().chain(unlisted));
            format!(
                "{} moves {moves}, like an unadjusted split or a wrong price; use adjusted prices",
                shown(AsRef::as_ref(&asset))
            )
        };
        let mut warnings: Vec<String> = found.by_ref().take(LISTED).map(describe).collect();
        let others = list(found.map(|(asset, _)| shown(asset.as_ref())));
        warnings.extend(
            (!others.is_empty())
                .then(|| format!("these too move like unadjusted splits: {others}")),
        );
        warnings
    }
}
