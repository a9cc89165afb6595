//! One allocator a file. Each checks its settings, builds the region, solves, and checks the
//! answer; `utility` is the shortest.

mod benchmark;
mod chance;
mod eigen;
mod equal;
mod erc;
mod historical_var;
mod hrp;
mod inverse_volatility;
mod max_diversification;
mod max_return;
mod max_sharpe;
mod min_cvar;
mod min_tracking;
mod min_variance;
mod predictable;
mod proportions;
mod resampled;
mod robust;
mod tail;
mod utility;

pub use benchmark::Benchmark;
pub use chance::Chance;
pub use eigen::Eigen;
pub use equal::Equal;
pub use erc::Erc;
pub use historical_var::HistoricalVar;
pub use hrp::{Hrp, Linkage};
pub use inverse_volatility::InverseVolatility;
pub use max_diversification::MaxDiversification;
pub use max_return::MaxReturn;
pub use max_sharpe::MaxSharpe;
pub use min_cvar::MinCvar;
pub use min_tracking::MinTracking;
pub use min_variance::MinVariance;
pub use predictable::Predictable;
pub use resampled::Resampled;
pub use robust::{Robust, Uncertainty};
pub use utility::Utility;
