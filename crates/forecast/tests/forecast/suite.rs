//! What each forecast promises. Each promise names a function in a module of these tests.

use robfolio_core::Returns;
use robfolio_core::faer::Mat;
use robfolio_forecast::{Error, ForecastFit, Iewma, Tempered};

pub type Fitter = fn(&Returns) -> Result<ForecastFit, Error>;

pub const TEMPERED: Fitter = |returns| Tempered::new().fit(returns);
pub const IEWMA: Fitter = |returns| Iewma::new().fit(returns);

/// The forecast covariance of undated values.
pub fn scatter(fit: Fitter, values: &Mat<f64>) -> Mat<f64> {
    fit(&crate::data::returns(values)).unwrap().fit.moments.scatter().to_owned()
}

macro_rules! suite {
    ($($module:ident::$promise:ident),+ $(,)?) => {
        mod tempered {$(
            #[test]
            fn $promise() {
                crate::$module::$promise(super::TEMPERED);
            }
        )+}
        mod iewma {$(
            #[test]
            fn $promise() {
                crate::$module::$promise(super::IEWMA);
            }
        )+}
    };
}

suite! {
    properties::definite,
    properties::wide,
    properties::units,
    properties::any_scale,
    properties::asset_order,
    properties::any_threads,
    properties::unbiased,
    properties::follows_the_market,
    properties::follows_one_asset,
    properties::follows_a_correlation,
    hard_data::cash_has_no_risk_and_disturbs_nothing,
    hard_data::rounded_interest_is_cash,
    hard_data::twins_keep_their_variance,
    hard_data::still_rows_lower_the_variance_by_their_share,
    hard_data::few_rows_are_served_or_counted,
    hard_data::any_data_give_a_finite_answer,
    gaps::holidays_lower_neither_risk_nor_correlation,
    gaps::a_halt_does_not_lower_the_risk,
    gaps::weekly_quotes_among_daily_ones_keep_their_correlation,
    gaps::a_young_asset_costs_the_others_nothing,
    gaps::a_young_assets_hedged_risk_is_not_understated,
    gaps::a_twin_with_holidays_stays_a_twin,
    gaps::an_asset_without_a_history_gets_the_largest_risk,
    gaps::cash_with_gaps_is_cash,
    gaps::any_gaps_give_a_definite_matrix_in_any_order_and_units,
    gaps::rows_are_judged_by_the_assets_that_they_have,
}
