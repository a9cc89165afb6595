//! The paper's tables 2 to 10, and two figures that it does not have.

use anyhow::Result;
use robfolio::io::{Cell, Format, Table};
use robfolio::report::{Areas, Axis, Plot, Series};
use robfolio::simulate::Summary;
use robfolio::{ExPost, Panel, Stamp};

use super::claims::PAPER_RISK;
use super::walk::{Backtested, EQUAL, NAMES, RCOV};
use crate::reproduce::results::StudyResults;

/// The summary statistics of some named series.
fn statistics(
    title: &str,
    format: Format,
    rows: impl Iterator<Item = (String, Vec<f64>)>,
) -> Table {
    let header = ["strategy", "mean", "median", "sd", "Q1", "Q3", "min", "max", "range"];
    let mut table = Table::new(header).title(title).format_all(format);
    for (name, s) in rows.filter_map(|(name, values)| Some((name, Summary::of(&values)?))) {
        let centre = [s.mean, s.median, s.standard_deviation];
        let figures =
            centre.into_iter().chain([s.lower_quartile, s.upper_quartile, s.min, s.max, s.range]);
        table.push([Cell::from(name)].into_iter().chain(figures.map(Cell::from)));
    }
    table
}

fn per_strategy(series: impl Fn(usize) -> Vec<f64>) -> impl Iterator<Item = (String, Vec<f64>)> {
    (0..NAMES.len()).map(move |place| (NAMES[place].into(), series(place)))
}

pub fn tables(results: &mut StudyResults, least: &Backtested, parity: &Backtested) {
    let percent = Format::Percent(4);
    let mut tables = Vec::new();
    let numbers = [[2, 6, 7], [8, 9, 10]];
    for ((backtested, paper), numbers) in [least, parity].into_iter().zip(PAPER_RISK).zip(numbers) {
        let title =
            |at: usize, what| format!("Table {}, {}: {what}", numbers[at], backtested.rule.name());
        let mut risks =
            Table::new(["strategy", "ours", "paper"]).title(title(0, "risk")).format_all(percent);
        for (place, name) in NAMES.into_iter().enumerate() {
            risks.push([Cell::from(name), backtested.risk(place).into(), paper[place].into()]);
        }
        let gini = |at, what, series: fn(&ExPost) -> &Vec<f64>| {
            let rows = per_strategy(|place| series(&backtested.ex_post[place][RCOV]).clone());
            statistics(&title(at, what), Format::Fixed(4), rows)
        };
        let weights = gini(1, "Gini of the weights", |judged| &judged.weight_gini);
        let shares = gini(2, "Gini of the risk contributions", |judged| &judged.risk_gini);
        tables.extend(numbers.into_iter().zip([risks, weights, shares]));
    }

    let returns = per_strategy(|place| least.returns(place).to_vec());
    tables.push((3, statistics("Table 3, minimum variance: daily returns", percent, returns)));
    let volatilities = (0..EQUAL).flat_map(|measure| {
        let rows = per_strategy(move |place| least.ex_post[place][measure].volatility.clone());
        rows.map(move |(name, days)| (format!("{name}, by {}", NAMES[measure]), days))
    });
    let title = "Table 4, minimum variance: realized volatility";
    tables.push((4, statistics(title, percent, volatilities)));
    let excess = per_strategy(|place| {
        least.returns(place).iter().zip(least.returns(RCOV)).map(|(a, b)| a - b).collect()
    });
    let title = "Table 5, minimum variance: returns in excess of RCov's";
    tables.push((5, statistics(title, percent, excess.skip(1))));

    tables.sort_by_key(|(number, _)| *number);
    for (number, table) in tables {
        results.table(format!("table-{number}"), table);
    }
}

pub fn settings(settings: &[Backtested]) -> Table {
    let mut table = Table::new(["coverage", "decay"].into_iter().chain(NAMES))
        .title("The risk of minimum variance at each setting")
        .format_all(Format::Percent(4))
        .format(0, Format::General)
        .format(1, Format::General);
    for backtested in settings {
        let risks = (0..NAMES.len()).map(|place| backtested.risk(place));
        table
            .push([backtested.coverage, backtested.decay].into_iter().chain(risks).map(Cell::from));
    }
    table
}

fn dates<'a>(backtested: &Backtested, panel: &'a Panel) -> impl Iterator<Item = Stamp> + use<'a> {
    panel.index().unwrap_or_default().iter().copied().skip(backtested.strategies[RCOV].rows.start)
}

pub fn volatility(least: &Backtested, panel: &Panel) -> Plot {
    let title = "Realized volatility of the minimum-variance portfolio on RCov";
    let mut plot = Plot::new(title, Axis::date(), Axis::percent("Open to close").including(0.0));
    for (name, judged) in NAMES.into_iter().zip(&least.ex_post[RCOV]) {
        let points = dates(least, panel).zip(judged.volatility.iter().copied());
        plot = plot.series(Series::line(name, points));
    }
    plot
}

pub fn weights(least: &Backtested, panel: &Panel) -> Result<Areas> {
    let held = least.strategies[RCOV].held_weights(panel)?;
    let title = "Minimum-variance weights on RCov";
    let mut areas = Areas::new(title, Axis::date(), Axis::percent("Weight"), dates(least, panel));
    for (column, asset) in panel.assets().iter().enumerate() {
        areas = areas.layer(asset, held.iter().map(|day| day[column]));
    }
    Ok(areas)
}
