//! The returns that estimators are run on, and the estimators that need all of them.

use super::error::{Error, Result};
use super::input::Closes;
use super::lists::distinct;
use super::options::{Choice, EstimatorName, EstimatorSpec};
use super::output::Subject;
use super::run::Run;
use super::tuning::Scope;
use super::workload::Workload;
use crate::faer::Mat;
use crate::io::{Input, Source};
use crate::realized::{Forecaster, Grid, Measure, Measured};
use crate::{Estimator, Panel, Returns, Year};

/// The returns that strategies are run on, and for intraday data what lies beneath them.
pub(super) struct History {
    pub panel: Panel,
    /// The rows of the data before the panel's first, which `--window` cut off.
    pub skipped_rows: usize,
    /// False if a given covariance stands in for the data, and the panel only names the assets.
    pub has_rows: bool,
    /// The prices behind the returns, from the row before the first that was read. They are kept
    /// only to value holdings or to make orders.
    pub prices: Option<Mat<f64>>,
    pub closes: Closes,
    grid: Option<Grid>,
    /// The realized measures that were asked for, and RCov.
    pub measures: Vec<(EstimatorSpec, Measured)>,
}

impl History {
    pub fn of(panel: Panel) -> Self {
        let measures = Vec::new();
        Self {
            panel,
            skipped_rows: 0,
            has_rows: true,
            prices: None,
            closes: Closes::Plain,
            grid: None,
            measures,
        }
    }

    pub fn without_rows(panel: Panel) -> Self {
        Self { has_rows: false, ..Self::of(panel) }
    }

    /// What a result from `returns`, which are cut from these data, is about.
    pub fn subject(&self, returns: &Returns) -> Subject {
        if self.has_rows {
            return Subject::from(returns);
        }
        Subject::of_covariance(returns.assets().len(), returns.periods_per_year())
    }

    /// Each asset's latest price, however old.
    pub fn last_prices(&self) -> Option<Vec<f64>> {
        self.prices_before(self.panel.observations())
    }

    /// Each asset's latest price before the return in `row`.
    pub fn prices_before(&self, row: usize) -> Option<Vec<f64>> {
        let prices = self.prices.as_ref()?;
        let known = prices.nrows() - (self.panel.observations() - row);
        let last = |column| {
            prices.col_as_slice(column)[..known].iter().copied().rfind(|price| !price.is_nan())
        };
        Some((0..prices.ncols()).map(|column| last(column).unwrap_or(f64::NAN)).collect())
    }

    /// What figures per year are converted by, if that is known.
    pub fn year(&self) -> Option<Year> {
        Year::new(self.panel.periods_per_year()?).ok()
    }
}

/// The measure beneath a realized forecast. Forecasts that only weigh it differently share it.
fn measure_of(estimator: &EstimatorSpec) -> Option<EstimatorSpec> {
    matches!(estimator.name, EstimatorName::Realized(_))
        .then(|| estimator.without(&["window", "decay"]))
}

