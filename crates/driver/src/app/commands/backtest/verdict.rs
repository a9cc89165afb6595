//! A backtest's verdict in words.

use robfolio_core::internal::text;

use super::entrants::GIVEN_WEIGHTS;
use super::{Backtested, Judged};
use crate::app::output::{Yearly, lead_over, percent};
use crate::simulate::{Criterion, Standing};

/// A criterion as the tables, sentences and charts name it.
pub(super) fn noun(criterion: Criterion) -> &'static str {
    match criterion {
        Criterion::Sharpe => "Sharpe ratio",
        Criterion::Drawdown => "drawdown",
        Criterion::Return => "return",
        _ => "volatility",
    }
}

impl Backtested {
    /// The winner, with its figures.
    pub(super) fn winner(&self) -> Option<(&Judged, Standing)> {
        let winner = &self.strategies[self.verdict.winner?];
        Some((winner, winner.standing?))
    }

    /// `1413 days from 2012-06-22 to 2017-12-29`: the periods that are compared.
    pub(super) fn compared_periods(&self) -> Option<String> {
        let rows = &self.verdict.rows;
        let first = self.panel.row_label(*rows.first()?);
        let last = self.panel.row_label(*rows.last()?);
        Some(format!("{} from {first} to {last}", text::count(rows.len(), self.subject.period())))
    }

    pub(super) fn verdict_in_words(&self) -> Vec<String> {
        let Some((winner, standing)) = self.winner() else {
            return vec![self.why_no_winner()];
        };
        let yearly = Yearly::of(&self.subject);
        let (best, figure) = match self.verdict.criterion {
            Criterion::Sharpe => {
                let ratio = yearly.volatility(standing.sharpe_ratio.unwrap_or(0.0));
                ("highest", yearly.label(&format!("{ratio:.2}")))
            }
            Criterion::Drawdown => ("shallowest", percent(standing.max_drawdown)),
            Criterion::Return => {
                ("highest", yearly.label(&percent(yearly.compounded(standing.compound_return))))
            }
            _ => ("least", self.subject.volatility(standing.volatility)),
        };
        let mut sentences = vec![format!(
            "{} had the {best} {} out of sample and after costs, {figure}.",
            winner.name(),
            noun(self.verdict.criterion)
        )];
        if winner.metric(|metrics| metrics.volatility) == Some(0.0) {
            sentences.push(
                "It held nothing but riskless assets, so this says nothing of its estimator; leave \
                 them out with --assets to compare the strategies."
                    .into(),
            );
        } else {
            sentences.push(self.noise());
        }
        if winner.name() == GIVEN_WEIGHTS {
            sentences.push(
                "Those weights were given, so they are out of sample only if they were made without \
                 knowing what followed."
                    .into(),
            );
        }
        sentences
    }

    fn why_no_winner(&self) -> String {
        let reason = match self.verdict.rows.len() {
            0 => "there is no period in which all strategies are invested".into(),
            1 => "one period is too little to compare".into(),
            _ => format!(
                "no strategy both kept its stake and has a {} to rank",
                noun(self.verdict.criterion)
            ),
        };
        format!("There is no winner: {reason}.")
    }

    fn noise(&self) -> String {
        let behind = |is_clear: bool| {
            let chosen = |one: &&Judged| {
                one.behind().is_some_and(|gap| gap.estimate >= 0.0 && (gap.low > 0.0) == is_clear)
            };
            text::list(self.strategies.iter().filter(chosen).map(Judged::name))
        };
        lead_over(&behind(true), &behind(false))
    }
}
