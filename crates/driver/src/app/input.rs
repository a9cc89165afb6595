//! From the options to the data that a command works on.

use std::path::PathBuf;
use std::time::Duration;

use robfolio_core::internal::text;

use super::Error;
use super::error::Result;
use super::estimators::{EstimatorName, set};
use super::job::Run;
use super::options::Choice;
use super::today::Today;
use super::workload::Workload;
use crate::io::{Dataset, Holdings, Input, Reader, Source};
use crate::realized::{self, Grid, Measure, Measured, Realized, Rejection, Sampling};
use crate::scatter::Consistency;
use crate::{Failure, Panel, Returns, Year, example};

/// The usual step for trades: at finer ones, the bounce between bid and ask swamps the variance.
const TRADE_INTERVAL: Duration = Duration::from_secs(300);

/// The returns that strategies are run on, and for intraday data what lies beneath them.
pub(super) struct History {
    pub panel: Panel,
    pub grid: Option<Grid>,
    /// The realized measures that were asked for, and RCov.
    pub measures: Vec<(Measure, Measured)>,
}

impl History {
    pub fn of(panel: Panel) -> Self {
        Self { panel, grid: None, measures: Vec::new() }
    }

    /// What figures per year are converted by, if that is known.
    pub fn year(&self) -> Option<Year> {
        Year::new(self.panel.periods_per_year()?).ok()
    }
}

/// The source in memory if there is one, and otherwise the file that an option names.
pub(super) fn side_source(memory: &Option<Source>, path: Option<PathBuf>) -> Option<Source> {
    memory.clone().or(path.map(Source::path))
}

