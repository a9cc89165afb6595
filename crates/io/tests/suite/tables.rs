//! Tables in memory are treated as files are.

use robfolio_core::Stamp;
use robfolio_core::faer::{Mat, mat};
use robfolio_io::{Input, Reader, Source};

use crate::streams::stream;
use crate::support::*;

fn days(days: &[u32]) -> Option<Vec<Stamp>> {
    days.iter().map(|&day| Stamp::from_date(2021, 1, day)).collect()
}

fn refusal(assets: &[&str], index: Option<Vec<Stamp>>, values: Mat<f64>) -> String {
    Reader::new()
        .read(&[Source::table(assets.iter().copied(), index, values)])
        .unwrap_err()
        .to_string()
}

#[test]
fn a_table_is_sorted_filled_selected_and_joined() {
    let values = mat![[12.0, 22.0], [f64::NAN, 21.0], [10.0, f64::NAN]];
    let table = Source::table(["A", "B"], days(&[15, 14, 13]), values);
    let other = Source::bytes("C.csv", "date,close\n2021-01-14,5\n");
    let data = Reader::new().assets(["b", "C", "A"]).read(&[table, other]).unwrap();
    assert_eq!(csv(&data), "date,B,C,A\n2021-01-13,,,10\n2021-01-14,21,5,10\n2021-01-15,22,,12\n");
}

#[test]
fn a_row_without_any_value_is_no_observation() {
    let table =
        Source::table(["A", "B"], None, mat![[1.0, -2.0], [f64::NAN, f64::NAN], [3.0, f64::NAN]]);
    let data = Reader::new().input(Input::Percent).read(&[table]).unwrap();
    assert_eq!(csv(&data), "A,B\n0.01,-0.02\n0.03,\n");
    assert_eq!(csv(&read_with(Reader::new().input(Input::Returns), csv(&data))), csv(&data));
}

#[test]
fn faults_name_the_row_and_asset() {
    mentions(
        refusal(&["A"], days(&[13, 14]), mat![[1.0], [0.0]]),
        &["row 1", "2021-01-14", "A", "zero"],
    );
    mentions(refusal(&["A"], None, mat![[f64::INFINITY]]), &["row 0", "infinite"]);
    mentions(
        refusal(&["A"], days(&[13, 13]), mat![[1.0], [2.0]]),
        &["2021-01-13", "row 0", "row 1"],
    );
    mentions(refusal(&["A", "A"], None, mat![[1.0, 2.0]]), &["two columns"]);
    mentions(refusal(&["A"], None, mat![[1.0, 2.0]]), &["2 columns but 1 name"]);
    mentions(refusal(&["A"], days(&[13]), mat![[1.0], [2.0]]), &["2 rows but 1 date"]);
    mentions(refusal(&["A"], None, Mat::zeros(0, 1)), &["observations"]);
    mentions(refusal(&["A"], days(&[]), Mat::zeros(0, 1)), &["observations"]);
}

#[test]
fn trades_may_repeat_a_stamp() {
    let at = |second: i64| Stamp::from_micros((1_610_528_400 + second) * 1_000_000);
    let index = [0, 7, 7, 9].map(at).into_iter().collect();
    let table = [Source::table(["A"], index, mat![[10.0], [10.1], [10.2], [10.3]])];
    assert!(Reader::new().is_intraday(&table).unwrap());
    assert_eq!(Reader::new().read(&table).unwrap().values.col_as_slice(0), [10.0, 10.2, 10.3]);
    assert_eq!(stream(&Reader::new(), &table).unwrap().1.counts, [4]);
}
