//! Every study gives the same bits however it is split or threaded.

use std::fmt::Debug;
use std::ops::Range;

use proptest::prelude::*;
use robfolio_core::{EqualWeights, Panel, Silent, Strategy as Allocation, Stream};
use robfolio_simulate::{
    Arm, Backtest, Contamination, Error, Exceedance, Limit, RandomPortfolios, Record, Utility,
};

use crate::common::{Counter, Fit, Rule, SAMPLE, config, on_threads, refused, returns};

const TOTAL: usize = 12;

/// Minimum variance, which sometimes fails and sometimes warns.
fn moody() -> Rule {
    Rule::new(|decision, carry| match decision.window.column(0)[0] {
        first if first > 0.01 => Err(format!("{first} is too high").into()),
        first => Ok(Rule::min_variance()
            .target(decision, carry)?
            .with_warnings((first < 0.0).then(|| format!("{first} is low")))),
    })
}

fn merges<T: Debug + PartialEq + Send>(
    (seed, cut): (u64, usize),
    whole: impl Fn() -> Result<T, Error> + Send,
    part: impl Fn(Range<usize>) -> Result<Vec<Record>, Error> + Sync,
    summarize: impl Fn(&[Record]) -> Result<T, Error>,
) {
    let mut records = on_threads(2, || [part(cut..TOTAL).unwrap(), part(0..cut).unwrap()].concat());
    Stream::new(seed, 0).choose(&mut records, TOTAL);
    assert_eq!(summarize(&records).unwrap(), on_threads(1, move || whole().unwrap()));
}

proptest! {
    #![proptest_config(config(8))]

    #[test]
    fn ranges_merge_to_the_whole(seed: u64, cut in 0..=TOTAL) {
        let (population, rule) = (returns(4, 80, seed), moody());
        let arms = [Arm::new("moody", Limit::Volatility(0.01), &rule)];
        let study = Exceedance::new().samples(TOTAL).sample_size(30).seed(seed);
        merges(
            (seed, cut),
            || study.run(&population, &arms, &Silent),
            |range| study.run_range(&population, &arms, range, &Silent),
            |records| study.summarize(&[arms[0].key()], records),
        );

        let arms = [Arm::new("equal", 5.0, &EqualWeights), Arm::new("moody", 5.0, &rule)];
        let study = Utility::new().samples(TOTAL).sample_size(30).seed(seed);
        merges(
            (seed, cut),
            || study.run(&population, &arms, &Silent),
            |range| study.run_range(&population, &arms, range, &Silent),
            |records| study.summarize(&arms.each_ref().map(Arm::key), records),
        );

        let (panel, backtest) = (Panel::from(population), Backtest::new().window(10).every(5));
        let study = RandomPortfolios::new().backtest(backtest).size(3).portfolios(TOTAL).seed(seed);
        merges(
            (seed, cut),
            || study.run(&panel, &[&rule, &EqualWeights], &Silent),
            |range| study.run_range(&panel, &[&rule, &EqualWeights], range, &Silent),
            |records| study.summarize(&["rule".into(), "equal".into()], records),
        );

        let broken = Fit(|_| Err("no".into()));
        let study = Contamination::new().samples(TOTAL).sample_size(20).seed(seed);
        merges(
            (seed, cut),
            || study.run(&[&SAMPLE, &broken], &Silent),
            |range| study.run_range(&[&SAMPLE, &broken], range, &Silent),
            |records| study.summarize(&["fit".into(), "fit".into()], records),
        );
    }
}

#[test]
fn a_long_run_reports_each_replication_and_can_be_cancelled() {
    let (population, rule, counter) = (returns(2, 40, 0), moody(), Counter::until(u64::MAX));
    let (arms, study) =
        ([Arm::new("moody", 1.0, &rule)], Utility::new().samples(1200).sample_size(10));
    let whole = study.run(&population, &arms, &counter).unwrap();
    assert_eq!(counter.steps(), (1200, 1200));
    let records = study.run_range(&population, &arms, 0..1200, &Silent).unwrap();
    assert_eq!(study.summarize(&[arms[0].key()], &records).unwrap(), whole);
    assert_ne!(study.clone().seed(1).run(&population, &arms, &Silent).unwrap(), whole);
    assert!(matches!(study.run(&population, &arms, &Counter::until(3)), Err(Error::Cancelled)));
}

#[test]
fn records_that_are_not_one_whole_run_are_refused() {
    let (population, study) = (returns(2, 40, 0), Utility::new().samples(6));
    let arms = [Arm::new("equal", 1.0, &EqualWeights)];
    let part = |range| study.run_range(&population, &arms, range, &Silent).unwrap();
    let merge = |parts: &[Vec<Record>]| study.summarize(&[arms[0].key()], &parts.concat());
    let last =
        |index, values: &[Option<f64>], notes| vec![Record::new(index, values.to_vec(), notes)];
    refused(merge(&[]), "`range` 0..6");
    refused(merge(&[part(0..2), part(4..6)]), "`range` 2..4");
    refused(merge(&[part(0..5)]), "`range` 5..6");
    refused(merge(&[part(0..4), part(3..6)]), "replication 3 is there twice");
    refused(merge(&[part(0..6), last(6, &[None; 3], vec![])]), "beyond");
    refused(merge(&[part(0..5), last(5, &[None; 4], vec![])]), "has 4 values");
    refused(merge(&[part(0..5), last(5, &[Some(0.0), None, None], vec![])]), "does not hold");
    refused(
        merge(&[part(0..5), last(5, &[Some(0.0), Some(0.0), Some(f64::NAN)], vec![])]),
        "does not hold",
    );
    refused(merge(&[part(0..5), last(5, &[None; 3], vec![(1, "x".into())])]), "does not hold");
    refused(study.run_range(&population, &arms, 4..7, &Silent), "`range` 4..7");
}
