//! The estimators against their promises, closed forms, brute force and R.

mod cell_mcd;
mod data;
mod diagnostics;
mod ellipsoids;
mod hard_data;
mod mcd;
mod peers;
mod properties;
mod settings;
mod shrinkage;
mod suite;
mod warm_start;
