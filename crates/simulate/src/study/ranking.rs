//! The ranks of strategies over random portfolios.

use super::record::Summarizer;
use super::tally::{Notes, RunningMean};
use super::{MonteCarlo, Record};
use crate::error::{degenerate, require_memory};
use crate::hypothesis::ranks;
use crate::{Error, TestResult, friedman};

/// Volatilities that agree to this share are tied: the rest is a solver's rounding.
const TIE_TOLERANCE: f64 = 1e-9;

/// What a [`RandomPortfolios`](crate::RandomPortfolios) study found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RandomPortfoliosResult {
    /// One row per strategy, in the order given.
    pub strategies: Vec<RandomPortfoliosRow>,
    /// Friedman's test that the strategies rank alike, if there are two strategies and two portfolios.
    pub friedman: Option<TestResult>,
    /// The portfolios that were ranked: those in which every strategy has figures.
    pub portfolios: Vec<RankedPortfolio>,
    /// The strategies' warnings and failures, each kind once.
    pub warnings: Vec<String>,
}

/// One strategy's means over the ranked portfolios.
///
/// The errors are those of drawing portfolios. All share one history, whose luck they do not measure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RandomPortfoliosRow {
    /// The strategy's name.
    pub name: String,
    /// Its rank by volatility, where 1 is the least.
    pub mean_rank: MonteCarlo,
    /// The standard deviation of its holding-period returns, before costs.
    pub mean_volatility: MonteCarlo,
    /// The mean of those returns.
    pub mean_return: MonteCarlo,
    /// Its turnover per rebalancing.
    pub mean_turnover: MonteCarlo,
    /// The number of windows in all.
    pub windows: usize,
    /// The number that it could not solve.
    pub failed_windows: usize,
}

/// One random portfolio.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RankedPortfolio {
    /// Its replication's number.
    pub index: usize,
    /// Its assets' columns in the panel, ascending.
    pub columns: Vec<usize>,
    /// One entry per strategy.
    pub strategies: Vec<PortfolioFigures>,
}

/// One strategy on one portfolio.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PortfolioFigures {
    /// The standard deviation of the holding-period returns, before costs.
    pub volatility: f64,
    /// The same after costs.
    pub net_volatility: f64,
    /// The mean holding-period return, before costs.
    pub mean_return: f64,
    /// The same after costs.
    pub net_mean_return: f64,
    /// The turnover per rebalancing.
    pub turnover: f64,
    /// The number of windows.
    pub windows: usize,
    /// The number that could not be solved.
    pub failed_windows: usize,
}

fn whole_number(value: Option<f64>) -> Option<usize> {
    value.filter(|&value| f64::from(value as u32) == value).map(|value| value as usize)
}

impl PortfolioFigures {
    const WIDTH: usize = 7;

    /// The figures as a [`Record`] stores them. [`read`](Self::read) is the inverse.
    pub(super) fn values(figures: Option<Self>) -> [Option<f64>; Self::WIDTH] {
        let Some(f) = figures else { return [None; Self::WIDTH] };
        let windows = f.windows as f64;
        let failed = f.failed_windows as f64;
        [
            f.volatility,
            f.net_volatility,
            f.mean_return,
            f.net_mean_return,
            f.turnover,
            windows,
            failed,
        ]
        .map(Some)
    }

    fn read(values: &[Option<f64>]) -> Option<Self> {
        Some(Self {
            volatility: values[0]?,
            net_volatility: values[1]?,
            mean_return: values[2]?,
            net_mean_return: values[3]?,
            turnover: values[4]?,
            windows: whole_number(values[5])?,
            failed_windows: whole_number(values[6])?,
        })
    }
}

impl RankedPortfolio {
    /// The strategies' ranks by volatility, with near ties made exact.
    fn ranks(&self) -> Vec<f64> {
        let risks = || self.strategies.iter().map(|figures| figures.volatility);
        let snap = |risk: f64| {
            risks().find(|other| (other - risk).abs() <= TIE_TOLERANCE * risk).unwrap_or(risk)
        };
        ranks(&risks().map(snap).collect::<Vec<_>>())
    }
}

/// Collects the portfolios' records, and ranks the strategies over them.
pub(super) struct Ranking {
    /// The assets in a portfolio.
    size: usize,
    /// The records added, ranked or not.
    seen: usize,
    portfolios: Vec<RankedPortfolio>,
    notes: Notes,
}

impl Ranking {
    pub fn new(names: impl Iterator<Item = String>, size: usize) -> Result<Self, Error> {
        require_memory("--size", size, 1)?;
        Ok(Self { size, seen: 0, portfolios: Vec::new(), notes: Notes::new("strategy", names)? })
    }

    /// `None` if no portfolio was ranked.
    fn row(&self, place: usize, name: &str, ranks: &[Vec<f64>]) -> Option<RandomPortfoliosRow> {
        let mut means = [RunningMean::default(); 4];
        let mut windows = 0;
        let mut failed_windows = 0;
        for (portfolio, ranks) in self.portfolios.iter().zip(ranks) {
            let own = portfolio.strategies[place];
            let values = [ranks[place], own.volatility, own.mean_return, own.turnover];
            means.iter_mut().zip(values).for_each(|(mean, value)| mean.add(value));
            windows += own.windows;
            failed_windows += own.failed_windows;
        }
        Some(RandomPortfoliosRow {
            name: name.into(),
            mean_rank: means[0].estimate()?,
            mean_volatility: means[1].estimate()?,
            mean_return: means[2].estimate()?,
            mean_turnover: means[3].estimate()?,
            windows,
            failed_windows,
        })
    }
}

impl Summarizer for Ranking {
    type Result = RandomPortfoliosResult;

    fn width(&self) -> usize {
        self.size + PortfolioFigures::WIDTH * self.notes.names().len()
    }

    fn add(&mut self, record: &Record) -> Result<(), Error> {
        let (columns, figures) = record.values.split_at(self.size);
        let columns: Option<_> = columns.iter().map(|&column| whole_number(column)).collect();
        let columns = columns.ok_or_else(|| record.malformed())?;
        let mut strategies = Vec::new();
        for values in figures.chunks(PortfolioFigures::WIDTH) {
            if values.iter().any(Option::is_some) {
                strategies.push(PortfolioFigures::read(values).ok_or_else(|| record.malformed())?);
            }
        }
        if strategies.len() == self.notes.names().len() {
            self.portfolios.push(RankedPortfolio { index: record.index, columns, strategies });
        }
        self.seen += 1;
        self.notes.add(record)
    }

    fn finish(self) -> Result<RandomPortfoliosResult, Error> {
        let mut warnings = self.notes.warnings(self.seen, "portfolio");
        let ranks: Vec<Vec<f64>> = self.portfolios.iter().map(RankedPortfolio::ranks).collect();
        let rows =
            self.notes.names().enumerate().map(|(place, name)| self.row(place, name, &ranks));
        let Some(strategies) = rows.collect() else {
            let reason = format!("no portfolio has figures for all: {}", warnings.join("; "));
            return Err(degenerate("ranking the strategies", reason));
        };
        if self.portfolios.len() < self.seen {
            warnings.push(format!(
                "only the {} of {} portfolios in which every strategy has figures are ranked",
                self.portfolios.len(),
                self.seen
            ));
        }
        let friedman = friedman(&ranks).ok();
        Ok(RandomPortfoliosResult { strategies, friedman, portfolios: self.portfolios, warnings })
    }
}
