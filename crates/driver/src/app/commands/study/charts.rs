//! What the studies' reports share. They use only what a merge of parts knows too.

use super::figures::Study;
use crate::app::lists::distinct;
use crate::app::output::page::tabulate;
use crate::report::{Axis, Bars, Plot, Section, Series};
use crate::simulate::MonteCarlo;

pub(super) const WHISKERS: &str = "Whiskers span two Monte Carlo standard errors on either side.";

/// An entrant's name, a setting, and the entrant's figure at that setting if it has one.
pub(super) type Reading<'a> = (&'a str, f64, Option<MonteCarlo>);

pub(super) fn interval(figure: MonteCarlo) -> (f64, f64) {
    let reach = figure.error.map_or(f64::NAN, |error| 2.0 * error);
    (figure.value - reach, figure.value + reach)
}

pub(super) fn share_interval(share: MonteCarlo) -> (f64, f64) {
    let (low, high) = interval(share);
    (low.clamp(0.0, 1.0), high.clamp(0.0, 1.0))
}

/// Adds a curve with whiskers for each entrant.
pub(super) fn curves<'a>(
    plot: Plot,
    readings: impl IntoIterator<Item = Reading<'a>>,
    whiskers: fn(MonteCarlo) -> (f64, f64),
) -> Plot {
    let mut readings: Vec<Reading> = readings.into_iter().collect();
    let names = distinct(readings.iter().map(|reading| reading.0));
    readings.sort_by(|a, b| a.1.total_cmp(&b.1));
    names.into_iter().fold(plot, |plot, name| {
        let own = || readings.iter().filter(|reading| reading.0 == name);
        let points = own().map(|&(_, x, y)| (x, y.map_or(f64::NAN, |y| y.value)));
        let intervals = own().map(|reading| reading.2.map_or((f64::NAN, f64::NAN), whiskers));
        plot.series(Series::line(name, points).markers().intervals(intervals))
    })
}

/// A bar with whiskers for each entrant.
pub(super) fn bars<'a>(
    title: &str,
    axis: Axis,
    figures: impl IntoIterator<Item = (&'a str, Option<MonteCarlo>)>,
    whiskers: fn(MonteCarlo) -> (f64, f64),
) -> Bars {
    let (names, figures): (Vec<&str>, Vec<_>) = figures.into_iter().unzip();
    Bars::new(title, axis, names)
        .series("", figures.iter().map(|figure| figure.map_or(f64::NAN, |figure| figure.value)))
        .intervals(figures.iter().map(|figure| figure.map_or((f64::NAN, f64::NAN), whiskers)))
}

pub(super) fn figures(study: &impl Study) -> Section {
    tabulate(Section::new("Figures"), study.table())
}
