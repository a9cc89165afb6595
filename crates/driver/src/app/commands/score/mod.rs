//! Covariance forecasts, scored on the periods that follow them.

mod page;

use std::io;

use robfolio_core::internal::text;

use crate::app::error::{Error, Result};
use crate::app::options::Every;
use crate::app::output::{Findings, Sheet, Subject, Tree, Yearly, lead_over, note, object};
use crate::app::run::Run;
use crate::app::walks::Windows;
use crate::app::workload::Workload;
use crate::io::{Format, RowWriter, Table};
use crate::report::Page;
use crate::simulate::{Score, Scores, Scoring};
use crate::{Estimator, Panel, Windowed};

const LEGEND: &str = "A higher log-likelihood is better. The volatility is that of each forecast's \
    minimum-variance portfolio with short sales, and the bias is how many times its forecast that \
    turned out to be.";

struct Scored {
    subject: Subject,
    panel: Panel,
    scores: Scores,
    /// The place of the estimator with the highest log-likelihood.
    best: usize,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let specs = run.estimators();
    let windows = Windows::of(&specs, options)?;
    let history = run.history(&specs)?;
    let every = options.every.value().typical_rows(history.panel.periods_per_year());
    let one = Workload::of_walk(&history.panel, windows.longest, every, None);
    Workload {
        estimates: one.estimates * specs.len() as f64 * run.search_effort(),
        kept: 5.0 * (history.panel.observations() * specs.len()) as f64,
        advice: "raise `every`, or take fewer assets or estimators",
        ..one
    }
    .check()?;

    let mut owned = Vec::new();
    for (spec, &rows) in specs.iter().zip(&windows.each) {
        owned.push(Windowed::new(run.estimator(spec, &history)?, rows).named(spec.to_string()));
    }
    let estimators: Vec<&dyn Estimator> = owned.iter().map(|one| one as &dyn Estimator).collect();
    let scoring = Scoring::new().window(windows.longest).seed(options.seed());
    let scoring = match options.every.value() {
        Every::Periods(rows) => scoring.every(rows),
        Every::EndOf(cadence) => scoring.every_end_of(cadence),
    };
    let scoring = options.min_history.apply(scoring, Scoring::min_history);
    let scores = match &run.memory.relay {
        Some(relay) => relay.scores(&scoring, &history.panel, &estimators, run.progress)?,
        None => scoring.run(&history.panel, &estimators, run.progress)?,
    };
    let Some(best) = scores.best else {
        let first = scores.estimators.iter().find_map(|one| Some((one, one.failures.first()?)));
        return Err(Error::data(match first {
            Some((one, failure)) => format!(
                "no period could be scored for all estimators; {} on {}: {}",
                one.name, failure.date, failure.reason
            ),
            None => "no asset is quoted in two periods in a row; give a coarser `frequency`".into(),
        }));
    };
    let subject = Subject::from(&history.panel);
    Ok(Box::new(Scored { subject, panel: history.panel, scores, best }))
}

impl Scored {
    fn best(&self) -> &Score {
        &self.scores.estimators[self.best]
    }

    /// The other estimators that have a score.
    fn rivals(&self) -> impl Iterator<Item = &Score> {
        let all = self.scores.estimators.iter().enumerate();
        all.filter(|(place, one)| *place != self.best && one.log_likelihood.is_some())
            .map(|(_, one)| one)
    }

    fn by_estimator(&self) -> Sheet<&Score> {
        Sheet::of(&self.scores.estimators).column("estimator", |one| &one.name)
    }

    fn table(&self) -> Table {
        let rows = &self.scores.rows;
        let period = self.subject.period();
        let yearly = Yearly::of(&self.subject);
        let span = if self.subject.per_year.is_some() { "yr" } else { period };
        let gap = |one: &Score| one.difference.filter(|_| !std::ptr::eq(one, self.best()));
        let has_failures = self.scores.estimators.iter().any(|one| !one.failures.is_empty());
        self.by_estimator()
            .formatted("log-likelihood", Format::Fixed(3), |one| one.log_likelihood)
            .formatted("less the best", Format::Fixed(3), |one| Some(gap(one)?.estimate))
            .formatted("95% from", Format::Fixed(3), |one| Some(gap(one)?.low))
            .formatted("to", Format::Fixed(3), |one| Some(gap(one)?.high))
            .percent(format!("vol/{span}"), |one| Some(yearly.volatility(one.volatility?)))
            .formatted("bias", Format::Fixed(2), |one| one.bias)
            .when(has_failures, |sheet| sheet.column("failed", |one| one.failures.len()))
            .table()
            .title(format!(
                "Out of sample, per {period}, over {} from {} to {}",
                text::count(rows.len(), period),
                self.panel.row_label(rows[0]),
                self.panel.row_label(rows[rows.len() - 1])
            ))
    }

    fn noise(&self) -> String {
        let behind = |is_clear: bool| {
            let chosen =
                |one: &&Score| one.difference.is_some_and(|gap| (gap.high < 0.0) == is_clear);
            text::list(self.rivals().filter(chosen).map(|one| &one.name))
        };
        lead_over(&behind(true), &behind(false))
    }
}

impl Findings for Scored {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let best = self.best();
        let name = &best.name;
        let mut finding = if self.rivals().next().is_some() {
            vec![
                format!("{name} forecast best, by its log-likelihood out of sample."),
                self.noise(),
            ]
        } else {
            vec![format!("Only {name} has a score, which means little without another to compare.")]
        };
        if let Some(bias) = best.bias {
            finding.push(format!(
                "Its minimum-variance portfolio was {bias:.2} times as volatile as it forecast."
            ));
        }
        finding
    }

    fn tables(&self) -> Vec<Table> {
        vec![self.table(), note([LEGEND])]
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let sheet = self
            .by_estimator()
            .column("log_likelihood", |one| one.log_likelihood)
            .column("difference", |one| Some(one.difference?.estimate))
            .column("difference_low", |one| Some(one.difference?.low))
            .column("difference_high", |one| Some(one.difference?.high))
            .column("volatility", |one| one.volatility)
            .column("bias", |one| one.bias)
            .column("failures", |one| one.failures.len());
        sheet.table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        let rows = &self.scores.rows;
        let dates = |index: &[_]| Tree::dates(&Vec::from_iter(rows.iter().map(|&row| index[row])));
        object! {
            "assets" => self.panel.assets(),
            "index" => self.panel.index().map(dates),
            "rows" => &rows[..],
            "periods_per_year" => self.subject.per_year,
            "best" => &*self.best().name,
            "estimators" => Tree::list(self.scores.estimators.iter().map(|one| object! {
                "name" => &*one.name,
                "log_likelihood" => one.log_likelihood,
                "bias" => one.bias,
                "volatility" => one.volatility,
                "difference" => one.difference,
                "log_likelihoods" => one.log_likelihood.map(|_| &one.log_likelihoods[..]),
                "failures" => Tree::list(&one.failures),
            })),
        }
    }

    fn warnings(&self) -> &[String] {
        &self.scores.warnings
    }
}
