//! Synthetic prices, with their true parameters.

use std::io;

use robfolio_core::internal::text;

use crate::app::error::Result;
use crate::app::options::{MarketKind, defaults};
use crate::app::output::{Findings, Sheet, Subject, Tree, object};
use crate::app::run::Run;
use crate::app::workload::require_memory;
use crate::faer::Mat;
use crate::io::{Cell, RowWriter, Table};
use crate::simulate::{IntradaySimulation, JumpDiffusion, Market, Outliers, Prices, Simulation};
use crate::{Moments, Quote, Stamp};

struct Daily {
    simulation: Simulation,
    prices: Prices,
}

struct Intraday {
    simulation: IntradaySimulation,
    times: Vec<Stamp>,
    opens: Mat<f64>,
    closes: Mat<f64>,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let assets = options.asset_count.value();
    let periods = options.periods.value();
    let market = Market::new().asset_count(assets).periods(periods).seed(options.seed());
    let market = match options.market.value() {
        MarketKind::Gaussian => market,
        MarketKind::StudentT => market.student_t(options.degrees.or(defaults::DEGREES)),
        MarketKind::Factor => {
            let market = options.degrees.apply(market, Market::student_t);
            market.factors(options.factor_count.value()).persistence(options.persistence.value())
        }
        MarketKind::Contaminated => options.degrees.apply(market, Market::student_t).outliers(
            Outliers::new()
                .share(options.share.value())
                .shape(options.shape.value())
                .distance(options.distance.value()),
        ),
        MarketKind::JumpDiffusion => {
            let market =
                JumpDiffusion::new().asset_count(assets).days(periods).seed(options.seed());
            let bars = options.bars.value();
            // A bar is a quote and two prices of the result, and each day keeps its covariance.
            check_size(
                assets,
                periods,
                8.0 * bars as f64 + assets as f64,
                "`periods`, `bars` or `asset_count`",
            )?;
            let market = market.bars(bars).jump_rate(options.jump_rate.value());
            return Ok(Box::new(Intraday::new(market.run()?)));
        }
    };
    // Returns, the draws behind them, and prices.
    check_size(assets, periods, 3.0, "`periods` or `asset_count`")?;
    let simulation = market.run()?;
    Ok(Box::new(Daily { prices: simulation.prices()?, simulation }))
}

/// Checks that there is room for `numbers_a_day` of each asset, and for the market's covariance.
fn check_size(assets: usize, periods: usize, numbers_a_day: f64, flags: &str) -> Result<()> {
    let numbers = assets as f64 * (periods as f64 * numbers_a_day + 4.0 * assets as f64);
    let work = format!("{} of {}", text::count(periods, "day"), text::count(assets, "asset"));
    require_memory(numbers, &work, &format!("lower {flags}"))
}

fn truth_table(truth: &Moments) -> Table {
    Sheet::of(0..truth.assets().len())
        .column("asset", |j| &truth.assets()[j])
        .column("mean/day", |j| truth.location()[j])
        .column("volatility/day", |j| truth.scatter()[(j, j)].sqrt())
        .table()
        .title("The true parameters; --format csv gives the prices")
}

fn truth_json(truth: &Moments) -> Tree<'_> {
    object! { "assets" => truth.assets(), "location" => truth.location(), "scatter" => truth.scatter() }
}

impl Findings for Daily {
    fn subject(&self) -> String {
        format!("Synthetic: {}", Subject::from(&self.simulation.returns))
    }

    fn finding(&self) -> Vec<String> {
        vec![format!(
            "Outliers were planted in {}.",
            text::count(self.simulation.outliers.len(), "row")
        )]
    }

    fn tables(&self) -> Vec<Table> {
        vec![truth_table(&self.simulation.truth)]
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let prices = &self.prices;
        let headers: Vec<&str> =
            ["date"].into_iter().chain(prices.assets.iter().map(String::as_str)).collect();
        to.write(&headers, prices.index.len(), &|row| {
            let values = prices.values.row(row).iter().map(|&price| Cell::Number(price));
            [prices.index[row].into()].into_iter().chain(values).collect()
        })
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "assets" => &self.prices.assets[..],
            "index" => Tree::dates(&self.prices.index),
            "values" => &self.prices.values,
            "truth" => self.truth(),
        }
    }

    fn truth(&self) -> Option<Tree<'_>> {
        let simulation = &self.simulation;
        Some(truth_json(&simulation.truth).and(object! {
            "outliers" => &simulation.outliers[..],
            "loadings" => &simulation.loadings,
            "factor_returns" => simulation.factors.as_ref().map(|factors| factors.values()),
        }))
    }
}

impl Intraday {
    fn new(simulation: IntradaySimulation) -> Self {
        let quotes = &simulation.quotes;
        let times: Vec<Stamp> = quotes[0].iter().map(|bar| bar.time).collect();
        let matrix = |price: fn(&Quote) -> f64| {
            Mat::from_fn(times.len(), quotes.len(), |row, asset| price(&quotes[asset][row]))
        };
        let opens = matrix(|bar| bar.open.unwrap_or(bar.price));
        let closes = matrix(|bar| bar.price);
        Self { simulation, times, opens, closes }
    }
}

impl Findings for Intraday {
    fn subject(&self) -> String {
        format!(
            "Synthetic: {}, {} of {} bars",
            text::count(self.closes.ncols(), "asset"),
            text::count(self.simulation.days.len(), "day"),
            text::duration(self.simulation.interval)
        )
    }

    fn finding(&self) -> Vec<String> {
        let jumps = self.simulation.days.iter().map(|day| day.jumps.len()).sum();
        vec![format!("The prices have {}.", text::count(jumps, "jump"))]
    }

    fn tables(&self) -> Vec<Table> {
        vec![truth_table(&self.simulation.truth)]
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let assets = self.simulation.truth.assets();
        let headers = ["datetime", "ticker", "open", "close"];
        to.write(&headers, self.times.len() * assets.len(), &|line| {
            let row = line / assets.len();
            let j = line % assets.len();
            let open = self.opens[(row, j)];
            let close = self.closes[(row, j)];
            vec![self.times[row].into(), (&assets[j]).into(), open.into(), close.into()]
        })
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "assets" => self.simulation.truth.assets(),
            "index" => Tree::dates(&self.times),
            "values" => &self.closes,
            "opens" => &self.opens,
            "truth" => self.truth(),
        }
    }

    fn truth(&self) -> Option<Tree<'_>> {
        Some(truth_json(&self.simulation.truth).and(object! {
            "days" => Tree::list(self.simulation.days.iter().map(|day| object! {
                "date" => day.date,
                "covariance" => &day.covariance,
                "overnight" => day.overnight.as_deref(),
                "jumps" => Tree::list(day.jumps.iter().map(|jump| object! {
                    "time" => format!("{:#}", jump.time),
                    "returns" => &jump.sizes[..],
                })),
            })),
        }))
    }
}
