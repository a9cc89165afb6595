//! A file per problem class, and in `shared` what every allocator must do.

mod chance;
mod constraints;
mod differential;
mod erc;
mod frontier;
mod guarantee;
mod historical_var;
mod hrp;
mod limits;
mod mandate;
mod market;
mod max_return;
mod max_sharpe;
mod min_cvar;
mod min_variance;
mod outsider;
mod positions;
mod predictable;
mod resampled;
mod robust;
mod settings;
mod shared;
mod singular;
mod support;
mod terms;
mod utility;
