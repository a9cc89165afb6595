//! The moment of a rebalancing.

use crate::Returns;

/// All that a strategy may know when it rebalances.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Decision<'a> {
    /// The latest returns of the assets that can be held.
    pub window: &'a Returns,
    /// The first row of the whole panel that is not known yet: the window ends before it. The
    /// weights are held from there, or from so many rows later as a backtest delays its trades.
    pub period: usize,
    /// Where each of the window's assets stands in the whole panel, if the window is part of one.
    pub columns: Option<&'a [usize]>,
    /// The weights now held in the window's assets. `None` before the first purchase, and for
    /// strategies that do not ask for them.
    pub holdings: Option<&'a [f64]>,
    /// The halted assets that are held, with their shares of the whole portfolio. They cannot be
    /// traded and are not in the window. `holdings` and the [`Target`](crate::Target) are
    /// shares of the rest.
    pub frozen: &'a [(String, f64)],
    /// The share of `holdings` that assets which left the universe have freed, such as the proceeds
    /// of a delisting. Reinvesting it does not count against a limit on turnover.
    pub proceeds: f64,
    /// The turnover, as a share of the whole portfolio, that selling starting holdings outside the
    /// universe takes. It counts against a limit on turnover, and so does reinvesting it.
    pub forced_sales: f64,
}

impl<'a> Decision<'a> {
    /// A decision right after `window`, with nothing held.
    pub fn new(window: &'a Returns) -> Self {
        let period = window.observations();
        Self {
            window,
            period,
            columns: None,
            holdings: None,
            frozen: &[],
            proceeds: 0.0,
            forced_sales: 0.0,
        }
    }

    /// Places the window in its panel.
    #[must_use]
    pub fn at(mut self, period: usize, columns: &'a [usize]) -> Self {
        self.period = period;
        self.columns = Some(columns);
        self
    }
}
