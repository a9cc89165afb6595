//! Synthetic markets whose truth is known.

mod calendar;
mod daily;
mod intraday;
mod jump_diffusion;
mod model;
mod outliers;

pub use daily::{Market, Prices, Simulation};
pub use intraday::{IntradaySimulation, TrueDay, TrueJump};
pub use jump_diffusion::JumpDiffusion;
pub(crate) use model::Model;
pub use outliers::{OutlierShape, Outliers};

/// Where every simulated price starts.
const FIRST_PRICE: f64 = 100.0;
