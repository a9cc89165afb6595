//! The classical and shrinkage estimators against their formulas, written out term by term.

use proptest::prelude::*;
use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Returns};
use robfolio_scatter::{LedoitWolf, Nonlinear, Sample, Shrinkage};

use crate::data::*;

#[test]
fn the_sample_covariance_has_three_divisors() {
    let returns = Returns::from_rows(["oil"], &[[1.0], [2.0], [6.0]]).unwrap();
    let variance = |sample: Sample| sample.moments(&returns).unwrap().scatter()[(0, 0)];
    let samples = [
        Sample::new(),
        Sample::new().maximum_likelihood(true),
        Sample::new().assume_centered(true),
    ];
    assert_close(&samples.map(variance), &[7.0, 14.0 / 3.0, 41.0 / 3.0], 1e-14);
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn schafer_strimmer(rows in 5..40_usize, assets in 2..30_usize, seed: u64) {
        let (values, n) = (contaminated(rows, assets, seed), rows as f64);
        let (mean, sample) = linalg::mean_and_covariance(values.as_ref());
        let standard = |k, j: usize| (values[(k, j)] - mean[j]) / sample[(j, j)].sqrt();
        let (mut variances, mut squares) = (0.0, 0.0);
        for (i, j) in (0..assets).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let products = (0..rows).map(|k| standard(k, i) * standard(k, j));
            let average = products.clone().sum::<f64>() / n;
            variances += n / (n - 1.0).powi(3) * products.map(|w| (w - average).powi(2)).sum::<f64>();
            squares += (average * n / (n - 1.0)).powi(2);
        }
        let intensity = f64::min(variances / squares, 1.0);
        let entry = |i, j| sample[(i, j)] * if i == j { 1.0 } else { 1.0 - intensity };
        let fit = Shrinkage::new().fit(&returns(&values)).unwrap();
        assert_close(&[fit.shrinkage.unwrap()], &[intensity], 1e-10);
        assert_same_matrix(fit.moments.scatter(), Mat::from_fn(assets, assets, entry).as_ref(), 1e-10);
    }

    #[test]
    fn ledoit_wolf(rows in 5..40_usize, assets in 2..30_usize, seed: u64) {
        let (values, n) = (contaminated(rows, assets, seed), rows as f64);
        let centred = linalg::centre(values.as_ref()).1;
        let sample = linalg::gram(centred.as_ref(), 1.0 / n);
        let target = Mat::<f64>::identity(assets, assets) * mean_variance(sample.as_ref());
        let error = |k| (linalg::gram(centred.subrows(k, 1), 1.0) - &sample).squared_norm_l2();
        let noise = (0..rows).map(error).sum::<f64>() / (n * n);
        let intensity = (noise / (&sample - &target).squared_norm_l2()).min(1.0);
        let expected = sample * (1.0 - intensity) + target * intensity;
        let fit = LedoitWolf::new().fit(&returns(&values)).unwrap();
        assert_same_matrix(fit.moments.scatter(), expected.as_ref(), 1e-10);
    }
}

/// The oracle knows the truth Σ, and gives each sample eigenvector u the variance u'Σu. The spectrum
/// and the measure, the share of the oracle's gain over the sample covariance, are Ledoit and Wolf's.
#[test]
fn nonlinear_shrinkage_comes_near_the_oracle_and_beats_linear_shrinkage() {
    for (rows, assets) in [(600, 200), (150, 200)] {
        let variance = |j: usize| [1.0, 3.0, 3.0, 10.0, 10.0_f64][j % 5];
        let truth = Mat::from_fn(assets, assets, |i, j| if i == j { variance(j) } else { 0.0 });
        let draws = normal(rows, assets, 1);
        let values = Mat::from_fn(rows, assets, |i, j| variance(j).sqrt() * draws[(i, j)]);
        let sample = linalg::mean_and_covariance(values.as_ref()).1;
        let vectors = linalg::eigen(sample.as_ref()).unwrap().1;
        let best = |k| (0..assets).map(|j| variance(j) * vectors[(j, k)].powi(2)).sum::<f64>();
        let oracle = truth.squared_norm_l2() - (0..assets).map(|k| best(k).powi(2)).sum::<f64>();
        let loss = |estimator: &dyn Estimator| {
            (estimator.moments(&returns(&values)).unwrap().scatter() - &truth).squared_norm_l2()
        };
        let gain =
            |estimator| (loss(&Sample::new()) - loss(estimator)) / (loss(&Sample::new()) - oracle);
        let (nonlinear, linear) = (Nonlinear::new(), LedoitWolf::new());
        let (nonlinear, linear) = (gain(&nonlinear), gain(&linear));
        assert!(nonlinear > linear && nonlinear > 0.95, "{nonlinear} against {linear}");
    }
}
