//! Thins a stream of trades to the few that a grid needs.
//!
//! Memory grows with the number of intervals, not of trades. Of trades that share a stamp, only
//! their order in the stream tells which was made last, and whether the stream runs newest first is
//! known only at its end. So the choice for both directions is kept.

use std::collections::BTreeMap;

use robfolio_core::Stamp;

use super::align::{DayPath, DayPaths, Tick};
use super::clock::Moment;
use super::session::Session;

/// Each day's first trade, and the last one in each interval, of trades that come in any order.
#[derive(Debug, Clone, Default)]
pub(super) struct Trades {
    first: BTreeMap<i64, Tick>,
    /// By day and by the instant at which the interval ends.
    last: BTreeMap<(i64, i64), Tick>,
    /// The trades of the current interval, which reach the maps when the stream leaves it.
    run: Option<Run>,
    previous: Option<Moment>,
    /// Steps forward in time less steps back. Below zero, the stream is newest first.
    direction: i64,
    /// As `first` and `last`, for the case that trades with one stamp came in reverse.
    first_reversed: BTreeMap<i64, Tick>,
    last_reversed: BTreeMap<(i64, i64), Tick>,
}

/// Consecutive trades of one interval, which are reduced without a look-up in the maps.
#[derive(Debug, Clone, Copy)]
struct Run {
    key: (i64, i64),
    earliest: Tie,
    latest: Tie,
}

/// The trades that share a stamp, by the prices that came first and last.
#[derive(Debug, Clone, Copy)]
struct Tie {
    time: Moment,
    came_first: f64,
    came_last: f64,
}

impl Tie {
    fn update(&mut self, trade: Tick, replaces: bool) {
        if replaces {
            *self = Self { time: trade.time, came_first: trade.price, came_last: trade.price };
        } else if trade.time == self.time {
            self.came_last = trade.price;
        }
    }
}

impl Trades {
    /// Takes a trade of trading day `day`, which lies within the session.
    pub fn push(&mut self, trade: Tick, day: i64, session: Session, interval: i64) {
        if let Some(previous) = self.previous.replace(trade.time) {
            self.direction += (trade.time.instant - previous.instant).signum();
        }
        let end = trade.time.round_up(day * Stamp::DAY + session.opening(), interval);
        match &mut self.run {
            Some(run) if run.key == (day, end.instant) => {
                run.earliest.update(trade, trade.time < run.earliest.time);
                run.latest.update(trade, trade.time > run.latest.time);
            }
            _ => {
                self.flush_run();
                let tie = Tie { time: trade.time, came_first: trade.price, came_last: trade.price };
                self.run = Some(Run { key: (day, end.instant), earliest: tie, latest: tie });
            }
        }
    }

    fn flush_run(&mut self) {
        let Some(Run { key, earliest, latest }) = self.run.take() else { return };
        let point = |tie: Tie, price| Tick { time: tie.time, price };
        insert_or_replace(
            &mut self.first,
            key.0,
            point(earliest, earliest.came_first),
            |new, old| new < old,
        );
        insert_or_replace(&mut self.last, key, point(latest, latest.came_last), |new, old| {
            new >= old
        });
        let (first, last) = (point(earliest, earliest.came_last), point(latest, latest.came_first));
        insert_or_replace(&mut self.first_reversed, key.0, first, |new, old| new <= old);
        insert_or_replace(&mut self.last_reversed, key, last, |new, old| new > old);
    }

    /// About how many numbers are held.
    pub fn size(&self) -> usize {
        16 * self.last.len()
    }

    pub fn into_paths(mut self) -> DayPaths {
        self.flush_run();
        let (first, last) = if self.direction < 0 {
            (self.first_reversed, self.last_reversed)
        } else {
            (self.first, self.last)
        };
        let path = |(day, opening)| {
            let closes = last.range((day, i64::MIN)..=(day, i64::MAX)).map(|(_, &point)| point);
            (day, DayPath { opening, closes: closes.collect() })
        };
        first.into_iter().map(path).collect()
    }
}

/// Keeps `new` if the key has no tick yet, or if `replaces` prefers its time to the old one's.
fn insert_or_replace<K: Ord>(
    kept: &mut BTreeMap<K, Tick>,
    key: K,
    new: Tick,
    replaces: impl Fn(Moment, Moment) -> bool,
) {
    let old = kept.entry(key).or_insert(new);
    if replaces(new.time, old.time) {
        *old = new;
    }
}
