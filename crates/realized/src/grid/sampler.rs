//! The settings of a grid, and the sink that quotes stream into.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use robfolio_core::internal::text;
use robfolio_core::{Quote, Stamp};

use super::align::{Alignment, DayPaths, Tick, stamp};
use super::bars::{Bar, BarStamp, Bars, are_evenly_spaced};
use super::clock::{Clock, Moment};
use super::session::Session;
use super::trades::Trades;
use super::{Grid, MOST_NUMBERS};
use crate::Error;

/// How quotes are put on a grid: by the previous tick, within a session, in a time zone.
///
/// With bars, a day's path is the first bar's open and then the closes. With trades, it is the
/// first trade and then the last one at or before each grid time.
#[derive(Debug, Clone, Default)]
pub struct Sampling {
    interval: Option<Duration>,
    session: Option<Session>,
    timezone: Option<String>,
    bar_stamp: Option<BarStamp>,
}

impl Sampling {
    /// The bars' own interval, all hours, and the clock of the quotes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The time between grid points, from a millisecond to a day. Trades need it.
    #[must_use]
    pub fn interval(mut self, interval: Duration) -> Self {
        self.interval = Some(interval);
        self
    }

    /// Leaves out quotes beyond these hours.
    #[must_use]
    pub fn session(mut self, session: Session) -> Self {
        self.session = Some(session);
        self
    }

    /// The zone of the session and the dates, such as `America/New_York`. Quotes that state no
    /// offset are then taken to be in UTC.
    #[must_use]
    pub fn timezone(mut self, name: impl Into<String>) -> Self {
        self.timezone = Some(name.into());
        self
    }

    /// Which end of a bar is stamped. By default it is judged for each asset from its usual hours.
    #[must_use]
    pub fn bar_stamp(mut self, stamp: BarStamp) -> Self {
        self.bar_stamp = Some(stamp);
        self
    }

    /// Checks the settings, and gives the sink for the quotes.
    ///
    /// # Errors
    ///
    /// [`Error::Setting`] if the interval is out of its range, or the time zone is unknown.
    pub fn sampler(&self) -> Result<Sampler, Error> {
        let hours = self.session.unwrap_or(Session::WHOLE_DAY);
        let checked = |interval: Duration| {
            let expected = "from 1ms to the length of the session";
            i64::try_from(interval.as_micros())
                .ok()
                .filter(|micros| (1000..=hours.closing() - hours.opening()).contains(micros))
                .ok_or_else(|| Error::setting("--interval", expected, format!("{interval:?}")))
        };
        Ok(Sampler {
            interval: self.interval.map(checked).transpose()?,
            session: self.session,
            bar_stamp: self.bar_stamp,
            clock: Clock::new(self.timezone.as_deref())?,
            assets: Vec::new(),
            numbers: HashMap::new(),
            latest: 0,
            size: 0,
        })
    }
}

/// Takes quotes of any assets in any order. Of trades it keeps one per interval.
#[derive(Debug, Clone)]
pub struct Sampler {
    interval: Option<i64>,
    session: Option<Session>,
    bar_stamp: Option<BarStamp>,
    clock: Clock,
    assets: Vec<AssetQuotes>,
    numbers: HashMap<String, usize>,
    /// The asset of the latest quote, which is nearly always that of the next.
    latest: usize,
    /// About how many numbers are held.
    size: usize,
}

#[derive(Debug, Clone, Default)]
struct AssetQuotes {
    name: String,
    bars: Vec<Bar>,
    trades: Option<Trades>,
    quotes: usize,
    /// How many of the quotes lie outside the session.
    outside: usize,
    /// The UTC offset of each day's first quote, where it is stated.
    offsets: BTreeMap<i64, i32>,
}

impl Sampler {
    /// Adds a quote. An asset's first quote decides whether it has bars or trades.
    ///
    /// # Errors
    ///
    /// - [`Error::Price`] if a price is not positive and finite.
    /// - [`Error::IntervalNeeded`] if the quotes turn out to be trades, and no interval was set.
    /// - [`Error::TooLarge`] if they would not fit in memory.
    pub fn push(&mut self, asset: &str, quote: Quote) -> Result<(), Error> {
        let unusable = |price: &f64| !(price.is_finite() && *price > 0.0);
        if let Some(price) = quote.open.into_iter().chain([quote.price]).find(unusable) {
            return Err(Error::Price { asset: asset.into(), time: quote.time, price });
        }
        if self.assets.get(self.latest).is_none_or(|latest| latest.name != asset) {
            self.latest = self.number(asset, quote.open.is_none() && self.interval.is_some());
        }
        let time = self.clock.read(&quote);
        let hours = self.session.unwrap_or(Session::WHOLE_DAY);
        self.size += self.assets[self.latest].push(quote, time, hours, self.interval)?;
        if self.size > MOST_NUMBERS { Err(Error::TooLarge { limit: MOST_NUMBERS }) } else { Ok(()) }
    }

    /// The asset's place in `assets`, where it is added if it is new.
    fn number(&mut self, name: &str, has_trades: bool) -> usize {
        if let Some(&number) = self.numbers.get(name) {
            return number;
        }
        let number = self.assets.len();
        let trades = has_trades.then(Trades::default);
        self.assets.push(AssetQuotes { name: name.into(), trades, ..AssetQuotes::default() });
        self.numbers.insert(name.into(), number);
        number
    }

