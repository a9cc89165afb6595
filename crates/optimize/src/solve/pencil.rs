//! max w'Aw / w'Vw, which is the largest λ of the generalised eigenproblem Aw = λVw.
//!
//! The pair (A, V) is called a pencil. Where V is singular the ratio is 0/0 along its null space,
//! so the problem is solved on V's range. Every answer must pass a second-order check.

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, apply, dot, multiply};

use crate::Error;
use crate::vector::{add_scaled, max_abs, positive_or_one};

/// A pivot of V's QR below this share of the first is 0.
const ZERO_PIVOT: f64 = 1e-13;

/// The iteration stops when ‖Aw − λVw‖ is this share of ‖Aw‖.
const RESIDUAL: f64 = 1e-13;

/// It also stops after so many steps without progress, where rounding sets a higher floor.
const PATIENCE: usize = 200;
const MOST_STEPS: usize = 200_000;

/// The share by which λ may fall short of the largest eigenvalue.
const SECOND_ORDER: f64 = 1e-8;

/// How the leading eigenvector of V⁻¹A is found. All three give the same portfolio.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// With V = LL', a full decomposition of the symmetric L⁻¹AL'⁻¹.
    Cholesky,
    /// Power iteration on V⁻¹A, formed with the inverse.
    Power,
    /// Power iteration that solves Ry = Q'Aw, with V = QR.
    Qr,
}

/// V on its range.
pub(crate) struct ScatterRange {
    /// An orthonormal basis; `None` if V is regular.
    basis: Option<Mat<f64>>,
    /// V in that basis, where it is regular.
    reduced: Mat<f64>,
}

/// The number of pivots of a QR's `triangle` above `share` of the first.
pub(crate) fn numerical_rank(triangle: MatRef<'_, f64>, share: f64) -> usize {
    let pivots = triangle.diagonal().column_vector();
    pivots.iter().take_while(|pivot| pivot.abs() > share * triangle[(0, 0)].abs()).count()
}

impl ScatterRange {
    /// Refuses a V that is zero.
    pub fn of(scatter: MatRef<'_, f64>) -> Result<Self, Error> {
        let unit = positive_or_one(scatter.norm_max());
        let scaled = Mat::from_fn(scatter.nrows(), scatter.ncols(), |i, j| scatter[(i, j)] / unit);
        let (q, r, _) = linalg::pivoted_qr(scaled.as_ref());
        let rank = numerical_rank(r.as_ref(), ZERO_PIVOT);
        if rank == 0 {
            return Err(Error::Singular {
                reason: "no asset varies".into(),
                advice: "give returns that vary".into(),
            });
        }
        let basis = (rank < scatter.nrows()).then(|| q.subcols(0, rank).to_owned());
        let mut range = Self { basis, reduced: Mat::new() };
        range.reduced = range.reduce(scatter);
        Ok(range)
    }

    pub fn rank(&self) -> usize {
        self.reduced.nrows()
    }

    pub fn warning(&self) -> Option<String> {
        self.basis.as_ref().map(|basis| {
            format!(
                "the covariance is singular, of rank {} with {} assets; portfolios without \
                 variance were left out",
                basis.ncols(),
                basis.nrows()
            )
        })
    }

    /// The matrix on the range, scaled to entries of at most 1.
    fn reduce(&self, matrix: MatRef<'_, f64>) -> Mat<f64> {
        let reduced = match &self.basis {
            None => matrix.to_owned(),
            Some(basis) => multiply(basis.transpose(), multiply(matrix, basis.as_ref()).as_ref()),
        };
        let size = reduced.nrows();
        let unit = positive_or_one(reduced.norm_max());
        // Mirroring the lower triangle makes it exactly symmetric.
        Mat::from_fn(size, size, |i, j| reduced[(i.max(j), i.min(j))] / unit)
    }

    /// The weights of a vector on the range, with Σ|wᵢ| = 1 and Σwᵢ ≥ 0.
    fn weights(&self, vector: &[f64]) -> Vec<f64> {
        let weights = match &self.basis {
            None => vector.to_vec(),
            Some(basis) => apply(basis.as_ref(), vector),
        };
        let gross: f64 = weights.iter().map(|weight| weight.abs()).sum();
        let net: f64 = weights.iter().sum();
        // A sum that is 0 but for rounding has no sign: then the first sizeable weight is long.
        let leading = weights.iter().find(|weight| weight.abs() > 0.1 * max_abs(&weights));
        let sign = if net.abs() > 1e-12 * gross { net } else { *leading.unwrap_or(&1.0) };
        // Adding 0 turns −0 into 0.
        weights.iter().map(|weight| weight / gross.copysign(sign) + 0.0).collect()
    }

    /// The eigenportfolio of V's eigenvalue number `index`, ascending.
    pub fn eigenportfolio(&self, index: usize) -> Result<Vec<f64>, Error> {
        let (_, vectors) =
            linalg::eigen(self.reduced.as_ref()).ok_or_else(Error::no_eigendecomposition)?;
        Ok(self.weights(vectors.col_as_slice(index)))
    }

    /// The weights that maximise w'Aw / w'Vw, for a positive semidefinite `numerator` A.
    pub fn maximise(
        &self,
        numerator: MatRef<'_, f64>,
        algorithm: Algorithm,
    ) -> Result<Vec<f64>, Error> {
        let a = self.reduce(numerator);
        let pencil = Pencil { a: a.as_ref(), v: self.reduced.as_ref() };
        let vector = match algorithm {
            Algorithm::Cholesky => Some(pencil.by_reduction()?).filter(|x| pencil.is_maximum(x)),
            Algorithm::Power => pencil.by_inverse()?,
            Algorithm::Qr => pencil.by_qr(),
        };
        let advice = if algorithm == Algorithm::Cholesky {
            "leave out assets that nearly repeat others"
        } else {
            "try `algorithm=cholesky`"
        };
        let failed = || Error::solver(format!("its eigenvector is not the maximum; {advice}"));
        Ok(self.weights(&vector.ok_or_else(failed)?))
    }
}

