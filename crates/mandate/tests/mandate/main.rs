//! The crate as its users call it. One program, since linking is most of a test's cost.

mod covariance;
mod language;
mod means;
mod orders;
mod support;
mod table;
