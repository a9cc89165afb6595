//! Which strategy of a backtest did best, and whether that is more than noise.

use rayon::prelude::*;
use robfolio_core::internal::{summary, text};
use robfolio_core::{DEFAULT_SEED, Stream};

use super::figures;
use super::performance::{BacktestResult, Basis, Performance};
use crate::compare::{Interval, VolatilityComparison, default_block_length, few_default_blocks};
use crate::resample::blocks;

/// Strategies whose shares of cash differ by more than this are not alike in risk.
const UNLIKE_CASH: f64 = 0.1;

/// What a [`Comparison`] ranks by. Each figure is after costs.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Criterion {
    /// The least standard deviation of the returns.
    #[default]
    Volatility,
    /// The highest Sharpe ratio.
    Sharpe,
    /// The shallowest maximum drawdown.
    Drawdown,
    /// The highest compound return.
    Return,
}

impl Criterion {
    /// The figure of some returns, signed so that less is better.
    fn loss(self, returns: &[f64], risk_free: f64) -> Option<f64> {
        match self {
            Self::Volatility => Some(figures::volatility(returns)),
            Self::Sharpe => figures::sharpe_ratio(returns, risk_free).map(|ratio| -ratio),
            Self::Drawdown => Some(figures::max_drawdown(returns)),
            Self::Return => Some(-figures::compound_return(returns)),
        }
    }
}

/// Compares the strategies of a backtest on equal terms: after costs, and only in the periods in
/// which all are [invested](Performance::invested), since idle cash would pass for low risk.
///
/// A strategy that never invests is not compared, and one that loses everything cannot win. The
/// intervals come from a paired circular block bootstrap, as in [`VolatilityComparison`].
///
/// ```
/// use robfolio_core::{EqualWeights, Silent};
/// use robfolio_simulate::{Backtest, Comparison, Criterion, Market};
///
/// let panel = Market::new().periods(300).run()?.returns.into();
/// let result = Backtest::new().window(60).run(&panel, &[&EqualWeights, &EqualWeights], &Silent)?;
/// let verdict = Comparison::new().rank_by(Criterion::Sharpe).run(&result);
/// assert_eq!(verdict.rows.len(), 240);
/// assert_eq!(verdict.standings[1].and_then(|second| second.behind).map(|gap| gap.low), Some(0.0));
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Comparison {
    criterion: Criterion,
    seed: u64,
}

/// What a [`Comparison`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// What the strategies were ranked by.
    pub criterion: Criterion,
    /// The rows of the panel in which every compared strategy is invested, ascending.
    pub rows: Vec<usize>,
    /// For each strategy, its figures over those rows, unless it is not compared.
    pub standings: Vec<Option<Standing>>,
    /// The place of the best strategy, the first of any that tie. There is none without two
    /// strategies and two periods to compare.
    pub winner: Option<usize>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// One strategy's figures over the compared periods, after costs and in fractions per period.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Standing {
    /// The sample standard deviation of the returns.
    pub volatility: f64,
    /// The constant return that compounds to the same end.
    pub compound_return: f64,
    /// (mean return − risk-free rate) / volatility, unless the volatility is 0.
    pub sharpe_ratio: Option<f64>,
    /// The same over the root mean square of the shortfalls below that rate, unless there are none.
    pub sortino_ratio: Option<f64>,
    /// The compound return *a year* over the deepest drawdown, if there is a drawdown and the
    /// length of a year is known.
    pub calmar_ratio: Option<f64>,
    /// The deepest fall of the value from an earlier peak, as a positive share.
    pub max_drawdown: f64,
    /// The mean turnover of the rebalancings but the first purchase, if there are any.
    pub turnover: Option<f64>,
    /// The share of the final value that costs took.
    pub costs: f64,
    /// By how much its figure is worse than the winner's, with a 95% interval: more than noise if
    /// that lies above 0. The winner has none, nor has a history too short to resample.
    pub behind: Option<Interval>,
}

impl Default for Comparison {
    fn default() -> Self {
        Self { criterion: Criterion::default(), seed: DEFAULT_SEED }
    }
}

impl Comparison {
    /// By volatility.
    pub fn new() -> Self {
        Self::default()
    }

    /// The figure that decides.
    pub fn rank_by(mut self, criterion: Criterion) -> Self {
        self.criterion = criterion;
        self
    }

    /// The seed of the resamples.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Ranks the strategies.
    pub fn run(&self, result: &BacktestResult) -> Verdict {
        let rows = result.rows_invested_by_all();
        let is_compared = |one: &Performance| one.invested.contains(&true) && !rows.is_empty();
        let returns: Vec<Option<Vec<f64>>> = (result.strategies.iter())
            .map(|one| is_compared(one).then(|| one.net_returns_in(&rows)))
            .collect();
        let winner = self.winner(result, &returns).filter(|_| rows.len() >= 2);

        let mut standings = Vec::new();
        for (place, (performance, own)) in result.strategies.iter().zip(&returns).enumerate() {
            let best = winner.filter(|&best| best != place).and_then(|best| returns[best].as_ref());
            standings.push(own.as_ref().map(|own| Standing {
                behind: best.and_then(|best| self.gap(own, best, result.basis.risk_free)),
                ..Standing::of(performance, own, &rows, result.basis)
            }));
        }

        let mut warnings = Vec::new();
        warnings.extend(lost_periods(result, rows.len()));
        warnings.extend(winner.and_then(|winner| won_by_size(result, winner, self.criterion)));
        if standings.iter().flatten().any(|standing| standing.behind.is_some()) {
            warnings.extend(few_default_blocks(rows.len()));
        }
        Verdict { criterion: self.criterion, rows, standings, winner, warnings }
    }

