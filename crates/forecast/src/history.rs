//! What each asset's own returns say of it, before any recipe.

use robfolio_core::Returns;
use robfolio_core::internal::linalg;

/// The mean and the variance of one period, from the returns that an asset has.
#[derive(Debug, Clone, Copy)]
pub struct History {
    /// The number of returns. A catch-up move is one.
    pub quotes: usize,
    pub mean: f64,
    /// About the mean.
    pub variance: f64,
}

impl History {
    /// One for each asset.
    pub fn of_each(returns: &Returns) -> Vec<Self> {
        let quotes = returns.observations();
        let (means, centred) = linalg::centre(returns.values());
        let history = |(asset, mean): (usize, f64)| {
            if returns.has_gaps_in(asset) {
                return Self::with_gaps(returns, asset);
            }
            let deviations = centred.col_as_slice(asset);
            let variance = linalg::dot(deviations, deviations) / (quotes.max(2) - 1) as f64;
            Self { quotes, mean, variance }
        };
        means.into_iter().enumerate().map(history).collect()
    }

    /// A move over k periods has k times the mean and k times the variance.
    fn with_gaps(returns: &Returns, asset: usize) -> Self {
        let cells = returns.column(asset).iter().enumerate();
        let moves: Vec<(f64, f64)> = cells
            .map(|(row, &value)| (value, returns.periods_spanned(row, asset) as f64))
            .filter(|&(_, periods)| periods > 0.0)
            .collect();
        // Measured from its first value, a constant column has a variance of exactly 0.
        let first = moves.first().map_or(0.0, |(value, periods)| value / periods);
        let periods: f64 = moves.iter().map(|(_, periods)| periods).sum();
        let excess: f64 = moves.iter().map(|(value, periods)| value - periods * first).sum();
        let mean = first + excess / periods.max(1.0);
        let square = |&(value, periods): &(f64, f64)| (value - periods * mean).powi(2) / periods;
        let variance = moves.iter().map(square).sum::<f64>() / (moves.len().max(2) - 1) as f64;
        Self { quotes: moves.len(), mean, variance }
    }

    /// Whether the returns are interest and not risk: their mean outweighs their spread.
    ///
    /// A scatter about zero would take that interest for volatility. The spread need not be zero, as
    /// prices are rounded and interest accrues over weekends. In few rows a risky asset's mean can be
    /// large by chance, so more is asked of it there.
    pub fn is_cash(self) -> bool {
        self.mean.abs() >= (1.0 + 50.0 / self.quotes as f64) * self.variance.sqrt()
    }
}
