//! Estimators against planted outliers.

mod page;

use robfolio_core::internal::text;

use super::design::{Design, Entrant};
use super::figures::{Study, keyed, shown};
use super::part::part_or_whole;
use super::sampling::{self, replications_to_run};
use crate::app::command::Command;
use crate::app::error::Result;
use crate::app::options::{Choice, Options};
use crate::app::output::{Findings, Sheet, Subject, Tree, object};
use crate::app::run::Run;
use crate::app::tuning::Scope;
use crate::app::workload::Workload;
use crate::faer::Mat;
use crate::io::{Format, Table};
use crate::report::Page;
use crate::simulate::{Contamination, ContaminationResult, Market, Record};
use crate::{Estimator, Moments, Windowed};

struct Contaminated {
    names: Vec<String>,
    result: ContaminationResult,
}

fn study(options: &Options) -> Contamination {
    Contamination::new()
        .samples(sampling::samples(Command::Contamination, options))
        .sample_size(options.sample_size.value())
        .shares(options.shares.value())
        .shapes(options.shapes.value())
        .distances(options.distances.value())
        .seed(options.seed())
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let mut owned = Vec::new();
    let mut entrants = Vec::new();
    for spec in run.estimators() {
        let scope = Scope::new(&spec, options)?;
        let name = spec.to_string();
        let rows = scope.own_window().unwrap_or(usize::MAX);
        owned.push(Windowed::new(scope.fitter()?.into_estimator(), rows).named(&name));
        entrants.push(Entrant { estimator: name.clone(), name, method: None, level: None });
    }
    let estimators: Vec<&dyn Estimator> = owned.iter().map(|one| one as &dyn Estimator).collect();
    let (market, design) = if run.has_data() {
        let returns = run.returns(None)?;
        check_workload(run, returns.assets().len(), estimators.len())?;
        let subject = format!("a synthetic market with the moments of {}", Subject::from(&returns));
        let design =
            Design::new(Subject::undated(subject), returns.assets(), returns.values(), entrants);
        (Market::new().moments(Moments::sample(&returns)), design)
    } else {
        let count = options.asset_count.value();
        check_workload(run, count, estimators.len())?;
        let subject =
            Subject::undated(format!("a synthetic market of {}", text::count(count, "asset")));
        (Market::new().asset_count(count), Design::new(subject, &[], Mat::new().as_ref(), entrants))
    };
    let study = study(options).market(options.degrees.apply(market, Market::student_t));
    let part = |range| study.run_range(&estimators, range, run.progress);
    let whole = || Ok(findings(&design, options, study.run(&estimators, run.progress)?));
    part_or_whole(run, &design, part, whole)
}

fn check_workload(run: &Run<'_>, assets: usize, estimators: usize) -> Result<()> {
    let options = run.options;
    let cases = options.shares.value().len()
        * options.shapes.value().len()
        * options.distances.value().len();
    Workload {
        estimates: replications_to_run(run) * (cases * estimators) as f64,
        advice: "lower `samples`, `sample_size` or the number of assets",
        ..Workload::of_one(options.sample_size.value(), assets)
    }
    .check()
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let result = study(options).summarize(&design.names(), records)?;
    Ok(findings(&design, options, result))
}

fn findings(design: &Design, options: &Options, result: ContaminationResult) -> Box<dyn Findings> {
    let subject = sampling::subject(Command::Contamination, options, design);
    Contaminated { names: design.names(), result }.about(subject)
}

impl Study for Contaminated {
    fn finding(&self) -> Vec<String> {
        // An estimator that fails in every sample of some case has no worst bias to be ranked by.
        let worst = |name: &String| {
            let mut rows = self.result.results.iter().filter(|row| row.estimator == *name);
            rows.try_fold(0.0, |worst: f64, row| Some(worst.max(row.shape_bias?.value)))
        };
        let mut ranked: Vec<_> =
            self.names.iter().filter_map(|name| Some((name, worst(name)?))).collect();
        ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
        let biases = text::list(ranked.iter().map(|(name, bias)| format!("{bias:.2} for {name}")));
        vec![match ranked.first() {
            Some((best, _)) => {
                format!("{best} holds up best: the shape bias is at worst {biases}.")
            }
            None => "Each estimator fails in every sample of some case.".into(),
        }]
    }

    fn table(&self) -> Table {
        let mut sheet = Sheet::of(self.result.results.chunks_exact(self.names.len()))
            .column("outliers", |case| case[0].shape.name())
            .column("distance", |case| case[0].distance)
            .formatted("share", Format::Percent(1), |case| case[0].share);
        for (place, name) in self.names.iter().enumerate() {
            sheet = sheet.column(name, |case| shown(case[place].shape_bias, 1.0, 2));
        }
        let title =
            "Shape bias, ln(λ max / λ min) against the true covariance, ± one standard error";
        sheet.table().title(title)
    }

    fn rows(&self) -> Vec<Tree<'_>> {
        let rows = self.result.results.iter().map(|row| {
            let head = object! {
                "estimator" => &*row.estimator,
                "shape" => row.shape.name(),
                "distance" => row.distance,
                "share" => row.share,
            };
            head.and(keyed("shape_bias", row.shape_bias))
                .and(keyed("divergence", row.divergence))
                .and(keyed("location_error", row.location_error))
                .and(keyed("excess_risk", row.excess_risk))
                .and(keyed("failed", row.failed))
        });
        rows.collect()
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn warnings(&self) -> &[String] {
        &self.result.warnings
    }
}
