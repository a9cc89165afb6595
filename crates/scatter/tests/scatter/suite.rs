//! What each estimator promises. To add one, add its line; each promise names a function in
//! `properties.rs`.

use robfolio_scatter::*;

/// The part of an estimator's result that all have.
trait IntoFit {
    fn into_fit(self) -> Fit;
}

impl IntoFit for Fit {
    fn into_fit(self) -> Fit {
        self
    }
}

impl IntoFit for CellFit {
    fn into_fit(self) -> Fit {
        self.fit
    }
}

macro_rules! suite {
    ($($name:ident: $estimator:expr => $($promise:ident),*;)+) => {$(
        mod $name {
            use super::*;

            suite!(@tests $estimator =>
                definite, any_scale, many_assets, any_threads, hard_data $(, $promise)*);

            #[test]
            fn moments_are_those_of_the_fit() {
                use robfolio_core::Estimator;
                let returns = crate::data::returns(&crate::data::contaminated(60, 4, 1));
                let fit = $estimator.fit(&returns).unwrap().into_fit();
                assert_eq!($estimator.moments(&returns).unwrap(), fit.moments);
            }
        }
    )+};
    (@tests $estimator:expr => $($promise:ident),+) => {$(
        #[test]
        fn $promise() {
            crate::properties::$promise(&|returns| $estimator.fit(returns).map(IntoFit::into_fit));
        }
    )+};
}

suite! {
    sample: Sample::new() => affine, row_order, breakdown, unbiased;
    shrinkage: Shrinkage::new() => units, row_order, breakdown, unbiased, wide;
    ledoit_wolf: LedoitWolf::new() => orthogonal, row_order, breakdown, unbiased, wide;
    nonlinear: Nonlinear::new() => orthogonal, row_order, breakdown, unbiased, wide;
    mcd: Mcd::new().starts(100) => affine, breakdown, unbiased, finds_outliers;
    det_mcd: DetMcd::new() => units, row_order, breakdown, unbiased, finds_outliers;
    pcs: Pcs::new().starts(24) => affine, breakdown, unbiased, finds_outliers;
    mve: Mve::new().starts(100) => affine, breakdown, unbiased, finds_outliers;
    mve_trim: MveTrim::new() => affine, row_order, unbiased, finds_outliers;
    ogk: Ogk::new() => units, row_order, breakdown, unbiased, finds_outliers;
    mrcd: Mrcd::new() => units, row_order, breakdown, unbiased, finds_outliers, wide;
    cell_mcd: CellMcd::new() => units, row_order, breakdown, unbiased, finds_outliers, wide;
}
