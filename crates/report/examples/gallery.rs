//! Prints a page with every kind of chart, drawn from made-up figures.

use robfolio_core::Stamp;
use robfolio_core::faer::Mat;
use robfolio_report::{
    Areas, Axis, Bars, Boxes, CellMap, HeatMap, Page, Plot, Section, Series, Table,
};

const ASSETS: [&str; 8] = ["Banks", "Energy", "Food", "Gold", "Health", "Media", "Steel", "Water"];
const DAYS: usize = 1500;

/// An irregular wave that stands in for an asset's daily return.
fn wave(asset: usize, day: usize) -> f64 {
    let noise = |phase: usize| ((day * day + 1) as f64 * (phase as f64 + 1.3).sqrt()).sin().powi(3);
    0.0002 + 0.012 * noise(asset) + 0.01 * noise(20 + asset % 3)
}

fn dates() -> impl Iterator<Item = Stamp> {
    (0..DAYS as i64).filter_map(|day| Stamp::from_micros((17_000 + day) * Stamp::DAY))
}

fn over_time() -> Section {
    let mut growth = Plot::new("Growth", Axis::date(), Axis::number("Value of 1 invested").log());
    let mut weights = Areas::new("Weights", Axis::date(), Axis::percent("Weight"), dates());
    for (asset, name) in ASSETS.into_iter().enumerate() {
        let values = (0..DAYS).scan(1.0, |value, day| {
            *value *= 1.0 + wave(asset, day);
            Some(*value)
        });
        growth = growth.series(Series::line(name, dates().zip(values)));
        let tilt = |day: usize| (day as f64 / 200.0 + asset as f64 * 0.785).sin();
        weights = weights.layer(name, (0..DAYS).map(|day| 0.125 + 0.2 * tilt(day)));
    }
    Section::new("Over time").chart(growth.horizontal(1.0, "start")).chart(weights)
}

fn distributions() -> Section {
    let product = |i, j| (0..DAYS).map(|day| wave(i, day) * wave(j, day)).sum::<f64>();
    let scatter = Mat::from_fn(8, 8, |i, j| product(i, j) / DAYS as f64);
    let pair = [0, 3].map(|i| [0, 3].map(|j| scatter[(i, j)]));
    let days = Series::points("days", (0..DAYS).map(|day| (wave(0, day), wave(3, day))));
    let cloud = Plot::new("Two assets", Axis::percent("Banks"), Axis::percent("Gold"))
        .series(days.muted().labels(dates().take(4).map(|date| date.to_string())))
        .series(Series::ellipse("97.5% ellipse", [0.0; 2], pair, 2.716))
        .diagonal("equal");
    let boxes = Boxes::new("Returns", Axis::percent("Return a day"));
    let boxes = (0..8).fold(boxes, |b, i| b.sample(ASSETS[i], (0..DAYS).map(|day| wave(i, day))));
    let map = |title| HeatMap::correlation(title, ASSETS, scatter.as_ref());
    let suspect = |day, i| match wave(i, day) {
        _ if i == 7 && day < DAYS / 3 => f64::NAN,
        value if (day * 31 + i * 17) % 97 == 0 => 500.0 * value,
        _ => 0.0,
    };
    let days = dates().map(|date| date.to_string());
    let cells =
        CellMap::new("Suspect cells", ASSETS, days, Mat::from_fn(DAYS, 8, suspect).as_ref());
    Section::new("Distributions")
        .chart(cloud.tall())
        .chart(boxes)
        .chart(cells)
        .side_by_side([map("Correlations"), map("Clustered").clustered_by(scatter.as_ref())])
}

fn comparison() -> Section {
    let bars = Bars::new("Change in risk", Axis::percent("Change"), ASSETS[..3].iter().copied())
        .series("first half", [0.12, -0.05, 0.02])
        .series("second half", [0.08, -0.09, 0.04])
        .intervals([(0.05, 0.11), (-0.13, -0.05), (-0.01, 0.09)])
        .reference(0.1, "limit")
        .note("Lines are 95% intervals.");
    let table = Table::new(["Asset", "First half", "Second half"])
        .row(["Banks", "12.0%", "8.0%"])
        .row(["Energy", "−5.0%", "−9.0%"]);
    Section::new("Comparison").text("Bars and tables take any labels.").chart(bars).table(table)
}

fn main() {
    let page = Page::new("Gallery")
        .subtitle("Every kind of chart")
        .finding("A page leads with what was found.")
        .key_figure("assets", ASSETS.len().to_string())
        .key_figure("days", DAYS.to_string())
        .setting("Data", "sine waves")
        .warnings(["all figures on this page are made up"]);
    let sections = [over_time(), distributions(), comparison()];
    print!("{}", sections.into_iter().fold(page, Page::section).to_html());
}
