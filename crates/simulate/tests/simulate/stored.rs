//! Records are stored, so their layout is fixed. These are written out in it, and must never change.

use robfolio_simulate::{
    Contamination, Exceedance, Limit, MonteCarlo, OutlierShape, RandomPortfolios, Record, Utility,
};

use crate::common::says;

const NONE: f64 = f64::NAN;

fn records<const WIDTH: usize>(rows: &[[f64; WIDTH]]) -> Vec<Record> {
    let values = |row: &[f64; WIDTH]| row.map(|x| (!x.is_nan()).then_some(x)).to_vec();
    rows.iter().enumerate().map(|(index, row)| Record::new(index, values(row), vec![])).collect()
}

fn value(measured: impl Into<Option<MonteCarlo>>) -> f64 {
    measured.into().unwrap().value
}

fn two_arms() -> Vec<Record> {
    let mut records = records(&[
        [0.0, 0.25, 0.5, 0.0, 0.5, 1.0],
        [0.0, 0.75, 1.5, 1.0, NONE, NONE],
        [NONE, NONE, NONE, 1.0, NONE, NONE],
        [1.0, NONE, NONE, 1.0, NONE, NONE],
    ]);
    records[2].notes.push((0, "failed: the fit is exact".into()));
    records
}

#[test]
fn exceedance() {
    let arms = ["a", "b"].map(|label| (label.to_string(), Limit::Volatility(1.25)));
    let result = Exceedance::new().samples(4).summarize(&arms, &two_arms()).unwrap();
    let figures = |arm: usize| {
        let row = &result.results[arm];
        let shares = [Some(row.infeasible), Some(row.failed)];
        ([row.exceedance, row.mean_return, row.mean_risk].map(value), shares.map(value))
    };
    assert_eq!(figures(0), ([0.5, 0.5, 1.0], [0.25, 0.25]));
    assert_eq!(figures(1), ([0.0, 0.5, 1.0], [0.75, 0.0]));
    says(&result.warnings, "a at 1.25, in 1 of 4 samples (first: replication 2): failed: the fit");
}

#[test]
fn utility() {
    let arms = ["a", "b"].map(|label| (label.to_string(), 2.0));
    let rows = Utility::new().samples(4).summarize(&arms, &two_arms()).unwrap().results;
    assert_eq!(
        [rows[0].utility, rows[1].utility, rows[1].advantage].map(value),
        [-0.75, -0.5, -0.5]
    );
}

#[test]
fn random_portfolios() {
    let stored = records(&[
        [3.0, 8.0, 0.5, 0.6, 0.02, 0.01, 0.3, 20.0, 1.0],
        [0.0, 4.0, NONE, NONE, NONE, NONE, NONE, NONE, NONE],
    ]);
    let result = RandomPortfolios::new().size(2).portfolios(2).summarize(&["a".into()], &stored);
    let [portfolio] = &result.unwrap().portfolios[..] else { panic!("one has figures") };
    let own = portfolio.strategies[0];
    assert_eq!(portfolio.columns, [3, 8]);
    assert_eq!([own.volatility, own.net_volatility], [0.5, 0.6]);
    assert_eq!([own.mean_return, own.net_mean_return, own.turnover], [0.02, 0.01, 0.3]);
    assert_eq!([own.windows, own.failed_windows], [20, 1]);
}

#[test]
fn contamination() {
    let (shapes, distances, shares) =
        ([OutlierShape::CellWise, OutlierShape::Shifted], [9.0, 3.0], [0.1, 0.2]);
    let study = Contamination::new().samples(1).shapes(shapes).distances(distances).shares(shares);
    let stored = records(&[std::array::from_fn::<_, 64, _>(|place| match place {
        ..60 => place as f64,
        _ => NONE,
    })]);
    let rows = study.summarize(&["a".into(), "b".into()], &stored).unwrap().results;
    for (place, row) in rows[..15].iter().enumerate() {
        assert_eq!((row.shape, row.distance), (shapes[place / 8], distances[place / 4 % 2]));
        assert_eq!((row.share, &*row.estimator), (shares[place / 2 % 2], ["a", "b"][place % 2]));
        let losses = [row.shape_bias, row.divergence, row.location_error, row.excess_risk];
        assert_eq!(losses.map(value), [0, 1, 2, 3].map(|loss| (4 * place + loss) as f64));
    }
    assert_eq!(value(rows[15].failed), 1.0);
}
