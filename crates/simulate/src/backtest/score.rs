//! Scoring covariance forecasts themselves, with no portfolio rule in between.

use rayon::prelude::*;
use robfolio_core::internal::{summary, text};
use robfolio_core::{Carry, DEFAULT_SEED, Decision, Estimator, Moments, Panel, Progress};

use super::cadence::Cadence;
use super::density::{Density, Mark};
use super::figures;
use super::performance::FailedWindow;
use super::schedule::{self, Admission, Schedule, Slot};
use super::timetable::{Every, Timing};
use crate::Error;
use crate::compare::{self, Interval};
use crate::digest::Digest;
use crate::error::check_cancelled;

/// Walks estimators through history, and scores each forecast Σ on the periods that follow it.
///
/// - The **log-likelihood** of a period's returns r is that of a Gaussian with mean zero,
///   −½(p ln 2π + ln det Σ + r'Σ⁻¹r). The true covariance has the highest expected value of it,
///   whatever the distribution, so a forecast gains nothing by overstating or understating risk.
/// - The **bias** is the root mean square of w'r / √(w'Σw), for the minimum-variance weights w with
///   short sales. Above 1, the forecast understates the risk of the portfolio that it favours.
///
/// Source: Patton and Sheppard (2009), "Evaluating volatility and correlation forecasts".
///
/// The settings are the [`window`](Self::window), 250 periods by default, a new forecast
/// [`every`](Self::every) 21, and the [`seed`](Self::seed) of the intervals. Riskless assets are not
/// scored, nor is an asset in a period that starts or ends without its quote.
///
/// ```
/// use robfolio_core::{Estimator, Failure, Moments, Returns, Silent, Windowed};
/// use robfolio_simulate::{Market, Scoring};
///
/// struct Plain;
///
/// impl Estimator for Plain {
///     fn name(&self) -> String {
///         "plain".into()
///     }
///
///     fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
///         Ok(Moments::sample(returns))
///     }
/// }
///
/// let panel = Market::new().periods(600).run()?.returns.into();
/// let scores = Scoring::new().run(&panel, &[&Windowed::new(Plain, 10), &Plain], &Silent)?;
/// assert_eq!(scores.best, Some(1));
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Scoring {
    timing: Timing,
    seed: u64,
}

/// What a [`Scoring`] found.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// The rows of the panel that are scored: those for which every estimator has a forecast. An
    /// estimator that never has one is ignored.
    pub rows: Vec<usize>,
    /// One entry per estimator, in the order given.
    pub estimators: Vec<Score>,
    /// The place of the estimator with the highest log-likelihood, if any has one.
    pub best: Option<usize>,
    /// What the user should know.
    pub warnings: Vec<String>,
}

/// One estimator's record. Its figures are `None` if no row is scored for it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The estimator's name.
    pub name: String,
    /// The log-likelihood of each scored row.
    pub log_likelihoods: Vec<f64>,
    /// Their mean.
    pub log_likelihood: Option<f64>,
    /// The realised over the forecast volatility of its minimum-variance portfolio.
    pub bias: Option<f64>,
    /// The root mean square return of that portfolio.
    pub volatility: Option<f64>,
    /// Its log-likelihood less the best, with a 95% interval from a paired circular block
    /// bootstrap: more than noise if that lies below 0. It takes four scored rows.
    pub difference: Option<Interval>,
    /// The windows for which it has no usable forecast.
    pub failures: Vec<FailedWindow>,
}

/// For each window, an estimator's marks and warnings, or why it has none. They are plain values
/// that can go to another machine, with the numbers as bits so that no format rounds them.
type ScorePart = Vec<Result<(Vec<Option<[u64; 3]>>, Vec<String>), String>>;

/// One estimator's way through the schedule.
struct Marks {
    name: String,
    /// For each row of the schedule.
    by_row: Vec<Option<Mark>>,
    failures: Vec<FailedWindow>,
    warnings: Vec<String>,
}

