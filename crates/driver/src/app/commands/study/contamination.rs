//! Estimators against planted outliers.

use std::io::{self, Write};

use robfolio_core::internal::text;

use super::figures::{keyed, shown, write_rows};
use super::part::Part;
use super::{Design, Entrant, replications, replications_to_run, sample_size, sampling_subject};
use crate::app::error::Result;
use crate::app::estimators::EstimatorName;
use crate::app::job::Run;
use crate::app::options::Choice;
use crate::app::output::{Findings, Sheet, Subject, object};
use crate::app::workload::Workload;
use crate::app::{Command, Options, Tree};
use crate::faer::Mat;
use crate::io::{Format, Table};
use crate::report::Page;
use crate::simulate::{Contamination, ContaminationResult, Market, OutlierShape, Record};
use crate::{Estimator, Moments};

pub(super) struct Contaminated {
    pub subject: String,
    pub names: Vec<String>,
    pub result: ContaminationResult,
}

fn study(options: &Options) -> Contamination {
    Contamination::new()
        .samples(replications(Command::Contamination, options).unwrap_or(0))
        .sample_size(sample_size(options))
        .shares(shares(options))
        .shapes(shapes(options))
        .distances(distances(options))
        .seed(options.seed())
}

fn shares(options: &Options) -> Vec<f64> {
    options.shares.or(vec![0.0, 0.05, 0.1, 0.2])
}

fn shapes(options: &Options) -> Vec<OutlierShape> {
    options.shapes.or(OutlierShape::all().into_iter().map(|shape| shape.1).collect())
}

fn distances(options: &Options) -> Vec<f64> {
    options.distances.or(vec![3.0, 10.0])
}

pub(in crate::app) fn run(run: &mut Run<'_>) -> Result<Box<dyn Findings>> {
    let options = run.options;
    let usual = ["sample", "mcd", "pcs", "ogk"].map(EstimatorName::Scatter);
    let names = options.estimator.or(usual.to_vec());
    let fitters = names.iter().map(|name| name.fitter(options)).collect::<Result<Vec<_>>>()?;
    let estimators: Vec<&dyn Estimator> =
        fitters.iter().map(|one| &**one as &dyn Estimator).collect();
    let entrants = (names.iter().map(ToString::to_string))
        .map(|name| Entrant { estimator: name.clone(), name, method: None, level: None })
        .collect();
    let (market, design) = if run.has_data() {
        let returns = run.returns()?;
        check_workload(run, returns.assets().len(), names.len())?;
        let subject = format!("a synthetic market with the moments of {}", Subject::from(&returns));
        let design =
            Design::new(Subject::undated(subject), returns.assets(), returns.values(), entrants);
        (Market::new().moments(Moments::sample(&returns)), design)
    } else {
        let count = options.asset_count.or(5);
        check_workload(run, count, names.len())?;
        let subject =
            Subject::undated(format!("a synthetic market of {}", text::count(count, "asset")));
        (Market::new().asset_count(count), Design::new(subject, &[], Mat::new().as_ref(), entrants))
    };
    let study = study(options).market(options.degrees.apply(market, Market::student_t));
    Ok(match options.range.get() {
        Some(range) => {
            Box::new(Part { records: study.run_range(&estimators, range, run.progress)?, design })
        }
        None => Contaminated::boxed(&design, options, study.run(&estimators, run.progress)?),
    })
}

fn check_workload(run: &Run<'_>, assets: usize, estimators: usize) -> Result<()> {
    let options = run.options;
    let cases = shares(options).len() * shapes(options).len() * distances(options).len();
    Workload {
        estimates: replications_to_run(run) * (cases * estimators) as f64,
        advice: "lower --samples, --sample-size or the number of assets",
        ..Workload::of_one(sample_size(options), assets)
    }
    .check()
}

pub(super) fn summarize(
    design: Design,
    options: &Options,
    records: &[Record],
) -> Result<Box<dyn Findings>> {
    let result = study(options).summarize(&design.names(), records)?;
    Ok(Contaminated::boxed(&design, options, result))
}

impl Contaminated {
    fn boxed(design: &Design, options: &Options, result: ContaminationResult) -> Box<dyn Findings> {
        let subject = sampling_subject(Command::Contamination, options, design);
        Box::new(Self { subject, names: design.names(), result })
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
}

impl Findings for Contaminated {
    fn subject(&self) -> String {
        self.subject.clone()
    }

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

    fn tables(&self) -> Vec<Table> {
        let mut sheet = Sheet::of(self.result.results.chunks_exact(self.names.len()))
            .column("outliers", |case| case[0].shape.name())
            .column("distance", |case| case[0].distance)
            .formatted("share", Format::Percent(1), |case| case[0].share);
        for (place, name) in self.names.iter().enumerate() {
            sheet = sheet.column(name, |case| shown(case[place].shape_bias, 1.0, 2));
        }
        let title =
            "Shape bias, ln(λ max / λ min) against the true covariance, ± one standard error";
        vec![sheet.table().title(title)]
    }

    fn page(&self, page: Page) -> Page {
        self.draw(page)
    }

    fn write_csv(&self, to: &mut dyn Write) -> io::Result<()> {
        write_rows(self.rows(), to)
    }

    fn json(&self) -> Tree<'_> {
        object! { "results" => Tree::List(self.rows()) }
    }

    fn warnings(&self) -> &[String] {
        &self.result.warnings
    }
}
