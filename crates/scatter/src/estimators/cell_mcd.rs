//! The cellwise minimum covariance determinant.

use robfolio_core::faer::Mat;
use robfolio_core::internal::text;
use robfolio_core::{Estimator, Failure, Moments, Returns};

use super::sample::constant_asset_warning;
use crate::cellwise::{Cells, ROWS_PER_ASSET, Solution, cell_fit, solve};
use crate::diagnostics::diagnose_with_gaps;
use crate::fit::Estimate;
use crate::incomplete::{short_history_margin, strangers_warning};
use crate::settings::Size;
use crate::{CellFit, Error};

/// The cellwise minimum covariance determinant: it leaves out single cells, not whole rows.
///
/// With O the cells that a row keeps, it seeks the flags, location μ and scatter Σ that minimise
///
/// Σ over the rows of [ln det 2πΣ_OO + (x − μ)_O'·Σ_OO⁻¹·(x − μ)_O + Σ over the flagged cells of qⱼ],
///
/// and keeps at least ⌈γn⌉ of each asset's n cells. The penalty qⱼ is χ²(1, 0.99) + ln 2πCⱼ, where Cⱼ
/// is the asset's variance given the row's other assets. So a cell is flagged if it lies about 2.58
/// standard deviations from what the rest of its row leads one to expect, as 1% of clean normal
/// cells do. Cells that are [missing](Returns::is_missing) cost no penalty. Nor do catch-up moves,
/// which take no part in the fit, and are then judged against the sum expected over their gap.
///
/// Source: Raymaekers and Rousseeuw (2024), "The cellwise minimum covariance determinant estimator".
/// This differs from it in the following.
///
/// - It starts from pairwise correlations without the far cells, and renews Cⱼ up to five times. It
///   chooses flags row by row, the most telling first, so the order of the assets does not matter.
/// - Each EM step adds 0.074·Cⱼ to the variances, which is what the flagged 1% takes from normal
///   data. At least 10⁻⁴ of a robust variance is added, which bounds the eigenvalues.
/// - If some asset has n < 5p returns, (5p − n)/4 rows of a one-factor model join the data, with a
///   warning. So it serves any number of assets.
/// - The variance of an asset with n returns, beside one with N, is raised by (1 + 8/n)/(1 + 8/N).
///
/// A constant asset, such as cash, gets a variance of zero and has no effect on the others. Nothing
/// is drawn at random.
///
/// # Settings
///
/// | method | default | range |
/// |---|---|---|
/// | [`coverage`](Self::coverage) | 0.75 | 0.5 to 1 |
/// | [`subset_size`](Self::subset_size) | from the coverage | n/2 to n |
///
/// # Errors
///
/// - [`Error::TooFewObservations`] with fewer than 8 rows.
/// - [`Error::TooFewReturns`] if gaps leave an asset fewer than 8 returns of one period.
/// - [`Error::Setting`] if a setting is out of its range.
/// - [`Error::ExactFit`] if an asset has one and the same return in the share γ of its cells, but
///   not in all.
/// - [`Error::NoEigenvalues`] if cells that must be kept are so wild that a factorisation fails.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Returns, Stream, faer::Mat};
/// use robfolio_scatter::CellMcd;
///
/// let mut stream = Stream::new(1, 0);
/// let mut draw = || stream.uniform() - 0.5;
/// let market: Vec<f64> = (0..200).map(|_| 0.04 * draw()).collect();
/// let mut values = Mat::from_fn(200, 4, |row, _| market[row] + 0.01 * draw());
/// values[(10, 2)] = 0.5; // a bad price
///
/// let found = CellMcd::new().fit(&Returns::unnamed(values)?)?;
/// let bad = found.outliers.iter().find(|cell| cell.row == 10 && cell.asset == "A3").unwrap();
/// assert!((bad.expected - market[10]).abs() < 0.01);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct CellMcd {
    size: Size,
}

impl CellMcd {
    const NAME: &str = "cell-mcd";

    /// The default settings.
    #[must_use]
    pub fn new() -> Self {
        Self::default()
    }