impl Default for Scoring {
    fn default() -> Self {
        Self { timing: Timing::DEFAULT, seed: DEFAULT_SEED }
    }
}

impl Scoring {
    /// A window of 250 periods, and a new forecast every 21.
    pub fn new() -> Self {
        Self::default()
    }

    /// How many past periods an estimator sees.
    pub fn window(mut self, periods: usize) -> Self {
        self.timing.window = periods;
        self
    }

    /// The periods that each forecast is scored on; 1 scores it one period ahead only.
    pub fn every(mut self, periods: usize) -> Self {
        self.timing.every = Every::Rows(periods);
        self
    }

    /// A new forecast at the last close of each week, month, quarter or year instead.
    pub fn every_end_of(mut self, cadence: Cadence) -> Self {
        self.timing.every = Every::EndOf(cadence);
        self
    }

    /// Scores an asset once the window holds so many of its `returns`, from 2 to all. Likelihoods
    /// compare only on the same assets, so every estimator must
    /// [accept gaps](Estimator::accepts_gaps); if one does not, a warning says so.
    pub fn min_history(mut self, returns: usize) -> Self {
        self.timing.min_history = Some(returns);
        self
    }

    /// The seed of the resamples behind the intervals.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Scores every estimator. A window for which one has no forecast, or a singular one, is
    /// recorded. `progress` gets a step per window and estimator.
    ///
    /// # Errors
    ///
    /// If a setting is out of range, there is no estimator, no asset has a full window with a period after it,
    /// a simple return is below −1, or `progress` cancels.
    pub fn run(
        &self,
        panel: &Panel,
        estimators: &[&dyn Estimator],
        progress: &dyn Progress,
    ) -> Result<Scores, Error> {
        let (schedule, warnings) = self.schedule(panel, estimators)?;
        progress.start((schedule.slots.len() * estimators.len()) as u64);
        let parts: Vec<ScorePart> = (estimators.par_iter())
            .map(|&estimator| mark_all(&schedule, estimator, progress))
            .collect::<Result<_, _>>()?;
        Ok(self.compare(&schedule, estimators, parts, warnings))
    }

    /// The work of [`run`](Self::run) for the estimator at `place`, for another machine to do.
    #[doc(hidden)]
    pub fn part(
        &self,
        panel: &Panel,
        estimators: &[&dyn Estimator],
        place: usize,
        progress: &dyn Progress,
    ) -> Result<ScorePart, Error> {
        mark_all(&self.schedule(panel, estimators)?.0, estimators[place], progress)
    }

    /// What [`run`](Self::run) gives, from the [`part`](Self::part) of each estimator.
    #[doc(hidden)]
    pub fn join(
        &self,
        panel: &Panel,
        estimators: &[&dyn Estimator],
        parts: Vec<ScorePart>,
    ) -> Result<Scores, Error> {
        let (schedule, warnings) = self.schedule(panel, estimators)?;
        let is_whole = |part: &ScorePart| part.len() == schedule.slots.len();
        if parts.len() != estimators.len() || !parts.iter().all(is_whole) {
            let reason = "the parts are of another score; give all workers the same release";
            return Err(Error::Failed(reason.into()));
        }
        Ok(self.compare(&schedule, estimators, parts, warnings))
    }

