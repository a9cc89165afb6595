use std::collections::HashSet;

use robfolio_core::faer::Mat;
use robfolio_report::{Areas, Axis, Bars, Boxes, HeatMap, Page, Plot, Section, Series, Table};

use crate::picture::Picture;

fn pictures(html: &str) -> Vec<Picture> {
    let elements = html.split("<svg").skip(1).map(|rest| rest.split_once("</svg>").unwrap().0);
    elements.map(|element| Picture::read(&format!("<svg{element}</svg>"))).collect()
}

fn stack(names: &[&str]) -> Areas {
    let areas = Areas::new("", Axis::count(""), Axis::percent(""), 0..2usize);
    names.iter().fold(areas, |areas, &name| areas.layer(name, [0.1, 0.2]))
}

#[test]
fn a_name_keeps_its_colour_and_shares_it_with_no_neighbour() {
    let section = Section::new("").side_by_side([stack(&["a", "b", "c"]), stack(&["d", "c", "a"])]);
    let pictures = pictures(&Page::new("").section(section).to_html());
    let fill = |chart: usize, name: &str| {
        &pictures[chart].paths.iter().find(|path| path.name == name).unwrap().fill
    };
    assert_eq!((fill(0, "a"), fill(0, "c")), (fill(1, "a"), fill(1, "c")));
    assert_eq!(HashSet::from(["a", "c", "d"].map(|name| fill(1, name))).len(), 3);
}

#[test]
fn twelve_layers_have_twelve_fills_and_ids_are_not_reused() {
    let names = ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"];
    let section = Section::new("").chart(stack(&names)).chart(stack(&names));
    let html = Page::new("").section(section).to_html();
    let first = &pictures(&html)[0];
    let layers = first.paths.iter().filter(|path| !path.name.is_empty());
    assert_eq!(layers.map(|path| &path.fill).collect::<HashSet<_>>().len(), 12);
    let ids: Vec<_> = html.split(" id=\"").skip(1).map(|rest| rest.split('"').next()).collect();
    assert_eq!((ids.len(), ids.iter().collect::<HashSet<_>>().len()), (24, 24));
}

#[test]
fn text_stays_text_everywhere() {
    let text = "\"><script>&\u{0}\u{1b}\u{202e}\u{ffff}";
    let axis = || Axis::number(text);
    let plot = Plot::new(text, axis(), axis())
        .series(Series::points(text, [(1.0, 2.0)]).labels([text]))
        .horizontal(1.0, text);
    let section = Section::new(text)
        .text(text)
        .table(Table::new([text, text]).row([text, text]))
        .chart(plot.note(text))
        .chart(stack(&[text]))
        .chart(Bars::new(text, axis(), [text]).series(text, [1.0]).reference(1.0, text))
        .chart(Boxes::new(text, axis()).sample(text, [1.0]))
        .chart(HeatMap::correlation(text, [text], Mat::<f64>::identity(1, 1).as_ref()));
    let page = Page::new(text).subtitle(text).finding(text).key_figure(text, text);
    let html = page.setting(text, text).warnings([text; 7]).section(section).to_html();
    assert!(!html.contains("<script") && !html.contains(['\u{0}', '\u{1b}', '\u{202e}']));
    assert!(pictures(&html)[0].has(r#""><script>&\u{0}\u{1b}\u{202e}\u{ffff}"#));
}

#[test]
fn a_page_of_471_assets_and_5000_days_is_small() {
    let noise = |asset: usize, day: usize| ((asset * 7919 + day * day) as f64).sin();
    let days = |asset| (0..5000).map(move |day| noise(asset, day));
    let names: Vec<String> = (0..471).map(|asset| format!("Asset {asset}")).collect();
    let axis = || Axis::number("");
    let (mut plot, mut boxes) = (Plot::new("", axis(), axis()), Boxes::new("", axis()));
    let mut areas = Areas::new("", axis(), axis(), 0..5000usize).stepped();
    for (asset, name) in names.iter().enumerate() {
        plot = plot.series(Series::line(name, days(asset).enumerate()));
        areas = areas.layer(name, days(asset));
        boxes = boxes.sample(name, days(asset).map(f64::tan).map(|v| v.powi(9)));
    }
    let scatter = Mat::from_fn(471, 471, |i, j| if i == j { 0.3 } else { noise(i, j) });
    let map = HeatMap::correlation("", &names, scatter.as_ref()).clustered_by(scatter.as_ref());
    let plot = plot.series(Series::points("", (0..5000usize).zip(days(0))));
    let section = Section::new("").chart(plot).chart(areas).chart(boxes).chart(map);
    let size = Page::new("").section(section).to_html().len();
    assert!((100_000..5_000_000).contains(&size), "{size} bytes");
}
