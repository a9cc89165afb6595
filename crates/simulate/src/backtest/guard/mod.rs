//! A risk limit that is kept by the forecast's own out-of-sample record.

mod keeper;
mod promise;
mod quantile;
mod record;

pub(super) use keeper::Keeper;
pub use promise::{Guard, Promise};
pub use record::{Breach, GuardRecord, SizedBy, Sizing};
