//! Distances, outliers and conditioning of any estimate.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg;
use robfolio_core::{Moments, Returns};

use crate::conditioning::{NEARLY_FLAT, near_copy_warning};
use crate::error::relation;
use crate::factors::outlier_limit;
use crate::fit::Estimate;
use crate::incomplete::{Conditional, Precision};
use crate::kernels::FLAT;
use crate::search::{Standardiser, Subset, Table};
use crate::{Driver, Fit, Outlier};

/// Drivers are listed until they explain this share of the squared distance.
const EXPLAINED: f64 = 0.8;

const MOST_DRIVERS: usize = 5;

/// With fewer rows per asset, distances are far from chi-square.
const ROWS_PER_ASSET: usize = 2;

/// Adds the diagnostics to an estimate.
pub fn diagnose(returns: &Returns, estimate: Estimate) -> Fit {
    diagnose_rows(returns, estimate, false)
}

/// The same for an estimator that accepts gaps: each row is judged by its returns of one period.
/// With gaps there is no sample covariance to give classical distances.
pub fn diagnose_with_gaps(returns: &Returns, estimate: Estimate) -> Fit {
    diagnose_rows(returns, estimate, returns.has_gaps())
}

fn diagnose_rows(returns: &Returns, estimate: Estimate, skips_gaps: bool) -> Fit {
    let Estimate { moments, breakdown_point, shrinkage, kept, raw, volume_path } = estimate;
    let (observations, assets) = (returns.observations(), returns.assets().len());
    let classical = (observations > assets && !skips_gaps)
        .then(|| Whitened::new(returns, &Moments::sample(returns), false));
    let classical_distances = classical.flatten().map(|whitened| whitened.distances());
    let cutoff = outlier_limit(assets).sqrt();
    let whitened = Whitened::new(returns, &moments, skips_gaps);
    let mut fit = Fit {
        distances: whitened.as_ref().map(Whitened::distances),
        classical_distances,
        cutoff,
        outliers: Vec::new(),
        condition_number: whitened.as_ref().and_then(|_| condition_number(&moments)),
        breakdown_point,
        shrinkage,
        kept,
        raw,
        volume_path,
        warnings: moments.warnings().to_vec(),
        moments,
    };
    if let (Some(whitened), Some(distances)) = (&whitened, &fit.distances) {
        fit.outliers = whitened.outliers(returns, distances, cutoff);
        fit.warnings.extend(whitened.near_copy(returns, shrinkage.is_some()));
        if observations < ROWS_PER_ASSET * assets {
            fit.warnings.push(format!(
                "with {observations} observations of {assets} assets the chi-square cutoff is only \
                 a rough guide to outliers; compare the distances with each other"
            ));
        }
    } else {
        fit.warnings.push(no_distances(returns));
    }
    fit
}

fn condition_number(moments: &Moments) -> Option<f64> {
    let values = linalg::eigenvalues(moments.scatter())?;
    Some(values.last()? / values[0]).filter(|ratio| ratio.is_finite() && *ratio > 0.0)
}

/// The assets that are linearly dependent over all the rows, and whether each is constant.
pub fn dependent_assets(returns: &Returns) -> (Vec<usize>, bool) {
    let sample = Moments::sample(returns);
    let scale = |(j, &mean): (usize, &f64)| match sample.scatter()[(j, j)].sqrt() {
        spread if spread > Standardiser::rounding(mean) => spread,
        _ => f64::INFINITY,
    };
    let scale = sample.location().iter().enumerate().map(scale).collect();
    let table = Table::new(returns, &Standardiser { centre: sample.location().to_vec(), scale });
    let mut all = Subset::new(&table);
    all.fit_weighted((0..table.observations).map(|row| (row, 1.0)));
    (all.flat_assets(), all.is_flat_by_constants())
}

fn no_distances(returns: &Returns) -> String {
    let mut warning = "the scatter is singular, so there are no distances or outliers".to_owned();
    if returns.observations() > returns.assets().len() {
        let (assets, constant) = dependent_assets(returns);
        let names: Vec<String> = assets.iter().map(|&j| returns.assets()[j].clone()).collect();
        if !names.is_empty() {
            warning += &format!(": {}", relation(&names, constant));
        }
    }
    // Ledoit and Wolf's target has no variance if no asset has, and two rows give it no weight.
    let moves = |j: usize| returns.column(j).windows(2).any(|pair| pair[0] != pair[1]);
    if returns.observations() > 2 && (0..returns.assets().len()).any(moves) {
        warning + "; `estimator=ledoit-wolf` gives a regular one"
    } else {
        warning + "; give more rows, in which prices move"
    }
}

