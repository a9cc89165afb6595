//! Programs on the losses of single rows of returns.

pub(crate) mod cvar;
pub(crate) mod exact;
mod hinges;
pub(crate) mod losses;
pub(crate) mod var;
