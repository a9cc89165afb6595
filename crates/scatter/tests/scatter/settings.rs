//! Options, their ranges, and capped searches.

use robfolio_core::Estimator;
use robfolio_scatter::{DetMcd, MAX_STARTS, Mcd, Mrcd, Mve, MveTrim, Pcs};

use crate::data::*;

#[test]
fn coverage_and_subset_size_set_h() {
    let returns = returns(&normal(75, 3, 0));
    let size = |mcd: Mcd| mcd.fit(&returns).unwrap().raw.unwrap().subset.len();
    assert_eq!([0.5, 0.75, 1.0].map(|coverage| size(Mcd::new().coverage(coverage))), [39, 57, 75]);
    assert_eq!(size(Mcd::new().subset_size(50)), 50);
}

#[test]
fn every_subset_size_works_or_is_explained() {
    let returns = returns(&normal(24, 3, 1));
    for size in 0..=25 {
        let fits = [
            Mcd::new().subset_size(size).fit(&returns),
            DetMcd::new().subset_size(size).fit(&returns),
            Pcs::new().subset_size(size).fit(&returns),
            Mve::new().subset_size(size).starts(16).fit(&returns),
            MveTrim::new().subset_size(size).fit(&returns),
            Mrcd::new().subset_size(size).fit(&returns),
        ];
        for fit in fits {
            match fit {
                Ok(fit) => assert_eq!(fit.raw.unwrap().subset.len(), size),
                Err(error) => {
                    assert!(!(12..=24).contains(&size), "{error}");
                    assert!(error.to_string().contains("`subset_size`"), "{size}: {error}");
                }
            }
        }
    }
}

#[test]
fn a_setting_out_of_range_names_its_flag() {
    let returns = returns(&normal(30, 2, 2));
    for coverage in [0.49, 1.01, f64::NAN] {
        let error = Mcd::new().coverage(coverage).fit(&returns).unwrap_err();
        assert!(error.to_string().starts_with("`coverage` must be from 0.5 to 1"));
        assert!(Mrcd::new().coverage(coverage).fit(&returns).is_err());
    }
    let error = Pcs::new().starts(0).fit(&returns).unwrap_err();
    assert_eq!(error.to_string(), "`starts` must be from 1 to 1000000, but is 0");
}

#[test]
fn starts_beyond_the_limit_are_capped_with_a_warning() {
    let moments = Mcd::new().starts(usize::MAX).moments(&returns(&normal(8, 2, 3))).unwrap();
    assert!(moments.warnings()[0].contains(&format!("capped at {MAX_STARTS}")));
}

#[test]
fn a_search_that_would_need_millions_of_starts_states_its_chance() {
    // 1 − (1 − 2⁻²¹)ᵏ for k = 500 and k = 8.
    let returns = returns(&normal(60, 20, 4));
    let warnings = Mcd::new().coverage(0.5).fit(&returns).unwrap().warnings;
    assert!(
        warnings[0].contains("500 starts") && warnings[0].contains("0.0002384"),
        "{warnings:?}"
    );
    let warnings = Pcs::new().coverage(0.5).starts(8).fit(&returns).unwrap().warnings;
    assert!(warnings[0].contains("0.000003815"), "{warnings:?}");
    assert!(Mcd::new().fit(&returns).unwrap().warnings.is_empty());
}

#[test]
fn the_seed_decides_the_starts() {
    let returns = returns(&normal(200, 30, 5));
    let fit = |seed| Mcd::new().starts(1).seed(seed).fit(&returns).unwrap();
    assert_eq!(fit(1), fit(1));
    assert_ne!(fit(1), fit(2));
}
