//! Settings out of range are refused by their flag.

use robfolio_optimize::*;

use crate::market::Case;
use crate::support::refusal;

#[test]
fn of_allocators() {
    let (case, cap) = (Case::long_only(0, 30, 3).resampled(3), Limit::Volatility(0.1));
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        let allocators: [(&dyn Allocator, &str); 12] = [
            (&MaxReturn::new(Limit::Volatility(bad)), "`max_risk`"),
            (&MaxReturn::new(Limit::value_at_risk(0.1, bad)), "`var_level`"),
            (&Resampled::new(Limit::Volatility(bad)), "`max_risk`"),
            (&Utility::new().risk_aversion(bad), "`risk_aversion`"),
            (&MinCvar::new().level(bad), "`var_level`"),
            (&Chance::new(cap).discard(bad), "`discard`"),
            (&Chance::utility(bad), "`risk_aversion`"),
            (&Robust::new(bad), "`max_risk`"),
            (&Robust::new(0.1).mean_confidence(bad), "`mean_confidence`"),
            (&Robust::new(0.1).scatter_confidence(bad), "`scatter_confidence`"),
            (&HistoricalVar::new(0.1).level(bad), "`var_level`"),
            (&HistoricalVar::new(0.1).time_limit(bad), "`time_limit`"),
        ];
        for (allocator, flag) in allocators {
            assert!(!refusal(allocator.check(), &[flag]).is_infeasible());
            refusal(allocator.allocate(&case.problem()), &[flag]);
        }
    }
    refusal(MinVariance::new().min_return(f64::NAN).check(), &["`min_return`"]);
    refusal(MaxSharpe::new().risk_free(f64::NAN).check(), &["`risk_free`"]);
}

#[test]
fn a_confidence_given_as_the_level_is_refused() {
    refusal(MaxReturn::new(Limit::value_at_risk(0.1, 0.95)).check(), &["`var_level`", "0.05"]);
    refusal(HistoricalVar::new(0.1).level(0.95).check(), &["`var_level`", "0.05"]);
    refusal(MinCvar::new().level(0.95).check(), &["`var_level`", "0.05"]);
}

#[test]
fn of_constraints() {
    let free = Constraints::new;
    refusal(free().min_weight(-0.1).check(), &["`min_weight`", "`allow_short`"]);
    refusal(free().max_weight(f64::NAN).check(), &["`max_weight`"]);
    refusal(free().max_turnover(-1.0).check(), &["`max_turnover`"]);
    refusal(free().group("bonds", ["a"], 0.6, 0.4).check(), &["`group` bonds"]);
    refusal(free().group("bonds", ["a"], 0.0, f64::NAN).check(), &["`group` bonds"]);
}
