//! What the estimators that accept gaps share.

mod conditional;
mod overlap;
mod strangers;

pub use conditional::{Conditional, Precision};
pub use overlap::{Overlap, lift_eigenvalues};
pub use strangers::strangers_warning;

/// A variance from n returns is raised by this over n.
///
/// With a kurtosis of 5, the true variance is on average 1 + 4/n times its estimate. An optimizer
/// buys the assets whose estimate fell short, so the margin is twice that.
const MARGIN: f64 = 8.0;

/// What the volatility of an asset with so many `returns` is multiplied by, beside one that has the
/// `most`. It is 1 if it has as many.
pub fn short_history_margin(returns: usize, most: usize) -> f64 {
    let margin = |count: usize| 1.0 + MARGIN / count as f64;
    (margin(returns) / margin(most)).sqrt()
}
