//! What the strategies did in a backtest.

use std::ops::Range;

use robfolio_core::internal::{summary, text};
use robfolio_core::{Panel, Stamp};

use super::book::Book;
use super::figures;
use super::guard::{GuardRecord, Sizing};
use crate::Error;
use crate::digest::Digest;
use crate::error::degenerate;

/// With a smaller share of the value in cash, or borrowed, its interest hardly shows.
const NOTABLE_CASH: f64 = 0.05;

/// What a [`Backtest`](super::Backtest) found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BacktestResult {
    /// The rows of the panel that were held: from the first trade to the last
    /// with any return.
    pub rows: Range<usize>,
    /// One entry per strategy, in the order given.
    pub strategies: Vec<Performance>,
    /// Listings, halts and delistings, then the warnings of every strategy.
    pub warnings: Vec<String>,
    /// The return of the [benchmark](super::Backtest::benchmark) in each of the `rows`, if one was set.
    pub benchmark: Option<Vec<f64>>,
    pub(super) basis: Basis,
}

/// What the ratios are measured against.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Basis {
    pub risk_free: f64,
    pub periods_per_year: Option<f64>,
}

/// What a backtest would hold after its last row; see [`Backtest::next`](super::Backtest::next).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct NextPortfolio {
    /// The weight of every asset of the panel. What they leave of 1 is cash.
    pub weights: Vec<f64>,
    /// How the guard sized them, if there is one.
    pub sizing: Option<Sizing>,
    /// The halted assets that are held, with their weights.
    pub frozen: Vec<(String, f64)>,
    /// The replay of the history, which is empty if there is only one window of it.
    pub record: Performance,
    /// What the guard had to assume today, or to overrule.
    pub warnings: Vec<String>,
}

/// A strategy's return in one calendar year.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct YearReturn {
    /// The year.
    pub year: i32,
    /// How many of its periods were held.
    pub periods: usize,
    /// Their compounded return.
    pub compounded: f64,
}

impl YearReturn {
    /// Compounds the simple `returns` of the periods that end on `dates`, year by year. A year
    /// in which one is NaN compounds to NaN.
    pub fn of(dates: &[Stamp], returns: &[f64]) -> Vec<Self> {
        let mut years: Vec<Self> = Vec::new();
        for (stamp, gain) in dates.iter().zip(returns) {
            let (year, ..) = stamp.date();
            let gain = gain.clamp(-1.0, f64::INFINITY);
            match years.last_mut().filter(|last| last.year == year) {
                Some(last) => {
                    last.periods += 1;
                    last.compounded = (1.0 + last.compounded) * (1.0 + gain) - 1.0;
                }
                None => years.push(Self { year, periods: 1, compounded: gain }),
            }
        }
        years
    }
}

impl BacktestResult {
    /// The rows in which no strategy is in idle cash, but those that never leave it.
    pub(crate) fn rows_invested_by_all(&self) -> Vec<usize> {
        let investors: Vec<&Performance> =
            self.strategies.iter().filter(|one| one.invested.contains(&true)).collect();
        let all_invested = |row: &usize| {
            investors.iter().all(|one| one.invested.get(row - self.rows.start) == Some(&true))
        };
        self.rows.clone().filter(|row| !investors.is_empty() && all_invested(row)).collect()
    }
}

/// One strategy's record. All returns are simple, also on a panel of log returns.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Performance {
    /// The strategy's name.
    pub name: String,
    /// The rows of the panel that `returns` and `growth` belong to.
    pub rows: Range<usize>,
    /// The return of every period, before the costs of trading. Interest and borrow fees are in it.
    pub returns: Vec<f64>,
    /// The same after costs, which fall in the first period after each rebalancing.
    pub net_returns: Vec<f64>,
    /// For every period, whether the strategy was invested. It is not before its first purchase, while
    /// delistings have left half of it in cash, or once a failed window has kept it from
    /// reinvesting more than 1%. Cash that it or its guard chose is not idle.
    pub invested: Vec<bool>,
    /// The value of an initial 1 at the end of every period, after costs.
    pub growth: Vec<f64>,
    /// The return from each rebalancing date to the next, before costs.
    pub holding_returns: Vec<f64>,
    /// The same after the cost of the rebalancing that opens the holding period.
    pub net_holding_returns: Vec<f64>,
    /// The figures for a table. `None` if no window was solved: idle cash is not a riskless strategy.
    pub metrics: Option<Metrics>,
    /// The trades: one for each window that was solved, and under a guard for any other date too.
    pub rebalancings: Vec<Rebalancing>,
    /// The windows that were not.
    pub failures: Vec<FailedWindow>,
    /// The row in which the value fell to 0, where it stays. `returns` go on from the next
    /// rebalancing as those of a fresh stake, so that ruin does not lower the volatility.
    pub ruin: Option<usize>,
    /// The failures and the strategy's own warnings, each kind once, with its count and first date.
    pub warnings: Vec<String>,
    /// How the promise of the [`Guard`](super::Guard) was kept, if there is one and it ever traded.
    pub guard: Option<GuardRecord>,
    /// The rows of each of the `holding_returns`.
    pub(crate) holding_rows: Vec<Range<usize>>,
    /// What was held before the first trade.
    opening: Book,
}

