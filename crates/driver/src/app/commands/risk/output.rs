//! The risk of what is held, as sentences, tables, CSV and JSON.

use std::io;

use robfolio_core::internal::{summary, text};

use super::Measured;
use crate::app::output::page::descending;
use crate::app::output::{Facts, Findings, Sheet, Tree, Yearly, object, percent, without_residue};
use crate::io::{Format, RowWriter, Table};
use crate::report::Page;
use crate::risk::{Coverage, Episode, LikelihoodRatio, Trial};

/// The p-value below which a test counts against the value at risk.
const SIGNIFICANT: f64 = 0.05;

/// With fewer expected breaches the tests have next to no power.
const FEW_BREACHES: f64 = 5.0;

/// The most holdings that the terminal lists.
const SHOWN: usize = 30;

const MONEY: Format = Format::Grouped(0);

impl Measured {
    pub(super) fn figures(&self) -> Table {
        let span = self.span();
        let confidence = self.confidence();
        let volatility = self.portfolio.volatility;
        let yearly = Yearly::of(&self.subject);
        let mut figures = vec![(format!("volatility a {}", self.subject.period()), volatility)];
        if self.subject.per_year.is_some() {
            figures.push((yearly.label("volatility"), yearly.volatility(volatility)));
        }
        if let Some(error) = self.tracking_error {
            figures.push((yearly.label("tracking error"), yearly.volatility(error)));
        }
        figures.push((format!("{confidence} VaR, {span}"), self.tail.value_at_risk));
        figures.push((format!("{confidence} CVaR, {span}"), self.tail.conditional_value_at_risk));
        // A holding whose risk is not known is no less an exposure.
        let unmeasured = self.unmeasured.iter().filter_map(|one| one.weight);
        let weights = Vec::from_iter(self.portfolio.weights.iter().copied().chain(unmeasured));
        figures.push(("net exposure".into(), weights.iter().sum()));
        figures.push(("gross exposure".into(), weights.iter().map(|weight| weight.abs()).sum()));
        Sheet::of(&figures)
            .column("", |(name, _)| name)
            .percent("of the value", |(_, share)| *share)
            .with(self.capital, |sheet, capital| {
                sheet.formatted("in money", MONEY, |(_, share)| share * capital)
            })
            .table()
    }

    fn own_volatility(&self, asset: usize) -> f64 {
        self.moments.scatter()[(asset, asset)].sqrt()
    }

    pub(super) fn contributions(&self, most: usize) -> Table {
        let portfolio = &self.portfolio;
        let yearly = Yearly::of(&self.subject);
        let count = portfolio.assets.len();
        let title = if count > most {
            format!("The {most} of {count} holdings that add most to the volatility")
        } else {
            "Where the volatility comes from".into()
        };
        let added =
            |j: usize| yearly.volatility(portfolio.risk_contributions[j] * portfolio.volatility);
        Sheet::of(descending(&portfolio.risk_contributions).into_iter().take(most))
            .column("asset", |j| &portfolio.assets[j])
            .percent("weight", |j| portfolio.weights[j])
            .with(self.capital, |sheet, capital| {
                sheet.formatted("value", MONEY, |j| portfolio.weights[j] * capital)
            })
            .percent(yearly.label("own volatility"), |j| yearly.volatility(self.own_volatility(j)))
            .percent("adds", added)
            .percent("share of risk", |j| portfolio.risk_contributions[j])
            .table()
            .title(title)
    }

    fn date_of(&self, episode: &Episode) -> String {
        self.replay.returns().row_label(episode.rows.start)
    }

    fn month_of(&self, episode: &Episode) -> String {
        let first = self.replay.returns().index().map(|index| index[episode.rows.start].date());
        first.map_or_else(String::new, |(year, month, _)| format!("{year}-{month:02}"))
    }

