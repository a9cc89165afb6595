//! The contamination study against closed forms.

use robfolio_core::faer::mat;
use robfolio_core::{Moments, Silent};
use robfolio_simulate::{Contamination, Market, OutlierShape};

use crate::common::{Fit, SAMPLE, close, refused, says};

fn shifted() -> Contamination {
    Contamination::new().shapes([OutlierShape::Shifted]).distances([10.0])
}

#[test]
fn a_fixed_estimate_has_the_losses_of_its_formulas() {
    let truth = Moments::new(["a", "b"], vec![1.0, 1.0], mat![[4.0, 0.0], [0.0, 4.0]], 0).unwrap();
    let fixed =
        Fit(|sample| Ok(Moments::of(sample, vec![7.0, 9.0], mat![[4.0, 0.0], [0.0, 12.0]])?));
    let study = shifted().market(Market::new().moments(truth)).samples(2);
    let row = &study.run(&[&fixed], &Silent).unwrap().results[0];
    close(row.shape_bias.unwrap().value, 3f64.ln(), 1e-14);
    close(row.divergence.unwrap().value, 2.0 - 3f64.ln(), 1e-14);
    close(row.location_error.unwrap().value, 5.0, 1e-14);
    close(row.excess_risk.unwrap().value, 1.25f64.sqrt() - 1.0, 1e-14);
}

#[test]
fn shifted_outliers_bias_the_sample_moments_as_a_mixture_does() {
    let study =
        shifted().distances([10.0, 20.0]).shares([0.0, 0.2]).samples(10).sample_size(10_000);
    let rows = study.run(&[&SAMPLE], &Silent).unwrap().results;
    for (row, distance) in [(&rows[1], 10.0), (&rows[3], 20.0)] {
        assert_eq!((row.share, row.distance), (0.2, distance));
        close(row.location_error.unwrap().value, 0.2 * distance, 0.02);
        close(row.shape_bias.unwrap().value, (0.16 * distance * distance).ln_1p(), 0.06);
    }
    // Stein's loss of the sample covariance is χ²(p(p + 1)/2) / n in large samples.
    close(rows[0].divergence.unwrap().value, 0.0015, 0.0006);
    assert_eq!(rows[0].divergence, rows[2].divergence);
}

#[test]
fn singular_estimates_and_errors_count_as_failures() {
    let study = shifted().samples(3).sample_size(4);
    let result = study.run(&[&SAMPLE, &Fit(|_| Err("too few rows".into()))], &Silent).unwrap();
    assert!(result.results.iter().all(|row| row.failed.value == 1.0 && row.shape_bias.is_none()));
    says(&result.warnings, "in 3 of 3 samples (first: replication 0): failed: too few rows");
    says(&result.warnings, "singular");
    refused(shifted().shares([]).run(&[&SAMPLE], &Silent), "share");
    refused(shifted().shares([0.1, 1.5]).run(&[&SAMPLE], &Silent), "1.5");
    refused(shifted().run(&[], &Silent), "estimator");
}
