//! A portfolio as sentences, tables, CSV and JSON.

use std::io;

use robfolio_core::internal::text;

use super::guarded::{Scaled, is_broken};
use super::{HELD, Optimized, guarantee_json, orders, portfolio_json};
use crate::app::estimators::Family;
use crate::app::options::{MethodName, with_flags};
use crate::app::output::{Facts, Findings, Sheet, Tree, object, percent, without_residue};
use crate::io::{RowWriter, Table};
use crate::optimize::LimitUse;
use crate::pipeline::Solution;
use crate::report::Page;

impl Optimized {
    /// Why the estimate's figures are not those of the data, if they are not.
    pub(super) fn caveat(&self) -> Option<&'static str> {
        match self.estimator.name.family() {
            Family::Classical => None,
            Family::Robust => Some("That estimate leaves out the most extreme periods."),
            Family::Forecast => Some("That volatility is a forecast, mostly from recent periods."),
        }
    }

    pub(super) fn turnover(&self) -> Option<f64> {
        let weights = &self.solution.portfolio.weights;
        let before = self.before.as_ref()?;
        let traded = before.weights.iter().zip(weights).map(|(old, new)| new - old);
        let sold = before.sold.iter().filter_map(|(_, weight)| *weight);
        Some(traded.chain(sold).map(f64::abs).sum())
    }

    fn expected_return(&self) -> Option<f64> {
        self.has_means.then_some(self.solution.portfolio.expected_return)
    }

    /// What the weights leave of 1, unless they are fully invested or are scaled by their sizes.
    fn cash_weight(&self) -> Option<f64> {
        let is_a_direction = matches!(self.method, MethodName::Predictable | MethodName::Eigen);
        let cash = 1.0 - self.solution.portfolio.weights.iter().sum::<f64>();
        (cash.abs() >= HELD && !is_a_direction).then_some(cash)
    }

    pub(super) fn held(&self) -> impl Iterator<Item = usize> {
        let weights = &self.solution.portfolio.weights;
        (0..weights.len()).filter(|&j| weights[j].abs() >= HELD)
    }

    pub(super) fn weights(&self) -> Table {
        let portfolio = &self.solution.portfolio;
        let was_held =
            |j: usize| self.before.as_ref().is_some_and(|old| old.weights[j].abs() >= HELD);
        let count = portfolio.assets.len();
        let shown = |&j: &usize| count <= 30 || portfolio.weights[j].abs() >= HELD || was_held(j);
        Sheet::of((0..count).filter(shown))
            .column("asset", |j| &portfolio.assets[j])
            .percent("weight", |j| portfolio.weights[j])
            .percent("share of risk", |j| portfolio.risk_contributions[j])
            .with(self.before.as_ref().map(|before| &before.weights), |sheet, old| {
                sheet
                    .percent("held", |j| old[j])
                    .percent("trade", |j| portfolio.weights[j] - old[j])
            })
            .table()
    }

    /// How far each limit is used, those that bind first.
    pub(super) fn limits(&self) -> Option<Table> {
        let mut limits: Vec<&LimitUse> = self.solution.portfolio.limits.iter().collect();
        limits.sort_by_key(|limit| !limit.binds);
        let table = Sheet::of(limits)
            .column("limit", |limit| with_flags(&limit.name))
            .column("least", |limit| limit.min)
            .column("reached", |limit| without_residue(limit.value))
            .column("most", |limit| limit.max)
            .column("", |limit| match limit.binds {
                true if self.guard.is_some() && is_broken(limit) => "broken",
                true => "binds",
                false => "",
            })
            .table();
        let title = if self.guard.is_some() {
            "Limits, after the guard has scaled the weights"
        } else if self.solution.portfolio.assets.len() > self.solution.moments.assets().len() {
            "Limits: those on weights count the frozen holdings, and those on risk do not"
        } else {
            "Limits"
        };
        (!table.rows().is_empty()).then(|| table.title(title))
    }

    fn headline(&self) -> String {
        let portfolio = &self.solution.portfolio;
        let volatility = self.subject.volatility(portfolio.volatility);
        let figures = match self.expected_return() {
            Some(mean) => {
                format!("returns {} with a volatility of {volatility}", self.subject.mean(mean))
            }
            None => format!("has a volatility of {volatility}"),
        };
        let cash = self.cash_weight().map(|cash| format!(", and {} in cash", percent(cash)));
        let tracking = portfolio.tracking_error.map(|error| {
            format!(", and a tracking error of {}", self.subject.volatility(without_residue(error)))
        });
        format!(
            "The {} portfolio holds {} of {}{}. By the {} estimate it {figures}{}.",
            self.method,
            self.held().count(),
            text::count(portfolio.assets.len(), "asset"),
            cash.unwrap_or_default(),
            self.estimator,
            tracking.unwrap_or_default(),
        )
    }

    pub(super) fn facts(&self) -> Table {
        let Solution { portfolio, calibration, .. } = &self.solution;
        let all_rows = self.all_rows.filter(|_| self.caveat().is_some());
        let is_short = portfolio.weights.iter().any(|&weight| weight <= -HELD);
        let facts = Facts::new()
            .add("expected return", self.expected_return())
            .add("volatility", portfolio.volatility)
            .add("mean return on all rows", all_rows.map(|all| all.mean_return))
            .add("volatility on all rows", all_rows.map(|all| all.volatility))
            .add("value at risk", portfolio.value_at_risk)
            .add("conditional value at risk", portfolio.conditional_value_at_risk)
            .add("worst-case return", portfolio.worst_return)
            .add("worst-case volatility", portfolio.worst_volatility)
            .add("tightened cap", calibration.as_ref().map(|calibration| calibration.cap))
            .add("bound on the true volatility", calibration.as_ref().map(|one| one.risk_bound))
            .add("discarded", portfolio.discarded.as_ref().map(Vec::len))
            .add("optimality gap", portfolio.gap)
            .add("R² in sample", portfolio.r_squared)
            .add("R² out of sample", portfolio.out_of_sample_r_squared)
            .add("tracking error", portfolio.tracking_error)
            .add("gross exposure", is_short.then_some(portfolio.gross_exposure))
            .add("cash", self.cash_weight())
            .add("turnover", self.turnover())
            .add("cost of trading", portfolio.trading_cost);
        facts.0.title(format!("In fractions per {}", self.subject.period()))
    }
}

