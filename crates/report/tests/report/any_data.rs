//! Whatever the numbers and names, a chart is well-formed and stays on its canvas.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use robfolio_core::faer::Mat;
use robfolio_report::{Areas, Axis, Bars, Boxes, CellMap, Chart, HeatMap, Plot, Series};

use crate::picture::Picture;

fn values() -> impl Strategy<Value = Vec<f64>> {
    let odd = [0.0, 1.0, 1.0 + 1e-15, 1e-140, 1e149, f64::MAX, f64::NAN, f64::NEG_INFINITY];
    let mixed =
        prop_oneof![-2.0..2.0, -1e7..1e7, prop::num::f64::ANY, prop::sample::select(odd.to_vec())];
    prop_oneof![vec(mixed.clone(), 0..12), (mixed, 1..4usize).prop_map(|(v, n)| vec![v; n])]
}

fn axis() -> impl Strategy<Value = Axis> {
    let kinds = vec![Axis::number("n"), Axis::percent("p"), Axis::count("c"), Axis::date()];
    (prop::sample::select(kinds), any::<bool>()).prop_map(|(a, log)| if log { a.log() } else { a })
}

fn charts(x: &Axis, y: &Axis, a: &[f64], b: &[f64], names: &[String]) -> [Chart; 6] {
    let pairs = || a.iter().copied().zip(b.iter().copied());
    let at = |i: usize| a.get(i).copied().unwrap_or(1.0);
    let name = names.concat();
    let plot = Plot::new(&name, x.clone(), y.clone())
        .series(Series::line(&name, pairs()).markers().intervals(pairs()).labels(names))
        .series(Series::ellipse("", [at(0), at(1)], [[at(2), at(3)], [at(3), at(4)]], at(5)))
        .horizontal(at(0), &name)
        .vertical(at(1), &name)
        .diagonal(&name);
    let areas = Areas::new("", x.clone(), y.clone(), a.to_vec()).stepped();
    let bars = Bars::new("", x.clone(), names).series(&name, a.to_vec()).intervals(pairs());
    let scatter = Mat::from_fn(a.len(), b.len(), |i, j| a[i] * b[j]);
    [
        plot.into(),
        areas.layer(&name, b.to_vec()).layer("", a.to_vec()).into(),
        bars.reference(at(0), &name).into(),
        Boxes::new("", x.clone()).sample(&name, a.to_vec()).sample("", b.to_vec()).into(),
        HeatMap::correlation("", names, scatter.as_ref()).clustered_by(scatter.as_ref()).into(),
        CellMap::new("", names, names, scatter.as_ref()).into(),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn charts_are_well_formed_and_within_bounds(
        x in axis(),
        y in axis(),
        a in values(),
        b in values(),
        names in vec("[W <>&\"\\x00\\x1b\\n漢é]{0,40}", 0..6),
    ) {
        for chart in charts(&x, &y, &a, &b, &names) {
            let svg = chart.to_svg();
            prop_assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
            let picture = Picture::read(&svg);
            let marks = picture.paths.iter().flat_map(|path| path.points());
            for (x, y) in marks.chain(picture.texts.iter().map(|text| text.1)) {
                prop_assert!((-3.0..=863.0).contains(&x) && (-3.0..2000.0).contains(&y), "{svg}");
            }
        }
    }
}

#[test]
fn a_chart_without_data_says_so() {
    let [_, rest @ ..] = charts(&Axis::date(), &Axis::number(""), &[], &[], &[]);
    let plot =
        Plot::new("", Axis::date(), Axis::number("")).series(Series::line("a", [(1.0, f64::NAN)]));
    for chart in rest.into_iter().chain([plot.into()]) {
        assert!(Picture::read(&chart.to_svg()).has("No data to draw"));
    }
}
