//! The figures of a series of simple returns.

use robfolio_core::internal::summary;

/// A volatility per period below this is the rounding of prices and of a solver's weights.
pub(super) const RESIDUE: f64 = 1e-9;

/// So many returns that all but equal their mean are interest on cash, whose prices were written
/// with few digits. No risky asset has a Sharpe ratio of 100 a period.
const ACCRUAL_PERIODS: usize = 10;
const ACCRUAL_NOISE: f64 = 0.01;

/// The sample standard deviation, or 0 if that is only rounding.
pub(super) fn volatility(returns: &[f64]) -> f64 {
    let deviation = summary::standard_deviation(returns);
    let is_accrual = returns.len() >= ACCRUAL_PERIODS
        && deviation <= ACCRUAL_NOISE * summary::mean(returns).abs();
    if deviation <= RESIDUE || is_accrual { 0.0 } else { deviation }
}

/// (mean − risk-free rate) / volatility, unless the volatility is 0.
pub(super) fn sharpe_ratio(returns: &[f64], risk_free: f64) -> Option<f64> {
    let volatility = volatility(returns);
    (volatility > 0.0).then(|| (summary::mean(returns) - risk_free) / volatility)
}

/// (mean − risk-free rate) / the root mean square of the shortfalls below that rate, taken over
/// all periods; none if there is no shortfall, or no volatility.
pub(super) fn sortino_ratio(returns: &[f64], risk_free: f64) -> Option<f64> {
    let shortfalls: Vec<f64> = returns.iter().map(|gain| (risk_free - gain).max(0.0)).collect();
    let downside = root_mean_square(&shortfalls);
    let has_risk = downside > RESIDUE && volatility(returns) > 0.0;
    has_risk.then(|| (summary::mean(returns) - risk_free) / downside)
}

/// The compound return a year over the deepest drawdown; none without a drawdown or a year.
pub(super) fn calmar_ratio(returns: &[f64], periods_per_year: Option<f64>) -> Option<f64> {
    let yearly = (periods_per_year? * compound_return(returns).ln_1p()).exp_m1();
    let drawdown = max_drawdown(returns);
    Some(yearly / drawdown).filter(|ratio| drawdown > RESIDUE && ratio.is_finite())
}

/// The volatility about zero.
pub(super) fn root_mean_square(returns: &[f64]) -> f64 {
    let squares: f64 = returns.iter().map(|gain| gain * gain).sum();
    (squares / returns.len().max(1) as f64).sqrt()
}

/// The constant return that compounds to the same end; −1 if everything was lost.
pub(super) fn compound_return(returns: &[f64]) -> f64 {
    let log_growth: f64 = returns.iter().map(|gain| gain.max(-1.0).ln_1p()).sum();
    (log_growth / returns.len() as f64).exp_m1()
}

/// The deepest fall of the compounded value from an earlier peak, as a positive share.
pub(super) fn max_drawdown(returns: &[f64]) -> f64 {
    // The value is kept as a share of its peak, which cannot overflow.
    let mut of_peak = 1.0_f64;
    let mut lowest = 1.0_f64;
    for gain in returns {
        of_peak = (of_peak * (1.0 + gain)).clamp(0.0, 1.0);
        lowest = lowest.min(of_peak);
    }
    1.0 - lowest
}
