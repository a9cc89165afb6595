//! The worst case within an interval for each mean and covariance (Tütüncü, Koenig 2004).
//!
//! With centres c and C and half-widths d and D, the worst return is c'w − d'|w| and the worst
//! variance w'Cw + |w|'D|w|. Without short sales that is the lowest means and highest covariances.

use robfolio_core::Moments;
use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, apply, dot};
use robfolio_core::internal::summary::quantile;

use super::{Guarded, Robust, derived};
use crate::region::Region;
use crate::risk::{check_cap, typical_volatility};
use crate::solve::affine::Affine;
use crate::solve::conic::{ConicProgram, norm_rows};
use crate::solve::discarding::CAP_MARGIN;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::vector::{max_abs, positive_or_one};
use crate::{Error, Problem};

struct Intervals {
    mean: Vec<f64>,
    mean_width: Vec<f64>,
    scatter: Mat<f64>,
    scatter_width: Mat<f64>,
}

/// The centre and half-width of the central share of `values`, widened to hold the `estimate`.
fn interval(estimate: f64, values: impl Iterator<Item = f64>, confidence: f64) -> (f64, f64) {
    if confidence == 0.0 {
        return (estimate, 0.0);
    }
    let mut values: Vec<f64> = values.collect();
    let low = quantile(&mut values, 0.5 * (1.0 - confidence)).min(estimate);
    let high = quantile(&mut values, 0.5 * (1.0 + confidence)).max(estimate);
    (0.5 * (low + high), 0.5 * (high - low))
}

/// The matrix with its negative eigenvalues raised to 0, which lowers no portfolio's variance.
fn convex(matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    if linalg::cholesky(matrix).is_some() {
        return Ok(matrix.to_owned());
    }
    let root = linalg::square_root(matrix).ok_or(Error::Indefinite)?;
    Ok(linalg::gram(root.transpose(), 1.0))
}

impl Intervals {
    fn new(settings: &Robust, moments: &Moments, resamples: &[Moments]) -> Self {
        let count = moments.assets().len();
        let of_mean = |i: usize| {
            let values = resamples.iter().map(|one| one.location()[i]);
            interval(moments.location()[i], values, settings.mean_confidence)
        };
        let (mean, mean_width) = (0..count).map(of_mean).unzip();
        let (mut scatter, mut scatter_width) = (Mat::zeros(count, count), Mat::zeros(count, count));
        for (i, j) in (0..count).flat_map(|j| (j..count).map(move |i| (i, j))) {
            let values = resamples.iter().map(|one| one.scatter()[(i, j)]);
            let (centre, width) =
                interval(moments.scatter()[(i, j)], values, settings.scatter_confidence);
            (scatter[(i, j)], scatter[(j, i)]) = (centre, centre);
            (scatter_width[(i, j)], scatter_width[(j, i)]) = (width, width);
        }
        Self { mean, mean_width, scatter, scatter_width }
    }

    /// The worst return and volatility of `weights`.
    fn worst(&self, weights: &[f64]) -> (f64, f64) {
        let sizes: Vec<f64> = weights.iter().map(|weight| weight.abs()).collect();
        let variance = dot(&apply(self.scatter.as_ref(), weights), weights)
            + dot(&apply(self.scatter_width.as_ref(), &sizes), &sizes);
        (dot(&self.mean, weights) - dot(&self.mean_width, &sizes), variance.max(0.0).sqrt())
    }

    /// The lowest means and the highest covariances.
    fn corner(&self, like: &Moments) -> Result<Moments, Error> {
        let count = self.mean.len();
        let lowest = self.mean.iter().zip(&self.mean_width).map(|(mean, width)| mean - width);
        let highest =
            Mat::from_fn(count, count, |i, j| self.scatter[(i, j)] + self.scatter_width[(i, j)]);
        derived(like, lowest.collect(), convex(highest.as_ref())?, like.observations())
    }

    /// With short sales: the best worst return within `cap`, or else the least worst volatility.
    /// Gives the weights and the bound on their volatility.
    fn solve(
        &self,
        region: &Region<'_>,
        cap: Option<f64>,
        scale: f64,
    ) -> Result<(Vec<f64>, f64), Error> {
        let mut program = ConicProgram::over(region);
        let sizes = program.add_distances((0..region.count()).map(|_| Affine::default()));
        let level = program.add_variables(1);
        let mut body = norm_rows(0, self.scatter.as_ref(), 1.0 / scale)?;
        body.extend(norm_rows(sizes, self.scatter_width.as_ref(), 1.0 / scale)?);
        program.require_norm_within(Affine::variable(level), body);
        if let Some(cap) = cap {
            let size = positive_or_one(max_abs(&self.mean) + max_abs(&self.mean_width));
            program.add_cost(0, &self.mean, -1.0 / size);
            program.add_cost(sizes, &self.mean_width, 1.0 / size);
            program.require_nonnegative(Affine::constant(1.0).plus(level, &[scale / cap], -1.0));
        } else {
            program.add_cost(level, &[1.0], 1.0);
        }
        let x = program.solve()?.x;
        Ok((region.snap_to_bounds(x[..region.count()].to_vec()), x[level] * scale))
    }
}

impl Robust {
    pub(super) fn within_box(
        &self,
        problem: &Problem<'_>,
        region: &Region<'_>,
    ) -> Result<Guarded, Error> {
        let (moments, cap) = (problem.moments, self.max_risk);
        let intervals = Intervals::new(self, moments, problem.resampled("a box".into())?);
        let scale = typical_volatility(moments);
        let (weights, bound) = if !region.allows_short_sales() {
            let corner = intervals.corner(moments)?;
            let outcome =
                solve_target(&corner, region, FrontierTarget::Volatility { cap, penalty: 0.0 })?;
            let weights = outcome.weights_or_else(|least| self.missed(least))?;
            let bound = corner.volatility(&weights);
            (weights, bound)
        } else {
            match intervals.solve(region, None, scale)? {
                (_, least) if least > cap + CAP_MARGIN * scale => return Err(self.missed(least)),
                calmest if calmest.1 > cap - CAP_MARGIN * scale => calmest,
                _ => intervals.solve(region, Some(cap), scale)?,
            }
        };
        let (worst_return, worst_volatility) = intervals.worst(&weights);
        check_cap(worst_volatility, cap, scale)?;
        let warning = (bound > cap * (1.0 - 1e-6) && worst_volatility < cap * 0.999).then(|| {
            "the box's worst case is not convex in the weights, so a bound on it was kept within \
             --max-risk; the portfolio is a little safer than asked"
                .into()
        });
        Ok(Guarded { weights, worst_return, worst_volatility, warning })
    }
}
