//! The efficient frontier under each of several estimators.

mod page;

use std::io::{self, Write};

use robfolio_core::internal::text;

use super::optimize::{HELD, portfolio_json};
use crate::app::error::Result;
use crate::app::estimators::EstimatorName;
use crate::app::job::Run;
use crate::app::methods::MethodName;
use crate::app::output::{Findings, Sheet, Subject, object};
use crate::app::workload::Workload;
use crate::app::{Error, Tree};
use crate::io::{Format, Table};
use crate::optimize::{Frontier, Portfolio};
use crate::pipeline::{Terms, check_resamplable};
use crate::report::Page;
use crate::scatter::internal::near_singularity;
use crate::{Carry, Moments};

pub(in crate::app) struct Frontiers {
    subject: Subject,
    curves: Vec<Curve>,
}

struct Curve {
    estimator: EstimatorName,
    moments: Moments,
    /// At least one, from minimum variance up.
    points: Vec<Portfolio>,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Frontiers> {
    let options = run.options;
    let method = options.method.single_or(MethodName::MIN_VARIANCE)?;
    let resampled = method == MethodName::RESAMPLED;
    if !resampled && method != MethodName::MIN_VARIANCE {
        return Err(Error::usage(format!("a frontier is min-variance or resampled, not {method}")));
    }
    let points = options.points.or(20);
    let frontier = Frontier::new().points(points).resampled(resampled);
    let estimators = options.estimator.or(vec![method.default_estimator()]);
    let history = run.history(&estimators)?;
    let today = run.today(&history.panel)?;
    let returns = &today.returns;
    let traces = run.estimates_per_decision([method]);
    Workload {
        estimates: traces * estimators.len() as f64,
        kept: (traces + 4.0 * estimators.len() as f64) * (points * returns.assets().len()) as f64,
        advice: "take fewer --assets, --points or --resamples",
        ..Workload::of_one(returns.observations(), returns.assets().len())
    }
    .check()?;

    let constraints = run.constraints(&history.panel)?;
    let plan = resampled.then(|| run.resample_plan(returns.observations())).transpose()?;
    let decision = today.decision();
    let terms = Terms::new(&constraints, &decision);
    let mut curves = Vec::new();
    for &estimator in &estimators {
        let trace = || -> Result<_> {
            let model = run.estimator(estimator, &history)?;
            let moments = model.moments_at(&decision, &mut Carry::new())?;
            let resamples = match &plan {
                Some(plan) => {
                    check_resamplable(&model, &method.to_string())?;
                    plan.moments(&model, &decision)?
                }
                None => Vec::new(),
            };
            let traced = frontier.run(&terms.problem(&moments).resamples(&resamples))?;
            Ok((moments, traced))
        };
        let (moments, traced) = trace().map_err(|error| today.explain(error).within(estimator))?;
        let singular =
            near_singularity(&moments, &traced.points[0].weights, &estimator.to_string());
        let warnings = moments.warnings().iter().chain(&singular).chain(&traced.warnings);
        run.warnings.extend(warnings.map(|warning| format!("{estimator}: {warning}")));
        let points = traced.points.into_iter().map(|point| today.whole(point)).collect();
        curves.push(Curve { estimator, moments, points });
    }
    Ok(Frontiers { subject: Subject::from(returns), curves })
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

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        let mut sheet = Sheet::of(self.points())
            .column("estimator", |(curve, _)| curve.estimator.to_string())
            .column("expected_return", |(_, point)| point.expected_return)
            .column("volatility", |(_, point)| point.volatility);
        for (j, asset) in self.curves[0].points[0].assets.iter().enumerate() {
            sheet = sheet.column(asset, |(_, point)| point.weights[j]);
        }
        sheet.table().write_csv(to)
    }

    fn json(&self) -> Tree<'_> {
        object! {
            "assets" => &self.curves[0].points[0].assets[..],
            "points" => Tree::list(self.points().map(|(curve, point)| {
                object! { "estimator" => curve.estimator.to_string() }.and(portfolio_json(point))
            })),
        }
    }
}