struct Pencil<'a> {
    a: MatRef<'a, f64>,
    v: MatRef<'a, f64>,
}

impl Pencil<'_> {
    /// The Cholesky factor L of V.
    fn factor(&self) -> Result<Mat<f64>, Error> {
        linalg::cholesky(self.v).ok_or_else(|| Error::Singular {
            reason: "some assets all but repeat others".into(),
            advice: "leave the repeats out".into(),
        })
    }

    /// With x = L'w, the problem is the ordinary one of the symmetric L⁻¹AL'⁻¹.
    fn by_reduction(&self) -> Result<Vec<f64>, Error> {
        let lower = self.factor()?;
        let mut symmetric = self.a.to_owned();
        linalg::solve_lower(lower.as_ref(), symmetric.as_mut());
        linalg::solve_lower(lower.as_ref(), symmetric.as_mut().transpose_mut());
        let (_, mut vectors) =
            linalg::eigen(symmetric.as_ref()).ok_or_else(Error::no_eigendecomposition)?;
        // The eigenvalues ascend, so the last vector is the leading one.
        let last = vectors.ncols() - 1;
        linalg::solve_upper(lower.transpose(), vectors.subcols_mut(last, 1));
        Ok(vectors.col_as_slice(last).to_vec())
    }

    /// Power iteration on V⁻¹A. Forming the inverse costs accuracy as V nears singularity.
    fn by_inverse(&self) -> Result<Option<Vec<f64>>, Error> {
        let lower = self.factor()?;
        let mut inverse = Mat::identity(self.v.nrows(), self.v.nrows());
        linalg::solve_lower(lower.as_ref(), inverse.as_mut());
        linalg::solve_upper(lower.transpose(), inverse.as_mut());
        let product = multiply(inverse.as_ref(), self.a);
        Ok(self.iterate(|x| apply(product.as_ref(), x)))
    }

    /// Power iteration that solves Vy = Ax by back substitution, with V = QR.
    fn by_qr(&self) -> Option<Vec<f64>> {
        let (q, r, order) = linalg::pivoted_qr(self.v);
        let rotated = multiply(q.transpose(), self.a);
        self.iterate(|x| {
            let right = apply(rotated.as_ref(), x);
            let mut solved = Mat::from_fn(x.len(), 1, |i, _| right[i]);
            linalg::solve_upper(r.as_ref(), solved.as_mut());
            let mut next = vec![0.0; x.len()];
            // Undoes the pivoting.
            for (&i, &value) in order.iter().zip(solved.col_as_slice(0)) {
                next[i] = value;
            }
            next
        })
    }

    /// Iterates from equal weights and, should they miss the leading eigenvector, from uneven ones.
    fn iterate(&self, step: impl Fn(&[f64]) -> Vec<f64>) -> Option<Vec<f64>> {
        let size = self.v.nrows();
        let uneven = (0..size).map(|i| (1.0 + i as f64).sin()).collect();
        for start in [vec![1.0; size], uneven] {
            if let Some(x) = self.converge(start, &step)
                && self.is_maximum(&x)
            {
                return Some(x);
            }
        }
        None
    }

    /// Repeats `step` until x is an eigenvector. That is judged by the residual, since x can change
    /// very little in a step and still be far from its limit.
    fn converge(&self, mut x: Vec<f64>, step: impl Fn(&[f64]) -> Vec<f64>) -> Option<Vec<f64>> {
        let mut least_residual = f64::INFINITY;
        let mut best_ratio = 0.0;
        let mut idle_steps = 0;
        for _ in 0..MOST_STEPS {
            let (ratio, residual) = self.ratio_and_residual(&x);
            let has_progressed = residual < least_residual || ratio > best_ratio;
            idle_steps = if has_progressed { 0 } else { idle_steps + 1 };
            if residual <= RESIDUAL || idle_steps == PATIENCE {
                return Some(x);
            }
            least_residual = residual.min(least_residual);
            best_ratio = ratio.max(best_ratio);
            x = step(&x);
            let size = max_abs(&x);
            if !size.is_normal() {
                return None;
            }
            x.iter_mut().for_each(|value| *value /= size);
        }
        None
    }

    /// The Rayleigh quotient λ = x'Ax / x'Vx, and ‖Ax − λVx‖ as a share of ‖Ax‖.
    fn ratio_and_residual(&self, x: &[f64]) -> (f64, f64) {
        let mut ax = apply(self.a, x);
        let vx = apply(self.v, x);
        let ratio = dot(&ax, x) / dot(&vx, x);
        let size = max_abs(&ax);
        add_scaled(&mut ax, -ratio, &vx);
        (ratio, if size > 0.0 { max_abs(&ax) / size } else { 0.0 })
    }

    /// The second-order condition: no weights have a higher ratio if λV − A is positive
    /// semidefinite, which up to rounding is whether it has a Cholesky factor.
    fn is_maximum(&self, x: &[f64]) -> bool {
        let (ratio, _) = self.ratio_and_residual(x);
        let size = x.len();
        let rounding = 16.0 * f64::EPSILON * size as f64 * (1.0 + ratio);
        let margin = Mat::from_fn(size, size, |i, j| {
            let diagonal = if i == j { rounding } else { 0.0 };
            ratio * (1.0 + SECOND_ORDER) * self.v[(i, j)] - self.a[(i, j)] + diagonal
        });
        ratio.is_finite() && linalg::cholesky(margin.as_ref()).is_some()
    }
}