/// A strategy's figures over its whole record, in fractions per period. To compare strategies, see
/// [`Comparison`](super::Comparison).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Metrics {
    /// The sample standard deviation of the returns before costs; 0 if that is only rounding.
    pub volatility: f64,
    /// Their mean.
    pub mean_return: f64,
    /// (mean return − risk-free rate) / volatility, unless the volatility is 0.
    pub sharpe_ratio: Option<f64>,
    /// The same from the returns after costs.
    pub net_sharpe_ratio: Option<f64>,
    /// The deepest fall of the value after costs from an earlier peak, as a positive share.
    pub max_drawdown: f64,
    /// The mean of Σ|target − held| over the rebalancings, the first purchase included.
    pub turnover: f64,
    /// The share of the final value that costs took: 1 − Π(1 − cost · turnover).
    pub costs: f64,
    /// The final value of 1, after costs.
    pub net_growth: f64,
    /// After costs: (mean return − risk-free rate) / the root mean square of the shortfalls below
    /// that rate, unless there are none.
    pub sortino_ratio: Option<f64>,
    /// After costs: the compound return *a year* over the deepest drawdown, if there is a drawdown
    /// and the length of a year is known.
    pub calmar_ratio: Option<f64>,
    /// The mean share of the value in cash while invested: 1 for a neutral book, and below 0 if
    /// cash is borrowed.
    pub mean_cash: f64,
}

/// A window that was solved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rebalancing {
    /// The first row of the panel that the weights are held for.
    pub row: usize,
    /// The target weight of every asset of the panel.
    pub weights: Vec<f64>,
    /// Σ|target − held|.
    pub turnover: f64,
    /// The share of the value that the trade cost.
    pub(super) cost: f64,
}

/// A window that could not be solved.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FailedWindow {
    /// The first row of the panel that the weights would have been held for.
    pub row: usize,
    /// That row's date, or `row N`.
    pub date: String,
    /// What the strategy said.
    pub reason: String,
}

impl Metrics {
    pub(super) fn of(
        record: &Performance,
        basis: Basis,
        costs: f64,
        mean_cash: f64,
    ) -> Option<Self> {
        let risk_free = basis.risk_free;
        record.rebalancings.first()?;
        let turnovers: Vec<f64> = record.rebalancings.iter().map(|trade| trade.turnover).collect();
        Some(Self {
            volatility: figures::volatility(&record.returns),
            mean_return: summary::mean(&record.returns),
            sharpe_ratio: figures::sharpe_ratio(&record.returns, risk_free),
            net_sharpe_ratio: figures::sharpe_ratio(&record.net_returns, risk_free),
            max_drawdown: record.drawdowns().into_iter().fold(0.0, f64::max),
            turnover: summary::mean(&turnovers),
            costs,
            net_growth: *record.growth.last()?,
            sortino_ratio: figures::sortino_ratio(&record.net_returns, risk_free),
            calmar_ratio: figures::calmar_ratio(&record.net_returns, basis.periods_per_year),
            mean_cash,
        })
    }
}

impl Performance {
    pub(super) fn empty(name: String, rows: Range<usize>, opening: Book) -> Self {
        Self {
            name,
            returns: Vec::with_capacity(rows.len()),
            net_returns: Vec::with_capacity(rows.len()),
            invested: Vec::with_capacity(rows.len()),
            growth: Vec::with_capacity(rows.len()),
            rows,
            holding_returns: Vec::new(),
            net_holding_returns: Vec::new(),
            metrics: None,
            rebalancings: Vec::new(),
            failures: Vec::new(),
            ruin: None,
            warnings: Vec::new(),
            guard: None,
            holding_rows: Vec::new(),
            opening,
        }
    }

