//! A backtest as JSON.

use super::{Backtested, Judged};
use crate::app::options::Choice;
use crate::app::output::{Tree, object};
use crate::simulate::{Standing, Summary};

impl Backtested {
    pub(super) fn tree(&self) -> Tree<'_> {
        let rows = self.strategies[0].performance.rows.clone();
        let compared = &self.verdict.rows;
        object! {
            "assets" => self.panel.assets(),
            "index" => self.panel.index().map(|index| Tree::dates(&index[rows])),
            "periods_per_year" => self.subject.per_year,
            "baseline" => self.baseline.map(|place| self.strategies[place].name()),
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
        object! {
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
            "compared" => one.standing.map(standing),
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
        }
    }
}

fn standing<'a>(standing: Standing) -> Tree<'a> {
    object! {
        "volatility" => standing.volatility,
        "compound_return" => standing.compound_return,
        "sharpe_ratio" => standing.sharpe_ratio,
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
