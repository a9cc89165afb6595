//! A backtest as JSON.

use super::{Backtested, Judged};
use crate::app::options::Choice;
use crate::app::output::promises::{promise_json, record_json};
use crate::app::output::{Tree, object};
use crate::simulate::{Standing, Summary, Tracking, YearReturn};

impl Backtested {
    pub(super) fn tree(&self) -> Tree<'_> {
        let rows = self.rows();
        let compared = &self.verdict.rows;
        object! {
            "assets" => self.panel.assets(),
            "index" => self.panel.index().map(|index| Tree::dates(&index[rows])),
            "periods_per_year" => self.subject.per_year,
            "baseline" => self.baseline.map(|place| self.strategies[place].name()),
            "benchmark" => self.benchmark.as_ref().map(|benchmark| object! {
                "name" => &*benchmark.name,
                "returns" => &benchmark.returns[..],
                "yearly_returns" => self.compounded_by_year(&benchmark.returns).map(years),
            }),
            "comparison" => object! {
                "from" => compared.first().map(|&row| self.panel.row_label(row)),
                "periods" => compared.len(),
                "criterion" => self.verdict.criterion.name(),
                "winner" => self.winner().map(|(winner, _)| winner.name()),
            },
            "strategies" => Tree::list(self.strategies.iter().map(|one| self.strategy(one))),
        }
    }

    fn strategy<'a>(&self, one: &'a Judged) -> Tree<'a> {
        let performance = &one.performance;
        let keys = object! {
            "name" => one.name(),
            "returns" => &performance.returns[..],
            "net_returns" => &performance.net_returns[..],
            "growth" => &performance.growth[..],
            "volatility" => one.metric(|m| m.volatility),
            "mean_return" => one.metric(|m| m.mean_return),
            "sharpe_ratio" => performance.metrics.and_then(|m| m.sharpe_ratio),
            "net_sharpe_ratio" => performance.metrics.and_then(|m| m.net_sharpe_ratio),
            "max_drawdown" => one.metric(|m| m.max_drawdown),
            "turnover" => one.metric(|m| m.turnover),
            "costs" => one.metric(|m| m.costs),
            "net_growth" => one.metric(|m| m.net_growth),
            "sortino_ratio" => performance.metrics.and_then(|m| m.sortino_ratio),
            "calmar_ratio" => performance.metrics.and_then(|m| m.calmar_ratio),
            "mean_cash" => one.metric(|m| m.mean_cash),
            "yearly_returns" => self.years_of(one).map(years),
            "guard" => one.guard().map(|record| {
                promise_json(record.promise).and(record_json(Some(record), &self.panel))
            }),
            "compared" => one.standing.map(|own| {
                standing(own).and(tracking(self.compared_tracking(one)))
            }),
            "volatility_above_least" => one.above_least,
            "summary" => Summary::of(&performance.returns).map(summary),
            "excess" => one.excess.map(summary),
            "ex_post" => Tree::list(one.ex_post.iter().map(|(measure, judged)| object! {
                "measure" => measure.as_str(),
                "volatility" => Summary::of(&judged.volatility).map(summary),
                "weight_gini" => Summary::of(&judged.weight_gini).map(summary),
                "risk_gini" => Summary::of(&judged.risk_gini).map(summary),
            })),
            "rebalancings" => Tree::list(performance.rebalancings.iter().map(|trade| object! {
                "date" => self.panel.row_label(trade.row),
                "weights" => &trade.weights[..],
                "turnover" => trade.turnover,
            })),
            "failures" => Tree::list(&performance.failures),
        };
        keys.and(tracking(self.tracking(one)))
    }
}

fn tracking<'a>(tracking: Option<Tracking>) -> Tree<'a> {
    object! {
        "active_return" => tracking.map(|tracking| tracking.active_return),
        "tracking_error" => tracking.map(|tracking| tracking.tracking_error),
        "information_ratio" => tracking.and_then(|tracking| tracking.information_ratio),
        "beta" => tracking.and_then(|tracking| tracking.beta),
    }
}

fn years<'a>(years: Vec<YearReturn>) -> Tree<'a> {
    Tree::list(years.into_iter().map(|year| {
        object! {
            "year" => serde_json::Value::from(year.year),
            "periods" => year.periods,
            "return" => year.compounded,
        }
    }))
}

fn standing<'a>(standing: Standing) -> Tree<'a> {
    object! {
        "volatility" => standing.volatility,
        "compound_return" => standing.compound_return,
        "sharpe_ratio" => standing.sharpe_ratio,
        "sortino_ratio" => standing.sortino_ratio,
        "calmar_ratio" => standing.calmar_ratio,
        "max_drawdown" => standing.max_drawdown,
        "turnover" => standing.turnover,
        "costs" => standing.costs,
        "behind" => standing.behind.map(|gap| gap.estimate),
        "behind_low" => standing.behind.map(|gap| gap.low),
        "behind_high" => standing.behind.map(|gap| gap.high),
    }
}

fn summary<'a>(summary: Summary) -> Tree<'a> {
    object! {
        "count" => summary.count,
        "mean" => summary.mean,
        "median" => summary.median,
        "standard_deviation" => summary.standard_deviation,
        "lower_quartile" => summary.lower_quartile,
        "upper_quartile" => summary.upper_quartile,
        "min" => summary.min,
        "max" => summary.max,
        "range" => summary.range,
    }
}
