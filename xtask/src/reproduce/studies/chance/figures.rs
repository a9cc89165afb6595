//! The paper's figures 1 to 5 and its table 1.

use robfolio::io::{Cell, Format, Table};
use robfolio::report::{Axis, Plot, Series};
use robfolio::simulate::{MonteCarlo, UtilityResult};

use super::method::{Goal, Method};
use super::trials::Trials;

/// The utility of gross returns, classical and chance-constrained, at each risk aversion.
pub const PAPER_UTILITY: [[f64; 2]; 6] = [
    [1.0071, 1.0070],
    [1.0069, 1.0068],
    [1.0051, 1.0051],
    [0.9972, 0.9979],
    [0.9646, 0.9698],
    [0.9237, 0.9345],
];

/// One of the paper's figures: a line for each method, over the limits.
pub struct Figure {
    pub name: &'static str,
    pub title: &'static str,
    pub goals: Vec<Goal>,
    pub methods: Vec<Method>,
}

pub fn plot(figure: &Figure, trials: &Trials) -> Plot {
    let limit = Axis::percent(format!("Limit on weekly {}", figure.goals[0].measure()));
    let breaches = Axis::percent("Samples that break it, with 95% intervals").including(0.0);
    let mut plot = Plot::new(figure.title, limit, breaches).horizontal(0.05, "5%");
    for &method in &figure.methods {
        let share = |&goal| Some((goal, trials.row((method, goal)).exceedance?));
        let shares = || figure.goals.iter().filter_map(share);
        let points = shares().map(|(goal, share)| (goal.value(), share.value));
        let intervals = shares().map(|(_, share)| {
            let margin = 1.96 * share.error.unwrap_or(0.0);
            ((share.value - margin).max(0.0), (share.value + margin).min(1.0))
        });
        plot = plot.series(Series::line(method.label(), points).markers().intervals(intervals));
    }
    plot
}

fn value(measured: Option<MonteCarlo>) -> Cell {
    measured.map(|measured| measured.value).into()
}

fn error(measured: Option<MonteCarlo>) -> Cell {
    measured.and_then(|measured| measured.error).into()
}

pub fn exceedance(trials: &Trials) -> Table {
    let header =
        ["method", "measure", "limit", "breaches", "error", "infeasible", "failed", "return"];
    let mut table = Table::new(header)
        .title("Every point of figures 1 to 5")
        .format_all(Format::Percent(1))
        .format(7, Format::Percent(3));
    for ((_, goal), row) in trials.keys.iter().zip(&trials.result.results) {
        table.push([
            Cell::from(&row.label),
            goal.measure().into(),
            goal.value().into(),
            value(row.exceedance),
            error(row.exceedance),
            row.infeasible.value.into(),
            row.failed.value.into(),
            value(row.mean_return),
        ]);
    }
    table
}

pub fn utility(utility: &UtilityResult) -> Table {
    let header = ["ψ", "classical", "chance", "gain", "error", "paper, classical", "paper, chance"];
    let mut table = Table::new(header)
        .title("Table 1: the true utility of gross returns")
        .format_all(Format::Fixed(5))
        .format(0, Format::General);
    for (pair, paper) in utility.results.chunks(2).zip(PAPER_UTILITY) {
        let gross = |arm: usize| Cell::from(pair[arm].utility.map(|utility| 1.0 + utility.value));
        let psi = pair[0].risk_aversion.into();
        let gain = pair[1].advantage;
        let ours = [psi, gross(0), gross(1), value(gain), error(gain)];
        table.push(ours.into_iter().chain(paper.map(Cell::from)));
    }
    table
}
