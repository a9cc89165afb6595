//! One backtest on many random sets of assets.

use std::ops::Range;

use robfolio_core::internal::summary;
use robfolio_core::{DEFAULT_SEED, Panel, Progress, Strategy, Stream};

use super::ranking::Ranking;
use super::record::{Replications, merge, replication_seed};
use super::{PortfolioFigures, RandomPortfoliosResult, Record};
use crate::error::{at_least, require};
use crate::{Backtest, Error, Performance};

/// Backtests strategies on random sets of assets, and ranks them in each by the standard deviation
/// of their holding-period returns. Holding periods in which one of them has idle cash are left out.
///
/// ```
/// use robfolio_core::{EqualWeights, Silent};
/// use robfolio_simulate::{Backtest, Market, RandomPortfolios};
///
/// let panel = Market::new().asset_count(12).run()?.returns.into();
/// let study = RandomPortfolios::new().backtest(Backtest::new().window(40).every(10));
/// let result = study.portfolios(8).run(&panel, &[&EqualWeights], &Silent)?;
/// assert_eq!(result.portfolios[7].columns.len(), 5);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct RandomPortfolios {
    backtest: Backtest,
    size: usize,
    portfolios: usize,
    seed: u64,
}

impl Default for RandomPortfolios {
    fn default() -> Self {
        Self {
            backtest: Backtest::new(),
            size: Self::DEFAULT_SIZE,
            portfolios: Self::DEFAULT_PORTFOLIOS,
            seed: DEFAULT_SEED,
        }
    }
}

impl RandomPortfolios {
    #[doc(hidden)]
    pub const DEFAULT_SIZE: usize = 5;
    #[doc(hidden)]
    pub const DEFAULT_PORTFOLIOS: usize = 102;

    /// 102 portfolios of 5 assets.
    pub fn new() -> Self {
        Self::default()
    }

    /// The backtest of each portfolio. Its strategies see a panel of that portfolio's assets only.
    #[must_use]
    pub fn backtest(mut self, backtest: Backtest) -> Self {
        self.backtest = backtest;
        self
    }

    /// The assets in a portfolio.
    #[must_use]
    pub fn size(mut self, assets: usize) -> Self {
        self.size = assets;
        self
    }

    /// The number of portfolios, which are the replications. They are independent, so may repeat.
    #[must_use]
    pub fn portfolios(mut self, count: usize) -> Self {
        self.portfolios = count;
        self
    }

    /// The seed of the choice of assets.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Runs every replication. `progress` gets a step for each.
    pub fn run(
        &self,
        panel: &Panel,
        strategies: &[&dyn Strategy],
        progress: &dyn Progress,
    ) -> Result<RandomPortfoliosResult, Error> {
        let ranking = Ranking::new(strategies.iter().map(|strategy| strategy.name()), self.size)?;
        self.job(panel, strategies, progress)?.run_all(ranking)
    }

    /// Runs some replications, for [`summarize`](Self::summarize).
    pub fn run_range(
        &self,
        panel: &Panel,
        strategies: &[&dyn Strategy],
        range: Range<usize>,
        progress: &dyn Progress,
    ) -> Result<Vec<Record>, Error> {
        self.job(panel, strategies, progress)?.run_range(range)
    }

    /// What [`run`](Self::run) gives, from the strategies' names and all records in any order.
    pub fn summarize(
        &self,
        names: &[String],
        records: &[Record],
    ) -> Result<RandomPortfoliosResult, Error> {
        at_least("--portfolios", 1, self.portfolios)?;
        merge(records, self.portfolios, Ranking::new(names.iter().cloned(), self.size)?)
    }

    fn job<'a>(
        &'a self,
        panel: &'a Panel,
        strategies: &'a [&dyn Strategy],
        progress: &'a dyn Progress,
    ) -> Result<Replications<'a>, Error> {
        let assets = panel.assets().len();
        at_least("--portfolios", 1, self.portfolios)?;
        let allowed = format!("from 1 to {assets}, the number of assets");
        require((1..=assets).contains(&self.size), "--size", &allowed, self.size as f64)?;
        self.backtest.check(panel, strategies)?;
        let replicate = move |index| self.replicate(index, panel, strategies, &Quiet(progress));
        Ok(Replications { total: self.portfolios, replicate: Box::new(replicate), progress })
    }

    /// A record holds the portfolio's columns, then each strategy's figures.
    fn replicate(
        &self,
        index: usize,
        panel: &Panel,
        strategies: &[&dyn Strategy],
        progress: &dyn Progress,
    ) -> Result<Record, Error> {
        let mut all: Vec<usize> = (0..panel.assets().len()).collect();
        let columns =
            Stream::new(replication_seed(self.seed, index), 0).choose(&mut all, self.size);
        columns.sort_unstable();
        let values = columns.iter().map(|&column| Some(column as f64)).collect();
        let mut record = Record::new(index, values, Vec::new());
        match self.backtest.run_checked(&panel.select_columns(columns)?, strategies, progress) {
            Ok(result) => {
                let compared = result.rows_invested_by_all();
                for (place, performance) in result.strategies.iter().enumerate() {
                    let (figures, notes) = measure(performance, &compared);
                    record.values.extend(PortfolioFigures::values(figures));
                    record.notes.extend(notes.into_iter().map(|note| (place, note)));
                }
            }
            // These assets lack a full window, or a date to trade at after it.
            Err(error @ (Error::WindowTooLong { .. } | Error::Degenerate { .. })) => {
                record
                    .values
                    .extend(strategies.iter().flat_map(|_| PortfolioFigures::values(None)));
                record.notes.push((0, error.to_string()));
            }
            Err(error) => return Err(error),
        }
        Ok(record)
    }
}

/// A strategy's figures over the holding periods that lie within the `compared` rows, if it has
/// any, and its warnings without its name.
fn measure(
    performance: &Performance,
    compared: &[usize],
) -> (Option<PortfolioFigures>, Vec<String>) {
    let unnamed = |warning: &String| {
        let rest = warning.strip_prefix(&performance.name).unwrap_or(warning);
        rest.trim_start_matches([',', ':', ' ']).to_string()
    };
    let mut notes: Vec<String> = performance.warnings.iter().map(unnamed).collect();
    let windows = performance.holding_returns.len();
    if windows < 2 {
        notes.push("one holding period has no volatility; shorten `window` or `every`".into());
    }
    let Some(metrics) = performance.metrics.filter(|_| performance.invested.contains(&true)) else {
        return (None, notes);
    };

    let mut gross = Vec::new();
    let mut net = Vec::new();
    for (period, rows) in performance.holding_rows.iter().enumerate() {
        if rows.clone().all(|row| compared.binary_search(&row).is_ok()) {
            gross.push(performance.holding_returns[period]);
            net.push(performance.net_holding_returns[period]);
        }
    }
    if gross.len() < windows {
        let compared = gross.len();
        notes
            .push(format!("all strategies are invested in only {compared} of the holding periods"));
    }
    let figures = PortfolioFigures {
        volatility: summary::standard_deviation(&gross),
        net_volatility: summary::standard_deviation(&net),
        mean_return: summary::mean(&gross),
        net_mean_return: summary::mean(&net),
        turnover: metrics.turnover,
        windows,
        failed_windows: performance.failures.len(),
    };
    let is_usable = gross.len() >= 2 && (figures.volatility + figures.net_volatility).is_finite();
    (is_usable.then_some(figures), notes)
}

/// Passes on the wish to cancel, but not the inner backtest's steps.
struct Quiet<'a>(&'a dyn Progress);

impl Progress for Quiet<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}
