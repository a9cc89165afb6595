//! The histories on which the forecasts are compared.

use anyhow::{Context, Result};
use robfolio::faer::Mat;
use robfolio::io::Reader;
use robfolio::simulate::Market;
use robfolio::{Returns, Stamp, Stream, example};

use crate::reproduce::data::{Setup, WEEKLY, read};

const STOCKS: &str = "sp500-daily.csv";

/// The recipe of `tempered` was chosen on the panels, and only then tried on the others.
pub const FILES: [&str; 10] = [
    "panels/etf-18.csv",
    "panels/euro-34.csv",
    "panels/factors-5.csv",
    "panels/futures-45.csv",
    "panels/industries-30.csv",
    "panels/us-25.csv",
    "gpw-daily/large",
    "gpw-daily/mid",
    WEEKLY,
    STOCKS,
];

pub struct History {
    pub name: String,
    pub returns: Returns,
    /// The rows that a forecast sees. Its own weights decide how many of them count.
    pub window: usize,
    /// The rows from one rebalancing to the next.
    pub every: usize,
    /// Whether the comparison is repeated with bad prices.
    pub gets_bad_prices: bool,
    /// The first row whose likelihood is scored, if any is.
    pub scored_from: Option<usize>,
}

impl History {
    fn new(name: &str, returns: Returns) -> Self {
        let window = if returns.observations() > 2000 { 1000 } else { 500 };
        Self {
            name: name.into(),
            returns,
            window,
            every: 21,
            gets_bad_prices: false,
            scored_from: None,
        }
    }
}

pub fn all(setup: &Setup) -> Result<Vec<History>> {
    if setup.is_real() { real(setup) } else { synthetic() }
}

fn real(setup: &Setup) -> Result<Vec<History>> {
    let mut histories = Vec::new();
    for file in FILES {
        let name = file.trim_start_matches("panels/").trim_end_matches(".csv");
        let source = setup.source(file).context("market data need a folder")?;
        let mut history = History::new(name, read(&Reader::new(), source)?);
        history.gets_bad_prices = name == "euro-34";
        if name == "us-25" {
            // The first day of the published benchmark on these stocks.
            let first: Stamp = "2011-12-29".parse()?;
            let dates = history.returns.index().context("us-25 has no dates")?;
            history.scored_from = Some(dates.partition_point(|&date| date < first));
        }
        if file == WEEKLY {
            history.window = 260;
            history.every = 4;
        }
        if file == STOCKS {
            let columns = Vec::from_iter((0..history.returns.assets().len()).step_by(10));
            histories.push(History::new("sp500-tenth", history.returns.select_columns(&columns)?));
        }
        histories.push(history);
    }
    histories.push(History::new("fx-long", read(&Reader::new(), example::fx_long())?));
    Ok(histories)
}

/// GARCH(1, 1): a variance of 1 on average, which moves by `reaction` towards each squared shock.
#[derive(Clone, Copy)]
struct Garch {
    reaction: f64,
    inertia: f64,
}

/// Textbook values for a daily stock index and for one stock's own part, and no clustering at all.
const FACTOR: Garch = Garch { reaction: 0.08, inertia: 0.91 };
const OWN: Garch = Garch { reaction: 0.04, inertia: 0.94 };
const STEADY: Garch = Garch { reaction: 0.0, inertia: 0.0 };

const DAYS: usize = 3000;

/// The steady market is the control: its covariance never changes, so there is nothing to forecast.
fn synthetic() -> Result<Vec<History>> {
    let mut clustered = History::new("clustered-20", clustered_market()?);
    clustered.gets_bad_prices = true;
    clustered.scored_from = Some(DAYS - 1000);
    Ok(vec![
        clustered,
        History::new("clustered-5", factor_market(5, FACTOR, OWN, 2)?),
        History::new("clustered-50", factor_market(50, FACTOR, OWN, 3)?),
        History::new("steady-20", factor_market(20, STEADY, STEADY, 4)?),
    ])
}

/// Twenty stocks whose volatilities come in clusters.
pub fn clustered_market() -> Result<Returns> {
    factor_market(20, FACTOR, OWN, 1)
}

/// Stocks with fixed loadings on a market and on one of three sectors, and a part of their own.
fn factor_market(assets: usize, factor: Garch, own: Garch, seed: u64) -> Result<Returns> {
    const SECTORS: usize = 3;
    let series = |index: usize, garch| shocks(garch, Stream::derive(seed, index as u64));
    let market = series(0, factor)?;
    let sectors: Vec<_> =
        (1..=SECTORS).map(|index| series(index, factor)).collect::<Result<_>>()?;
    let mut stream = Stream::new(seed, u64::MAX);
    let mut values = Mat::zeros(DAYS, assets);
    for asset in 0..assets {
        let beta = 0.5 + stream.uniform();
        let own_volatility = 0.008 + 0.012 * stream.uniform();
        let own_shocks = series(1 + SECTORS + asset, own)?;
        for day in 0..DAYS {
            let common = 0.01 * beta * market[day] + 0.005 * sectors[asset % SECTORS][day];
            values[(day, asset)] = common + own_volatility * own_shocks[day];
        }
    }
    Ok(Returns::unnamed(values)?)
}

/// One series of unit variance, with Student-t innovations of 6 degrees of freedom.
fn shocks(garch: Garch, seed: u64) -> Result<Vec<f64>> {
    let draws = Market::new().asset_count(1).student_t(6.0).periods(DAYS).seed(seed).run()?;
    let mean = draws.truth.location()[0];
    let volatility = draws.truth.volatility(&[1.0]);
    let mut variance = 1.0_f64;
    let mut shocks = Vec::new();
    for draw in draws.returns.column(0) {
        let shock = variance.sqrt() * (draw - mean) / volatility;
        let long_run = 1.0 - garch.reaction - garch.inertia;
        variance = long_run + garch.reaction * shock * shock + garch.inertia * variance;
        shocks.push(shock);
    }
    Ok(shocks)
}

/// The returns after 0.2% of the prices were misprinted by 30% to 40%, up or down.
pub fn with_bad_prices(returns: &Returns) -> Result<Returns> {
    let mut stream = Stream::new(1, 0);
    let mut values = returns.values().to_owned();
    for asset in 0..values.ncols() {
        for row in 0..values.nrows() - 1 {
            if stream.uniform() < 0.002 {
                let size = 0.3 + 0.1 * stream.uniform();
                let misprint = if stream.uniform() < 0.5 { 1.0 + size } else { 1.0 - size };
                values[(row, asset)] = (1.0 + values[(row, asset)]) * misprint - 1.0;
                values[(row + 1, asset)] = (1.0 + values[(row + 1, asset)]) / misprint - 1.0;
            }
        }
    }
    Ok(returns.with_values(values)?)
}
