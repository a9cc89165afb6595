//! What looks wrong in a history that could be read: splits, stale prices, gaps, mixed frequencies.

use robfolio_core::internal::text::{count, list};
use robfolio_core::{Panel, Stamp};

use super::spacing::{Spacing, spacing_name};
use super::splits::{self, LargeMoves, Move, is_large, is_three_for_two, looks_like_split};
use crate::gaps::Gaps;
use crate::text::shown;
use crate::{Frequency, Input, Reader};

/// So many rows without a change are reported.
const STALE_RUN: usize = 10;

pub(super) struct Checks {
    is_prices: bool,
    is_dated: bool,
    intraday: bool,
    /// The days in a period of the result, if a frequency was asked for.
    period: i64,
    large_moves: Vec<(String, LargeMoves)>,
    /// How many assets look like gross returns.
    gross: usize,
    stale: Vec<String>,
    gaps: Vec<String>,
    /// Whether some gap is too long for any frequency to bridge.
    has_long_gap: bool,
    changing: Vec<String>,
    /// The assets whose week runs from Tuesday to Saturday.
    late: Vec<String>,
    /// The assets that are quoted every day, and whether some other is closed at weekends.
    never_closed: Vec<String>,
    has_working_week: bool,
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
            large_moves: Vec::new(),
            gross: 0,
            stale: Vec::new(),
            gaps: Vec::new(),
            has_long_gap: false,
            changing: Vec::new(),
            late: Vec::new(),
            never_closed: Vec::new(),
            has_working_week: false,
            spacings: Vec::new(),
            whole: None,
        }
    }

    /// Takes in the checks of later assets.
    pub fn append(&mut self, mut other: Self) {
        self.large_moves.append(&mut other.large_moves);
        self.gross += other.gross;
        self.stale.append(&mut other.stale);
        self.gaps.append(&mut other.gaps);
        self.has_long_gap |= other.has_long_gap;
        self.changing.append(&mut other.changing);
        self.late.append(&mut other.late);
        self.never_closed.append(&mut other.never_closed);
        self.has_working_week |= other.has_working_week;
        self.spacings.append(&mut other.spacings);
    }

    fn place(&self, stamp: Stamp) -> String {
        if self.is_dated { stamp.to_string() } else { format!("row {}", stamp.micros()) }
    }

    pub fn add(&mut self, asset: &str, points: &[(Stamp, f64)], index: &[Stamp], gaps: &Gaps) {
        let asset = shown(asset);
        self.add_gaps(&asset, points.len(), index, gaps);
        self.add_stale(&asset, points);
        if self.is_prices {
            self.add_large_moves(&asset, points);
            self.gross += usize::from(is_gross(points));
        }
        if self.is_dated && !self.intraday && is_day_late(points) {
            self.late.push(asset.clone());
        }
        if self.is_dated && !self.intraday && self.period <= 1 {
            self.add_week(&asset, points);
        }
        if self.is_dated {
            self.add_spacing(asset, points, points.len() == index.len());
        }
    }

    fn add_week(&mut self, asset: &str, points: &[(Stamp, f64)]) {
        let [weekdays @ .., saturday, sunday] = latest_weekdays(points);
        if weekdays.iter().all(|&count| count >= 4) {
            self.has_working_week |= saturday + sunday == 0;
            if saturday.min(sunday) >= 4 {
                self.never_closed.push(asset.into());
            }
        }
    }

    fn add_gaps(&mut self, asset: &str, own: usize, index: &[Stamp], gaps: &Gaps) {
        let missing = gaps.count();
        let is_frequent = missing > 1 && 4 * missing > own && self.period == 0 && !self.intraday;
        let longest = &index[gaps.longest()];
        let &[first, .., last] = longest else {
            if is_frequent {
                self.gaps.push(format!("{asset} ({missing} of {} rows)", own + missing));
            }
            return;
        };
        let days = last.day_number() - first.day_number();
        let is_long = longest.len() >= Panel::HALT_ROWS && (!self.is_dated || days > self.period);
        if is_long || is_frequent {
            self.gaps.push(format!(
                "{asset} ({} from {} to {}, {missing} in all)",
                count(longest.len(), "row"),
                self.place(first),
                self.place(last)
            ));
        }
        self.has_long_gap |= days >= 30;
    }

    fn add_stale(&mut self, asset: &str, points: &[(Stamp, f64)]) {
        let is_still = |pair: &[(Stamp, f64)]| {
            if self.is_prices { pair[0].1 == pair[1].1 } else { pair[1].1 == 0.0 }
        };
        let mut still = 0;
        let mut run = 0;
        // The longest run, and the point that it ends at.
        let mut longest = (0, 0);
        // Most values change, so the loop does nothing else until one does not.
        let mut next = 0;
        for (at, _) in points.windows(2).enumerate().filter(|(_, pair)| is_still(pair)) {
            run = if at == next { run + 1 } else { 1 };
            next = at + 1;
            still += 1;
            if run > longest.0 {
                longest = (run, next);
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

    fn add_large_moves(&mut self, asset: &str, points: &[(Stamp, f64)]) {
        let mut large = LargeMoves::default();
        large.life = points.first().zip(points.last()).map(|(first, last)| (first.0, last.0));
        for (at, pair) in points.windows(2).enumerate() {
            let before = pair[0].1;
            let (time, after) = pair[1];
            if is_large(before, after) {
                let is_suspect = looks_like_split(before, after) || is_three_for_two(points, at);
                large.add(Move { time, before, after, is_suspect });
            }
        }
        self.large_moves.push((asset.into(), large));
    }

    fn add_spacing(&mut self, asset: String, points: &[(Stamp, f64)], is_whole: bool) {
        let spacing = if is_whole {
            *self.whole.get_or_insert_with(|| Spacing::of(points, self.period))
        } else {
            Spacing::of(points, self.period)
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
        if self.gross > 0 && self.gross == self.large_moves.len() {
            warnings.push(
                "the prices scatter around 1 without a trend, as 1 + return does; if they are \
                 that, subtract 1 and give `input=returns`"
                    .into(),
            );
        }
        warnings.extend(self.mixed_frequencies());
        if self.has_working_week && !self.never_closed.is_empty() {
            warnings.push(format!(
                "quoted at weekends, while other assets are not: {}; every estimator misjudges \
                 their risks against each other, so give `frequency=weekly`",
                list(&self.never_closed)
            ));
        }
        let gaps = if self.is_prices {
            "long or frequent gaps, filled with the last price"
        } else {
            "long or frequent gaps, left missing"
        };
        let advice_on_gaps = format!(
            "the estimators tempered, iewma and cell-mcd allow for them, and for the rest {}",
            self.advice_on_gaps()
        );
        for (what, assets, advice) in [
            (
                "mixed frequencies within a series",
                &self.changing,
                "give the coarser as `frequency`, or cut with `from`",
            ),
            (gaps, &self.gaps, advice_on_gaps.as_str()),
            (
                "dates from Tuesday to Saturday, and so probably a day late",
                &self.late,
                "bars that are stamped with their end in UTC look so; date them by the exchange's \
                 clock, or they lose their correlations",
            ),
            (
                "stale values, which do not change",
                &self.stale,
                "they understate risk; if a vendor padded a halt with them, empty those cells",
            ),
        ] {
            if !assets.is_empty() {
                warnings.push(format!("{what}: {}; {advice}", list(assets)));
            }
        }
        warnings.extend(splits::warnings(&self.large_moves, |time| self.place(time)));
        warnings
    }

    fn mixed_frequencies(&self) -> Option<String> {
        let (fine_asset, fine) = self.spacings.iter().min_by_key(|own| own.1)?;
        let (coarse_asset, coarse) = self.spacings.iter().max_by_key(|own| own.1)?;
        if *coarse <= self.period.max(*fine) {
            return None;
        }
        let advice = if *coarse <= Frequency::Monthly.days() {
            format!("give `frequency={}`", spacing_name(*coarse))
        } else {
            format!("leave {coarse_asset} out, or thin out the others to its dates")
        };
        Some(format!(
            "mixed frequencies: {fine_asset} is {} but {coarse_asset} is {}, which distorts their \
             covariance; {advice}",
            spacing_name(*fine),
            spacing_name(*coarse)
        ))
    }

    /// A coarser frequency fills a gap in prices that is shorter than its period. It needs dates,
    /// and none is coarser than a month.
    fn advice_on_gaps(&self) -> &'static str {
        let finest = self.spacings.iter().map(|own| own.1).min().unwrap_or(0).max(self.period);
        let can_coarsen = self.is_dated && finest < Frequency::Monthly.days();
        if self.is_prices && can_coarsen && !self.has_long_gap {
            "a coarser `frequency` or other `assets` avoid them"
        } else if self.is_dated {
            "other `assets`, or other dates with `from` and `to`, avoid them"
        } else {
            "other `assets` avoid them"
        }
    }
}

/// How many of the latest dates fall on each day of the week, from Monday.
fn latest_weekdays(points: &[(Stamp, f64)]) -> [usize; 7] {
    let mut days = [0; 7];
    for point in points.iter().rev().take(60) {
        days[point.0.weekday() as usize] += 1;
    }
    days
}

/// Whether the latest daily dates have every Saturday, but no Sunday or Monday.
fn is_day_late(points: &[(Stamp, f64)]) -> bool {
    let [monday, tuesday, .., saturday, sunday] = latest_weekdays(points);
    saturday >= 2 && tuesday >= 2 && monday + sunday == 0 && points.len() >= 10
}

/// Prices wander, so they are nearer to their neighbours than to 1. Gross returns are not.
fn is_gross(points: &[(Stamp, f64)]) -> bool {
    let steps = points.windows(2).map(|pair| (pair[1].1 - pair[0].1).abs());
    let distances = points.iter().map(|point| (point.1 - 1.0).abs());
    points.len() >= 20
        && distances.clone().all(|distance| distance < 1.0)
        && distances.sum::<f64>() < steps.sum()
}
