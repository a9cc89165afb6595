//! Finds how long an asset's bars are and which end is stamped, and cuts them into days.

use std::collections::BTreeMap;

use robfolio_core::Stamp;

use super::align::{DayPath, DayPaths, Tick, stamp};
use super::clock::Moment;
use super::session::{MINUTE, Session};
use crate::Error;

/// Which end of a bar its time stamp marks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BarStamp {
    /// The bar from 09:00 to 09:05 is stamped 09:00.
    Start,
    /// It is stamped 09:05.
    End,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Bar {
    pub time: Moment,
    pub open: Option<f64>,
    pub close: f64,
}

/// One asset's bars, in order of time.
#[derive(Debug)]
pub(super) struct Bars {
    bars: Vec<Bar>,
    /// The length of a bar, in microseconds.
    pub length: i64,
}

/// The steps between consecutive bars of one day, shortest first.
fn steps(bars: &[Bar]) -> Vec<i64> {
    let day = |bar: &Bar| bar.time.clock.div_euclid(Stamp::DAY);
    let within_days = bars.windows(2).filter(|pair| day(&pair[0]) == day(&pair[1]));
    let mut steps: Vec<i64> =
        within_days.map(|pair| (pair[1].time.instant - pair[0].time.instant).abs()).collect();
    steps.sort_unstable();
    steps
}

/// Missing bars only lengthen steps, so a low quantile is the bar, and a few stray stamps do not count.
fn usual_step(steps: &[i64]) -> Option<i64> {
    steps.get(steps.len() / 10).copied()
}

/// Whether at least half of the steps are the usual one. That tells closes without openings from
/// trades.
pub(super) fn are_evenly_spaced(bars: &[Bar]) -> bool {
    let steps = steps(bars);
    usual_step(&steps).is_none_or(|step| {
        let usual = steps.iter().filter(|&&other| other == step).count();
        step > 0 && 2 * usual >= steps.len()
    })
}

impl Bars {
    pub fn new(asset: &str, mut bars: Vec<Bar>) -> Result<Self, Error> {
        bars.sort_by_key(|bar| bar.time);
        if bars.iter().all(|bar| bar.open.is_none()) && !are_evenly_spaced(&bars) {
            return Err(Error::IntervalNeeded { asset: asset.into() });
        }
        bars.dedup();
        if let Some(pair) = bars.windows(2).find(|pair| pair[0].time == pair[1].time) {
            return Err(Error::ClashingBars {
                asset: asset.into(),
                time: stamp(pair[0].time.clock)?,
            });
        }
        let length = usual_step(&steps(&bars)).filter(|&step| step > 0);
        let length = length.ok_or_else(|| Error::NotIntraday { asset: asset.into() })?;
        Ok(Self { bars, length })
    }

    /// Most vendors stamp the start. The end is taken where only that makes the usual day begin
    /// and finish with the session or on round times, and for closes without openings.
    pub fn guess_stamp(&self, session: Option<Session>) -> BarStamp {
        if self.bars.iter().all(|bar| bar.open.is_none()) {
            return BarStamp::End;
        }
        let (first, last) = self.usual_hours();
        // The session's start if the stamps mark ends, and its end if they mark starts.
        let opening = first - self.length;
        let closing = last + self.length;
        let is_multiple_of = |time: i64, minutes: i64| time % (minutes * MINUTE) == 0;
        let at_end = match session {
            Some(session) if session.opening() == first => false,
            Some(session) if (session.opening(), session.closing()) == (opening, last) => true,
            _ if !is_multiple_of(first, 15) => is_multiple_of(opening, 15),
            _ => {
                is_multiple_of(opening, 30)
                    && is_multiple_of(last, 30)
                    && !is_multiple_of(first, 30)
                    && !is_multiple_of(closing, 30)
            }
        };
        if at_end { BarStamp::End } else { BarStamp::Start }
    }

    /// The most common first and last stamps of a calendar day.
    fn usual_hours(&self) -> (i64, i64) {
        let day = |bar: &Bar| bar.time.clock.div_euclid(Stamp::DAY);
        let mut firsts = BTreeMap::new();
        let mut lasts = BTreeMap::new();
        for bars in self.bars.chunk_by(|a, b| day(a) == day(b)) {
            for (counts, bar) in [(&mut firsts, bars[0]), (&mut lasts, bars[bars.len() - 1])] {
                *counts.entry(bar.time.clock.rem_euclid(Stamp::DAY)).or_insert(0) += 1;
            }
        }
        let mode = |counts: BTreeMap<i64, usize>| {
            counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(time, _)| time)
        };
        (mode(firsts), mode(lasts))
    }

    /// The paths of the bars that lie wholly within the session, and how many do not.
    pub fn into_paths(self, stamped: BarStamp, session: Session) -> (DayPaths, usize) {
        let mut paths = DayPaths::new();
        let mut outside = 0;
        for bar in self.bars {
            let end =
                if stamped == BarStamp::Start { bar.time.plus(self.length) } else { bar.time };
            let close = Tick { time: end, price: bar.close };
            let opening =
                bar.open.map_or(close, |price| Tick { time: end.plus(-self.length), price });
            let day = session.day_of(opening.time.clock);
            if session != Session::WHOLE_DAY && end.clock > day * Stamp::DAY + session.closing() {
                outside += 1;
            } else {
                paths
                    .entry(day)
                    .or_insert(DayPath { opening, closes: Vec::new() })
                    .closes
                    .push(close);
            }
        }
        (paths, outside)
    }
}
