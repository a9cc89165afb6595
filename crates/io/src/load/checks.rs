//! What looks wrong in a history that could be read: splits, stale prices, gaps, mixed frequencies.

use robfolio_core::Stamp;
use robfolio_core::internal::text::{count, list};

use super::join::Gaps;
use super::spacing::{Spacing, spacing_name};
use super::splits::{Splits, is_three_for_two, looks_like_split};
use crate::text::shown;
use crate::{Input, Reader};

/// So many rows without a value, or without a change, are reported.
const LONG_GAP: usize = 5;
const STALE_RUN: usize = 10;

pub(super) struct Checks {
    is_prices: bool,
    is_dated: bool,
    intraday: bool,
    /// The days in a period of the result, if a frequency was asked for.
    period: i64,
    splits: Vec<(String, Splits)>,
    /// How many assets look like gross returns.
    gross: usize,
    stale: Vec<String>,
    gaps: Vec<String>,
    changing: Vec<String>,
    /// Each asset's usual step in days, 0 for intraday, where it has one.
    spacings: Vec<(String, i64)>,
    /// The spacing of an asset that has every row.
    whole: Option<Spacing>,
}

impl Checks {
    pub fn new(reader: &Reader, is_dated: bool, intraday: bool) -> Self {
        let period = reader.frequency.map_or(0, |frequency| frequency.days());
        let is_prices = reader.input == Input::Prices;
        Self {
            is_prices,
            is_dated,
            intraday,
            period,
            splits: Vec::new(),
            gross: 0,
            stale: Vec::new(),
            gaps: Vec::new(),
            changing: Vec::new(),
            spacings: Vec::new(),
            whole: None,
        }
    }

    fn place(&self, stamp: Stamp) -> String {
        if self.is_dated { stamp.to_string() } else { format!("row {}", stamp.micros()) }
    }

    pub fn add(&mut self, asset: &str, points: &[(Stamp, f64)], index: &[Stamp], gaps: &Gaps) {
        let asset = shown(asset);
        self.add_gaps(&asset, points.len(), index, gaps);
        self.add_stale(&asset, points);
        if self.is_prices {
            self.add_splits(&asset, points);
            self.gross += usize::from(is_gross(points));
        }
        if self.is_dated {
            self.add_spacing(asset, points, points.len() == index.len());
        }
    }

    fn add_gaps(&mut self, asset: &str, own: usize, index: &[Stamp], gaps: &Gaps) {
        let [first, .., last] = index[gaps.longest.clone()] else {
            if gaps.missing > 1 && 4 * gaps.missing > own && self.period == 0 && !self.intraday {
                self.gaps.push(format!(
                    "{asset} ({} of {} rows)",
                    gaps.missing,
                    own + gaps.missing
                ));
            }
            return;
        };
        let days = last.day_number() - first.day_number();
        let is_long = gaps.longest.len() >= LONG_GAP && (!self.is_dated || days > self.period);
        if is_long || (4 * gaps.missing > own && self.period == 0 && !self.intraday) {
            let (rows, all) = (count(gaps.longest.len(), "row"), gaps.missing);
            self.gaps.push(format!(
                "{asset} ({rows} from {} to {}, {all} in all)",
                self.place(first),
                self.place(last)
            ));
        }
    }

    fn add_stale(&mut self, asset: &str, points: &[(Stamp, f64)]) {
        let is_still = |pair: &[(Stamp, f64)]| {
            if self.is_prices { pair[0].1 == pair[1].1 } else { pair[1].1 == 0.0 }
        };
        let (mut still, mut run, mut longest) = (0, 0, (0, 0));
        for (at, pair) in points.windows(2).enumerate() {
            run = if is_still(pair) { run + 1 } else { 0 };
            still += usize::from(run > 0);
            if run > longest.0 {
                longest = (run, at + 1);
            }
        }
        let (run, end) = longest;
        let spans_days = || points[end].0.day_number() - points[end - run].0.day_number() > 1;
        if run >= STALE_RUN && (!self.intraday || spans_days()) {
            self.stale.push(format!(
                "{asset} ({} up to {})",
                count(run, "period"),
                self.place(points[end].0)
            ));
        } else if still >= STALE_RUN && 2 * still > points.len() && !self.intraday {
            self.stale.push(format!("{asset} ({still} of {} periods)", points.len() - 1));
        }
    }

    fn add_splits(&mut self, asset: &str, points: &[(Stamp, f64)]) {
        let mut splits = Splits::default();
        for (at, pair) in points.windows(2).enumerate() {
            let (before, after) = (pair[0].1, pair[1].1);
            let is_large = before.max(after) > 1.4 * before.min(after);
            if is_large && (looks_like_split(before, after) || is_three_for_two(points, at)) {
                splits.add(self.place(pair[1].0), before, after);
            }
        }
        self.splits.push((asset.into(), splits));
    }

    fn add_spacing(&mut self, asset: String, points: &[(Stamp, f64)], is_whole: bool) {
        let spacing = match is_whole {
            true => *self.whole.get_or_insert_with(|| Spacing::of(points, self.period)),
            false => Spacing::of(points, self.period),
        };
        match spacing {
            Spacing::Changing(fine, coarse) => {
                let (fine, coarse) = (spacing_name(fine), spacing_name(coarse));
                self.changing.push(format!("{asset} ({fine} and {coarse})"));
            }
            Spacing::Usual(days) => self.spacings.push((asset, days)),
            Spacing::Irregular => {}
        }
    }

    pub fn warnings(self) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.gross > 0 && self.gross == self.splits.len() {
            warnings.push("the prices scatter around 1 without a trend, as 1 + return does; if they are that, subtract 1 and give --input returns".into());
        }
        let (finest, coarsest) = (
            self.spacings.iter().min_by_key(|own| own.1),
            self.spacings.iter().max_by_key(|own| own.1),
        );
        if let Some((fine, coarse)) =
            finest.zip(coarsest).filter(|(fine, coarse)| coarse.1 > fine.1.max(self.period))
        {
            let (fine, coarse) = (
                format!("{} is {}", fine.0, spacing_name(fine.1)),
                format!("{} is {}", coarse.0, spacing_name(coarse.1)),
            );
            warnings.push(format!("mixed frequencies: {fine} but {coarse}, which distorts their covariance; give the coarser as --frequency"));
        }
        let gap = if self.is_prices {
            "long or frequent gaps, filled with the last price"
        } else {
            "long or frequent gaps, left missing"
        };
        for (what, assets, advice) in [
            (
                "mixed frequencies within a series",
                self.changing,
                "give the coarser as --frequency, or cut with --from",
            ),
            (gap, self.gaps, "a coarser --frequency or other --assets avoid them"),
            ("stale values, which do not change", self.stale, "they understate risk"),
        ] {
            warnings.extend(
                (!assets.is_empty()).then(|| format!("{what}: {}; {advice}", list(assets))),
            );
        }
        warnings.extend(Splits::warnings(self.splits.into_iter()));
        warnings
    }
}

/// Prices wander, so they are nearer to their neighbours than to 1. Gross returns are not.
fn is_gross(points: &[(Stamp, f64)]) -> bool {
    let steps = points.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs());
    let distances = points.iter().map(|point| (point.1 - 1.0).abs());
    points.len() >= 20
        && distances.clone().all(|distance| distance < 1.0)
        && distances.sum::<f64>() < steps.sum()
}
