//! From the options to one estimator, whose own settings come before the run's.

use super::error::{Error, Result};
use super::estimators::{Fitter, Tuning};
use super::options::{Choice, EstimatorSpec, Options, Setting, Value};
use crate::realized::{Decay, Measure, Realized};

/// The options as one estimator sees them.
pub(super) struct Scope<'a> {
    spec: &'a EstimatorSpec,
    /// `None` if it has no settings of its own.
    own: Option<Options>,
    run: &'a Options,
}

impl<'a> Scope<'a> {
    pub fn new(spec: &'a EstimatorSpec, run: &'a Options) -> Result<Self> {
        let mut own = None;
        if !spec.settings.is_empty() {
            own = Some(Options::of_words(&spec.settings).map_err(|error| error.within(spec))?);
        }
        Ok(Self { spec, own, run })
    }

    /// The estimator's own setting if it has one, and else the run's. Only that one counts as used.
    fn pick<T: Value>(&self, setting: impl Fn(&Options) -> &Setting<T>) -> &Setting<T> {
        let own = self.own.as_ref().map(&setting).filter(|own| own.peek().is_some());
        own.unwrap_or(setting(self.run))
    }

    /// The rows that this estimator alone is limited to.
    pub fn own_window(&self) -> Option<usize> {
        self.own.as_ref()?.window.get()
    }

    /// The rows that it is limited to, if that was given at all.
    pub fn given_window(&self) -> Option<usize> {
        self.pick(|options| &options.window).get()
    }

    /// The rows that it sees at each step of a walk through history.
    pub fn window_or_default(&self) -> usize {
        self.pick(|options| &options.window).value()
    }

    pub fn decay(&self) -> Decay {
        self.pick(|options| &options.decay).value()
    }

    /// Reads only this estimator's options, so that any other that was given is reported as unused.
    fn tuning(&self) -> Tuning {
        let mut tuning = Tuning::default();
        for &option in self.spec.name.options() {
            match option {
                "coverage" => {
                    // The two say one thing, so either of its own overrules both of the run's.
                    let has_size = |own: &&Options| {
                        own.coverage.peek().is_some() || own.subset_size.peek().is_some()
                    };
                    let options = self.own.as_ref().filter(has_size).unwrap_or(self.run);
                    tuning.subset_size = options.subset_size.get();
                    if tuning.subset_size.is_none() {
                        tuning.coverage = options.coverage.value();
                    }
                }
                "starts" => tuning.starts = self.pick(|options| &options.starts).get(),
                "seed" => tuning.seed = self.pick(|options| &options.seed).value(),
                "consistency" => {
                    tuning.consistency = self.pick(|options| &options.consistency).value();
                }
                "memory" => tuning.memory = self.pick(|options| &options.memory).value(),
                "warm-start" => tuning.warm_start = self.pick(|options| &options.warm_start).on(),
                "maximum-likelihood" => {
                    tuning.maximum_likelihood =
                        self.pick(|options| &options.maximum_likelihood).on();
                }
                // `realized` reads the options of the realized measures.
                _ => {}
            }
        }
        tuning
    }

    /// The estimator, if it is one that needs nothing but a window of returns.
    pub fn fitter(&self) -> Result<Box<dyn Fitter>> {
        if let Some(own) = &self.spec.own {
            return Ok(Box::new(own.clone()));
        }
        match self.spec.name.listed() {
            Some(listed) => Ok((listed.build)(&self.tuning())),
            None => Err(Error::usage(format!(
                "{} is a forecast from the whole history, which only optimize, frontier, backtest, \
                 score, risk and study random-portfolios take; use `estimator=tempered` or `estimator=iewma`",
                self.spec.name.name()
            ))),
        }
    }

    /// Whether it allows for cells without a quote, and so needs no rows dropped.
    pub fn accepts_gaps(&self) -> bool {
        self.fitter().is_ok_and(|fitter| fitter.into_estimator().accepts_gaps())
    }

    pub fn realized(&self, measure: Measure) -> Realized {
        let realized = Realized::new().measure(measure);
        if matches!(measure, Measure::Rcov | Measure::Bipower) {
            return realized;
        }
        let tuning = self.tuning();
        let realized = tuning.sized(realized, Realized::coverage, Realized::subset_size);
        tuning
            .with_starts(realized, Realized::starts)
            .seed(tuning.seed)
            .consistency(tuning.consistency)
            .rejection(self.pick(|options| &options.rejection).value())
            .beta(self.pick(|options| &options.beta).value())
            .local_window(self.pick(|options| &options.local_window).value())
            .deseasonalize(self.pick(|options| &options.deseasonalize).on())
    }
}
