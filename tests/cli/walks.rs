//! Backtests by the calendar, with delays, holdings and given weights.