impl Run<'_> {
    /// All the data, for a walk through them.
    pub fn history(&mut self, estimators: &[EstimatorSpec]) -> Result<History> {
        // A mistyped setting should not wait for a large file to be read.
        for estimator in estimators {
            Scope::new(estimator, self.options)?;
        }
        let sources = self.sources()?;
        if !self.is_by_days(estimators, &sources)? {
            let data = self.dataset_of(&sources)?;
            let history = History::of(self.with_year(data.returns()?)?);
            let needs_prices =
                self.has_side(&self.options.holdings) || self.options.capital.peek().is_some();
            if !needs_prices || data.input != Input::Prices {
                return Ok(history);
            }
            let (prices, closes) = self.traded_prices(data, &sources)?;
            if self.options.capital.peek().is_some() {
                self.rely_on(&closes)?;
            }
            return Ok(History { prices: Some(prices), closes, ..history });
        }
        if self.options.input.value() != Input::Prices {
            return Err(Error::usage("an intraday grid is made of prices; leave out `input`"));
        }

        let grid = self.grid_of(&sources)?;
        let mut wanted = distinct(estimators.iter().filter_map(measure_of));
        let rcov = EstimatorName::Realized(Measure::Rcov).into();
        if !wanted.contains(&rcov) {
            wanted.insert(0, rcov);
        }
        let mut measures = Vec::new();
        for spec in wanted {
            let measured = self.measure(&grid, &spec)?;
            measures.push((spec, measured));
        }
        let panel = self.with_year(grid.daily_returns()?.into())?;
        Ok(History { grid: Some(grid), measures, ..History::of(panel) })
    }

    /// The data for a single fit of each estimator: as many of the last rows as any of them uses.
    pub fn recent_history(&mut self, estimators: &[EstimatorSpec]) -> Result<History> {
        let mut history = self.history(estimators)?;
        let mut longest = 0;
        for estimator in estimators {
            let window = Scope::new(estimator, self.options)?.given_window();
            longest = longest.max(self.rows_within(window, history.panel.observations()));
        }
        if longest < history.panel.observations() {
            history.skipped_rows = history.panel.observations() - longest;
            history.panel = history.panel.last(longest)?;
        }
        Ok(history)
    }

    /// Intraday data become daily returns if an estimator or an option speaks of days.
    fn is_by_days(&self, estimators: &[EstimatorSpec], sources: &[Source]) -> Result<bool> {
        let options = self.options;
        let is_asked = estimators.iter().any(|estimator| measure_of(estimator).is_some())
            || options.interval.peek().is_some()
            || options.session.peek().is_some()
            || options.timezone.peek().is_some();
        let ewma_may_ask = estimators.iter().any(|estimator| estimator.name == EstimatorName::Ewma)
            && options.frequency.peek().is_none()
            && options.input.peek().is_none_or(|&input| input == Input::Prices);
        Ok(is_asked || (ewma_may_ask && self.reader().is_intraday(sources)?))
    }

    /// Each day's covariance, by the measure that `spec` names.
    pub fn measure(&mut self, grid: &Grid, spec: &EstimatorSpec) -> Result<Measured> {
        let EstimatorName::Realized(measure) = spec.name else {
            return Err(Error::usage(format!("{spec} is no realized measure")));
        };
        let days = grid.days().len() as f64;
        let assets = grid.assets().len();
        Workload {
            estimates: days,
            kept: days * (assets as f64).powi(2),
            advice: "choose fewer `assets`, or fewer days with `from` and `to`",
            ..Workload::of_one(grid.returns_per_day(), assets)
        }
        .check()?;
        let measured =
            Scope::new(spec, self.options)?.realized(measure).fit(grid, self.progress)?;
        self.warnings.extend(measured.warnings.iter().map(|warning| format!("{spec}: {warning}")));
        Ok(measured)
    }

    /// The estimator that `spec` names, for windows of `history`. The caller cuts those to length.
    pub fn estimator(
        &mut self,
        spec: &EstimatorSpec,
        history: &History,
    ) -> Result<Box<dyn Estimator>> {
        let scope = Scope::new(spec, self.options)?;
        let measure = measure_of(spec);
        let measured = history.measures.iter().find(|one| Some(&one.0) == measure.as_ref());
        let forecaster = match history.grid.as_ref().zip(measured) {
            Some((grid, (_, measured))) => Forecaster::realized(grid, measured)?,
            None if spec.name == EstimatorName::Ewma => Forecaster::daily(&history.panel),
            None => return Ok(scope.fitter()?.into_estimator()),
        };
        // A daily forecast is made from the panel, which a single fit has cut to its window.
        let is_cut = measure.is_none() && scope.own_window() == Some(history.panel.observations());
        let misses_cut = measure.is_some() && history.skipped_rows > 0;
        if misses_cut || (scope.own_window().is_some() && !is_cut) {
            self.warnings.push(format!(
                "{} forecasts from all earlier days, and its window sets only the means; `decay` \
                 sets how far back it looks",
                spec.name.name()
            ));
        }
        Ok(Box::new(forecaster.named(spec.name.name()).decay(scope.decay())))
    }
}