    /// The windows that all estimators share, and what to warn of in them.
    fn schedule<'a>(
        &self,
        panel: &'a Panel,
        estimators: &[&dyn Estimator],
    ) -> Result<(Schedule<'a>, Vec<String>), Error> {
        self.timing.check()?;
        if estimators.is_empty() {
            return Err(Error::Empty { what: "estimator" });
        }
        let mut timing = self.timing;
        let mut warnings = Vec::new();
        let strict = estimators.iter().filter(|estimator| !estimator.accepts_gaps());
        let strict = text::list(strict.map(|estimator| estimator.name()));
        if !strict.is_empty() && timing.min_history.take().is_some() {
            warnings.push(format!(
                "`min_history` has no effect: all estimators are scored on the same assets, and a \
                 full window is needed by {strict}"
            ));
        }
        let timetable = timing.timetable(panel)?;
        schedule::check_returns(panel)?;
        let admission = timing.min_history.map_or(Admission::FullWindow, Admission::History);
        let mut schedule = Schedule::new(panel, timing.window, &timetable, admission);
        warnings.extend(leave_out_riskless(&mut schedule));
        Ok((schedule, warnings))
    }

    fn compare(
        &self,
        schedule: &Schedule<'_>,
        estimators: &[&dyn Estimator],
        parts: Vec<ScorePart>,
        mut warnings: Vec<String>,
    ) -> Scores {
        let named = estimators.iter().map(|estimator| estimator.name()).zip(parts);
        let all: Vec<Marks> = named.map(|(name, part)| by_row(schedule, name, part)).collect();
        let forecasters: Vec<&Marks> =
            all.iter().filter(|marks| marks.by_row.iter().any(Option::is_some)).collect();
        let all_have = |&period: &usize| {
            !forecasters.is_empty() && forecasters.iter().all(|one| one.by_row[period].is_some())
        };
        let periods: Vec<usize> = (0..schedule.rows.len()).filter(all_have).collect();
        if !periods.is_empty() && periods.len() < schedule.rows.len() {
            warnings.push(format!(
                "only the {} of {} for which every estimator has a forecast and a quote are scored",
                periods.len(),
                text::count(schedule.rows.len(), "period")
            ));
        }

        let mut scores = Vec::new();
        for marks in all {
            warnings.extend_from_slice(&marks.warnings);
            scores.push(Score::of(marks, &periods));
        }
        let likelihoods = (0..scores.len()).filter_map(|k| Some((k, scores[k].log_likelihood?)));
        // The first of the highest. `max_by` would take the last, so `min_by` compares in reverse.
        let best = likelihoods.min_by(|a, b| b.1.total_cmp(&a.1)).map(|(place, _)| place);
        if let Some(best) = best {
            let highest = scores[best].log_likelihoods.clone();
            for score in &mut scores {
                let pairs = score.log_likelihoods.iter().zip(&highest);
                let gaps: Vec<f64> = pairs.map(|(own, best)| own - best).collect();
                score.difference = compare::mean_interval(&gaps, self.seed);
            }
            if scores.len() > 1 {
                warnings.extend(compare::few_default_blocks(periods.len()));
            }
        }
        let rows = periods.iter().map(|period| schedule.rows.start + period).collect();
        Scores { rows, estimators: scores, best, warnings }
    }
}

impl Score {
    fn of(marks: Marks, periods: &[usize]) -> Self {
        let scored: Vec<Mark> = periods.iter().filter_map(|&period| marks.by_row[period]).collect();
        let mean = |figure: fn(&Mark) -> f64| {
            (!scored.is_empty()).then(|| summary::mean(&Vec::from_iter(scored.iter().map(figure))))
        };
        Self {
            name: marks.name,
            log_likelihoods: scored.iter().map(|mark| mark.log_likelihood).collect(),
            log_likelihood: mean(|mark| mark.log_likelihood),
            bias: mean(|mark| (mark.gain / mark.volatility).powi(2)).map(f64::sqrt),
            volatility: mean(|mark| mark.gain.powi(2)).map(f64::sqrt),
            difference: None,
            failures: marks.failures,
        }
    }
}

/// Takes out of each slot the assets that did not move in its window, and names them. Their
/// likelihood has no bound, and would drown that of all others.
fn leave_out_riskless(schedule: &mut Schedule<'_>) -> Option<String> {
    let panel = schedule.panel;
    let mut was_riskless = vec![false; panel.assets().len()];
    for slot in &mut schedule.slots {
        let window = slot.period - schedule.window..slot.period;
        slot.columns.retain(|&column| {
            let mut returns = panel.column(column)[window.clone()].to_vec();
            returns.retain(|value| !value.is_nan());
            let is_risky = figures::volatility(&returns) > 0.0;
            was_riskless[column] |= !is_risky;
            is_risky
        });
    }
    let names = panel.assets().iter().zip(was_riskless).filter(|(_, was)| *was);
    let names = text::list(names.map(|(asset, _)| asset));
    (!names.is_empty()).then(|| format!("not scored after a window without risk: {names}"))
}

