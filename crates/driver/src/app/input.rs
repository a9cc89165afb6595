//! From the options to the data that a command works on.

use std::path::PathBuf;
use std::time::Duration;

use robfolio_core::internal::text;

use super::error::{Error, Result};
use super::options::{Example, Setting};
use super::rows::{Needs, Rows};
use super::run::Run;
use crate::faer::Mat;
use crate::io::{Dataset, Input, Reader, Source};
use crate::realized::{self, Grid, Sampling};
use crate::{Failure, Panel, Returns, Year, example};

/// The usual step for trades: at finer ones, the bounce between bid and ask swamps the variance.
const TRADE_INTERVAL: Duration = Duration::from_secs(300);

/// Whether the data have the prices at which shares trade.
pub(super) enum Closes {
    Plain,
    /// These files have only adjusted ones.
    AdjustedIn(String),
    OnOtherDates,
}

impl Run<'_> {
    pub fn has_data(&self) -> bool {
        !self.files.is_empty()
            || !self.memory.data.is_empty()
            || self.options.example.peek().is_some()
    }

    /// Call it once: standard input is kept by the source, and cannot be read again by another.
    pub fn sources(&self) -> Result<Vec<Source>> {
        let files = self.files.iter().map(Source::path);
        let sources: Vec<Source> = files.chain(self.memory.data.iter().cloned()).collect();
        match (self.options.example.get(), sources.is_empty()) {
            (None, false) => Ok(sources),
            (Some(Example::Fx), true) => Ok(vec![example::fx()]),
            (Some(Example::FxLong), true) => Ok(vec![example::fx_long()]),
            (Some(_), false) => Err(Error::usage("give files or `example`, not both")),
            (None, true) => Err(Error::usage(
                "there is no data; give files or a folder, - for standard input, or `example=fx`",
            )),
        }
    }

    /// A reader with the options that hold for factors and benchmarks as well as for the assets.
    fn dated_reader(&self) -> Reader {
        let options = self.options;
        let reader = options.from.apply(Reader::new(), Reader::from);
        let reader = options.to.apply(reader, Reader::to);
        options.date_format.apply(reader, Reader::date_format)
    }

    pub fn reader(&self) -> Reader {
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

    pub fn dataset_of(&mut self, sources: &[Source]) -> Result<Dataset> {
        let mut data = self.read(self.reader(), self.options.input.value(), sources)?;
        self.warnings.append(&mut data.warnings);
        Ok(data)
    }

    /// The prices at which shares trade, on the rows of `data`. Its own may be adjusted ones.
    pub fn traded_prices(&self, data: Dataset, sources: &[Source]) -> Result<(Mat<f64>, Closes)> {
        if !data.files.iter().any(|file| file.is_adjusted) {
            return Ok((data.values, Closes::Plain));
        }
        let plain = self.read(self.reader().unadjusted(true), Input::Prices, sources)?;
        if plain.assets != data.assets || plain.index != data.index {
            return Ok((data.values, Closes::OnOtherDates));
        }
        let lacking = plain.files.iter().filter(|file| file.is_adjusted);
        let names = text::list(lacking.map(|file| &file.name));
        let closes = if names.is_empty() { Closes::Plain } else { Closes::AdjustedIn(names) };
        Ok((plain.values, closes))
    }

    /// Refuses or warns of `closes`, once an amount in shares or money rests on them.
    pub fn rely_on(&mut self, closes: &Closes) -> Result<()> {
        match closes {
            Closes::Plain => {}
            Closes::AdjustedIn(names) => self.warnings.push(format!(
                "shares are valued at the adjusted prices or total-return indices of {names}; \
                 unless those end at the market's prices, every amount in shares is wrong. Add the \
                 plain closes to the data"
            )),
            Closes::OnOtherDates => {
                return Err(Error::data(
                    "shares are priced at the plain closes, which are not on the dates of the \
                     adjusted ones; fill them in, or keep to the dates that have both with `from` \
                     and `to`",
                ));
            }
        }
        Ok(())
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

    /// The rows that all assets have, of the last `window` if that is given.
    pub fn returns(&mut self, window: Option<usize>) -> Result<Returns> {
        let (returns, warnings) = self.recent_panel(window)?.complete()?;
        self.warnings.extend(warnings);
        Ok(returns)
    }

    /// The same for a single estimate, which keeps every row if its estimator `accepts_gaps`.
    pub fn returns_for(&mut self, window: Option<usize>, accepts_gaps: bool) -> Result<Returns> {
        let panel = self.recent_panel(window)?;
        let all = (0..panel.assets().len()).collect();
        let (columns, _) = self.needs(accepts_gaps).admit(&panel, all, &mut self.warnings)?;
        Ok(Rows::of(&panel, columns, accepts_gaps, &mut self.warnings)?.returns)
    }

    pub fn needs(&self, accepts_gaps: bool) -> Needs {
        Needs { accepts_gaps, min_history: self.options.min_history.get() }
    }

    fn recent_panel(&mut self, window: Option<usize>) -> Result<Panel> {
        let mut panel = self.dataset()?.returns()?;
        if window.is_some() {
            panel = panel.last(self.rows_within(window, panel.observations()))?;
        }
        self.with_year(panel)
    }

    /// The rows that a `window` leaves of so many.
    pub fn rows_within(&mut self, window: Option<usize>, rows: usize) -> usize {
        let window = window.unwrap_or(rows);
        if window > rows {
            let rows = text::count(rows, "row");
            self.warnings.push(format!("the window is {window}, but the data have only {rows}"));
        }
        window.min(rows)
    }

    pub fn grid(&mut self) -> Result<Grid> {
        self.grid_of(&self.sources()?)
    }

    pub fn grid_of(&mut self, sources: &[Source]) -> Result<Grid> {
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
            "{asset} holds trades, not regular bars, so prices are sampled every {}; `interval` \
             sets another step",
            text::duration(interval)
        ));
        Ok(self.sampled(&sampling.interval(interval), sources)?)
    }

    fn sampled(&mut self, sampling: &Sampling, sources: &[Source]) -> Result<Grid, Failure> {
        let mut sampler = sampling.sampler()?;
        let sink = |_, asset: &str, quote| sampler.push(asset, quote).map_err(Failure::from);
        let reader = self.options.timezone.apply(self.reader(), Reader::timezone);
        let streamed = reader.quotes(sources, sink)?;
        let quoted = streamed.assets.iter().zip(&streamed.counts).filter(|(_, count)| **count > 0);
        let grid = sampler.finish(&quoted.map(|(asset, _)| asset).collect::<Vec<_>>())?;
        self.warnings.extend(streamed.warnings);
        self.warnings.extend_from_slice(grid.warnings());
        Ok(grid)
    }

    /// The returns in the file that an option names, over the same dates as the assets.
    pub fn side_panel(&mut self, option: &Setting<PathBuf>, input: Input) -> Result<Option<Panel>> {
        let Some(source) = self.side(option) else { return Ok(None) };
        let label = option.label();
        let data = self
            .read(self.dated_reader(), input, &[source])
            .map_err(|error| error.within(&label))?;
        self.warnings.extend(data.warnings.iter().map(|warning| format!("{label}: {warning}")));
        Ok(Some(data.returns()?))
    }

    /// The predictors for `panel`, before which `skipped_rows` rows of the data were cut off.
    pub fn factors(&mut self, panel: &Panel, skipped_rows: usize) -> Result<Option<Panel>> {
        let options = self.options;
        if !self.has_side(&options.factors) {
            return Ok(None);
        }
        let input = options.factor_input.or(options.input.value());
        let factors = self.side_panel(&options.factors, input).map_err(|error| {
            let message = error.message.replace("`input", "`factor_input");
            Error { message, ..error }
        })?;
        let Some(factors) = factors else { return Ok(None) };
        if factors.index().is_some() && panel.index().is_some() {
            return Ok(Some(factors));
        }
        let rows = factors.observations();
        let wanted = skipped_rows + panel.observations();
        if rows != wanted {
            return Err(Error::data(format!(
                "`factors` has {rows} observations and the assets have {wanted}; give both their \
                 dates, or as many rows"
            )));
        }
        Ok(Some(factors.last(panel.observations())?))
    }
}
