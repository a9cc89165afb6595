//! From names and options to pipelines.

use robfolio_core::internal::text;

use super::error::Result;
use super::history::History;
use super::lists::distinct;
use super::mandate::with_means;
use super::methods::{self, Level};
use super::options::{EstimatorSpec, MethodName, Options, defaults};
use super::run::Run;
use super::tuning::Scope;
use crate::io::read_resamples;
use crate::mandate::Universe;
use crate::optimize::Uncertainty;
use crate::pipeline::{Method, ResamplePlan};
use crate::{Pipeline, Strategy, Year};

/// A strategy by its names, which waits for its data.
pub(super) struct Entry {
    pub estimator: EstimatorSpec,
    pub method: MethodName,
    pub level: Option<Level>,
    /// The rows that it sees, if others see more.
    pub window: Option<usize>,
}

/// Every pair of an estimator and a method, at every level. With no estimators, each method has
/// its default one.
pub(super) fn entries(
    options: &Options,
    estimators: &[EstimatorSpec],
    methods: &[MethodName],
    levels: &[Option<Level>],
) -> Result<Vec<Entry>> {
    let mut entries = Vec::new();
    for place in 0..estimators.len().max(1) {
        for &method in methods {
            let default = || method.default_estimator().into();
            let estimator = estimators.get(place).cloned().unwrap_or_else(default);
            let window = Scope::new(&estimator, options)?.own_window();
            for &level in levels {
                entries.push(Entry { estimator: estimator.clone(), method, level, window });
            }
        }
    }
    // A mistyped option should not wait for a large file to be read. Yearly figures have to.
    if !options.has_yearly_figures() {
        methods_of(options, &entries, None, None)?;
    }
    Ok(entries)
}

/// Each entry's method, with its options checked.
fn methods_of(
    options: &Options,
    entries: &[Entry],
    year: Option<Year>,
    universe: Option<&Universe>,
) -> Result<Vec<Method>> {
    let build = |entry: &Entry| methods::build(entry.method, options, entry.level, year, universe);
    let methods = entries.iter().map(build).collect::<Result<_>>()?;
    let names = distinct(entries.iter().map(|entry| entry.method));
    let chosen = names.into_iter().map(|name| format!("`method={name}`"));
    options.refuse_ignored_limits(&text::list(chosen))?;
    Ok(methods)
}

pub(super) fn as_strategies(pipelines: &[Pipeline]) -> Vec<&dyn Strategy> {
    pipelines.iter().map(|pipeline| pipeline as &dyn Strategy).collect()
}

impl Run<'_> {
    /// The estimators that were asked for, or the command's; none if each method has its own.
    pub fn estimators(&self) -> Vec<EstimatorSpec> {
        let usual = defaults::estimators(self.command);
        if usual.is_empty() {
            self.options.estimator.get().unwrap_or_default()
        } else {
            self.options.estimator.or(usual)
        }
    }

    pub fn methods(&self) -> Vec<MethodName> {
        self.options.method.or(defaults::methods(self.command))
    }

    /// The method of a command that takes only one.
    pub fn method(&self) -> Result<MethodName> {
        self.options.method.single_or(defaults::methods(self.command)[0])
    }

    /// The estimates that one decision of each of the `methods` takes, each counted by its search.
    pub fn estimates_per_decision(&self, methods: impl IntoIterator<Item = MethodName>) -> f64 {
        let options = self.options;
        let resamples = options.resamples.peek().copied().unwrap_or(ResamplePlan::DEFAULT_COUNT);
        let is_box = options.uncertainty.peek() == Some(&Uncertainty::Box);
        let count = |method| match method {
            MethodName::Resampled | MethodName::Chance | MethodName::Calibrated => 1 + resamples,
            MethodName::Robust if is_box => 1 + resamples,
            _ => 1,
        };
        let estimates: usize = methods.into_iter().map(count).sum();
        estimates as f64 * self.search_effort()
    }

    /// Some hundred starts are part of any estimate's cost; more than those multiply it.
    pub fn search_effort(&self) -> f64 {
        self.options.starts.peek().map_or(1.0, |&starts| (starts as f64 / 500.0).max(1.0))
    }

    /// Whether an entry can use the rows that some assets lack.
    pub fn accepts_gaps(&self, entry: &Entry, history: &History) -> Result<bool> {
        let method = methods::build(entry.method, self.options, entry.level, history.year(), None)?;
        Ok(Scope::new(&entry.estimator, self.options)?.accepts_gaps() && !method.reads_rows())
    }

    /// The entries' pipelines, for windows of up to `rows` rows of the history.
    pub fn pipelines(
        &mut self,
        entries: &[Entry],
        history: &History,
        rows: usize,
    ) -> Result<Vec<Pipeline>> {
        let has_table = self.has_side(&self.options.asset_table) && self.takes_mandate();
        let universe = has_table.then(|| self.universe(history.panel.assets())).transpose()?;
        let methods = methods_of(self.options, entries, history.year(), universe.as_ref())?;
        let constraints = self.constraints(history)?;
        let expectations = self.expectations(history)?;
        let names = distinct(entries.iter().map(|entry| entry.method));
        self.warn_of_idle_means(&names);
        if names.contains(&MethodName::Hrp)
            && !names.contains(&MethodName::Erc)
            && universe.as_ref().is_some_and(|universe| universe.risk_budgets() != Ok(None))
        {
            self.warnings
                .push("hrp takes no risk_budget from `asset_table`; `method=erc` does".into());
        }
        let index = self.index_for(&names, history)?;
        let plan = if methods.iter().any(Method::needs_resamples) {
            // Given resamples must lie within every window.
            let windows = entries.iter().filter_map(|entry| entry.window);
            self.resample_plan(windows.fold(rows, usize::min))?
        } else {
            ResamplePlan { seed: self.options.seed(), ..ResamplePlan::default() }
        };
        let predicts = |entry: &Entry| entry.method == MethodName::Predictable;
        let factors = if entries.iter().any(predicts) {
            self.factors(&history.panel, history.skipped_rows)?
        } else {
            None
        };

        let mut pipelines = Vec::new();
        for (entry, method) in entries.iter().zip(methods) {
            let estimator = self.estimator(&entry.estimator, history)?;
            let mut pipeline = Pipeline::of(with_means(estimator, expectations.as_ref()), method)
                .named(format!("{}/{}", entry.estimator, entry.method))
                .constraints(constraints.clone());
            pipeline.plan = plan.clone();
            pipeline.check()?;
            if let Some(rows) = entry.window {
                pipeline = pipeline.window(rows);
            }
            if let Some(factors) = factors.as_ref().filter(|_| predicts(entry)) {
                pipeline = pipeline.factors(factors.clone());
            }
            if let Some(index) = &index {
                pipeline = pipeline.benchmark_returns(index.clone());
            }
            pipelines.push(pipeline);
        }
        Ok(pipelines)
    }

    pub fn resample_plan(&self, rows: usize) -> Result<ResamplePlan> {
        let options = self.options;
        let mut plan = ResamplePlan { seed: options.seed(), ..ResamplePlan::default() };
        match self.side(&options.resample_file) {
            Some(source) => plan.rows = Some(read_resamples(&source, rows)?),
            None => {
                plan.count = options.resamples.value();
                plan.scheme = options.resampling.value();
            }
        }
        Ok(plan)
    }
}