    /// The worst periods, and the worst months if those are longer.
    pub(super) fn worst(&self) -> Vec<Table> {
        let table = |episodes: &[Episode], unit: &str, when: fn(&Self, &Episode) -> String| {
            Sheet::of(episodes)
                .column(unit, |episode| when(self, episode))
                .percent("return", |episode| episode.gain)
                .with(self.capital, |sheet, capital| {
                    sheet.formatted("in money", MONEY, |episode| episode.gain * capital)
                })
                .column("lost most", |episode| episode.largest_loser.as_ref())
                .table()
                .title(format!("The worst {unit}s for these weights"))
        };
        let mut tables = vec![table(&self.worst_periods, self.subject.period(), Self::date_of)];
        if self.subject.per_year.is_some_and(|periods| periods > 12.0) {
            tables.push(table(&self.worst_months, "month", Self::month_of));
        }
        tables.retain(|table| !table.rows().is_empty());
        tables
    }

    pub(super) fn breaches(&self) -> impl Iterator<Item = &Trial> {
        self.tail.trials.iter().filter(|trial| trial.is_breach())
    }

    pub(super) fn record(&self) -> Option<Table> {
        let coverage = self.tail.coverage.filter(|_| !self.is_riskless())?;
        let p_value = |test: Option<LikelihoodRatio>| Some(p_value(test?.p_value));
        let facts = Facts::new()
            .add("forecasts", coverage.trials.to_string())
            .add("breaches promised", format!("{:.1}", self.level * coverage.trials as f64))
            .add("breaches", coverage.breaches.to_string())
            .add("their number: Kupiec's p-value", p_value(Some(coverage.kupiec)))
            .add("their runs: Christoffersen's p-value", p_value(coverage.christoffersen))
            .add("both together: p-value", p_value(coverage.conditional));
        let since = self.replay.returns().row_label(self.tail.trials[0].rows.start);
        Some(
            facts.0.title(format!("This VaR's record since {since}, each from earlier data alone")),
        )
    }

    /// Cash, or a position and its exact hedge.
    fn is_riskless(&self) -> bool {
        without_residue(summary::standard_deviation(self.replay.gains())) == 0.0
    }

    fn headline(&self) -> String {
        if self.is_riskless() {
            return "The return of these holdings never varied, so the data show no risk.".into();
        }
        let separate = self.tail.scenarios.div_ceil(self.horizon);
        let chance = if (separate + 1) as f64 * self.level < 1.0 {
            format!("about 1 in {} (the history is too short to show a rarer loss)", separate + 1)
        } else {
            format!("{} in 100", (1e8 * self.level).round() / 1e6)
        };
        format!(
            "By the {} estimate the portfolio has a volatility of {}. Over the next {} there is a \
             chance of {chance} that it loses more than {}, and such a loss averages {}.",
            self.estimator,
            self.subject.volatility(self.portfolio.volatility),
            self.span(),
            self.amount(self.tail.value_at_risk),
            self.amount(self.tail.conditional_value_at_risk),
        )
    }

    fn verdict(&self, coverage: &Coverage) -> String {
        let promised = self.level * coverage.trials as f64;
        let frequency = match coverage.kupiec.p_value < SIGNIFICANT {
            true if coverage.breach_rate() > self.level => {
                "That is too often to be chance: it has understated the risk."
            }
            true => "That is too seldom to be chance: it has overstated the risk.",
            false if promised < FEW_BREACHES => "So short a record can tell little.",
            false => "That is within chance.",
        };
        let clusters = match coverage.christoffersen {
            Some(test) if test.p_value < SIGNIFICANT => {
                " Breaches were not independent: one changed the odds of the next."
            }
            _ => "",
        };
        format!(
            "In the past this value at risk was broken {} in {} ({}), where {promised:.1} were \
             promised. {frequency}{clusters}",
            text::count(coverage.breaches, "time"),
            coverage.trials,
            percent(coverage.breach_rate()),
        )
    }

