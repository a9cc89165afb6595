//! Robust covariance estimation and portfolio construction.

pub use robfolio_core::*;
pub use robfolio_io as io;
pub use robfolio_optimize as optimize;
pub use robfolio_realized as realized;
pub use robfolio_report as report;
pub use robfolio_scatter as scatter;
pub use robfolio_simulate as simulate;