impl Findings for Optimized {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let portfolio = &self.solution.portfolio;
        let mut finding = vec![self.headline()];
        if let Some((caveat, all_rows)) = self.caveat().zip(self.all_rows) {
            finding.push(format!(
                "{caveat} On all {} rows these weights returned {} with a volatility of {}.",
                all_rows.rows,
                self.subject.mean(all_rows.mean_return),
                self.subject.volatility(all_rows.volatility),
            ));
        }
        if self.held().next().is_none() {
            finding.push(
                "By this method nothing beats cash, which the budget allows. To be invested, raise \
                 the least budget or ask for a return."
                    .into(),
            );
        }
        finding.extend(self.guard.iter().flat_map(Scaled::finding));
        if !self.left_out.is_empty() {
            let assets = text::list(&self.left_out);
            finding.push(format!("Not traded, for want of a current price: {assets}."));
        }
        if let Some(before) = self.before.as_ref().filter(|before| !before.sold.is_empty()) {
            let named = |(asset, weight): &(String, Option<f64>)| match weight {
                Some(weight) => format!("{asset} ({})", percent(*weight)),
                None => asset.clone(),
            };
            let assets = text::list(before.sold.iter().map(named));
            finding.push(format!("Sold, as they are outside the universe: {assets}."));
        }
        finding.extend(self.orders.as_ref().map(orders::Ordered::finding));
        finding.extend(portfolio.guarantee.as_ref().map(|guarantee| {
            format!(
                "With {} confidence it breaks the limit in at most {} of further resamples (Campi \
                 and Garatti). Resamples share their sample's error, so that is no promise about \
                 the market.",
                percent(1.0 - guarantee.beta),
                percent(guarantee.breach)
            )
        }));
        let which = if self.guard.is_some() { "The weights' own figures" } else { "These figures" };
        finding.push(format!("{which} are in sample; a backtest shows what to expect."));
        finding
    }

    fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.weights()];
        tables.extend(self.composition.tables());
        tables.extend(self.limits());
        tables.push(self.facts());
        tables.extend(self.guard.iter().flat_map(Scaled::tables));
        tables.extend(self.orders.iter().flat_map(orders::Ordered::tables));
        tables
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let portfolio = &self.solution.portfolio;
        if let Some(orders) = &self.orders {
            return orders.sheet(portfolio).write(to);
        }
        let sheet = Sheet::of(0..portfolio.assets.len())
            .column("asset", |j| &portfolio.assets[j])
            .column("weight", |j| portfolio.weights[j])
            .column("risk_contribution", |j| portfolio.risk_contributions[j]);
        sheet.table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        let portfolio = &self.solution.portfolio;
        let keys = portfolio_json(portfolio, self.has_means).and(object! {
            "estimator" => self.estimator.to_string(),
            "method" => self.method.to_string(),
            "observations" => self.solution.moments.observations(),
            "location" => self.has_means.then(|| self.solution.moments.location()),
            "all_rows" => self.all_rows.map(|all_rows| object! {
                "mean_return" => all_rows.mean_return,
                "volatility" => all_rows.volatility,
            }),
            "guard" => self.guard.as_ref().map(Scaled::json),
            "left_out" => &self.left_out[..],
            "turnover" => self.turnover(),
            "value_at_risk" => portfolio.value_at_risk,
            "conditional_value_at_risk" => portfolio.conditional_value_at_risk,
            "discarded" => portfolio.discarded.as_deref(),
            "guarantee" => portfolio.guarantee.as_ref().map(guarantee_json),
            "gap" => portfolio.gap,
            "worst_return" => portfolio.worst_return,
            "worst_volatility" => portfolio.worst_volatility,
            "calibration" => self.solution.calibration.as_ref().map(|calibration| object! {
                "cap" => calibration.cap,
                "risk_bound" => calibration.risk_bound,
                "margin" => calibration.margin,
                "tail_factor" => calibration.tail_factor,
                "resamples" => calibration.resamples,
            }),
            "r_squared" => portfolio.r_squared,
            "out_of_sample_r_squared" => portfolio.out_of_sample_r_squared,
            "factor_model" => portfolio.factor_model.as_ref().map(|model| object! {
                "factors" => &model.factors[..],
                "intercepts" => &model.intercepts[..],
                "loadings" => &model.loadings,
                "residual_variances" => &model.residual_variances[..],
                "covariance" => &model.covariance,
            }),
        });
        keys.and(self.composition.json()).and(orders::json(self.orders.as_ref()))
    }

    fn warnings(&self) -> &[String] {
        &self.solution.portfolio.warnings
    }
}
