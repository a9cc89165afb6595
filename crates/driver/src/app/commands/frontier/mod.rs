//! The efficient frontier under each of several estimators.

mod page;

use std::io;

use robfolio_core::internal::text;

use super::optimize::{HELD, portfolio_json};
use crate::app::error::{Error, Result};
use crate::app::history::History;
use crate::app::mandate::with_means;
use crate::app::options::{Choice, EstimatorSpec, MethodName};
use crate::app::output::{Findings, Sheet, Subject, Tree, Yearly, object};
use crate::app::run::Run;
use crate::app::today::Today;
use crate::app::tuning::Scope;
use crate::app::workload::Workload;
use crate::io::{Format, RowWriter, Table};
use crate::mandate::Expectations;
use crate::optimize::{Constraints, Frontier, Portfolio};
use crate::pipeline::{Terms, check_resamplable, with_index};
use crate::report::Page;
use crate::scatter::internal::near_singularity;
use crate::{Carry, Estimator, Moments, Panel};

struct Frontiers {
    subject: Subject,
    curves: Vec<Curve>,
}

struct Curve {
    estimator: EstimatorSpec,
    moments: Moments,
    /// At least one, from minimum variance up.
    points: Vec<Portfolio>,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let method = run.method()?;
    let resampled = method == MethodName::Resampled;
    if !resampled && method != MethodName::MinVariance {
        return Err(Error::usage(format!("a frontier is min-variance or resampled, not {method}")));
    }
    let points = options.points.value();
    let frontier = Frontier::new().points(points).resampled(resampled);
    let (estimators, history) = if run.has_covariance() {
        let (given, history) = run.given_covariance(method)?;
        (vec![given], history)
    } else {
        let estimators = options.estimator.or(vec![method.default_estimator().into()]);
        let history = run.recent_history(&estimators)?;
        (estimators, history)
    };
    // All frontiers are drawn from the same rows.
    let mut accepts_gaps = !resampled;
    for estimator in &estimators {
        accepts_gaps &= Scope::new(estimator, options)?.accepts_gaps();
    }
    let held = run.positions(&history)?;
    let today = run.today(&history, accepts_gaps, held.as_ref())?;
    let returns = &today.rows.returns;
    let traces = run.estimates_per_decision([method]);
    Workload {
        estimates: traces * estimators.len() as f64,
        kept: (traces + 4.0 * estimators.len() as f64) * (points * returns.assets().len()) as f64,
        advice: "take fewer `assets`, `points` or `resamples`",
        ..Workload::of_one(returns.observations(), returns.assets().len())
    }
    .check()?;

    let tracer = Tracer {
        frontier,
        constraints: today.after_sales(run.constraints(&history)?)?,
        expectations: run.expectations(&history)?,
        index: run.index_for(&[method], &history)?,
        history: &history,
        today: &today,
    };
    let mut curves = Vec::new();
    for estimator in &estimators {
        let curve = tracer.curve(run, estimator);
        curves.push(curve.map_err(|error| today.explain(error).within(estimator))?);
    }
    Ok(Box::new(Frontiers { subject: history.subject(returns), curves }))
}

/// What the frontiers of all estimators share.
struct Tracer<'a> {
    frontier: Frontier,
    constraints: Constraints,
    expectations: Option<Expectations>,
    index: Option<Panel>,
    history: &'a History,
    today: &'a Today,
}

