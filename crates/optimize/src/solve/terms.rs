//! The parts of a region that take more than a row, written once for linear and cone programs.

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::{self, dot};

use super::affine::Affine;
use crate::Error;
use crate::region::{Region, Tracking};
use crate::vector::max_abs;

/// A Cholesky factor whose diagonal has an entry below this share of the largest is mostly
/// rounding from there on.
const LEAST_PIVOT: f64 = 1e-4;

/// ‖body‖ ≤ head.
#[derive(Debug, Clone)]
pub(crate) struct Cone {
    pub head: Affine,
    pub body: Vec<Affine>,
}

/// Rows whose Euclidean norm is factor·√(x'Ax), for the variables x from `first` on.
pub(crate) fn norm_rows(
    first: usize,
    matrix: MatRef<'_, f64>,
    factor: f64,
) -> Result<Vec<Affine>, Error> {
    let root = linalg::square_root(matrix).ok_or(Error::Indefinite)?;
    // A singular matrix leaves columns of rounding, which only unsettle the solver.
    let noise = 1e-7 * root.norm_max();
    let columns = (0..root.ncols()).map(|j| root.col_as_slice(j));
    let columns = columns.filter(|column| max_abs(column) >= noise);
    Ok(columns.map(|column| Affine::default().plus(first, column, factor)).collect())
}

/// As [`norm_rows`] for the first variables, with half the entries where Cholesky's factor serves.
fn triangular_norm_rows(matrix: MatRef<'_, f64>, factor: f64) -> Result<Vec<Affine>, Error> {
    let size = matrix.nrows();
    if let Some(lower) = linalg::cholesky(matrix)
        && (0..size).all(|j| lower[(j, j)] > LEAST_PIVOT * matrix[(j, j)].sqrt())
    {
        let row = |j: usize| Affine::default().plus(j, &lower.col_as_slice(j)[j..], factor);
        return Ok((0..size).map(row).collect());
    }
    norm_rows(0, matrix, factor)
}

/// A program whose first variables are the weights, or a multiple of them.
pub(crate) trait Program {
    /// Adds a variable that is at least 0 and at least `floor`, and gives its index.
    fn add_positive_part(&mut self, floor: Affine) -> usize;

    /// A constant of the region, times that multiple.
    fn amount(&self, value: f64) -> Affine;

    /// Adds factor·`entry` to the objective.
    fn add_to_objective(&mut self, entry: &Affine, factor: f64);

    /// An expression that is at least Σ ratesᵢ·|wᵢ − originsᵢ|, and can be brought down to it.
    ///
    /// As |x| = x + 2·max(−x, 0), it takes one variable for each weight whose bounds lie on both
    /// sides of its origin.
    fn add_distance(&mut self, region: &Region<'_>, origins: &[f64], rates: &[f64]) -> Affine {
        let mut slopes = rates.to_vec();
        let mut shortfalls = Affine::default();
        for (i, &origin) in origins.iter().enumerate() {
            if region.upper[i] <= origin {
                slopes[i] = -rates[i];
            } else if region.lower[i] < origin && rates[i] > 0.0 {
                let shortfall = self.add_positive_part(self.amount(origin).plus_variable(i, -1.0));
                shortfalls = shortfalls.plus_variable(shortfall, 2.0 * rates[i]);
            }
        }
        self.amount(-dot(&slopes, origins)).plus(0, &slopes, 1.0).plus_affine(&shortfalls, 1.0)
    }

    /// An expression for Σ|wᵢ|.
    fn add_gross_exposure(&mut self, region: &Region<'_>) -> Affine {
        self.add_distance(region, &vec![0.0; region.count()], &vec![1.0; region.count()])
    }

    /// An expression for what trading costs a period, if the region has costs.
    fn add_trading_cost(&mut self, region: &Region<'_>) -> Option<Affine> {
        let costs = region.costs.as_ref()?;
        Some(self.add_distance(region, &costs.holdings, &costs.rates))
    }

    /// An expression for the expected return under `means` after costs, less `rate`, with cash at
    /// `cash_rate`. Under full investment any rate may stand in for that.
    fn add_return_above(
        &mut self,
        region: &Region<'_>,
        means: &[f64],
        cash_rate: f64,
        rate: f64,
    ) -> Affine {
        let excess: Vec<f64> = means.iter().map(|mean| mean - cash_rate).collect();
        let surplus = self.amount(cash_rate - rate).plus(0, &excess, 1.0);
        match self.add_trading_cost(region) {
            Some(cost) => surplus.plus_affine(&cost, -1.0),
            None => surplus,
        }
    }

    /// Adds factor times the cost of trading to the objective.
    fn pay_costs(&mut self, region: &Region<'_>, factor: f64) {
        if let Some(cost) = self.add_trading_cost(region) {
            self.add_to_objective(&cost, factor);
        }
    }

    /// Has the program maximise the expected return under `means` after costs, in units of `scale`.
    fn seek_return(&mut self, region: &Region<'_>, means: &[f64], scale: f64) {
        let excess = Affine::default().plus(0, &region.excess_returns(means), 1.0);
        self.add_to_objective(&excess, -1.0 / scale);
        self.pay_costs(region, 1.0 / scale);
    }

    /// The cone that keeps the tracking error within `limit`.
    fn tracking_cone(&self, tracking: &Tracking<'_>, limit: f64) -> Result<Cone, Error> {
        let room = (limit.powi(2) - tracking.residual.powi(2)).max(0.0).sqrt();
        // In units of the limit itself, unless that would blow up the coefficients.
        let unit = room.max(1e-2 * tracking.typical_volatility);
        let mut body = triangular_norm_rows(tracking.scatter, 1.0 / unit)?;
        for row in &mut body {
            let of_benchmark = self.amount(row.at(&tracking.benchmark));
            *row = std::mem::take(row).plus_affine(&of_benchmark, -1.0);
        }
        Ok(Cone { head: self.amount(room / unit), body })
    }
}
