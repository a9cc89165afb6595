//! The paper's table 1 and figures 1 to 4.

use anyhow::{Error, Result};
use robfolio::Returns;
use robfolio::io::{Cell, Format, Table};
use robfolio::optimize::{Frontier, Problem};
use robfolio::report::{Axis, Boxes, Plot, Series};
use robfolio::scatter::Fit;
use robfolio::simulate::Summary;

use super::fund::{Fund, Judged, MCD, ML, MVE, NAMES, estimator};

pub fn table(fund: &Fund, judged: &[Judged]) -> Table {
    let header =
        ["estimator", "paper", "risk", "sd over seeds", "return", "left out", "walk-forward"];
    let title = format!("Table 1, {} fund: least risk in sample, then out of sample", fund.name);
    let mut table = Table::new(header).title(title).format_all(Format::Percent(2));
    for (place, judged) in judged.iter().enumerate() {
        let risk = Summary::of(&judged.risks().collect::<Vec<_>>());
        let means: Vec<f64> = judged.in_sample.iter().map(|own| own.expected_return).collect();
        let figures = [
            fund.paper.get(place).copied(),
            risk.map(|risk| risk.mean),
            risk.map(|risk| risk.standard_deviation),
            Summary::of(&means).map(|means| means.mean),
            Summary::of(&judged.left_out).map(|months| months.standard_deviation),
            judged.walk_forward,
        ];
        table.push([Cell::from(NAMES[place])].into_iter().chain(figures.map(Cell::from)));
    }
    table
}

pub fn boxes(returns: &Returns) -> Boxes {
    let mut boxes = Boxes::new("Monthly returns", Axis::percent("Return"));
    for (column, asset) in returns.assets().iter().enumerate() {
        boxes = boxes.sample(asset, returns.column(column).to_vec());
    }
    boxes
}

pub fn distances(fit: &Fit, returns: &Returns) -> Plot {
    let pairs = fit.classical_distances.iter().flatten().zip(fit.distances.iter().flatten());
    let mut months: Vec<_> =
        pairs.map(|(&classical, &robust)| (classical, robust)).enumerate().collect();
    months.sort_by(|(_, a), (_, b)| b.1.total_cmp(&a.1));
    let farthest = months.iter().take(5).map(|&(row, _)| returns.row_label(row));
    let points = Series::points("months", months.iter().map(|&(_, point)| point)).labels(farthest);
    let cutoff = format!("cutoff {:.2}", fit.cutoff);
    Plot::new(
        "Distance–distance plot",
        Axis::number("Classical distance"),
        Axis::number("MCD distance"),
    )
    .series(points)
    .horizontal(fit.cutoff, &cutoff)
    .vertical(fit.cutoff, cutoff)
    .diagonal("equal")
    .tall()
}

pub fn frontiers(fund: &Fund, returns: &Returns) -> Result<Plot> {
    let title =
        format!("Efficient frontiers of the {} fund, each under its own estimate", fund.name);
    let mut plot = Plot::new(title, Axis::percent("Monthly risk"), Axis::percent("Monthly return"));
    for place in [ML, MVE, MCD] {
        let moments = estimator(place, 0).moments(returns).map_err(Error::from_boxed)?;
        let frontier =
            Frontier::new().run(&Problem::new(&moments).constraints(&fund.constraints))?;
        let points = frontier.points.iter().map(|point| (point.volatility, point.expected_return));
        plot = plot.series(Series::line(NAMES[place], points).markers());
    }
    Ok(plot)
}
