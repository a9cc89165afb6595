use robfolio_core::faer::Mat;
use robfolio_report::{Areas, Axis, Bars, Boxes, HeatMap, Plot, Series};

use crate::picture::{Path, Picture, assert_at};

fn plot(series: Series) -> Picture {
    Picture::read(&Plot::new("", Axis::number(""), Axis::percent("")).series(series).to_svg())
}

#[test]
fn thinning_keeps_single_spikes() {
    let value = |i: usize| match i {
        31_337 => 0.3,
        31_338 => -0.2,
        _ => 0.01 * (i as f64).sin(),
    };
    let picture = plot(Series::line("line", (0..100_000).map(|i| (i, value(i)))));
    assert!(picture.points("line").len() < 2000);
    assert_at(picture.extent("line").0, picture.y("30%"));
    assert_at(picture.extent("line").1, picture.y("−20%"));
}

#[test]
fn a_missing_value_breaks_the_line_and_is_owned_up_to() {
    let picture =
        plot(Series::line("line", [0.1, 0.2, f64::NAN, 0.3, 0.1].into_iter().enumerate()));
    let line = picture.paths.iter().find(|path| path.name == "line").unwrap();
    assert_eq!(line.data.matches('M').count(), 2);
    assert!(picture.has("Left out: 1 point"));
}

#[test]
fn an_ellipse_keeps_its_mahalanobis_distance() {
    let picture = plot(Series::ellipse("ellipse", [1.0, 0.1], [[4.0, 0.12], [0.12, 0.01]], 2.0));
    let (zero, level) = (picture.x("0"), picture.y("0%"));
    for (x, y) in picture.points("ellipse") {
        let u = (2.0 * (x - zero) / (picture.x("2") - zero) - 1.0) / 2.0;
        let v = (0.2 * (y - level) / (picture.y("20%") - level) - 0.1) / 0.1;
        let squared = (u * u - 1.2 * u * v + v * v) / (1.0 - 0.36);
        assert!((squared - 4.0).abs() < 0.03, "{squared}");
    }
    assert!(picture.points("ellipse").len() > 100);
}

#[test]
fn error_bars_span_their_intervals() {
    let picture = plot(Series::points("mean", [(1.0, 0.2)]).intervals([(0.1, 0.5)]));
    let bar = picture.paths.iter().find(|path| path.name == "mean").unwrap().points();
    assert_at(bar[0].1, picture.y("10%"));
    assert_at(bar[1].1, picture.y("50%"));
}

#[test]
fn crowded_labels_give_way_to_the_first() {
    let labels = (0..20).map(|i| format!("label {i:02}"));
    let picture = plot(Series::points("", [(1.0, 0.1); 20]).labels(labels));
    assert!(picture.has("label 00") && picture.has("label 01") && !picture.has("label 19"));
}

#[test]
fn folded_layers_keep_long_and_short_totals() {
    let areas = Areas::new("", Axis::count(""), Axis::percent(""), 0..3usize);
    let weight = |i: usize| if i < 30 { 0.05 } else { -0.025 };
    let areas = (0..50).fold(areas, |areas, i| areas.layer(format!("A{i}"), [weight(i); 3]));
    let picture = Picture::read(&areas.to_svg());
    assert_at(picture.extent("A0").1, picture.y("0%"));
    assert_at(picture.extent("other (38)").0, picture.y("150%"));
    assert_at(picture.extent("other (38)").1, picture.y("−50%"));
}

#[test]
fn bars_run_from_zero_to_their_values() {
    let bars = Bars::new("", Axis::percent(""), ["a", "b", "c"]).series("", [0.3, -0.1]);
    let picture = Picture::read(&bars.to_svg());
    let sides: Vec<_> = picture.paths.iter().filter_map(Path::sides).collect();
    assert_eq!(sides.len(), 2);
    for ((start, end), label) in sides.into_iter().zip(["30%", "−10%"]) {
        assert_at(start, picture.x("0%"));
        assert_at(end, picture.x(label));
    }
    assert!(picture.has("30.0%") && picture.has("−10.0%") && picture.has("n/a"));
}

#[test]
fn of_many_bars_the_longest_are_shown() {
    let bars = Bars::new("", Axis::number(""), (0..100).map(|i| format!("A{i:02}")));
    let picture = Picture::read(&bars.series("", (0..100).map(|i| -f64::from(i))).to_svg());
    assert!(picture.has("A70") && !picture.has("A69") && picture.has("30 largest of 100"));
}

#[test]
fn a_box_has_tukeys_quartiles_and_whiskers() {
    // The quartiles are 4 and 8, so the fence is at 14: 12 is inside it and 16 is not.
    let values = [2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 12.0, 16.0];
    let picture = Picture::read(&Boxes::new("", Axis::count("")).sample("a", values).to_svg());
    let marks: Vec<&Path> = picture.paths.iter().filter(|path| path.name == "a").collect();
    let (lower, upper) = marks[2].sides().unwrap();
    let [least, most, median, dot] = [0, 1, 4, 5].map(|mark| marks[mark].points()[1].0);
    let found = [least, lower, median, upper, most, dot];
    for (pixel, label) in found.into_iter().zip(["2", "4", "6", "8", "12", "16"]) {
        assert_at(pixel, picture.x(label));
    }
}

#[test]
fn clustering_puts_each_sector_together() {
    let scatter = Mat::from_fn(12, 12, |i, j| match (i == j, i % 3 == j % 3) {
        (true, _) => 1.0,
        (_, true) => 0.6 + 0.01 * (i + j) as f64,
        _ => 0.1,
    });
    let names: Vec<String> = (0..12).map(|i| format!("A{i}")).collect();
    let map = HeatMap::correlation("", &names, scatter.as_ref()).clustered_by(scatter.as_ref());
    let picture = Picture::read(&map.to_svg());
    let mut order: Vec<usize> = (0..12).collect();
    order.sort_by(|&a, &b| picture.y(&names[a]).total_cmp(&picture.y(&names[b])));
    assert_eq!(order.chunk_by(|a, b| a % 3 == b % 3).count(), 3, "{order:?}");
}
