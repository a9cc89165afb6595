//! The kernels against sorting, and against each other on every instruction set of this machine.

use robfolio_core::faer::Mat;
use robfolio_core::{Estimator, Returns, Stream};

use super::scale::{Scale, ScaleWorkspace};
use super::{FORCED, LANES, Lane, batch, select};
use crate::{DetMcd, Mcd, Mve, Pcs};

fn on_each_instruction_set(mut work: impl FnMut()) {
    let mut sets = vec![pulp::Arch::new(), pulp::Arch::Scalar];
    #[cfg(target_arch = "x86_64")]
    sets.extend(pulp::x86::V3::try_new().map(pulp::Arch::V3));
    for set in sets {
        FORCED.set(Some(set));
        work();
    }
    FORCED.set(None);
}

/// Values that are not negative: even, heavy-tailed, tied, mostly zero, rising, or wildly spread.
fn series(count: usize, kind: usize) -> Vec<f64> {
    let mut stream = Stream::new(count as u64, kind as u64);
    let value = |place: usize| match (kind, stream.uniform()) {
        (0, u) => u,
        (1, u) => u.powi(-3),
        (2, u) => (5.0 * u).floor(),
        (3, u) => (u - 0.7).max(0.0),
        (4, _) => place as f64,
        (5, _) => 1.0,
        (_, u) => (300.0 * (u - 0.5)).exp(),
    };
    (0..count).map(value).collect()
}

fn ranked(values: &[f64]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

#[test]
fn selection_equals_sorting() {
    on_each_instruction_set(|| {
        for count in (1..70).chain([129, 500, 3001, 70_001]) {
            let all: [Vec<f64>; LANES] = std::array::from_fn(|kind| series(count, kind));
            let lanes: Vec<Lane> = (0..count).map(|row| all.each_ref().map(|x| x[row])).collect();
            for keep in [1, count.div_ceil(2), (3 * count).div_ceil(4), count] {
                let mut weights = vec![[0.5; LANES]; count];
                batch::Selector::new(count).keep_smallest(&lanes, keep, &mut weights);
                for (kind, values) in all.iter().enumerate() {
                    let order = ranked(values);
                    let mut marks = vec![2; count];
                    select::mark_smallest(values, keep, &mut marks, &mut Vec::new());
                    for (rank, &row) in order.iter().enumerate() {
                        assert_eq!(marks[row], u8::from(rank < keep));
                        assert_eq!(weights[row][kind], f64::from(rank < keep));
                    }
                    let middle = 0.5 * (values[order[(count - 1) / 2]] + values[order[count / 2]]);
                    assert_eq!(select::median(values, &mut Vec::new()), middle);
                }
            }
        }
    });
}

#[test]
fn values_that_have_overflowed_are_selected_last() {
    let values = [-f64::NAN, 2.0, f64::INFINITY, f64::NAN, 1e300].map(|value| [value; LANES]);
    on_each_instruction_set(|| {
        for (keep, expected) in [(1, [0, 1, 0, 0, 0]), (3, [0, 1, 1, 0, 1]), (5, [1; 5])] {
            let mut weights = [[0.5; LANES]; 5];
            batch::Selector::new(5).keep_smallest(&values, keep, &mut weights);
            assert_eq!(weights, expected.map(|weight| [f64::from(weight); LANES]));
        }
    });
}

#[test]
fn qn_is_proportional_to_the_quartile_of_all_distances() {
    for count in (2..40).chain([101, 250]) {
        let quartile = |values: &[f64]| {
            let pairs = (0..count).flat_map(|j| (0..j).map(move |i| (values[i] - values[j]).abs()));
            let distances: Vec<f64> = pairs.collect();
            distances[ranked(&distances)[(count / 2 + 1) * (count / 2) / 2 - 1]]
        };
        let qn = |values: &[f64]| ScaleWorkspace::default().of(Scale::Qn, values);
        let factor = qn(&series(count, 0)) / quartile(&series(count, 0));
        for values in (1..LANES).map(|kind| series(count, kind)) {
            let expected = factor * quartile(&values);
            assert!((qn(&values) - expected).abs() <= 1e-14 * expected, "{values:?}");
        }
    }
}

#[test]
fn every_instruction_set_gives_the_same_fit() {
    for (rows, assets) in [(33, 2), (61, 7), (130, 18)] {
        let mut stream = Stream::new(1, 0);
        let values = Mat::from_fn(rows, assets, |_, _| (stream.uniform() / stream.uniform()).ln());
        let returns = Returns::unnamed(values).unwrap();
        let estimators: [&dyn Estimator; 4] =
            [&Mcd::new().starts(40), &DetMcd::new(), &Mve::new().starts(40), &Pcs::new().starts(8)];
        for estimator in estimators {
            let best = estimator.moments(&returns).unwrap();
            on_each_instruction_set(|| {
                let found = estimator.moments(&returns).unwrap();
                assert!((found.scatter() - best.scatter()).norm_max() < 1e-10);
            });
        }
    }
}
