//! The numerical methods behind the allocators.
//!
//! A dense active-set method answers first. Whatever it cannot settle or verify goes to Clarabel.

mod active_set;
pub(crate) mod affine;
pub(crate) mod cones;
pub(crate) mod conflict;
pub(crate) mod conic;
mod critical_line;
pub(crate) mod deadline;
pub(crate) mod discarding;
pub(crate) mod efficient;
mod factor;
pub(crate) mod linear;
pub(crate) mod pencil;
pub(crate) mod riskless_trades;
pub(crate) mod scenarios;
pub(crate) mod sqp;
pub(crate) mod target;
