//! The forecasts against their promises, and against plain versions of their recipes.

// The data and the promises that every estimator shares. Not all of them apply to a forecast.
#[allow(dead_code)]
#[path = "../../../scatter/tests/scatter/data.rs"]
mod data;

mod calendar;
mod diagnostics;
mod gaps;
mod hard_data;
mod plain;
mod properties;
mod robustness;
mod suite;
