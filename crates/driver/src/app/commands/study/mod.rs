//! The studies, whole or in parts.

pub(in crate::app) mod contamination;
pub(in crate::app) mod exceedance;
mod figures;
mod page;
mod part;
pub(in crate::app) mod portfolios;
pub(in crate::app) mod utility;

use robfolio_core::internal::text;
use serde::{Deserialize, Serialize};

use crate::app::error::Result;
use crate::app::estimators::EstimatorName;
use crate::app::input::History;
use crate::app::job::Run;
use crate::app::methods::{Level, MethodName};
use crate::app::output::Subject;
use crate::app::strategies::{Entry, entries};
use crate::app::workload::Workload;
use crate::app::{Command, Options};
use crate::faer::MatRef;
use crate::{Pipeline, Returns, Year};
pub(in crate::app) use part::merge;

/// What a study's summary needs beyond its settings and records. Parts store it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Design {
    subject: Subject,
    assets: Vec<String>,
    /// Tells parts of different data apart.
    fingerprint: String,
    entrants: Vec<Entrant>,
}

/// One competitor.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Entrant {
    /// The estimator, the method or both: what sets it apart from the others.
    name: String,
    estimator: String,
    method: Option<String>,
    level: Option<Level>,
}

impl Design {
    fn new(
        subject: Subject,
        assets: &[String],
        values: MatRef<'_, f64>,
        entrants: Vec<Entrant>,
    ) -> Self {
        // Single precision, since a logarithm's last bit may differ between machines.
        let cells = values.col_iter().flat_map(|column| column.iter());
        let bits = cells.map(|&x| if x.is_nan() { u32::MAX } else { (x as f32).to_bits() });
        let fnv = |hash: u64, bits| (hash ^ u64::from(bits)).wrapping_mul(0x0100_0000_01B3);
        let fingerprint = format!("{:016x}", bits.fold(0xCBF2_9CE4_8422_2325, fnv));
        Self { subject, assets: assets.to_vec(), fingerprint, entrants }
    }

    /// The subject is left out: it is wording, which may differ between releases.
    fn is_same_as(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
            && self.assets == other.assets
            && self.entrants == other.entrants
    }

    fn names(&self) -> Vec<String> {
        self.entrants.iter().map(|entrant| entrant.name.clone()).collect()
    }
}

/// Names each entry by what varies among them; if nothing does, by its method or its estimator.
fn entrants(entries: &[Entry], by_method: bool) -> Vec<Entrant> {
    let estimators_vary = entries.iter().any(|entry| entry.estimator != entries[0].estimator);
    let methods_vary = entries.iter().any(|entry| entry.name != entries[0].name);
    let entrant = |entry: &Entry| {
        let (estimator, method) = (entry.estimator.to_string(), entry.name.to_string());
        let name = match (estimators_vary || !by_method, methods_vary || by_method) {
            (true, true) => format!("{estimator}/{method}"),
            (true, false) => estimator.clone(),
            (false, _) => method.clone(),
        };
        Entrant { name, estimator, method: Some(method), level: entry.level }
    };
    entries.iter().map(entrant).collect()
}

pub(in crate::app) fn replications(command: Command, options: &Options) -> Option<usize> {
    match command {
        Command::RandomPortfolios => Some(options.portfolios.or(102)),
        Command::Exceedance | Command::Utility => Some(options.samples.or(1000)),
        Command::Contamination => Some(options.samples.or(100)),
        _ => None,
    }
}

/// The replications of the whole study, or of the part that is asked for.
fn replications_to_run(run: &Run<'_>) -> f64 {
    let all = replications(run.job.command, run.options).unwrap_or(0);
    run.options.range.peek().map_or(all, |range| range.len().min(all)) as f64
}

fn sample_size(options: &Options) -> usize {
    options.sample_size.or(200)
}

/// The population and the pipelines of a study that draws samples, with `classical` and the
/// chance constraint as the default methods.
///
/// All methods default to the sample estimator, so that they alone make the difference.
fn sampled(
    run: &mut Run<'_>,
    classical: MethodName,
    levels: impl FnOnce(Option<Year>) -> Result<Vec<Level>>,
) -> Result<(Design, Returns, Vec<Pipeline>)> {
    let options = run.options;
    let estimators = options.estimator.or(vec![EstimatorName::SAMPLE]);
    estimators.iter().try_for_each(|estimator| estimator.fitter(options).map(drop))?;
    let methods = options.method.or(vec![classical, MethodName::CHANCE]);
    let population = run.returns()?;
    let history = History::of(population.clone().into());
    let levels: Vec<_> = levels(history.year())?.into_iter().map(Some).collect();
    let entries = entries(options, &estimators, &methods, &levels)?;
    let per_sample = run.estimates_per_decision(entries.iter().map(|entry| entry.name));
    Workload {
        estimates: replications_to_run(run) * per_sample,
        advice: "lower --samples or --sample-size, or run the study in parts with --range",
        ..Workload::of_one(sample_size(options), population.assets().len())
    }
    .check()?;
    let design = Design::new(
        Subject::from(&population),
        population.assets(),
        population.values(),
        entrants(&entries, true),
    );
    let pipelines = run.pipelines(entries, &history, sample_size(options))?;
    Ok((design, population, pipelines))
}

/// `1000 samples of 200 rows, drawn from …`.
fn sampling_subject(command: Command, options: &Options, design: &Design) -> String {
    let samples = text::count(replications(command, options).unwrap_or(0), "sample");
    format!("{samples} of {} rows, drawn from {}", sample_size(options), design.subject)
}
