//! From names and options to pipelines.

use robfolio_core::internal::text;

use super::Error;
use super::error::Result;
use super::estimators::EstimatorName;
use super::input::{History, side_source};
use super::job::Run;
use super::lists::distinct;
use super::methods::{Level, MethodName};
use super::options::Options;
use crate::io::{nearest, read_resamples};
use crate::optimize::Constraints;
use crate::pipeline::{Method, Model, ResamplePlan};
use crate::realized::{Decay, Forecaster};
use crate::simulate::{Backtest, Resampling};
use crate::{Pipeline, Strategy};

/// A strategy whose options are checked, and which waits for its data.
pub(super) struct Entry {
    pub estimator: EstimatorName,
    pub name: MethodName,
    pub level: Option<Level>,
    method: Method,
}

/// Every pair of an estimator and a method, at every level. With no estimators, each method has
/// its default one.
pub(super) fn entries(
    options: &Options,
    estimators: &[EstimatorName],
    methods: &[MethodName],
    levels: &[Option<Level>],
) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for place in 0..estimators.len().max(1) {
        for (&name, &level) in methods.iter().flat_map(|m| levels.iter().map(move |l| (m, l))) {
            let estimator = estimators.get(place).copied().unwrap_or(name.default_estimator());
            entries.push(Entry { estimator, name, level, method: name.build(options, level)? });
        }
    }
    options.refuse_ignored_limits(&format!("-m {}", text::list(methods)))?;
    Ok(entries)
}

pub(super) fn estimators_of(entries: &[Entry]) -> Vec<EstimatorName> {
    distinct(entries.iter().map(|entry| entry.estimator))
}

pub(super) fn as_strategies(pipelines: &[Pipeline]) -> Vec<&dyn Strategy> {
    pipelines.iter().map(|pipeline| pipeline as &dyn Strategy).collect()
}

/// The walk-forward settings, and the length of their window.
pub(super) fn backtest(options: &Options) -> (Backtest, usize) {
    let window = options.window.or(250);
    let backtest = Backtest::new().window(window).every(options.every.or(21));
    (backtest.cost(options.cost.or(0.0)), window)
}

impl Run<'_> {
    /// The entries' pipelines, for windows of `rows` rows of the history.
    pub fn pipelines(
        &mut self,
        entries: Vec<Entry>,
        history: &History,
        rows: usize,
    ) -> Result<Vec<Pipeline>> {
        let constraints = self.constraints(history.panel.assets())?;
        let resamples = |entry: &Entry| match &entry.method {
            Method::Allocator(allocator) => allocator.needs_resamples(),
            Method::Calibrated(_) => false,
        };
        let plan = match entries.iter().any(resamples) {
            true => self.resample_plan(rows)?,
            false => ResamplePlan { seed: self.options.seed(), ..ResamplePlan::default() },
        };
        let predicts = |entry: &Entry| entry.name == MethodName::PREDICTABLE;
        let factors = match entries.iter().any(predicts) {
            true => self.factors(&history.panel)?,
            false => None,
        };
        let build = |entry: Entry| {
            let needs_estimator =
                resamples(&entry) || matches!(entry.method, Method::Calibrated(_));
            let factors = factors.clone().filter(|_| predicts(&entry));
            let mut pipeline = Pipeline::of(self.model(entry.estimator, history)?, entry.method)
                .constraints(constraints.clone());
            pipeline.plan = plan.clone();
            if needs_estimator {
                pipeline.resampled_estimator()?;
            }
            Ok(factors.into_iter().fold(pipeline, Pipeline::factors))
        };
        entries.into_iter().map(build).collect()
    }

    pub fn model(&self, name: EstimatorName, history: &History) -> Result<Model> {
        let measured = history.measures.iter().find(|one| name == EstimatorName::Realized(one.0));
        let forecaster = match history.grid.as_ref().zip(measured) {
            Some((grid, (_, measured))) => Forecaster::realized(grid, measured)?,
            None if name == EstimatorName::Ewma => Forecaster::daily(&history.panel),
            None => return Ok(Model::Estimator(name.fitter(self.options)?)),
        };
        let decay = self.options.decay.or(Decay::default());
        Ok(Model::Forecast(name.to_string(), forecaster.decay(decay)))
    }

    pub fn resample_plan(&self, rows: usize) -> Result<ResamplePlan> {
        let options = self.options;
        let mut plan = ResamplePlan { seed: options.seed(), ..ResamplePlan::default() };
        match side_source(&self.job.memory.resamples, options.resample_file.get()) {
            Some(source) => plan.rows = Some(read_resamples(&source, rows)?),
            None => {
                plan.count = options.resamples.or(plan.count);
                plan.scheme = options.resampling.or(Resampling::Bootstrap);
            }
        }
        Ok(plan)
    }

    pub fn constraints(&self, assets: &[String]) -> Result<Constraints> {
        let options = self.options;
        let mut constraints = Constraints::new().allow_short(options.allow_short.or(false));
        constraints = options.min_weight.apply(constraints, Constraints::min_weight);
        constraints = options.max_weight.apply(constraints, Constraints::max_weight);
        constraints = options.max_turnover.apply(constraints, Constraints::max_turnover);
        for group in options.group.get().unwrap_or_default() {
            if let Some(stranger) = group.assets.iter().find(|asset| !assets.contains(asset)) {
                let hint = match nearest(stranger, assets.iter().map(String::as_str)) {
                    Some(near) => format!("did you mean {near}?"),
                    None => format!("the assets are {}", text::list(assets)),
                };
                let name = &group.name;
                return Err(Error::data(format!("--group {name}: there is no {stranger}; {hint}")));
            }
            constraints = constraints.group(group.name, group.assets, group.min, group.max);
        }
        constraints.check()?;
        Ok(constraints)
    }
}
