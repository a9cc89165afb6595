use robfolio_core::Stamp;
use robfolio_report::{Axis, Plot, Series};

use crate::picture::{Picture, assert_at};

fn rising(axis: Axis, values: &[f64]) -> Picture {
    let line = Series::line("line", values.iter().copied().enumerate());
    Picture::read(&Plot::new("", Axis::date(), axis).series(line).to_svg())
}

#[test]
fn values_lie_level_with_their_ticks() {
    let cases = [
        (Axis::percent(""), [-0.02, 0.0, 0.04], ["−2%", "0%", "4%"]),
        (Axis::number(""), [0.1, 0.3, 0.7], ["0.1", "0.3", "0.7"]),
        (Axis::number(""), [1e-7, 3e-7, 6e-7], ["1e−7", "3e−7", "6e−7"]),
        (Axis::count(""), [1.0, 2.0, 3.0], ["1", "2", "3"]),
        (Axis::number("").log(), [0.5, 1.0, 2.0], ["0.5", "1", "2"]),
        (Axis::number("").log(), [0.01, 1.0, 1000.0], ["0.01", "1", "1000"]),
    ];
    for (axis, values, labels) in cases {
        let picture = rising(axis, &values);
        for (index, label) in labels.into_iter().enumerate() {
            assert_at(picture.points("line")[index].1, picture.y(label));
        }
    }
}

#[test]
fn a_logarithmic_axis_gives_equal_ratios_equal_room() {
    let points = rising(Axis::number("").log(), &[1.0, 7.0, 49.0]).points("line");
    assert_at(points[0].1 - points[1].1, points[1].1 - points[2].1);
}

#[test]
fn dates_lie_above_their_ticks() {
    let cases = [
        (["2003-05-17", "2008-01-01", "2012-03-02"], "2008"),
        (["1871-01-31", "1960-01-01", "2020-06-30"], "1960"),
        (["2015-10-12", "2016-03-01", "2016-06-20"], "Mar 2016"),
        (["2016-02-25", "2016-02-29", "2016-03-03"], "29 Feb"),
        (["2016-12-28", "2017-01-01", "2017-01-04"], "1 Jan 2017"),
        (["2015-01-15 09:10", "2015-01-15 13:00", "2015-01-15 16:50"], "13:00"),
    ];
    for (dates, label) in cases {
        let line = Series::line("line", dates.map(|date| (date.parse::<Stamp>().unwrap(), 1.0)));
        let plot = Plot::new("", Axis::date(), Axis::number("")).series(line);
        let picture = Picture::read(&plot.to_svg());
        assert_at(picture.points("line")[1].0, picture.x(label));
    }
}

#[test]
fn an_axis_takes_in_what_it_is_told_to() {
    assert!(!rising(Axis::percent(""), &[0.51, 0.59]).has("100%"));
    assert!(rising(Axis::percent("").including(1.0), &[0.51, 0.59]).has("100%"));
}