    /// The returns after costs in some `rows` of the panel, such as a [`Verdict`](super::Verdict)'s.
    /// Rows that were not held are skipped.
    pub fn net_returns_in(&self, rows: &[usize]) -> Vec<f64> {
        let of_row = |row: &usize| self.net_returns.get(row.checked_sub(self.rows.start)?);
        rows.iter().filter_map(of_row).copied().collect()
    }

    /// For every period, the share by which the value after costs stands below its earlier peak.
    pub fn drawdowns(&self) -> Vec<f64> {
        let fall = |peak: &mut f64, &value: &f64| {
            *peak = peak.max(value);
            Some(1.0 - value / *peak)
        };
        self.growth.iter().scan(1.0, fall).collect()
    }

    /// For every period, the weights of all assets at its start, after any rebalancing.
    ///
    /// # Errors
    ///
    /// If `panel` is not of the shape of the one that the backtest ran on.
    pub fn held_weights(&self, panel: &Panel) -> Result<Vec<Vec<f64>>, Error> {
        let assets = panel.assets().len();
        if self.rows.end > panel.observations() || self.opening.weights.len() != assets {
            return Err(degenerate("replaying the weights", "the backtest ran on another panel"));
        }
        let mut book = self.opening.clone();
        let mut trades = self.rebalancings.iter().peekable();
        let mut held = Vec::with_capacity(self.rows.len());
        for row in self.rows.clone() {
            if let Some(trade) = trades.next_if(|trade| trade.row == row) {
                book.trade(&trade.weights);
            }
            held.push(book.weights.clone());
            book.drift(panel, row);
        }
        Ok(held)
    }

    /// The warnings: what flatters the figures, the failures, then what the strategy `said`.
    pub(super) fn describe(
        &self,
        panel: &Panel,
        said: &Digest,
        windows: usize,
        risk_free: f64,
    ) -> Vec<String> {
        let name = &self.name;
        let date = |row| panel.row_label(row);
        let mut lines = Vec::new();
        match self.rebalancings.first() {
            None => lines.push(format!("{name} solved no window, so it has no figures")),
            Some(_) if !self.invested.contains(&true) => {
                lines.push(format!("{name} only ever chooses cash, so it is not compared"));
            }
            Some(first) if first.row > self.rows.start && self.opening.is_open => lines.push(format!(
                "{name} keeps the starting holdings for {} of {}, before its first solved window ({})",
                first.row - self.rows.start,
                text::count(self.rows.len(), "period"),
                date(first.row)
            )),
            Some(first) if first.row > self.rows.start => lines.push(format!(
                "{name} is in cash for {} of {}, before its first solved window ({}), which \
                 lowers the volatility of its whole record",
                first.row - self.rows.start,
                text::count(self.rows.len(), "period"),
                date(first.row)
            )),
            Some(_) => {}
        }
        if let Some(row) = self.ruin {
            lines.push(format!(
                "{name} loses everything ({}); its value stays 0, and later returns are those of a \
                 fresh stake",
                date(row)
            ));
        }
        lines.extend(self.free_money(risk_free));
        let mut failed = Digest::default();
        self.failures.iter().for_each(|failure| failed.add(failure.row, &failure.reason));
        lines.extend(failed.lines(&format!("{name} did not rebalance"), windows, "window", date));
        lines.extend(said.lines(name, windows, "window", date));
        lines.extend(self.guard.iter().flat_map(|guard| guard.warnings(name, date)));
        lines
    }

    /// Says if the interest on cash, or the lack of it, distorts the figures.
    fn free_money(&self, risk_free: f64) -> Option<String> {
        let name = &self.name;
        let cash = self.metrics?.mean_cash;
        let cash_rate = self.opening.financing.cash_rate;
        if cash_rate != 0.0 {
            // The gap between the two rates counts as skill, in proportion to the cash.
            (cash.abs() > NOTABLE_CASH && cash_rate != risk_free).then(|| {
                format!(
                    "{name} has {:.0}% in cash on average, at a `cash_rate` other than the \
                     `risk_free` that its Sharpe ratio is measured against; give both the same rate",
                    100.0 * cash
                )
            })
        } else if cash < -NOTABLE_CASH {
            Some(format!(
                "{name} borrows {:.0}% of its value on average, and pays no interest; set `cash_rate`",
                -100.0 * cash
            ))
        } else if cash > NOTABLE_CASH && risk_free != 0.0 {
            Some(format!(
                "{name} holds {:.0}% in cash on average, which earns nothing while its Sharpe ratio \
                 is measured against `risk_free`; set `cash_rate`",
                100.0 * cash
            ))
        } else {
            None
        }
    }
}
