//! Intraday grids, realized and jump-robust covariances, and their forecasts.