impl Tracer<'_> {
    fn curve(&self, run: &mut Run<'_>, spec: &EstimatorSpec) -> Result<Curve> {
        let estimator = with_means(run.estimator(spec, self.history)?, self.expectations.as_ref());
        let rows = Scope::new(spec, run.options)?.given_window().unwrap_or(usize::MAX);
        let window = self.today.rows.returns.last(rows)?;
        let mut decision = self.today.decision();
        decision.window = &window;

        let moments = estimator.moments_at(&decision, &mut Carry::new())?;
        let mut resamples = Vec::new();
        if self.frontier.needs_resamples() {
            check_resamplable(&estimator, MethodName::Resampled.name())?;
            resamples = run.resample_plan(window.observations())?.moments(&estimator, &decision)?;
        }
        let (constraints, warnings) = match &self.index {
            Some(index) => with_index(&self.constraints, index, &decision)?,
            None => (self.constraints.clone(), Vec::new()),
        };
        run.warnings.extend(warnings);
        let terms = Terms::new(&constraints, &decision);
        let traced = self.frontier.run(&terms.problem(&moments).resamples(&resamples))?;

        let singular = near_singularity(&moments, &traced.points[0].weights, &estimator.name());
        let warnings = moments.warnings().iter().chain(&singular).chain(&traced.warnings);
        run.warnings.extend(warnings.map(|warning| format!("{spec}: {warning}")));
        let points = traced.points.into_iter().map(|point| self.today.whole(point)).collect();
        Ok(Curve { estimator: spec.clone(), moments, points })
    }
}

/// `KGHM 40%, PEKAO 35% and 3 more`.
fn largest(portfolio: &Portfolio) -> String {
    let mut held: Vec<_> = portfolio.assets.iter().zip(&portfolio.weights).collect();
    held.retain(|(_, weight)| weight.abs() >= HELD);
    held.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let named =
        held.iter().take(2).map(|(asset, weight)| format!("{asset} {:.0}%", 100.0 * *weight));
    text::list(named.chain((held.len() > 2).then(|| format!("{} more", held.len() - 2))))
}

impl Frontiers {
    fn table(&self, curve: &Curve) -> Table {
        let period = self.subject.period();
        Sheet::of(&curve.points)
            .formatted(format!("return/{period}"), Format::Percent(4), |point| {
                point.expected_return
            })
            .formatted(format!("volatility/{period}"), Format::Percent(4), |point| point.volatility)
            .with(self.subject.per_year, |sheet, periods| {
                let sheet = sheet.percent("return/year", |point| point.expected_return * periods);
                sheet.percent("volatility/year", |point| point.volatility * periods.sqrt())
            })
            .when(curve.points[0].tracking_error.is_some(), |sheet| {
                let yearly = Yearly::of(&self.subject);
                sheet.percent(yearly.label("tracking error"), |point| {
                    Some(yearly.volatility(point.tracking_error?))
                })
            })
            .column("holds", largest)
            .table()
            .title(curve.estimator.to_string())
    }

    fn points(&self) -> impl Iterator<Item = (&Curve, &Portfolio)> {
        self.curves.iter().flat_map(|curve| curve.points.iter().map(move |point| (curve, point)))
    }
}

impl Findings for Frontiers {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        let least = self.curves.iter().filter_map(|curve| {
            let volatility = self.subject.volatility(curve.points.first()?.volatility);
            Some(format!("{volatility} by {}", curve.estimator))
        });
        vec![
            format!("The frontier starts at a volatility of {}.", text::list(least)),
            "Each estimator grades its own frontier, and a robust one first drops the worst \
             periods, so a lower figure here is not less risk; a backtest shows that."
                .into(),
        ]
    }

    fn tables(&self) -> Vec<Table> {
        self.curves.iter().map(|curve| self.table(curve)).collect()
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let mut sheet = Sheet::of(self.points())
            .column("estimator", |(curve, _)| curve.estimator.to_string())
            .column("expected_return", |(_, point)| point.expected_return)
            .column("volatility", |(_, point)| point.volatility);
        for (j, asset) in self.curves[0].points[0].assets.iter().enumerate() {
            sheet = sheet.column(asset, |(_, point)| point.weights[j]);
        }
        sheet.table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "assets" => &self.curves[0].points[0].assets[..],
            "points" => Tree::list(self.points().map(|(curve, point)| {
                object! { "estimator" => curve.estimator.to_string() }.and(portfolio_json(point, true))
            })),
        }
    }
}
