//! How a guard's promise was kept, for `backtest` and `optimize`.

mod charts;
mod json;

use std::ops::Range;

use robfolio_core::internal::{summary, text};

use super::sheet::{Sheet, percent};
use super::subject::{Subject, Yearly};
use super::years::CalendarYear;
use crate::Panel;
use crate::io::{Format, Table};
use crate::simulate::{Breach, GuardRecord, Promise, SizedBy};
pub(crate) use json::{promise_json, record_json, sizing_json};

/// The breaches that are listed for each strategy.
const DEEPEST: usize = 3;

/// With so many rebalancings at the most leverage, that explains the record as much as the guard.
const OFTEN_CAPPED: f64 = 0.25;

/// A volatility of so many times its target needs explaining.
const MISSED_TARGET: f64 = 1.2;

/// One strategy under the guard.
#[derive(Clone, Copy)]
pub(crate) struct Guarded<'a> {
    pub name: &'a str,
    pub record: &'a GuardRecord,
    /// Whether it is only there to compare with, and so is drawn in grey.
    pub is_context: bool,
}

/// The strategies that one guard scaled, of which there is at least one.
pub(crate) struct Promises<'a> {
    panel: &'a Panel,
    subject: &'a Subject,
    /// The row after the last that was held.
    end: usize,
    promise: Promise,
    all: Vec<Guarded<'a>>,
}

/// `The guard allows a loss of more than 1.00% in 5.00% of the days`.
pub(crate) fn in_words(promise: Promise, subject: &Subject) -> String {
    let period = subject.period();
    let limit = promise.limit();
    let share = percent(promise.breach_rate().unwrap_or(0.0));
    match promise {
        Promise::ValueAtRisk { .. } => {
            format!(
                "The guard allows a loss of more than {} in {share} of the {period}s",
                percent(limit)
            )
        }
        Promise::RiskCap { .. } => format!(
            "The guard allows a volatility of more than {} in {share} of the holding periods",
            subject.volatility(limit)
        ),
        _ => format!("The guard aims at a volatility of {} on average", subject.volatility(limit)),
    }
}

fn mean_breach(record: &GuardRecord) -> Option<f64> {
    let depths: Vec<f64> = record.breaches.iter().map(|breach| breach.realised).collect();
    (!depths.is_empty()).then(|| summary::mean(&depths))
}

/// The share of the rebalancings at which the promise would have allowed more than `max_leverage`.
fn capped_share(record: &GuardRecord) -> f64 {
    let capped = record.sizings.iter().filter(|sizing| sizing.sized_by == SizedBy::MaxLeverage);
    capped.count() as f64 / record.sizings.len().max(1) as f64
}

impl<'a> Promises<'a> {
    /// None if no strategy was scaled. All were held up to the row `end`.
    pub fn of(
        panel: &'a Panel,
        subject: &'a Subject,
        end: usize,
        all: Vec<Guarded<'a>>,
    ) -> Option<Self> {
        Some(Self { panel, subject, end, promise: all.first()?.record.promise, all })
    }

    /// A target is passed about half of the time, as it should be, so it has no breaches to show.
    fn has_breaches(&self) -> bool {
        self.promise.breach_rate().is_some()
    }

    fn is_on_losses(&self) -> bool {
        matches!(self.promise, Promise::ValueAtRisk { .. })
    }

