//! The volatility of one series, as it could be known before each period.

/// Half-lives in trading days with their shares of the variance: those of `tempered`'s level. The
/// short one follows a crash, and the long one remembers it in the calm that comes after.
const HALF_LIVES: [(f64, f64); 2] = [(10.0, 0.7), (125.0, 0.3)];

/// Data with fewer rows a year than this are weekly or slower, and get half the half-lives.
const SLOW_YEAR: f64 = 100.0;

/// The forecast for each period from those before it, and last that for the period after the data.
/// The mean is taken as zero.
pub(crate) fn volatilities(returns: &[f64], periods_per_year: Option<f64>) -> Vec<f64> {
    let is_slow = periods_per_year.is_some_and(|periods| periods < SLOW_YEAR);
    let stretch = if is_slow { 0.5 } else { 1.0 };
    let mut variances = vec![0.0; returns.len() + 1];
    for (half_life, share) in HALF_LIVES {
        let decay = 0.5_f64.powf(1.0 / (stretch * half_life));
        let mut squares = 0.0;
        let mut weights = 0.0;
        for (gain, variance) in returns.iter().zip(&mut variances[1..]) {
            squares = decay * squares + gain * gain;
            weights = decay * weights + 1.0;
            *variance += share * squares / weights;
        }
    }
    variances.into_iter().map(f64::sqrt).collect()
}