    fn episodes_json<'a>(
        &'a self,
        episodes: &'a [Episode],
        when: fn(&Self, &Episode) -> String,
    ) -> Tree<'a> {
        Tree::list(episodes.iter().map(|episode| {
            object! {
                "date" => when(self, episode),
                "return" => episode.gain,
                "amount" => self.capital.map(|capital| capital * episode.gain),
                "largest_loser" => episode.largest_loser.as_deref(),
            }
        }))
    }

    fn record_json(&self) -> Tree<'_> {
        let coverage = self.tail.coverage;
        let test = |test: Option<LikelihoodRatio>| {
            test.map(|test| object! { "statistic" => test.statistic, "p_value" => test.p_value })
        };
        let trials = &self.tail.trials;
        let end = |trial: &Trial| self.replay.returns().row_label(trial.rows.end - 1);
        object! {
            "trials" => trials.len(),
            "breaches" => self.breaches().count(),
            "breach_rate" => coverage.map(|coverage| coverage.breach_rate()),
            "kupiec" => test(coverage.map(|coverage| coverage.kupiec)),
            "christoffersen" => test(coverage.and_then(|coverage| coverage.christoffersen)),
            "conditional_coverage" => test(coverage.and_then(|coverage| coverage.conditional)),
            "dates" => Tree::list(trials.iter().map(end)),
            "value_at_risk" => Vec::from_iter(trials.iter().map(|trial| trial.value_at_risk)),
            "losses" => Vec::from_iter(trials.iter().map(|trial| trial.loss)),
        }
    }
}

fn p_value(chance: f64) -> String {
    if chance < 0.001 { "< 0.001".into() } else { format!("{chance:.3}") }
}

impl Findings for Measured {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let mut finding = vec![self.headline()];
        if !self.unmeasured.is_empty() {
            let weight: Option<f64> =
                self.unmeasured.iter().map(|one| one.weight.map(f64::abs)).sum();
            finding.push(format!(
                "That leaves out the risk of {}: {} of the portfolio.",
                text::list(self.unmeasured.iter().map(|one| &one.asset)),
                weight.map_or("an unknown part".into(), percent),
            ));
        }
        if self.is_riskless() {
            return finding;
        }
        finding.push(match &self.tail.coverage {
            Some(coverage) => self.verdict(coverage),
            None => "The history is too short for a record of this value at risk.".into(),
        });
        finding.push(format!(
            "Those losses come from {} of these weights, scaled to their recent volatility of {}. \
             A loss can be worse than any in them, and weights that were chosen on this history look \
             safer in it than they are.",
            text::count(self.tail.scenarios, "past scenario"),
            self.subject.volatility(self.tail.volatility),
        ));
        finding
    }

    fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.figures(), self.contributions(SHOWN)];
        tables.extend(self.composition.tables());
        tables.extend(self.worst());
        tables.extend(self.record());
        tables
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let portfolio = &self.portfolio;
        let sheet = Sheet::of(0..portfolio.assets.len())
            .column("asset", |j| &portfolio.assets[j])
            .column("weight", |j| portfolio.weights[j])
            .column("volatility", |j| self.own_volatility(j))
            .column("risk_contribution", |j| portfolio.risk_contributions[j]);
        sheet.table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        let Self { portfolio, tail, .. } = self;
        object! {
            "assets" => &portfolio.assets[..],
            "weights" => &portfolio.weights[..],
            "estimator" => self.estimator.to_string(),
            "observations" => self.replay.gains().len(),
            "periods_per_year" => self.subject.per_year,
            "var_level" => self.level,
            "horizon" => self.horizon,
            "volatility" => portfolio.volatility,
            "tracking_error" => self.tracking_error,
            "filtered_volatility" => tail.volatility,
            "value_at_risk" => tail.value_at_risk,
            "conditional_value_at_risk" => tail.conditional_value_at_risk,
            "scenarios" => tail.scenarios,
            "capital" => self.capital,
            "amounts" => self.capital.map(|capital| object! {
                "volatility" => capital * portfolio.volatility,
                "value_at_risk" => capital * tail.value_at_risk,
                "conditional_value_at_risk" => capital * tail.conditional_value_at_risk,
            }),
            "risk_contributions" => &portfolio.risk_contributions[..],
            "worst_periods" => self.episodes_json(&self.worst_periods, Self::date_of),
            "worst_months" => self.episodes_json(&self.worst_months, Self::month_of),
            "track_record" => self.record_json(),
            "left_out" => Tree::list(self.unmeasured.iter().map(|one| object! {
                "asset" => &*one.asset,
                "weight" => one.weight,
                "reason" => one.reason,
            })),
        }
        .and(self.composition.json())
    }
}