    /// What is put to the test: `day`, or `holding period`.
    fn trial(&self) -> &'static str {
        if self.is_on_losses() { self.subject.period() } else { "holding period" }
    }

    /// A loss as it is, and a volatility annualised if that can be done.
    fn depth(&self, realised: f64) -> f64 {
        if self.is_on_losses() { realised } else { Yearly::of(self.subject).volatility(realised) }
    }

    fn depth_label(&self) -> String {
        if self.is_on_losses() {
            format!("loss in a {}", self.subject.period())
        } else {
            Yearly::of(self.subject).label("volatility")
        }
    }

    /// Each exposure, with the rows that it was held for.
    fn exposures(&self, record: &GuardRecord) -> Vec<(Range<usize>, f64)> {
        let ends = record.sizings.iter().skip(1).map(|sizing| sizing.row).chain([self.end]);
        record.sizings.iter().zip(ends).map(|(one, end)| (one.row..end, one.exposure)).collect()
    }

    /// What was promised, and what came of it for the first strategy.
    pub fn finding(&self) -> String {
        let Guarded { name, record, .. } = self.all[0];
        let mut words = in_words(self.promise, self.subject) + ". ";
        words += &if self.has_breaches() {
            format!(
                "{name} had that in {} of {} ({})",
                record.breaches.len(),
                text::count(record.trials, self.trial()),
                percent(record.breach_rate())
            )
        } else {
            format!("{name} had {}", self.subject.volatility(record.volatility))
        };
        words += &format!(", at a mean exposure of {:.2}.", record.mean_exposure);
        if capped_share(record) > OFTEN_CAPPED {
            words += &format!(
                " The most leverage allowed held it lower at {:.0}% of the rebalancings.",
                100.0 * capped_share(record)
            );
        }
        if let Some(worst) = record.worst().filter(|_| self.has_breaches()) {
            words += &format!(
                " That limits how often, not how much: its worst {} was {} ({}), {:.1} times the \
                 limit.",
                self.depth_label(),
                percent(self.depth(worst.realised)),
                self.when(worst),
                worst.realised / self.promise.limit()
            );
        }
        let is_missed = record.volatility > MISSED_TARGET * self.promise.limit();
        if let Some(worst) = record.worst().filter(|_| is_missed && !self.has_breaches()) {
            words += &format!(
                " A target is no limit, and one shock can spoil it: its worst holding period had {} \
                 ({}).",
                self.subject.volatility(worst.realised),
                self.when(worst)
            );
        }
        words
    }

    /// `2015-01-15`, or `2015-01-02 to 2015-01-30`.
    fn when(&self, breach: &Breach) -> String {
        let last = self.panel.row_label(breach.rows.end - 1);
        if breach.rows.len() == 1 {
            return last;
        }
        format!("{} to {last}", self.panel.row_label(breach.rows.start))
    }

    pub fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.promised_and_kept(), self.exposure_ranges()];
        tables.extend(self.deepest());
        tables.extend(self.by_year());
        tables
    }

    fn by_strategy(&self) -> Sheet<Guarded<'a>> {
        Sheet::of(self.all.iter().copied()).column("strategy", |one| one.name)
    }

    fn promised_and_kept(&self) -> Table {
        let title = in_words(self.promise, self.subject);
        let Some(rate) = self.promise.breach_rate() else {
            let sheet = self
                .by_strategy()
                .percent("target", |_| self.depth(self.promise.limit()))
                .percent("realised", |one| self.depth(one.record.volatility))
                .percent("worst holding period", |one| {
                    Some(self.depth(one.record.worst()?.realised))
                });
            return sheet.table().title(title);
        };
        self.by_strategy()
            .column(format!("{}s", self.trial()), |one| one.record.trials)
            .formatted("promised", Format::Fixed(1), |one| rate * one.record.trials as f64)
            .column("breaches", |one| one.record.breaches.len())
            .percent("rate", |one| one.record.breach_rate())
            .percent("mean breach", |one| Some(self.depth(mean_breach(one.record)?)))
            .percent("worst", |one| Some(self.depth(one.record.worst()?.realised)))
            .table()
            .title(title)
    }

    fn exposure_ranges(&self) -> Table {
        let extreme = |one: Guarded<'_>, pick: fn(f64, f64) -> f64| {
            one.record.sizings.iter().map(|sizing| sizing.exposure).reduce(pick)
        };
        let times = Format::Fixed(2);
        self.by_strategy()
            .formatted("mean", times, |one| one.record.mean_exposure)
            .formatted("least", times, |one| extreme(one, f64::min))
            .formatted("most", times, |one| extreme(one, f64::max))
            .formatted("last", times, |one| Some(one.record.sizings.last()?.exposure))
            .formatted("at the cap", Format::Percent(0), |one| capped_share(one.record))
            .formatted("constant, in hindsight", times, |one| one.record.hindsight_exposure)
            .table()
            .title("Exposure, as a multiple of the strategy's weights; their limits hold before it")
    }

    fn deepest(&self) -> Option<Table> {
        let mut rows: Vec<(&str, &Breach)> = Vec::new();
        for one in self.all.iter().filter(|_| self.has_breaches()) {
            let mut breaches: Vec<&Breach> = one.record.breaches.iter().collect();
            breaches.sort_by(|a, b| b.realised.total_cmp(&a.realised));
            rows.extend(breaches.into_iter().take(DEEPEST).map(|breach| (one.name, breach)));
        }
        let limit = self.promise.limit();
        let table = Sheet::of(rows)
            .column("strategy", |(name, _)| name)
            .column("when", |(_, breach)| self.when(breach))
            .percent(self.depth_label(), |(_, breach)| self.depth(breach.realised))
            .formatted("times the limit", Format::Fixed(1), |(_, breach)| breach.realised / limit)
            .table();
        (!table.rows().is_empty()).then(|| table.title("The deepest breaches"))
    }

    fn by_year(&self) -> Option<Table> {
        let first = self.all.iter().map(|one| one.record.sizings[0].row).min()?;
        let years = CalendarYear::all(self.panel, first..self.end);
        let mut sheet = Sheet::of(&years).column("year", CalendarYear::label);
        for one in &self.all {
            let exposures = self.exposures(one.record);
            sheet = sheet.column(one.name, |year| {
                let exposure = mean_within(&exposures, &year.rows)?;
                let is_within = |breach: &&Breach| year.rows.contains(&(breach.rows.end - 1));
                let breaches = one.record.breaches.iter().filter(is_within).count();
                Some(if self.has_breaches() {
                    format!("{exposure:.2} ({breaches})")
                } else {
                    format!("{exposure:.2}")
                })
            });
        }
        let breaches = if self.has_breaches() { ", and (breaches)" } else { "" };
        (years.len() > 1).then(|| sheet.table().title(format!("Mean exposure by year{breaches}")))
    }
}

/// The mean over `rows` of values that each hold for some rows, unless none holds in any.
fn mean_within(values: &[(Range<usize>, f64)], rows: &Range<usize>) -> Option<f64> {
    let mut count = 0;
    let mut sum = 0.0;
    for (held, value) in values {
        let shared = (held.start.max(rows.start)..held.end.min(rows.end)).len();
        count += shared;
        sum += shared as f64 * value;
    }
    (count > 0).then(|| sum / count as f64)
}
