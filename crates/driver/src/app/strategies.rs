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
use super::units;
use super::workload::Workload;
use crate::io::{nearest, read_resamples};
use crate::optimize::Constraints;
use crate::pipeline::{Method, ResamplePlan};
use crate::realized::{Decay, Forecaster};
use crate::simulate::{Backtest, Resampling};
use crate::{Estimator, Panel, Pipeline, Strategy, Year};

/// A strategy by its names, which waits for its data.
pub(super) struct Entry {
    pub estimator: EstimatorName,
    pub name: MethodName,
    pub level: Option<Level>,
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
        for &name in methods {
            let estimator = estimators.get(place).copied().unwrap_or(name.default_estimator());
            entries.extend(levels.iter().map(|&level| Entry { estimator, name, level }));
        }
    }
    // A mistyped option should not wait for a large file to be read. Yearly figures have to.
    if !options.has_yearly_figures() {
        methods_of(options, &entries, None)?;
    }
    Ok(entries)
}

/// Each entry's method, with its options checked.
fn methods_of(options: &Options, entries: &[Entry], year: Option<Year>) -> Result<Vec<Method>> {
    let build = |entry: &Entry| entry.name.build(options, entry.level, year);
    let methods = entries.iter().map(build).collect::<Result<_>>()?;
    let names = distinct(entries.iter().map(|entry| entry.name));
    options.refuse_ignored_limits(&format!("-m {}", text::list(names)))?;
    Ok(methods)
}

pub(super) fn estimators_of(entries: &[Entry]) -> Vec<EstimatorName> {
    distinct(entries.iter().map(|entry| entry.estimator))
}

pub(super) fn as_strategies(pipelines: &[Pipeline]) -> Vec<&dyn Strategy> {
    pipelines.iter().map(|pipeline| pipeline as &dyn Strategy).collect()
}

/// The walk-forward settings, and the length of their window.
pub(super) fn backtest(options: &Options) -> (Backtest, usize) {
    let window = options.window.or(Backtest::DEFAULT_WINDOW);
    let backtest = Backtest::new().window(window).every(options.every.or(Backtest::DEFAULT_EVERY));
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
        let methods = methods_of(self.options, &entries, history.year())?;
        let constraints = self.constraints(&history.panel)?;
        let plan = if methods.iter().any(Method::needs_resamples) {
            self.resample_plan(rows)?
        } else {
            ResamplePlan { seed: self.options.seed(), ..ResamplePlan::default() }
        };
        let predicts = |entry: &Entry| entry.name == MethodName::PREDICTABLE;
        let factors =
            if entries.iter().any(predicts) { self.factors(&history.panel)? } else { None };

        let mut pipelines = Vec::new();
        for (entry, method) in entries.iter().zip(methods) {
            let estimator = self.estimator(entry.estimator, history)?;
            let mut pipeline = Pipeline::of(estimator, method).constraints(constraints.clone());
            pipeline.plan = plan.clone();
            pipeline.check()?;
            if let Some(factors) = factors.as_ref().filter(|_| predicts(entry)) {
                pipeline = pipeline.factors(factors.clone());
            }
            pipelines.push(pipeline);
        }
        Ok(pipelines)
    }

    /// The estimates that one decision of each of the `methods` takes, each counted by its search.
    pub fn estimates_per_decision(&self, methods: impl IntoIterator<Item = MethodName>) -> f64 {
        let options = self.options;
        let resamples = options.resamples.peek().copied().unwrap_or(ResamplePlan::default().count);
        let count = |method: MethodName| if method.may_resample() { 1 + resamples } else { 1 };
        let estimates: usize = methods.into_iter().map(count).sum();
        // The default starts are part of any estimate's cost; more than those multiply it.
        let starts = options.starts.peek().map_or(1.0, |&starts| (starts as f64 / 500.0).max(1.0));
        estimates as f64 * starts
    }

    /// The work of walking the entries through `panel`, on all its assets or on sets of `size`.
    pub fn walk_workload(&self, entries: &[Entry], panel: &Panel, size: Option<usize>) -> Workload {
        let window = backtest(self.options).1.min(panel.observations());
        let every = self.options.every.or(Backtest::DEFAULT_EVERY);
        let windows = (panel.observations() - window).div_ceil(every) as f64;
        // Of a long history's assets, only those listed at one time meet in a covariance.
        let mut listed = vec![0; panel.observations()];
        for column in 0..panel.assets().len() {
            for (count, value) in listed.iter_mut().zip(panel.column(column)) {
                *count += usize::from(!value.is_nan());
            }
        }
        let most_listed = listed.into_iter().max().unwrap_or(0);
        let weights_kept = size.unwrap_or(panel.assets().len()).min(panel.assets().len()) as f64;
        Workload {
            assets: size.map_or(most_listed, |size| size.min(most_listed)),
            rows: window,
            estimates: windows * self.estimates_per_decision(entries.iter().map(|one| one.name)),
            kept: 2.0 * windows * (entries.len() + 1) as f64 * weights_kept,
            advice: "raise --every, or take fewer assets, strategies or resamples",
        }
    }

    pub fn estimator(&self, name: EstimatorName, history: &History) -> Result<Box<dyn Estimator>> {
        let measured = history.measures.iter().find(|one| name == EstimatorName::Realized(one.0));
        let forecaster = match history.grid.as_ref().zip(measured) {
            Some((grid, (_, measured))) => Forecaster::realized(grid, measured)?,
            None if name == EstimatorName::Ewma => Forecaster::daily(&history.panel),
            None => return Ok(name.fitter(self.options)?),
        };
        let decay = self.options.decay.or(Decay::default());
        Ok(Box::new(forecaster.named(name.to_string()).decay(decay)))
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

    pub fn constraints(&mut self, panel: &Panel) -> Result<Constraints> {
        let options = self.options;
        let assets = panel.assets();
        self.doubts = units::doubts(options, panel);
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
