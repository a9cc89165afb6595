//! A dense parametric active-set method for min ½x'Hx + c'x under bounds and a few rows.
//!
//! The state is always the optimum for its own c. Its one move is to push c along a direction, as
//! far as the next change of the active set. Solving, enforcing a violated row and tracing the
//! efficient frontier are all such pushes. Only the free variables are factorised, so a step costs
//! O(pk) for k assets held.
//!
//! Source: Best, "An Algorithm for the Solution of the Parametric Quadratic Programming Problem"
//! (1996).
//!
//! | file | job |
//! |---|---|
//! | `state` | the point, its multipliers and its active set |
//! | `start` | from any weights within the bounds to the optimum |
//! | `direction` | the rates at which they change under a push |
//! | `step` | the ratio test, and the change of the active set |
//! | `enforce` | a row that the start violates |
//! | `trades` | the limit on turnover |
//! | `verify` | the optimality conditions, recomputed |

mod direction;
mod enforce;
mod start;
mod state;
mod step;
mod trades;
mod verify;

pub(super) use self::state::{ActiveSet, Stall};
