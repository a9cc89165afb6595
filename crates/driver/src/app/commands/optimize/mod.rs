//! One portfolio.

mod page;

use std::io::{self, Write};

use robfolio_core::internal::text;

use crate::app::Tree;
use crate::app::error::Result;
use crate::app::estimators::EstimatorName;
use crate::app::job::Run;
use crate::app::methods::MethodName;
use crate::app::output::{Facts, Findings, Sheet, Subject, object, percent};
use crate::app::strategies::entries;
use crate::io::Table;
use crate::optimize::{Guarantee, Portfolio};
use crate::pipeline::Solution;
use crate::report::Page;
use crate::{Carry, Decision, Panel, Returns};

/// A smaller weight shows as 0.00%, and counts as not held.
pub(super) const HELD: f64 = 5e-5;

pub(in crate::app) struct Optimized {
    subject: Subject,
    estimator: EstimatorName,
    method: MethodName,
    solution: Solution,
    holdings: Option<Vec<f64>>,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Optimized> {
    let method = run.options.method.single_or(MethodName::MIN_VARIANCE)?;
    let estimator = run.options.estimator.single_or(method.default_estimator())?;
    let entries = entries(run.options, &[estimator], &[method], &[None])?;
    let history = run.history(&[estimator])?;
    let returns = run.complete(&history.panel)?;
    let holdings = run.holdings(returns.assets())?;
    let pipeline = run.pipelines(entries, &history, returns.observations())?.remove(0);
    let decision = after(&history.panel, &returns, holdings.as_deref());
    let solution = pipeline.solve(&decision, &mut Carry::new())?;
    Ok(Optimized { subject: Subject::from(&returns), estimator, method, solution, holdings })
}

/// The decision that follows the last of `returns`, the rows of `panel` that all assets have.
pub(super) fn after<'a>(
    panel: &Panel,
    returns: &'a Returns,
    holdings: Option<&'a [f64]>,
) -> Decision<'a> {
    let is_whole = |&row: &usize| panel.values().row(row).iter().all(|value| !value.is_nan());
    let mut decision = Decision::new(returns);
    decision.period = (0..panel.observations()).rfind(is_whole).map_or(0, |row| row + 1);
    decision.holdings = holdings;
    decision
}

/// The keys that a portfolio has in every command.
pub(super) fn portfolio_json(portfolio: &Portfolio) -> Tree<'_> {
    object! {
        "assets" => &portfolio.assets[..],
        "weights" => &portfolio.weights[..],
        "expected_return" => portfolio.expected_return,
        "volatility" => portfolio.volatility,
        "risk_contributions" => &portfolio.risk_contributions[..],
    }
}

pub(super) fn guarantee_json(guarantee: &Guarantee) -> Tree<'_> {
    object! {
        "resamples" => guarantee.resamples,
        "discards" => guarantee.discards,
        "asset_count" => guarantee.assets,
        "breach" => guarantee.breach,
        "beta" => guarantee.beta,
    }
}

impl Optimized {
    fn turnover(&self) -> Option<f64> {
        let weights = &self.solution.portfolio.weights;
        Some(self.holdings.as_ref()?.iter().zip(weights).map(|(old, new)| (new - old).abs()).sum())
    }

    fn held(&self) -> impl Iterator<Item = usize> {
        let weights = &self.solution.portfolio.weights;
        (0..weights.len()).filter(|&j| weights[j].abs() >= HELD)
    }

    fn weights(&self) -> Table {
        let portfolio = &self.solution.portfolio;
        let was_held = |j: usize| self.holdings.as_ref().is_some_and(|old| old[j].abs() >= HELD);
        let count = portfolio.assets.len();
        let shown = |&j: &usize| count <= 30 || portfolio.weights[j].abs() >= HELD || was_held(j);
        Sheet::of((0..count).filter(shown))
            .column("asset", |j| &portfolio.assets[j])
            .percent("weight", |j| portfolio.weights[j])
            .percent("share of risk", |j| portfolio.risk_contributions[j])
            .with(self.holdings.as_ref(), |sheet, old| {
                sheet
                    .percent("held", |j| old[j])
                    .percent("trade", |j| portfolio.weights[j] - old[j])
            })
            .table()
    }

    fn facts(&self) -> Table {
        let (portfolio, calibration) = (&self.solution.portfolio, &self.solution.calibration);
        let facts = Facts::new()
            .add("expected return", portfolio.expected_return)
            .add("volatility", portfolio.volatility)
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
            .add("turnover", self.turnover());
        facts.0.title(format!("In fractions per {}", self.subject.period()))
    }
}

impl Findings for Optimized {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let portfolio = &self.solution.portfolio;
        let mut finding = vec![format!(
            "The {} portfolio holds {} of {}. By the {} estimate it returns {} with a volatility \
             of {}.",
            self.method,
            self.held().count(),
            text::count(portfolio.assets.len(), "asset"),
            self.estimator,
            self.subject.mean(portfolio.expected_return),
            self.subject.volatility(portfolio.volatility),
        )];
        finding.extend(portfolio.guarantee.as_ref().map(|guarantee| {
            format!(
                "With {} confidence it breaks the limit in at most {} of further resamples (Campi \
                 and Garatti). Resamples share their sample's error, so that is no promise about \
                 the market.",
                percent(1.0 - guarantee.beta),
                percent(guarantee.breach)
            )
        }));
        finding.push("These figures are in sample; a backtest shows what to expect.".into());
        finding
    }

    fn tables(&self) -> Vec<Table> {
        vec![self.weights(), self.facts()]
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        let portfolio = &self.solution.portfolio;
        let sheet = Sheet::of(0..portfolio.assets.len())
            .column("asset", |j| &portfolio.assets[j])
            .column("weight", |j| portfolio.weights[j])
            .column("risk_contribution", |j| portfolio.risk_contributions[j]);
        sheet.table().write_csv(to)
    }

    fn json(&self) -> Tree<'_> {
        let portfolio = &self.solution.portfolio;
        portfolio_json(portfolio).and(object! {
            "estimator" => self.estimator.to_string(),
            "method" => self.method.to_string(),
            "observations" => self.solution.moments.observations(),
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
        })
    }

    fn warnings(&self) -> &[String] {
        &self.solution.portfolio.warnings
    }
}
