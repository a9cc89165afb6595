//! Synthetic markets, resampling, walk-forward backtests, studies and hypothesis tests.
