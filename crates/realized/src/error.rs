//! What can go wrong between quotes and forecasts.

use robfolio_core::Stamp;
use robfolio_core::internal::text::flags_as_settings;

/// Quotes, settings or a history that give no grid, measure or forecast.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is outside its range.
    #[error("{} must be {expected}, not {found}", flags_as_settings(flag))]
    #[non_exhaustive]
    Setting {
        /// The command line's name for it.
        flag: &'static str,
        /// What it can be.
        expected: &'static str,
        /// What it was.
        found: String,
    },
    /// A price is not positive and finite.
    #[error("{asset} has the price {price} at {time:#}; prices must be positive")]
    #[non_exhaustive]
    Price {
        /// The asset.
        asset: String,
        /// The quote's time.
        time: Stamp,
        /// The price.
        price: f64,
    },
    /// Two bars of one asset share a time and differ.
    #[error("{asset} has two different bars at {time:#}; remove one")]
    #[non_exhaustive]
    ClashingBars {
        /// The asset.
        asset: String,
        /// The bars' time.
        time: Stamp,
    },
    /// Trades have no interval of their own.
    #[error("{asset} holds trades, not regular bars; say how to sample them, as in `interval` 5m")]
    #[non_exhaustive]
    IntervalNeeded {
        /// The asset.
        asset: String,
    },
    /// The grid does not fall on the ends of an asset's bars.
    #[error("the bars of {asset} are {bar} long, so `interval` must be a multiple of {bar}")]
    #[non_exhaustive]
    IntervalWithinBar {
        /// The asset.
        asset: String,
        /// The length of its bars.
        bar: String,
    },
    /// An asset never has two prices in a day.
    #[error(
        "{asset} has no day with more than one price, and realized measures need intraday data; \
         use an estimator such as ewma or mcd on daily prices"
    )]
    #[non_exhaustive]
    NotIntraday {
        /// The asset.
        asset: String,
    },
    /// No quote of an asset is left.
    #[error("{asset} has no observations within the session; check `session` and `timezone`")]
    #[non_exhaustive]
    NoQuotes {
        /// The asset.
        asset: String,
    },
    /// Two assets are stamped by different clocks.
    #[error(
        "{first} and {second} have different UTC offsets on {date}; \
         name the zone in which days are counted, as in `timezone` Europe/London"
    )]
    #[non_exhaustive]
    MixedOffsets {
        /// One asset.
        first: String,
        /// The other.
        second: String,
        /// The first day on which they differ.
        date: Stamp,
    },
    /// One asset's quotes end before another's begin.
    #[error("{ended} ends before {begun} begins, so they share no observations; leave one out")]
    #[non_exhaustive]
    NoSharedDays {
        /// The asset that ends first.
        ended: String,
        /// The asset that begins last.
        begun: String,
    },
    /// The grid would not fit in memory.
    #[error(
        "the work would hold more than {limit} numbers; \
         use a longer `interval`, fewer `assets`, or fewer days (`from`, `to`)"
    )]
    #[non_exhaustive]
    TooLarge {
        /// The most that is allowed.
        limit: usize,
    },
    /// No local window allows a robust fit.
    #[error(
        "no day allows the robust fit: {reason}; \
         use a finer `interval`, a wider `local_window` or fewer `assets`"
    )]
    #[non_exhaustive]
    NoRobustDay {
        /// Why the fit failed on the day with the most returns.
        reason: String,
    },
    /// A forecast has too little to go on.
    #[error("{purpose} needs {needed} earlier observations and has {found}; raise `window`")]
    #[non_exhaustive]
    ShortHistory {
        /// What was being done.
        purpose: &'static str,
        /// The days needed.
        needed: usize,
        /// The days at hand.
        found: usize,
    },
    /// No decay gives a positive definite forecast.
    #[error(
        "the decay cannot be fitted, as the forecast for {assets} is singular; \
         leave out constant or twin assets, or give a number to `decay`"
    )]
    #[non_exhaustive]
    SingularForecast {
        /// The assets whose likelihood was taken together.
        assets: String,
    },
    /// A forecast was asked for an asset that the history lacks.
    #[error("there is no history of {asset} to forecast from")]
    #[non_exhaustive]
    UnknownAsset {
        /// The asset.
        asset: String,
    },
    /// A window is not part of the history that a forecaster was made from.
    #[error(
        "the window that ends at {end} has no single place in the data that the forecaster was \
         made from; make the forecaster from the panel that the window is cut from, with its dates"
    )]
    #[non_exhaustive]
    ForeignWindow {
        /// The window's last date or row.
        end: String,
    },
    /// The data cannot be labelled returns.
    #[error(transparent)]
    Data(#[from] robfolio_core::Error),
    /// The caller's [`Progress`](robfolio_core::Progress) asked to stop.
    #[error("the computation was cancelled")]
    Cancelled,
}

impl Error {
    pub(crate) fn setting(
        flag: &'static str,
        expected: &'static str,
        found: impl ToString,
    ) -> Self {
        Self::Setting { flag, expected, found: found.to_string() }
    }
}
