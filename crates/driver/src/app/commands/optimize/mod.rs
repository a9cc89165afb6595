//! One portfolio.

mod page;

use std::io;

use robfolio_core::internal::{linalg, summary, text};

use crate::app::error::Result;
use crate::app::estimators::Family;
use crate::app::options::{EstimatorSpec, MethodName};
use crate::app::output::{Facts, Findings, Sheet, Subject, Tree, object, percent};
use crate::app::run::Run;
use crate::app::strategies::entries;
use crate::app::today::Today;
use crate::app::workload::Workload;
use crate::io::{RowWriter, Table};
use crate::optimize::{Guarantee, Portfolio};
use crate::pipeline::Solution;
use crate::report::Page;
use crate::scatter::internal::near_singularity;
use crate::{Carry, Returns};

/// A smaller weight shows as 0.00%, and counts as not held.
pub(super) const HELD: f64 = 5e-5;

struct Optimized {
    subject: Subject,
    estimator: EstimatorSpec,
    method: MethodName,
    solution: Solution,
    today: Today,
    /// What is held, in the order of the portfolio's assets.
    holdings: Option<Vec<f64>>,
    all_rows: AllRows,
}

/// What the weights, kept constant, did in every row of the data.
#[derive(Clone, Copy)]
struct AllRows {
    mean_return: f64,
    volatility: f64,
}

impl AllRows {
    fn of(weights: &[f64], returns: &Returns) -> Self {
        let gains = linalg::apply(returns.values(), &weights[..returns.assets().len()]);
        Self { mean_return: summary::mean(&gains), volatility: summary::standard_deviation(&gains) }
    }
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let method = run.method()?;
    let estimator = run.options.estimator.single_or(method.default_estimator().into())?;
    let estimators = std::slice::from_ref(&estimator);
    let entries = entries(run.options, estimators, &[method], &[None])?;
    let history = run.recent_history(estimators)?;
    let today = run.today(&history.panel, false)?;
    let returns = &today.rows.returns;
    Workload {
        estimates: run.estimates_per_decision([method]),
        advice: "take fewer `assets` or `resamples`",
        ..Workload::of_one(returns.observations(), returns.assets().len())
    }
    .check()?;

    let pipeline = run.pipelines(&entries, &history, returns.observations())?.remove(0);
    let solved = pipeline.solve(&today.decision(), &mut Carry::new());
    let mut solution = solved.map_err(|failure| today.explain(failure))?;
    let weights = &solution.portfolio.weights;
    run.warnings.extend(near_singularity(&solution.moments, weights, estimator.bare_name()));
    solution.portfolio = today.whole(solution.portfolio);
    Ok(Box::new(Optimized {
        subject: Subject::from(returns),
        all_rows: AllRows::of(&solution.portfolio.weights, returns),
        holdings: today.whole_holdings(),
        estimator,
        method,
        solution,
        today,
    }))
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
    /// Why the estimate's figures are not those of the data, if they are not.
    fn caveat(&self) -> Option<&'static str> {
        match self.estimator.name.family() {
            Family::Classical => None,
            Family::Robust => Some("That estimate leaves out the most extreme periods."),
            Family::Forecast => Some("That volatility is a forecast, mostly from recent periods."),
        }
    }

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
        let Solution { portfolio, calibration, .. } = &self.solution;
        let all_rows = Some(self.all_rows).filter(|_| self.caveat().is_some());
        let facts = Facts::new()
            .add("expected return", portfolio.expected_return)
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
        if let Some(caveat) = self.caveat() {
            finding.push(format!(
                "{caveat} On all {} rows these weights returned {} with a volatility of {}.",
                self.today.rows.returns.observations(),
                self.subject.mean(self.all_rows.mean_return),
                self.subject.volatility(self.all_rows.volatility),
            ));
        }
        if !self.today.left_out.is_empty() {
            let assets = text::list(&self.today.left_out);
            finding.push(format!("Not traded, for want of a current price: {assets}."));
        }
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

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let portfolio = &self.solution.portfolio;
        let sheet = Sheet::of(0..portfolio.assets.len())
            .column("asset", |j| &portfolio.assets[j])
            .column("weight", |j| portfolio.weights[j])
            .column("risk_contribution", |j| portfolio.risk_contributions[j]);
        sheet.table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        let portfolio = &self.solution.portfolio;
        portfolio_json(portfolio).and(object! {
            "estimator" => self.estimator.to_string(),
            "method" => self.method.to_string(),
            "observations" => self.solution.moments.observations(),
            "all_rows" => object! {
                "mean_return" => self.all_rows.mean_return,
                "volatility" => self.all_rows.volatility,
            },
            "left_out" => &self.today.left_out[..],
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
