//! The numerical methods behind the allocators. They know regions and moments, and no portfolios.
//!
//! A quick method answers first, and its answer is checked. Whatever it cannot settle goes to
//! Clarabel's interior-point method, in `conic`.
//!
//! | problem | entry | the quick method | for Clarabel |
//! |---|---|---|---|
//! | a point of the efficient frontier | `efficient` | `critical_line`, on the `active_set` | `efficient::general` |
//! | one quadratic objective | `quadratic` | `pieces`, on the `active_set` | `quadratic` |
//! | limits in many resamples | `discarding` | `sqp`, on the `active_set` | `cones` |
//! | losses of single rows | `scenarios` | a simplex method, in `scenarios::hinges` | `linear`, `scenarios::var` |
//! | whether there is any portfolio | `conflict` | the simplex method | `linear` |
//! | shares of risk | `risk_parity` | coordinate descent | |
//! | shares of risk within limits | `limited_parity` | Newton's method, on `quadratic` | |
//! | a tree of correlations | `hierarchy` | kodama's linkage | |
//! | which assets to hold | `selection` | exchanges, on any of the above | |
//! | the best ratio of two variances | `pencil` | an eigenvector | |

mod active_set;
pub(crate) mod affine;
mod cholesky;
pub(crate) mod cones;
pub(crate) mod conflict;
pub(crate) mod conic;
mod critical_line;
pub(crate) mod deadline;
pub(crate) mod discarding;
pub(crate) mod efficient;
pub(crate) mod hierarchy;
pub(crate) mod limited_parity;
pub(crate) mod linear;
pub(crate) mod pencil;
mod pieces;
pub(crate) mod quadratic;
pub(crate) mod risk_parity;
pub(crate) mod riskless_trades;
pub(crate) mod scenarios;
pub(crate) mod selection;
pub(crate) mod sqp;
pub(crate) mod target;
pub(crate) mod terms;