    /// The grid of the named assets, in that order, over the days that lie within all their lives.
    ///
    /// # Errors
    ///
    /// If an asset has no intraday quotes within the session, or two different bars at one time; if
    /// the interval is missing for trades, or is no multiple of a bar; if the assets share no day,
    /// or no UTC offset; or if the grid would not fit in memory.
    pub fn finish(mut self, assets: &[impl AsRef<str>]) -> Result<Grid, Error> {
        let mut chosen = Vec::new();
        for name in assets.iter().map(AsRef::as_ref) {
            let number = self.numbers.remove(name).ok_or(Error::NoQuotes { asset: name.into() })?;
            chosen.push(std::mem::take(&mut self.assets[number]));
        }
        if chosen.is_empty() {
            return Err(robfolio_core::Error::NoAssets.into());
        }
        if !self.clock.has_zone() {
            check_offsets(&chosen)?;
        }
        let mut bar_lengths = Vec::new();
        let mut paths = Vec::new();
        for asset in &mut chosen {
            paths.push(self.paths(asset, &mut bar_lengths)?);
        }
        let longest = bar_lengths.iter().map(|&(_, length)| length).max();
        let interval = self.interval.or(longest).unwrap_or(Stamp::DAY);
        if let Some((asset, length)) = bar_lengths.iter().find(|(_, length)| interval % length != 0)
        {
            return Err(Error::IntervalWithinBar {
                asset: asset.clone(),
                bar: text::duration(Duration::from_micros(length.unsigned_abs())),
            });
        }
        let warnings = self.warnings(&chosen, &bar_lengths, interval);
        let from_first_bar = bar_lengths.len() == chosen.len();
        let assets = chosen.into_iter().map(|asset| asset.name).collect();
        Alignment { assets, paths, interval, session: self.session, from_first_bar, warnings }
            .into_grid()
    }

    /// Turns an asset's quotes into daily paths. If they are bars, their length is noted.
    fn paths(
        &self,
        asset: &mut AssetQuotes,
        bar_lengths: &mut Vec<(String, i64)>,
    ) -> Result<DayPaths, Error> {
        let paths = match asset.trades.take() {
            Some(trades) => trades.into_paths(),
            None => {
                let bars = Bars::new(&asset.name, std::mem::take(&mut asset.bars))?;
                bar_lengths.push((asset.name.clone(), bars.length));
                let stamped = self.bar_stamp.unwrap_or_else(|| bars.guess_stamp(self.session));
                let session = self.session.unwrap_or(Session::WHOLE_DAY);
                let (paths, outside) = bars.into_paths(stamped, session);
                asset.outside = outside;
                paths
            }
        };
        if paths.is_empty() {
            Err(Error::NoQuotes { asset: asset.name.clone() })
        } else {
            Ok(paths)
        }
    }

    fn warnings(
        &self,
        assets: &[AssetQuotes],
        bar_lengths: &[(String, i64)],
        interval: i64,
    ) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.interval.is_none() && bar_lengths.iter().any(|&(_, length)| length != interval) {
            let longest = text::duration(Duration::from_micros(interval.unsigned_abs()));
            warnings.push(format!("the bars differ in length, so all are sampled every {longest}"));
        }
        let Some(session) = self.session else { return warnings };
        let cut: Vec<&str> = assets
            .iter()
            .filter(|asset| 5 * asset.outside > asset.quotes)
            .map(|asset| asset.name.as_str())
            .collect();
        if !cut.is_empty() {
            warnings.push(format!(
                "over a fifth of the quotes of {} lie outside the session {session}; \
                 if that is not meant, check `timezone`",
                text::list(cut)
            ));
        }
        let rest = (session.closing() - session.opening()) % interval;
        if rest > 0 {
            warnings.push(format!(
                "the interval does not divide the session {session}, whose last {} count as overnight",
                text::duration(Duration::from_micros(rest.unsigned_abs()))
            ));
        }
        warnings
    }
}

impl AssetQuotes {
    /// Takes a quote, and tells by how many numbers the memory held grew.
    fn push(
        &mut self,
        quote: Quote,
        time: Moment,
        hours: Session,
        interval: Option<i64>,
    ) -> Result<usize, Error> {
        self.quotes += 1;
        let day = hours.day_of(time.clock);
        if let Some(offset) = quote.utc_offset {
            self.offsets.entry(day).or_insert(offset);
        }
        if let (Some(trades), Some(interval)) = (&mut self.trades, interval) {
            let before = trades.size();
            if time.clock <= day * Stamp::DAY + hours.closing() {
                trades.push(Tick { time, price: quote.price }, day, hours, interval);
            } else {
                self.outside += 1;
            }
            return Ok(trades.size() - before);
        }
        self.bars.push(Bar { time, open: quote.open, close: quote.price });
        // Refuses trades early, before millions of them are kept as bars. Checking only when the
        // count doubles keeps the cost per quote low.
        let is_due = self.bars.len() >= 1 << 16 && self.bars.len().is_power_of_two();
        if is_due && quote.open.is_none() && !are_evenly_spaced(&self.bars) {
            return Err(Error::IntervalNeeded { asset: self.name.clone() });
        }
        Ok(size_of::<Bar>() / size_of::<f64>())
    }
}

/// Without a zone the quotes' own clock counts the days, so all assets must share it.
fn check_offsets(assets: &[AssetQuotes]) -> Result<(), Error> {
    let first = &assets[0];
    for other in &assets[1..] {
        let stated_by_one = first.offsets.is_empty() != other.offsets.is_empty();
        let mut offsets = first.offsets.iter().chain(&other.offsets);
        let differing = offsets.find(|&(day, &offset)| {
            let differs =
                |asset: &AssetQuotes| asset.offsets.get(day).is_some_and(|&own| own != offset);
            differs(first) || differs(other) || (stated_by_one && offset != 0)
        });
        if let Some((day, _)) = differing {
            let first = first.name.clone();
            let second = other.name.clone();
            return Err(Error::MixedOffsets { first, second, date: stamp(day * Stamp::DAY)? });
        }
    }
    Ok(())
}
