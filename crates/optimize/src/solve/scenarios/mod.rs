//! Programs on the losses of single rows of returns.

pub(crate) mod cvar;
pub(crate) mod exact;
pub(crate) mod losses;
pub(crate) mod var;