/// The rows in coordinates in which an estimate is the standard normal's.
struct Whitened {
    /// The Cholesky factor of the correlations.
    factor: Mat<f64>,
    /// A column for each row.
    rows: Mat<f64>,
}

impl Whitened {
    fn new(returns: &Returns, moments: &Moments, skips_gaps: bool) -> Option<Self> {
        let (assets, centre) = (moments.assets().len(), moments.location().to_vec());
        let scale: Vec<f64> = (0..assets).map(|j| moments.scatter()[(j, j)].sqrt()).collect();
        if scale.iter().zip(&centre).any(|(&scale, &level)| scale <= Standardiser::rounding(level))
        {
            return None;
        }
        let factor = linalg::cholesky(moments.correlation().as_ref())?;
        if (0..assets).any(|j| factor[(j, j)].powi(2) <= 0.5 * FLAT) {
            return None;
        }
        let (standard, mut rows) =
            (Standardiser { centre, scale }, Mat::zeros(assets, returns.observations()));
        for j in 0..assets {
            standard.column(returns, j).enumerate().for_each(|(row, value)| rows[(j, row)] = value);
        }
        if skips_gaps {
            fill_gaps(&mut rows, returns, &Precision::of(moments.correlation().as_ref())?);
        }
        linalg::solve_lower(factor.as_ref(), rows.as_mut());
        Some(Self { factor, rows })
    }

    fn distances(&self) -> Vec<f64> {
        let length = |row: &[f64]| linalg::dot(row, row).sqrt();
        (0..self.rows.ncols()).map(|row| length(self.rows.col_as_slice(row))).collect()
    }

    fn near_copy(&self, returns: &Returns, is_shrunk: bool) -> Option<String> {
        let is_near = |&j: &usize| self.factor[(j, j)].powi(2) < NEARLY_FLAT;
        let copies = (0..self.factor.nrows()).filter(is_near).map(|j| &returns.assets()[j]);
        near_copy_warning(copies.collect(), is_shrunk)
    }

    fn outliers(&self, returns: &Returns, distances: &[f64], cutoff: f64) -> Vec<Outlier> {
        let rows: Vec<usize> =
            (0..distances.len()).filter(|&row| distances[row] >= cutoff).collect();
        let mut pulls =
            Mat::from_fn(self.rows.nrows(), rows.len(), |j, at| self.rows[(j, rows[at])]);
        let residuals = linalg::multiply(self.factor.as_ref(), pulls.as_ref());
        linalg::solve_upper(self.factor.transpose(), pulls.as_mut());
        let outlier = |(at, &row): (usize, &usize)| {
            let terms = residuals.col_as_slice(at).iter().zip(pulls.col_as_slice(at));
            let shares = terms.map(|(residual, pull)| residual * pull / distances[row].powi(2));
            let (date, drivers) =
                (returns.index().map(|index| index[row]), drivers(returns, row, shares));
            Outlier { row, date, distance: distances[row], drivers }
        };
        rows.iter().enumerate().map(outlier).collect()
    }
}

/// Gives the unknown cells of the standardised `rows` their expected values, which add nothing to a
/// distance. Such a row is then stretched, so that the cutoff for all the assets serves it too.
fn fill_gaps(rows: &mut Mat<f64>, returns: &Returns, precision: &Precision) {
    let assets = rows.nrows();
    let mut conditional = Conditional::new(precision);
    let mut stretches = vec![None; assets + 1];
    for row in 0..rows.ncols() {
        let is_unknown: Vec<bool> =
            (0..assets).map(|asset| returns.periods_spanned(row, asset) != 1).collect();
        conditional.hide_only(&is_unknown);
        let cells = rows.col_as_slice_mut(row);
        conditional.fill(cells);
        let known = (assets - conditional.hidden().len()).max(1);
        let stretch = *stretches[known]
            .get_or_insert_with(|| (outlier_limit(assets) / outlier_limit(known)).sqrt());
        for cell in cells {
            *cell *= stretch;
        }
    }
}

fn drivers(returns: &Returns, row: usize, shares: impl Iterator<Item = f64>) -> Vec<Driver> {
    let mut ranked: Vec<(usize, f64)> = shares.enumerate().collect();
    ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut drivers, mut explained) = (Vec::new(), 0.0);
    for &(j, share) in ranked.iter().take(MOST_DRIVERS) {
        drivers.push(Driver {
            asset: returns.assets()[j].clone(),
            value: returns.column(j)[row],
            share,
        });
        explained += share;
        if explained >= EXPLAINED {
            break;
        }
    }
    drivers
}