fn mark_all(
    schedule: &Schedule<'_>,
    estimator: &dyn Estimator,
    progress: &dyn Progress,
) -> Result<ScorePart, Error> {
    let panel = schedule.panel;
    let mark_slot = |slot: &Slot| {
        check_cancelled(progress)?;
        let marked = forecast(schedule, slot, estimator).and_then(|moments| {
            let marks = marks_of(&moments, panel, slot)?;
            let bits = marks.into_iter().map(|mark| mark.map(Mark::to_bits)).collect();
            Ok((bits, moments.warnings().to_vec()))
        });
        progress.advance(1);
        Ok(marked)
    };
    schedule.slots.par_iter().map(mark_slot).collect()
}

fn by_row(schedule: &Schedule<'_>, name: String, part: ScorePart) -> Marks {
    let panel = schedule.panel;
    let mut by_row = Vec::with_capacity(schedule.rows.len());
    let mut failures = Vec::new();
    let mut failed = Digest::default();
    let mut said = Digest::default();
    for (slot, marked) in schedule.slots.iter().zip(part) {
        let row = slot.rows.start;
        match marked {
            Ok((marks, warnings)) => {
                by_row.extend(marks.into_iter().map(|bits| bits.map(Mark::from_bits)));
                warnings.iter().for_each(|warning| said.add(row, warning));
            }
            Err(reason) => {
                by_row.extend(slot.rows.clone().map(|_| None));
                failed.add(row, &reason);
                failures.push(FailedWindow { row, date: panel.row_label(row), reason });
            }
        }
    }
    let windows = schedule.slots.len();
    let date = |row| panel.row_label(row);
    let mut warnings = failed.lines(&format!("{name} is not scored"), windows, "window", date);
    warnings.extend(said.lines(&name, windows, "window", date));
    Marks { name, by_row, failures, warnings }
}

fn forecast(
    schedule: &Schedule<'_>,
    slot: &Slot,
    estimator: &dyn Estimator,
) -> Result<Moments, String> {
    if slot.columns.is_empty() {
        return Err(format!("no risky asset has {}", schedule.requirement()));
    }
    let window = schedule.window_of(slot).map_err(|error| error.to_string())?;
    let decision = Decision::new(&window).at(slot.period, &slot.columns);
    let moments = estimator.moments_at(&decision, &mut Carry::new());
    let moments = moments.map_err(|failure| failure.to_string())?;
    if moments.assets() != window.assets() {
        return Err("the forecast is not of the window's assets".into());
    }
    Ok(moments)
}

/// The marks of one forecast in each of its slot's rows.
fn marks_of(moments: &Moments, panel: &Panel, slot: &Slot) -> Result<Vec<Option<Mark>>, String> {
    let mut density = Density::new(moments, (0..slot.columns.len()).collect())?;
    let mut marks = Vec::with_capacity(slot.rows.len());
    for row in slot.rows.clone() {
        // A carried price gives a false 0, and then the move of several periods.
        let is_observed = |&place: &usize| {
            let column = slot.columns[place];
            let is_carried = panel.is_missing(row, column) || panel.is_missing(row - 1, column);
            !is_carried && !panel.column(column)[row].is_nan()
        };
        let observed: Vec<usize> = (0..slot.columns.len()).filter(is_observed).collect();
        if observed.is_empty() {
            marks.push(None);
            continue;
        }
        if observed != density.places {
            density = Density::new(moments, observed)?;
        }
        let returns = density.places.iter().map(|&place| panel.column(slot.columns[place])[row]);
        marks.push(Some(density.mark(returns.collect())));
    }
    Ok(marks)
}