    /// The least share γ of each asset's cells to keep, from 0.5 to 1. The default is 0.75. At 1 no
    /// cell is left out, and this is the normal maximum-likelihood estimate for data with gaps.
    #[must_use]
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.size = Size::Coverage(coverage);
        self
    }

    /// The least number of an asset's cells to keep, in place of a [`coverage`](Self::coverage). An
    /// asset with gaps keeps the same share of those that it has.
    #[must_use]
    pub fn subset_size(mut self, cells: usize) -> Self {
        self.size = Size::Rows(cells);
        self
    }

    /// The estimate, with the flagged cells and the usual diagnostics.
    ///
    /// # Errors
    ///
    /// See [`CellMcd`](Self#errors).
    pub fn fit(&self, returns: &Returns) -> Result<CellFit, Error> {
        let (cells, solution) = self.search(returns)?;
        let ruinous = cells.most_flagged.iter().min().map_or(1, |most| most + 1);
        let estimate = Estimate {
            breakdown_point: ruinous as f64 / returns.observations() as f64,
            ..Estimate::new(moments(returns, &cells, &solution)?)
        };
        Ok(cell_fit(diagnose_with_gaps(returns, estimate), returns, &cells, &solution))
    }

    fn search(&self, returns: &Returns) -> Result<(Cells, Solution), Error> {
        let rows = returns.observations();
        self.size.check(rows.div_ceil(2), rows)?;
        let coverage = match self.size {
            Size::Coverage(coverage) => coverage,
            Size::Rows(size) => size as f64 / rows as f64,
        };
        let cells = Cells::new(Self::NAME, returns, coverage)?;
        let solution = solve(&cells, coverage)?;
        Ok((cells, solution))
    }
}

impl Estimator for CellMcd {
    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        let (cells, solution) = self.search(returns)?;
        Ok(moments(returns, &cells, &solution)?)
    }

    fn accepts_gaps(&self) -> bool {
        true
    }
}

/// The solution in the units of the returns, with the constant assets put back.
fn moments(returns: &Returns, cells: &Cells, solution: &Solution) -> Result<Moments, Error> {
    let most = cells.counts.iter().copied().max().unwrap_or(returns.observations());
    // The steps divide by n, and a covariance by n − 1.
    let unbiasing = (most as f64 / (most - 1) as f64).sqrt();
    let mut location = cells.standard.centre.clone();
    let mut scales = Vec::new();
    for (asset, &column) in cells.columns.iter().enumerate() {
        let scale = cells.standard.scale[column];
        location[column] += scale * solution.location[asset];
        scales.push(scale * unbiasing * short_history_margin(cells.counts[asset], most));
    }
    let mut scatter = Mat::zeros(location.len(), location.len());
    for (j, &column) in cells.columns.iter().enumerate() {
        for (i, &row) in cells.columns.iter().enumerate() {
            scatter[(row, column)] = solution.scatter[(i, j)] * (scales[i] * scales[j]);
        }
    }
    let constant = constant_asset_warning(returns, &location, |j| scatter[(j, j)]);
    let warnings = constant.into_iter().chain(warnings(returns, cells, solution));
    let rows = cells.counts.iter().sum::<usize>().checked_div(cells.assets()).unwrap_or(most);
    let moments = Moments::of(returns, location, scatter)?;
    Ok(moments.with_effective_observations(rows as f64).with_warnings(warnings))
}

fn warnings(returns: &Returns, cells: &Cells, solution: &Solution) -> Vec<String> {
    let name = |asset: usize| &returns.assets()[cells.columns[asset]];
    let mut warnings = Vec::from_iter(strangers_warning(returns, &cells.columns));
    if cells.least_count() < ROWS_PER_ASSET * cells.assets() {
        warnings.push(format!(
            "cell-mcd wants {} returns of each asset, {ROWS_PER_ASSET} times the number of assets, \
             but has as few as {}; its correlations were shrunk towards one factor, and it may \
             miss bad cells",
            ROWS_PER_ASSET * cells.assets(),
            cells.least_count()
        ));
    }
    let crowded = solution.crowded.iter().filter(|&&asset| cells.most_flagged[asset] > 0);
    let crowded = text::list(crowded.map(|&asset| name(asset)));
    if !crowded.is_empty() {
        warnings.push(format!(
            "more cells of {crowded} look wrong than `coverage` lets cell-mcd leave out; check for \
             stale prices or a change of scale"
        ));
    }
    let replicated = text::list(solution.replicated().map(name));
    if !replicated.is_empty() {
        warnings.push(format!(
            "other assets all but replicate {replicated}, so the risk between them is cell-mcd's \
             floor and no estimate; leave one out"
        ));
    }
    warnings
}
