//! Whether a singular covariance leaves a problem without a single answer.
//!
//! A riskless trade is a change of weights d with Σd = 0, such as selling one twin to buy the
//! other. If the constraints allow one at any size, then the optimum, if there is any, runs off
//! along it. If they stop every such trade, the problem has an answer however singular Σ is.

use robfolio_core::Moments;
use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, apply, dot};

use super::linear::LinearProgram;
use crate::Error;
use crate::region::{LinearRange, Region};
use crate::singularity::Singularity;
use crate::vector::{add_scaled, column, max_abs, positive_or_one};

/// An eigenvalue below this is 0, in a matrix whose entries are about 1. It is a little above the
/// share at which the active-set method calls a pivot singular.
const NULL_EIGENVALUE: f64 = 2e-11;

/// A trade with less variance than this is levered ten thousand times or more by an optimum. The
/// rounding of such weights alone is about as large as the tolerance of a limit.
const NEARLY_NULL_EIGENVALUE: f64 = 1e-8;

/// Refuses a problem in which a riskless trade is allowed at any size and does not lower reward'w.
/// The `reward` is empty for an objective that ignores returns.
pub(super) fn refuse_unlimited_riskless_trade(
    moments: &Moments,
    region: &Region<'_>,
    reward: &[f64],
) -> Result<(), Error> {
    match unlimited_trade(moments, region, reward, NULL_EIGENVALUE)? {
        Some(trade) => Err(Singularity::behind(moments, &trade)
            .error("with unlimited short sales no single portfolio is best")),
        None => Ok(()),
    }
}

/// Turns a solver's failure into an error that names the assets, if it comes from unlimited short
/// sales of some that are all but the same. Any other `error` stays as it is.
pub(crate) fn explain_failure(error: Error, moments: &Moments, region: &Region<'_>) -> Error {
    if matches!(error, Error::Solver { .. })
        && let Ok(Some(trade)) = unlimited_trade(moments, region, &[], NEARLY_NULL_EIGENVALUE)
    {
        return Singularity::behind(moments, &trade)
            .error("unlimited short sales lever what is little more than rounding");
    }
    error
}

/// A trade whose variance is below the share `least_variance` of the largest, which `region`
/// allows at any size, and which does not lower reward'w.
fn unlimited_trade(
    moments: &Moments,
    region: &Region<'_>,
    reward: &[f64],
    least_variance: f64,
) -> Result<Option<Vec<f64>>, Error> {
    if region.is_bounded() {
        return Ok(None);
    }
    // A row with two finite ends stops every trade that moves it, just as variance does. So the
    // candidates are the null space of Σ + Σ aa' over those rows, of which the budget is one.
    let count = region.count();
    let unit = positive_or_one(moments.scatter().norm_max());
    let mut restraint = Mat::from_fn(count, count, |i, j| moments.scatter()[(i, j)] / unit);
    // So does a limit on tracking error. A cost makes a trade worse than none, unless it earns
    // more than that, and a solver then finds the problem unbounded.
    if let Some((tracking, _)) = region.tracking_limit() {
        let unit = positive_or_one(tracking.scatter.norm_max());
        for j in 0..count {
            add_scaled(restraint.col_as_slice_mut(j), 1.0 / unit, column(tracking.scatter, j));
        }
    }
    for (i, &rate) in region.costs.iter().flat_map(|costs| &costs.rates).enumerate() {
        restraint[(i, i)] += f64::from(rate > 0.0);
    }
    let mut one_sided = vec![unit_vector(count, 0, &region.excess_returns(reward), 1.0)];
    for LinearRange { first, coefficients, min, max } in region.linear_ranges() {
        let row = |sign| unit_vector(count, first, coefficients, sign);
        match (min.is_finite(), max.is_finite()) {
            (true, true) => add_outer_product(&mut restraint, &row(1.0)),
            (true, false) => one_sided.push(row(1.0)),
            (false, true) => one_sided.push(row(-1.0)),
            (false, false) => {}
        }
    }
    let basis = null_space(restraint.as_ref(), least_variance)?;
    if basis.ncols() == 0 {
        return Ok(None);
    }
    let projected = one_sided.iter().map(|row| apply(basis.transpose(), row));
    // A row that meets the null space only as far as that is blurred does not restrain it.
    let rows: Vec<Vec<f64>> =
        projected.filter(|row| max_abs(row) > least_variance.sqrt()).collect();
    Ok(ray_within(&rows, basis.ncols())?.map(|ray| apply(basis.as_ref(), &ray)))
}

/// Some z ≠ 0 of `size` entries with a'z ≥ 0 for each a of the `rows`, if there is one.
fn ray_within(rows: &[Vec<f64>], size: usize) -> Result<Option<Vec<f64>>, Error> {
    let rows: Vec<Vec<f64>> = rows.iter().map(|row| unit_vector(size, 0, row, 1.0)).collect();
    // Either z moves no row at all,
    let mut gram = Mat::zeros(size, size);
    for row in &rows {
        add_outer_product(&mut gram, row);
    }
    let unmoved = null_space(gram.as_ref(), NULL_EIGENVALUE)?;
    if unmoved.ncols() > 0 {
        return Ok(Some(unmoved.col_as_slice(0).to_vec()));
    }
    // or it raises some, and can then be scaled to raise one of them to 1.
    let mut program = LinearProgram::default();
    for _ in 0..size {
        program.add_variable(f64::NEG_INFINITY, f64::INFINITY);
    }
    for row in &rows {
        program.require_between(row, 0.0, 1.0);
        program.add_cost(0, row, -1.0);
    }
    let ray = program.solve()?;
    let raised: f64 = rows.iter().map(|row| dot(row, &ray)).sum();
    Ok((raised > 0.5).then_some(ray))
}

/// A vector of `size` entries and length 1, along sign·`coefficients` placed from `first` on.
fn unit_vector(size: usize, first: usize, coefficients: &[f64], sign: f64) -> Vec<f64> {
    let length = positive_or_one(dot(coefficients, coefficients).sqrt());
    let mut vector = vec![0.0; size];
    add_scaled(&mut vector[first..], sign / length, coefficients);
    vector
}

fn add_outer_product(matrix: &mut Mat<f64>, vector: &[f64]) {
    for (j, &entry) in vector.iter().enumerate().filter(|(_, entry)| **entry != 0.0) {
        add_scaled(matrix.col_as_slice_mut(j), entry, vector);
    }
}

/// An orthonormal basis, as columns, of the null space of a positive semidefinite matrix.
fn null_space(matrix: MatRef<'_, f64>, least_eigenvalue: f64) -> Result<Mat<f64>, Error> {
    let (values, vectors) = linalg::eigen(matrix).ok_or_else(Error::no_eigendecomposition)?;
    let nullity = values.iter().take_while(|&&value| value <= least_eigenvalue).count();
    Ok(vectors.subcols(0, nullity).to_owned())
}
