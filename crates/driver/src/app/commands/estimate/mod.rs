//! One estimate, with its diagnostics.

mod cells;
mod forecast;
mod page;

use std::io;

use robfolio_core::internal::{summary, text};

use crate::Returns;
use crate::app::error::Result;
use crate::app::estimators::{Diagnosis, Suspects, Weighting};
use crate::app::options::{EstimatorName, EstimatorSpec, defaults};
use crate::app::output::{Facts, Findings, Sheet, Subject, Tree, object, percent};
use crate::app::run::Run;
use crate::app::tuning::Scope;
use crate::app::workload::Workload;
use crate::io::{Format, RowWriter, Table};
use crate::report::Page;
use crate::scatter::{Fit, Outlier};

/// The most assets whose correlations the terminal shows, and the most outliers.
const SHOWN: usize = 12;

struct Estimated {
    subject: Subject,
    estimator: EstimatorSpec,
    returns: Returns,
    fit: Fit,
    weighting: Option<Weighting>,
    suspects: Option<Suspects>,
    /// Whether there are cells without a quote, and the estimator allowed for them.
    skips_gaps: bool,
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let usual = defaults::estimators(run.command).remove(0);
    let estimator = run.options.estimator.single_or(usual)?;
    let scope = Scope::new(&estimator, run.options)?;
    let fitter = scope.fitter()?;
    let accepts_gaps = scope.accepts_gaps();
    let returns = run.returns_for(scope.given_window(), accepts_gaps)?;
    Workload::of_one(returns.observations(), returns.assets().len()).check()?;
    let Diagnosis { fit, weighting, suspects } = fitter.diagnose(&returns)?;
    let subject = Subject::from(&returns);
    let skips_gaps = accepts_gaps && returns.has_gaps();
    Ok(Box::new(Estimated { subject, estimator, returns, fit, weighting, suspects, skips_gaps }))
}

impl Estimated {
    fn is_sample(&self) -> bool {
        self.estimator.name == EstimatorName::SAMPLE
    }

    /// The periods that a cell spans, as the estimator saw it.
    fn span(&self, row: usize, asset: usize) -> usize {
        if self.skips_gaps { self.returns.periods_spanned(row, asset) } else { 1 }
    }

    /// An asset's returns without its gaps, and with each catch-up move scaled to one period.
    fn own_returns(&self, asset: usize) -> Vec<f64> {
        let cells = self.returns.column(asset).iter().enumerate();
        let spanned = cells.map(|(row, value)| (value, self.span(row, asset)));
        spanned
            .filter(|&(_, span)| span > 0)
            .map(|(value, span)| value / (span as f64).sqrt())
            .collect()
    }

    /// The outliers, farthest first.
    fn farthest(&self) -> Vec<&Outlier> {
        let mut outliers: Vec<&Outlier> = self.fit.outliers.iter().collect();
        outliers.sort_by(|a, b| b.distance.total_cmp(&a.distance));
        outliers
    }

    fn assets(&self) -> Table {
        let moments = &self.fit.moments;
        let period = self.subject.period();
        let volatility = |j: usize| moments.scatter()[(j, j)].sqrt();
        let sample = |j| summary::standard_deviation(&self.own_returns(j));
        Sheet::of(0..moments.assets().len())
            .column("asset", |j| &moments.assets()[j])
            .when(self.skips_gaps, |sheet| sheet.column("returns", |j| self.own_returns(j).len()))
            .column(format!("mean/{period}"), |j| moments.location()[j])
            .column(format!("volatility/{period}"), volatility)
            .with(self.subject.per_year, |sheet, periods| {
                let sheet = sheet.percent("mean/year", |j| moments.location()[j] * periods);
                sheet.percent("volatility/year", |j| volatility(j) * periods.sqrt())
            })
            .when(!self.is_sample(), |sheet| {
                let ratio = |j| volatility(j) / sample(j);
                sheet.formatted("of the sample's", Format::Percent(0), ratio)
            })
            .table()
    }

    fn correlations(&self) -> Table {
        let assets = self.returns.assets();
        let correlation = self.fit.moments.correlation();
        let sheet = Sheet::of(0..assets.len()).column("", |i| &assets[i]);
        let add = |sheet: Sheet<usize>, (j, asset)| {
            sheet.formatted(asset, Format::Fixed(2), |i| correlation[(i, j)])
        };
        assets.iter().enumerate().fold(sheet, add).table().title("Correlations")
    }

    fn outliers(&self, most: usize) -> Table {
        let classical = self.fit.classical_distances.as_ref();
        Sheet::of(self.farthest().into_iter().take(most))
            .column("when", |outlier| self.returns.row_label(outlier.row))
            .formatted("distance", Format::Fixed(1), |outlier| outlier.distance)
            .with(classical, |sheet, distances| {
                sheet.formatted("classical", Format::Fixed(1), |outlier| distances[outlier.row])
            })
            .column("driven by", drivers)
            .table()
            .title("The farthest outliers")
    }
}

