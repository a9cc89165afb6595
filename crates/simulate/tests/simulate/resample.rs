//! Resamples.

use robfolio_core::faer::Mat;
use robfolio_core::{Moments, Returns};
use robfolio_simulate::{Resampler, Resampling};

use crate::common::{close, refused, returns};
use crate::market::has_moments;

/// Each row holds its own number and its negative.
fn numbered(rows: usize) -> Returns {
    Returns::unnamed(Mat::from_fn(rows, 2, |i, j| i as f64 * [1.0, -1.0][j])).unwrap()
}

#[test]
fn a_resample_depends_on_its_seed_and_index_alone() {
    let sample = returns(3, 40, 0);
    for scheme in [Resampling::Bootstrap, Resampling::Normal, Resampling::Block] {
        let get = |seed, j| Resampler::new().scheme(scheme).seed(seed).fit(&sample)?.get(j);
        let resample = get(1, 7).unwrap();
        assert_eq!((resample.observations(), resample.index()), (40, None));
        assert_eq!(resample, get(1, 7).unwrap());
        assert!(resample != get(1, 8).unwrap() && resample != get(2, 7).unwrap());
    }
}

#[test]
fn rows_stay_whole_and_are_equally_likely() {
    let sample = numbered(10);
    for scheme in [Resampling::Bootstrap, Resampling::Block] {
        let resamples = Resampler::new().scheme(scheme).fit(&sample).unwrap();
        let mut counts = [0.0; 10];
        for resample in (0..4000).map(|j| resamples.get(j).unwrap()) {
            assert!(resample.column(0).iter().zip(resample.column(1)).all(|(a, b)| a + b == 0.0));
            resample.column(0).iter().for_each(|&row| counts[row as usize] += 1.0);
        }
        counts.iter().for_each(|&count| close(count, 4000.0, 4.0 * 60.0));
    }
}

#[test]
fn blocks_are_runs_that_wrap_around() {
    let sample = numbered(14);
    let resamples =
        Resampler::new().scheme(Resampling::Block).block_length(4).fit(&sample).unwrap();
    for resample in (0..50).map(|j| resamples.get(j).unwrap()) {
        let mut steps = resample.column(0).chunks(4).flat_map(|block| block.windows(2));
        assert!(steps.all(|step| step[1] == (step[0] + 1.0) % 14.0));
    }
    refused(Resampler::new().scheme(Resampling::Block).block_length(8).fit(&sample), "from 1 to 7");
    refused(Resampler::new().fit(&numbered(1)), "observations");
}

#[test]
fn normal_resamples_have_the_samples_moments_even_if_singular() {
    let normal = Resampler::new().scheme(Resampling::Normal);
    let sample = returns(3, 20_000, 0);
    has_moments(&normal.fit(&sample).unwrap().get(0).unwrap(), &Moments::sample(&sample), 0.04);
    let resample = normal.fit(&numbered(20)).unwrap().get(0).unwrap();
    resample.column(0).iter().zip(resample.column(1)).for_each(|(a, b)| close(a + b, 0.0, 1e-6));
    assert_eq!(normal.fit(&returns(30, 5, 0)).unwrap().get(0).unwrap().assets().len(), 30);
}
