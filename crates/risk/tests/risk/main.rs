//! The risk of given weights, against peers, closed forms and plain recomputation.

mod coverage;
mod replication;
mod tail;
