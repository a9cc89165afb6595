//! The studies, whole or in parts.
//!
//! Each has a `run`, which gives the whole or with `--range` a part, and a `summarize`, which
//! `merge` calls with the records of all parts.

mod charts;
pub(in crate::app) mod contamination;
mod design;
pub(in crate::app) mod exceedance;
mod figures;
mod merge;
mod part;
pub(in crate::app) mod portfolios;
mod sampling;
pub(in crate::app) mod utility;

pub(in crate::app) use merge::merge;
pub(in crate::app) use sampling::replications;