impl Run<'_> {
    pub fn has_data(&self) -> bool {
        let job = self.job;
        !job.files.is_empty() || !job.memory.data.is_empty() || job.options.example.peek().is_some()
    }

    /// Call it once: standard input is kept by the source, and cannot be read again by another.
    fn sources(&self) -> Result<Vec<Source>> {
        let files = self.job.files.iter().map(Source::path);
        let sources: Vec<Source> = files.chain(self.job.memory.data.iter().cloned()).collect();
        match (self.options.example.get(), sources.is_empty()) {
            (None, false) => Ok(sources),
            (Some(_), true) => Ok(vec![example::fx()]),
            (Some(_), false) => Err(Error::usage("give files or --example, not both")),
            (None, true) => Err(Error::usage(
                "there is no data; give files or a folder, - for standard input, or --example fx",
            )),
        }
    }

    /// A reader with the options that hold for the factors as well as for the assets.
    fn dated_reader(&self) -> Reader {
        let options = self.options;
        let reader = options.from.apply(Reader::new(), Reader::from);
        let reader = options.to.apply(reader, Reader::to);
        options.date_format.apply(reader, Reader::date_format)
    }

    fn reader(&self) -> Reader {
        let options = self.options;
        let reader = options.assets.apply(self.dated_reader(), Reader::assets);
        let reader = options.columns.apply(reader, Reader::columns);
        let reader = options.sheet.apply(reader, Reader::sheet);
        options.decimal.apply(reader, Reader::decimal_mark)
    }

    fn read(&self, reader: Reader, input: Input, sources: &[Source]) -> Result<Dataset> {
        let reader = reader.input(input).log_returns(self.options.log_returns.on());
        Ok(self.options.frequency.apply(reader, Reader::frequency).read(sources)?)
    }

    fn dataset_of(&mut self, sources: &[Source]) -> Result<Dataset> {
        let mut data = self.read(self.reader(), self.options.input.or(Input::Prices), sources)?;
        self.warnings.append(&mut data.warnings);
        Ok(data)
    }

    pub fn dataset(&mut self) -> Result<Dataset> {
        self.dataset_of(&self.sources()?)
    }

    /// `panel`, with the periods per year that the user gave.
    pub fn with_year(&self, panel: Panel) -> Result<Panel> {
        Ok(match self.options.periods_per_year.get() {
            Some(periods) => panel.with_year(Year::new(periods)?),
            None => panel,
        })
    }

    /// The rows that all assets have.
    pub fn returns(&mut self) -> Result<Returns> {
        let panel = self.dataset()?.returns()?;
        let (returns, warnings) = self.with_year(panel)?.complete()?;
        self.warnings.extend(warnings);
        Ok(returns)
    }

    pub fn grid(&mut self) -> Result<Grid> {
        self.grid_of(&self.sources()?)
    }

    fn grid_of(&mut self, sources: &[Source]) -> Result<Grid> {
        let options = self.options;
        let sampling = options.interval.apply(Sampling::new(), Sampling::interval);
        let sampling = options.session.apply(sampling, Sampling::session);
        let sampling = options.timezone.apply(sampling, Sampling::timezone);
        let sampling = options.bar_stamp.apply(sampling, Sampling::bar_stamp);
        let sampled = self.sampled(&sampling, sources);
        let cause = sampled.as_ref().err().and_then(|failure| failure.downcast_ref());
        let Some(realized::Error::IntervalNeeded { asset, .. }) = cause else {
            return Ok(sampled?);
        };
        let interval = options.interval.or(TRADE_INTERVAL);
        self.warnings.push(format!(
            "{asset} holds trades, not regular bars, so prices are sampled every {}; --interval \
             sets another step",
            text::duration(interval)
        ));
        Ok(self.sampled(&sampling.interval(interval), sources)?)
    }

    fn sampled(&mut self, sampling: &Sampling, sources: &[Source]) -> Result<Grid, Failure> {
        let mut sampler = sampling.sampler()?;
        let sink = |_, asset: &str, quote| sampler.push(asset, quote).map_err(Failure::from);
        let streamed = self.reader().quotes(sources, sink)?;
        let quoted = streamed.assets.iter().zip(&streamed.counts).filter(|(_, count)| **count > 0);
        let grid = sampler.finish(&quoted.map(|(asset, _)| asset).collect::<Vec<_>>())?;
        self.warnings.extend(streamed.warnings);
        self.warnings.extend_from_slice(grid.warnings());
        Ok(grid)
    }

    pub fn measure(&mut self, grid: &Grid, measure: Measure) -> Result<Measured> {
        let options = self.options;
        let days = grid.days().len() as f64;
        let assets = grid.assets().len();
        Workload {
            estimates: days,
            kept: days * (assets as f64).powi(2),
            advice: "choose fewer --assets, or fewer days with --from and --to",
            ..Workload::of_one(grid.returns_per_day(), assets)
        }
        .check()?;
        let mut realized = Realized::new().measure(measure);
        if !matches!(measure, Measure::Rcov | Measure::Bipower) {
            realized = set!(size, realized, options);
            realized = set!(starts, realized, options);
            realized = set!(consistency, realized, options)
                .rejection(options.rejection.or(Rejection::Hard))
                .beta(options.beta.or(0.001))
                .local_window(options.local_window.or(1.0))
                .deseasonalize(options.deseasonalize.on());
        }
        let measured = realized.fit(grid, self.progress)?;
        let named = |warning| format!("{}: {warning}", measure.name());
        self.warnings.extend(measured.warnings.iter().map(named));
        Ok(measured)
    }

    /// Intraday data becomes daily returns if an estimator or an option speaks of days.
    pub fn history(&mut self, estimators: &[EstimatorName]) -> Result<History> {
        let (options, sources) = (self.options, self.sources()?);
        let mut wanted: Vec<Measure> = (estimators.iter())
            .filter_map(|name| match name {
                EstimatorName::Realized(measure) => Some(*measure),
                _ => None,
            })
            .collect();
        let by_days = !wanted.is_empty()
            || options.interval.peek().is_some()
            || options.session.peek().is_some()
            || options.timezone.peek().is_some()
            || (estimators.contains(&EstimatorName::Ewma)
                && options.frequency.peek().is_none()
                && options.input.peek().is_none_or(|&input| input == Input::Prices)
                && self.reader().is_intraday(&sources)?);
        if !by_days {
            let panel = self.dataset_of(&sources)?.returns()?;
            return Ok(History::of(self.with_year(panel)?));
        }
        if options.input.or(Input::Prices) != Input::Prices {
            return Err(Error::usage("an intraday grid is made of prices; leave out --input"));
        }
        let grid = self.grid_of(&sources)?;
        if !wanted.contains(&Measure::Rcov) {
            wanted.insert(0, Measure::Rcov);
        }
        let measured = wanted.into_iter().map(|one| Ok((one, self.measure(&grid, one)?)));
        let measures = measured.collect::<Result<_>>()?;
        let panel = self.with_year(grid.daily_returns()?.into())?;
        Ok(History { panel, grid: Some(grid), measures })
    }

    pub fn factors(&mut self, panel: &Panel) -> Result<Option<Panel>> {
        let options = self.options;
        let Some(source) = side_source(&self.job.memory.factors, options.factors.get()) else {
            return Ok(None);
        };
        let input = options.factor_input.or(options.input.or(Input::Prices));
        let data = self.read(self.dated_reader(), input, &[source]).map_err(|error| {
            let message = error.message.replace("--input", "--factor-input");
            Error { message, ..error }.within("--factors")
        })?;
        let factors = data.returns()?;
        self.warnings.extend(data.warnings.iter().map(|warning| format!("--factors: {warning}")));
        let (rows, wanted) = (factors.observations(), panel.observations());
        if (factors.index().is_none() || panel.index().is_none()) && rows != wanted {
            return Err(Error::data(format!(
                "--factors has {rows} observations and the assets have {wanted}; give both their \
                 dates, or as many rows"
            )));
        }
        Ok(Some(factors))
    }

    /// What can be traded after the last row of `panel`, and what is held.
    pub fn today(&mut self, panel: &Panel) -> Result<Today> {
        let mut today = Today::new(panel, self.holdings(panel.assets())?)?;
        self.warnings.append(&mut today.warnings);
        Ok(today)
    }

    fn holdings(&mut self, assets: &[String]) -> Result<Option<Vec<f64>>> {
        match side_source(&self.job.memory.holdings, self.options.holdings.get()) {
            Some(source) => {
                let holdings = Holdings::read(&source)?;
                self.warnings.extend_from_slice(&holdings.warnings);
                Ok(Some(holdings.weights_of(assets)?))
            }
            None if self.options.max_turnover.peek().is_some() => {
                Err(Error::usage("--max-turnover needs --holdings FILE, the weights held now"))
            }
            None => Ok(None),
        }
    }
}
