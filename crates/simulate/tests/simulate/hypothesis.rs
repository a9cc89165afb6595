//! The tests against the figures of SciPy 1.17 and statsmodels 0.15 on the same generated data.

use robfolio_core::Stream;
use robfolio_simulate::{
    Error, TestResult, dickey_fuller, f_test, friedman, friedman_from_rank_sums, paired_t_test,
    shapiro_wilk, welch_t_test,
};

use crate::common::{close, refused};

fn uniform(seed: u64, count: usize) -> Vec<f64> {
    let mut stream = Stream::new(seed, 0);
    (0..count).map(|_| stream.uniform()).collect()
}

fn logistic(seed: u64, count: usize) -> Vec<f64> {
    uniform(seed, count).iter().map(|u| (u / (1.0 - u)).ln()).collect()
}

#[track_caller]
fn agrees(test: Result<TestResult, Error>, statistic: f64, p_value: f64) {
    let test = test.unwrap();
    close(test.statistic, statistic, 1e-8 * statistic.abs());
    close(test.p_value, p_value, 1e-5 * p_value);
}

#[test]
fn shapiro_wilk_in_each_range_of_its_approximation() {
    for (count, statistic, p_value) in [
        (3, 0.8259288286, 0.17803014),
        (4, 0.9197859964, 0.53574801),
        (5, 0.9723596020, 0.89017115),
        (6, 0.9374537294, 0.63875696),
        (11, 0.8989081908, 0.17925364),
        (12, 0.8534158328, 0.040467106),
        (102, 0.9899899219, 0.65044598),
        (2038, 0.9914189533, 1.3446504e-9),
    ] {
        agrees(shapiro_wilk(&logistic(0, count)), statistic, p_value);
    }
    agrees(shapiro_wilk(&[1.0, 2.0, 3.0]), 1.0, 1.0);
}

#[test]
fn dickey_fuller_from_noise_to_explosion() {
    for (root, count, lags, statistic, p_value) in [
        (0.0, 30, 0, -4.743281161, 6.9732982e-5),
        (0.0, 2038, 0, -44.75711204, 0.0),
        (0.9, 200, 0, -3.676198551, 0.0044606752),
        (0.9, 200, 3, -4.125970065, 8.7709870e-4),
        (1.0, 100, 0, -0.6384951561, 0.86204434),
        (1.0, 300, 1, -1.291191892, 0.63319234),
        (1.05, 100, 0, 77.03318588, 1.0),
    ] {
        let mut series = logistic(1, count);
        (1..count).for_each(|t| series[t] += root * series[t - 1]);
        agrees(dickey_fuller(&series, lags), statistic, p_value);
    }
}

#[test]
fn two_samples() {
    let first = logistic(2, 25);
    let second = |shift: f64| logistic(3, 40).iter().map(|x| 1.5 * x + shift).collect::<Vec<_>>();
    agrees(f_test(&first, &second(0.8)), 1.049998386, 0.87177624);
    agrees(f_test(&second(0.8), &first), 1.0 / 1.049998386, 0.87177624);
    agrees(welch_t_test(&first, &second(0.8)), -1.664779909, 0.10219406);
    agrees(paired_t_test(&first, &second(0.8)[..25]), -1.326479862, 0.19716564);
    agrees(paired_t_test(&first, &second(20.8)[..25]), -49.12778035, 1.3440362e-25);
}

#[test]
fn friedman_with_and_without_ties() {
    let mut values = uniform(0, 80);
    values.iter_mut().enumerate().for_each(|(place, value)| *value += 0.1 * (place % 4) as f64);
    agrees(friedman(values.as_chunks::<4>().0), 9.54, 0.022909613);
    values.iter_mut().for_each(|value| *value = (3.0 * *value).floor());
    agrees(friedman(values.as_chunks::<4>().0), 11.80357143, 0.0080872451);
    agrees(friedman(&[[1.0; 3]; 5]), 0.0, 1.0);
    // Ten blocks that all agree give n(k − 1), whose tail on two degrees is e^(−χ²/2).
    agrees(friedman_from_rank_sums(&[20.0, 30.0, 10.0], 10), 20.0, (-10f64).exp());
}

#[test]
fn data_that_cannot_be_tested_are_refused() {
    let (flat, line) = ([0.1; 7], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    refused(shapiro_wilk(&flat), "equal");
    refused(shapiro_wilk(&line[..2]), "observations");
    refused(shapiro_wilk(&[1.0, 2.0, f64::INFINITY]), "value 2");
    refused(dickey_fuller(&line, 0), "exactly");
    refused(dickey_fuller(&line, usize::MAX), "observations");
    refused(f_test(&line, &flat), "does not vary");
    refused(paired_t_test(&line, &line), "do not vary");
    refused(paired_t_test(&line, &line[1..]), "7 and 6");
    refused(welch_t_test(&flat, &flat), "do not vary");
    refused(friedman(&[&line[..], &line[1..]]), "7 and 6");
    refused(friedman(&[[1.0], [2.0]]), "two treatments");
    refused(friedman_from_rank_sums(&[20.0, 30.0, 11.0], 10), "61, not 60");
}
