//! Samples every asset's daily paths at common times.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use robfolio_core::Stamp;
use robfolio_core::faer::Mat;
use robfolio_core::internal::text;

use super::clock::Moment;
use super::session::Session;
use super::{Grid, GridDay, MOST_NUMBERS};
use crate::Error;

/// A price at a time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Tick {
    pub time: Moment,
    pub price: f64,
}

/// One asset's day: its first price, then at least the last price of each interval, in order.
#[derive(Debug, Clone)]
pub(super) struct DayPath {
    pub opening: Tick,
    pub closes: Vec<Tick>,
}

/// One asset's paths by the number of the day.
pub(super) type DayPaths = BTreeMap<i64, DayPath>;

pub(super) fn stamp(clock: i64) -> Result<Stamp, Error> {
    let beyond = || Error::setting("every time", "within the years 1 to 9999", "beyond them");
    Stamp::from_micros(clock).ok_or_else(beyond)
}

/// Everything that a grid is made from.
pub(super) struct Alignment {
    pub assets: Vec<String>,
    /// For each asset, at least one day's path.
    pub paths: Vec<DayPaths>,
    pub interval: i64,
    pub session: Option<Session>,
    /// Whether a day's grid runs from its first bar, and not from the session's start or midnight.
    pub from_first_bar: bool,
    pub warnings: Vec<String>,
}

impl Alignment {
    pub fn into_grid(mut self) -> Result<Grid, Error> {
        let day_numbers = self.shared_days()?;
        // An asset absent on the first shared day stands at its last earlier price.
        let earlier = |paths: &DayPaths| {
            let last =
                paths.range(..day_numbers[0]).next_back().and_then(|(_, path)| path.closes.last());
            last.map_or(1.0, |point| point.price)
        };
        let mut prices: Vec<f64> = self.paths.iter().map(earlier).collect();
        let mut days = Vec::new();
        let mut size = 0;
        for &number in &day_numbers {
            let times = self.times(number);
            size += times.len() * self.assets.len();
            if size > MOST_NUMBERS {
                return Err(Error::TooLarge { limit: MOST_NUMBERS });
            }
            days.push(self.sample(number, &times, &mut prices, days.is_empty())?);
        }
        if size == 0 {
            return Err(Error::NotIntraday { asset: self.assets.swap_remove(0) });
        }
        self.report_absences(&day_numbers, &days);
        let interval = Duration::from_micros(self.interval.unsigned_abs());
        Ok(Grid { assets: self.assets, interval, days, warnings: self.warnings })
    }

    /// The days with any quote, from the last asset's first day to the first asset's last.
    fn shared_days(&mut self) -> Result<Vec<i64>, Error> {
        let first = |asset: &usize| self.paths[*asset].keys().next().copied();
        let last = |asset: &usize| self.paths[*asset].keys().next_back().copied();
        let begun = (0..self.assets.len()).max_by_key(first).unwrap_or(0);
        let ended = (0..self.assets.len()).min_by_key(last).unwrap_or(0);
        let all: BTreeSet<i64> = self.paths.iter().flat_map(DayPaths::keys).copied().collect();
        let before = all.iter().filter(|&&day| Some(day) < first(&begun)).count();
        let after = all.iter().filter(|&&day| Some(day) > last(&ended)).count();
        let begun = &self.assets[begun];
        let ended = &self.assets[ended];
        if before + after >= all.len() {
            return Err(Error::NoSharedDays { ended: ended.clone(), begun: begun.clone() });
        }
        for (count, asset, side) in [(before, begun, "before"), (after, ended, "after")] {
            if count > 0 {
                let days = text::count(count, "day");
                self.warnings.push(format!("left out: {days} {side} the quotes of {asset}"));
            }
        }
        Ok(all.iter().copied().take(all.len() - after).skip(before).collect())
    }

    fn paths_on(&self, day: i64) -> impl Iterator<Item = &DayPath> {
        self.paths.iter().filter_map(move |paths| paths.get(&day))
    }

    /// The ends of the intervals in which any asset is quoted. So half days end early, and a lunch
    /// break is one return.
    fn times(&self, day: i64) -> Vec<Moment> {
        let Some(opening) = self.paths_on(day).map(|path| path.opening.time).min() else {
            return Vec::new();
        };
        let midnight = day * Stamp::DAY;
        let anchor = match self.session {
            _ if self.from_first_bar => opening.clock,
            session => midnight + session.map_or(0, Session::opening),
        };
        let closing = self.session.map_or(i64::MAX, |session| midnight + session.closing());
        let closes = self.paths_on(day).flat_map(|path| &path.closes);
        let mut times: Vec<Moment> = closes
            .map(|point| point.time.round_up(anchor, self.interval))
            .filter(|time| time.instant > opening.instant && time.clock <= closing)
            .collect();
        times.sort_unstable();
        times.dedup_by_key(|time| time.instant);
        times
    }

    /// Previous-tick returns. `prices` moves from the end of the day before to the end of this one.
    fn sample(
        &self,
        day: i64,
        times: &[Moment],
        prices: &mut [f64],
        is_first: bool,
    ) -> Result<GridDay, Error> {
        let mut returns = Mat::zeros(times.len(), prices.len());
        let mut overnight = vec![0.0; prices.len()];
        for (asset, price) in prices.iter_mut().enumerate() {
            let Some(path) = self.paths[asset].get(&day) else { continue };
            let mut move_to = |next: f64| log_return(std::mem::replace(price, next), next);
            overnight[asset] = move_to(path.opening.price);
            let mut closes = path.closes.iter().peekable();
            for (cell, time) in returns.col_as_slice_mut(asset).iter_mut().zip(times) {
                // The last tick at or before this time, if the interval had any.
                let due = std::iter::from_fn(|| closes.next_if(|p| p.time.instant <= time.instant));
                *cell = due.last().map_or(0.0, |point| move_to(point.price));
            }
        }
        // An interval includes its end, so a microsecond is taken off before dividing.
        let slot = |time: &Moment| match self.session {
            Some(session) => {
                (time.clock - 1 - day * Stamp::DAY - session.opening()) / self.interval
            }
            None => (time.instant - times[0].instant) / self.interval,
        };
        Ok(GridDay {
            date: stamp(day * Stamp::DAY)?,
            times: times.iter().map(|time| stamp(time.clock)).collect::<Result<_, _>>()?,
            slots: times.iter().map(|time| slot(time).max(0) as usize).collect(),
            returns,
            overnight: (!is_first).then_some(overnight),
        })
    }

    fn report_absences(&mut self, day_numbers: &[i64], days: &[GridDay]) {
        for (asset, paths) in self.assets.iter().zip(&self.paths) {
            let absent =
                day_numbers.iter().zip(days).filter(|(number, _)| !paths.contains_key(number));
            let dates: Vec<Stamp> = absent.map(|(_, day)| day.date).collect();
            if !dates.is_empty() {
                self.warnings.push(format!(
                    "{asset} has no quote on {} ({}): its price is carried, \
                     and the move counts in its next overnight return",
                    text::count(dates.len(), "day"),
                    text::list(dates)
                ));
            }
        }
    }
}

/// Finite for any two positive prices, though their ratio may not be.
fn log_return(from: f64, to: f64) -> f64 {
    let ratio = to / from;
    if ratio.is_normal() { ratio.ln() } else { to.ln() - from.ln() }
}