    fn winner(&self, result: &BacktestResult, returns: &[Option<Vec<f64>>]) -> Option<usize> {
        if returns.iter().flatten().count() < 2 {
            return None;
        }
        let losses = returns.iter().enumerate().filter_map(|(place, returns)| {
            let loss = self.criterion.loss(returns.as_ref()?, result.basis.risk_free)?;
            result.strategies[place].ruin.is_none().then_some((place, loss))
        });
        losses.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(place, _)| place)
    }

    /// How far `own` is behind `best`.
    fn gap(&self, own: &[f64], best: &[f64], risk_free: f64) -> Option<Interval> {
        if self.criterion == Criterion::Volatility {
            // Running sums make a resample's volatility far cheaper than the general way below.
            return Some(
                VolatilityComparison::new().seed(self.seed).run(own, best).ok()?.difference,
            );
        }
        let count = own.len();
        if count < VolatilityComparison::FEWEST_PERIODS {
            return None;
        }
        let difference = |own: &[f64], best: &[f64]| {
            Some(self.criterion.loss(own, risk_free)? - self.criterion.loss(best, risk_free)?)
        };
        let resample = |index: usize| {
            let stream = Stream::new(self.seed, index as u64);
            let periods: Vec<usize> =
                blocks(stream, count, default_block_length(count)).flatten().collect();
            let pick = |series: &[f64]| Vec::from_iter(periods.iter().map(|t| series[t % count]));
            difference(&pick(own), &pick(best))
        };
        let resamples = (0..VolatilityComparison::RESAMPLES).into_par_iter();
        let mut draws = resamples.map(resample).collect::<Option<Vec<f64>>>()?;
        let estimate = difference(own, best)?;
        Some(Interval::percentile(estimate, &mut draws, VolatilityComparison::CONFIDENCE))
    }
}

/// Says which strategies' idle cash shortened the comparison to `compared` periods.
fn lost_periods(result: &BacktestResult, compared: usize) -> Option<String> {
    let idlers = result.strategies.iter().filter_map(|one| {
        let idle = one.invested.iter().filter(|&&is_invested| !is_invested).count();
        (idle > 0 && idle < one.invested.len()).then(|| format!("{} in {idle}", one.name))
    });
    let idlers = text::list(idlers);
    (!idlers.is_empty()).then(|| {
        format!(
            "the strategies are compared on the {compared} of {} in which all are invested, since \
             idle cash would pass for low risk (idle: {idlers})",
            text::count(result.rows.len(), "period")
        )
    })
}

/// Says if the strategy with the least risk simply had less invested than another, or the one with
/// the highest return more.
fn won_by_size(result: &BacktestResult, winner: usize, criterion: Criterion) -> Option<String> {
    let (sign, doubt) = match criterion {
        Criterion::Volatility | Criterion::Drawdown => (1.0, "less risk may only mean less"),
        Criterion::Return => (-1.0, "more return may only mean more"),
        Criterion::Sharpe => return None,
    };
    let winner = &result.strategies[winner];
    let cash = winner.metrics?.mean_cash;
    let compared = result.strategies.iter().filter(|one| one.invested.contains(&true));
    let others = compared.filter_map(|one| Some((one, one.metrics?.mean_cash)));
    let (rival, rival_cash) = others.min_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)))?;
    (sign * (cash - rival_cash) > UNLIKE_CASH).then(|| {
        format!(
            "the weights of {} sum to {:.0}% on average and those of {} to {:.0}%, so {doubt} \
             invested; `rank_by=sharpe` allows for that",
            winner.name,
            (100.0 * (1.0 - cash)).round() + 0.0,
            rival.name,
            (100.0 * (1.0 - rival_cash)).round() + 0.0
        )
    })
}

impl Standing {
    fn of(performance: &Performance, returns: &[f64], rows: &[usize], basis: Basis) -> Self {
        let mut turnovers = Vec::new();
        let mut kept = 1.0;
        for (number, trade) in performance.rebalancings.iter().enumerate() {
            if rows.binary_search(&trade.row).is_ok() {
                kept *= 1.0 - trade.cost;
                if number > 0 {
                    turnovers.push(trade.turnover);
                }
            }
        }
        // Ruin is final, also if it came in a period that is not compared.
        let is_ruined = performance.ruin.is_some();
        Self {
            volatility: figures::volatility(returns),
            compound_return: if is_ruined { -1.0 } else { figures::compound_return(returns) },
            sharpe_ratio: figures::sharpe_ratio(returns, basis.risk_free),
            sortino_ratio: figures::sortino_ratio(returns, basis.risk_free),
            calmar_ratio: if is_ruined {
                basis.periods_per_year.map(|_| -1.0)
            } else {
                figures::calmar_ratio(returns, basis.periods_per_year)
            },
            max_drawdown: if is_ruined { 1.0 } else { figures::max_drawdown(returns) },
            turnover: (!turnovers.is_empty()).then(|| summary::mean(&turnovers)),
            costs: 1.0 - kept,
            behind: None,
        }
    }
}