fn drivers(outlier: &Outlier) -> String {
    let drivers = outlier.drivers.iter();
    text::list(drivers.map(|driver| format!("{} ({})", driver.asset, text::number(driver.value))))
}

impl Findings for Estimated {
    fn subject(&self) -> String {
        self.subject.to_string()
    }

    fn finding(&self) -> Vec<String> {
        if let Some(weighting) = &self.weighting {
            return self.forecast_finding(weighting);
        }
        if let Some(suspects) = &self.suspects {
            return self.cells_finding(suspects);
        }
        let name = &self.estimator;
        let rows = self.returns.observations();
        let count = self.fit.outliers.len();
        vec![match self.farthest().first() {
            _ if self.fit.distances.is_none() => {
                format!("The {name} covariance is singular, so it gives no distances or outliers.")
            }
            None => format!("{name} finds no outlier among the {rows} observations."),
            Some(farthest) => format!(
                "{name} finds {} among the {rows} observations ({}; normal data would have 2.5%). \
                 The farthest is {}, driven by {}.",
                text::count(count, "outlier"),
                percent(count as f64 / rows as f64),
                self.returns.row_label(farthest.row),
                text::list(farthest.drivers.iter().map(|driver| &driver.asset)),
            ),
        }]
    }

    fn tables(&self) -> Vec<Table> {
        let fit = &self.fit;
        let facts = Facts::new()
            .add("estimator", self.estimator.to_string())
            .add("rows in the raw fit", fit.raw.as_ref().map(|raw| raw.subset.len()))
            .add("rows after reweighting", fit.kept.as_ref().map(Vec::len))
            .add("shrinkage", fit.shrinkage)
            .add("level against the usual", self.weighting.as_ref().map(|one| one.level))
            .add("breakdown point", fit.breakdown_point)
            .add("condition number", fit.condition_number)
            .add("outlier cutoff", fit.cutoff);
        let mut tables = vec![facts.0, self.assets()];
        if (2..=SHOWN).contains(&self.returns.assets().len()) {
            tables.push(self.correlations());
        }
        // Under today's forecast, past rows are outliers for having come at another level of risk.
        let rows = match (&self.weighting, &self.suspects) {
            (Some(weighting), _) => self.clipped(weighting, SHOWN),
            (None, Some(suspects)) => self.suspect_table(suspects, SHOWN),
            (None, None) => self.outliers(SHOWN),
        };
        if !rows.rows().is_empty() {
            tables.push(rows);
        }
        tables
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_rows(&self, to: RowWriter<'_>) -> io::Result<()> {
        let moments = &self.fit.moments;
        let sheet = Sheet::of(0..moments.assets().len())
            .column("asset", |i| &moments.assets()[i])
            .column("location", |i| moments.location()[i]);
        let add =
            |sheet: Sheet<usize>, (j, asset)| sheet.column(asset, |i| moments.scatter()[(i, j)]);
        moments.assets().iter().enumerate().fold(sheet, add).table().write(to)
    }

    fn json(&self) -> Tree<'_> {
        let fit = &self.fit;
        object! {
            "estimator" => self.estimator.to_string(),
            "assets" => fit.moments.assets(),
            "observations" => self.returns.observations(),
            "index" => self.returns.index().map(Tree::dates),
            "location" => fit.moments.location(),
            "scatter" => fit.moments.scatter(),
            "distances" => fit.distances.as_deref(),
            "classical_distances" => fit.classical_distances.as_deref(),
            "cutoff" => fit.cutoff,
            "outliers" => fit.outlier_rows(),
            "outlier_details" => Tree::list(fit.outliers.iter().map(|outlier| object! {
                "row" => outlier.row,
                "date" => outlier.date,
                "distance" => outlier.distance,
                "drivers" => Tree::list(outlier.drivers.iter().map(|driver| object! {
                    "asset" => &*driver.asset,
                    "value" => driver.value,
                    "share" => driver.share,
                })),
            })),
            "cell_outliers" => self.suspects.as_ref().map(|suspects| self.cells_json(suspects)),
            "shrinkage" => fit.shrinkage,
            "condition_number" => fit.condition_number,
            "breakdown_point" => fit.breakdown_point,
            "kept" => fit.kept.as_deref(),
            "raw" => fit.raw.as_ref().map(|raw| object! {
                "subset" => &raw.subset[..],
                "location" => &raw.location[..],
                "scatter" => &raw.scatter,
                "log_det" => raw.log_det,
                "log_volume" => raw.log_volume,
            }),
            "forecast" => self.weighting.as_ref().map(|weighting| {
                forecast::json(weighting, fit.moments.effective_observations())
            }),
            "volume_path" => Tree::list(fit.volume_path.iter().map(|step| object! {
                "rows" => step.rows,
                "log_volume" => step.log_volume,
            })),
        }
    }

    fn warnings(&self) -> &[String] {
        &self.fit.warnings
    }
}
