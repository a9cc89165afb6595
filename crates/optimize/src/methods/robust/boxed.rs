//! The worst case within an interval for each mean and covariance (Tütüncü, Koenig 2004).
//!
//! With centres c and C and half-widths d and D, the worst return is c'w − d'|w| and the worst
//! variance w'Cw + |w|'D|w|. Without short sales that is the lowest means and highest covariances.

use robfolio_core::Moments;
use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg::{self, apply, dot};
use robfolio_core::internal::summary::quantile;

use super::worst_case::{Caution, WorstCase, derived_moments};
use crate::Error;
use crate::region::Region;
use crate::risk::{check_cap, typical_volatility};
use crate::solve::affine::Affine;
use crate::solve::conic::ConicProgram;
use crate::solve::discarding::CAP_MARGIN;
use crate::solve::efficient::solve_target;
use crate::solve::target::FrontierTarget;
use crate::solve::terms::{Program, norm_rows};
use crate::vector::max_abs;

/// The best worst case within the `intervals` around the `moments`.
pub(super) fn solve(
    caution: Caution,
    moments: &Moments,
    intervals: &Intervals,
    region: &Region<'_>,
) -> Result<WorstCase, Error> {
    let cap = caution.max_risk;
    let scale = typical_volatility(moments);
    let Bounded { weights, volatility_bound } = if region.allows_short_sales() {
        intervals.with_short_sales(caution, region, scale)?
    } else {
        intervals.long_only(caution, region, moments)?
    };
    let volatility = intervals.worst_volatility(&weights);
    check_cap(volatility, cap, scale)?;
    let bound_cost_risk = volatility_bound > cap * (1.0 - 1e-6) && volatility < cap * 0.999;
    let warning = bound_cost_risk.then(|| {
        "the box's worst case is not convex in the weights, so a bound on it was kept within \
         `max_risk`; the portfolio is a little safer than asked"
            .into()
    });
    Ok(WorstCase {
        expected_return: intervals.worst_return(&weights) + region.interest(&weights),
        volatility,
        weights,
        warning,
    })
}

/// Weights, and the convex bound on their worst volatility that the solver saw.
///
/// Intervals are taken entry by entry, so their matrices need not be positive semidefinite. The
/// bound has their negative eigenvalues raised to 0, which lowers no portfolio's variance.
struct Bounded {
    weights: Vec<f64>,
    volatility_bound: f64,
}

/// c, d, C and D.
pub(super) struct Intervals {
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

fn without_negative_eigenvalues(matrix: MatRef<'_, f64>) -> Result<Mat<f64>, Error> {
    if linalg::cholesky(matrix).is_some() {
        return Ok(matrix.to_owned());
    }
    let root = linalg::square_root(matrix).ok_or(Error::Indefinite)?;
    Ok(linalg::gram(root.transpose(), 1.0))
}

fn magnitudes(weights: &[f64]) -> Vec<f64> {
    weights.iter().map(|weight| weight.abs()).collect()
}

impl Intervals {
    pub fn new(caution: Caution, moments: &Moments, resamples: &[Moments]) -> Self {
        let count = moments.assets().len();
        let of_mean = |i: usize| {
            let values = resamples.iter().map(|resample| resample.location()[i]);
            interval(moments.location()[i], values, caution.mean_confidence)
        };
        let (mean, mean_width) = (0..count).map(of_mean).unzip();
        let mut scatter = Mat::zeros(count, count);
        let mut scatter_width = Mat::zeros(count, count);
        for j in 0..count {
            for i in j..count {
                let values = resamples.iter().map(|resample| resample.scatter()[(i, j)]);
                let (centre, width) =
                    interval(moments.scatter()[(i, j)], values, caution.scatter_confidence);
                for place in [(i, j), (j, i)] {
                    scatter[place] = centre;
                    scatter_width[place] = width;
                }
            }
        }
        Self { mean, mean_width, scatter, scatter_width }
    }

    fn worst_return(&self, weights: &[f64]) -> f64 {
        dot(&self.mean, weights) - dot(&self.mean_width, &magnitudes(weights))
    }

    fn worst_volatility(&self, weights: &[f64]) -> f64 {
        let sizes = magnitudes(weights);
        let at_centre = dot(&apply(self.scatter.as_ref(), weights), weights);
        let added = dot(&apply(self.scatter_width.as_ref(), &sizes), &sizes);
        (at_centre + added).max(0.0).sqrt()
    }

    /// One corner of the box is the worst for all long weights, so this is the classical problem.
    fn long_only(
        &self,
        caution: Caution,
        region: &Region<'_>,
        like: &Moments,
    ) -> Result<Bounded, Error> {
        let count = self.mean.len();
        let lowest = self.mean.iter().zip(&self.mean_width).map(|(mean, width)| mean - width);
        let highest =
            Mat::from_fn(count, count, |i, j| self.scatter[(i, j)] + self.scatter_width[(i, j)]);
        let highest = without_negative_eigenvalues(highest.as_ref())?;
        let corner = derived_moments(like, lowest.collect(), highest, like.observations())?;
        let target = FrontierTarget::Volatility { cap: caution.max_risk, penalty: 0.0 };
        let weights = solve_target(&corner, region, target)?
            .weights_or_else(|least| caution.missed(least))?;
        Ok(Bounded { volatility_bound: corner.volatility(&weights), weights })
    }

    /// The worst corner depends on the weights' signs, which takes a cone program in w and |w|.
    fn with_short_sales(
        &self,
        caution: Caution,
        region: &Region<'_>,
        scale: f64,
    ) -> Result<Bounded, Error> {
        let cap = caution.max_risk;
        let calmest = self.solve_cone_program(region, None, scale)?;
        if calmest.volatility_bound > cap + CAP_MARGIN * scale {
            return Err(caution.missed(calmest.volatility_bound));
        }
        // A cap at the least risk leaves one portfolio, and no interior for the solver.
        if calmest.volatility_bound > cap - CAP_MARGIN * scale {
            return Ok(calmest);
        }
        self.solve_cone_program(region, Some(cap), scale)
    }

    /// The best worst return within `cap`, or without one the least worst volatility.
    fn solve_cone_program(
        &self,
        region: &Region<'_>,
        cap: Option<f64>,
        scale: f64,
    ) -> Result<Bounded, Error> {
        let mut program = ConicProgram::over(region)?;
        let sizes = program.add_distances((0..region.count()).map(|_| Affine::constant(0.0)));
        let level = program.add_variables(1);
        let mut body = norm_rows(0, self.scatter.as_ref(), 1.0 / scale)?;
        body.extend(norm_rows(sizes, self.scatter_width.as_ref(), 1.0 / scale)?);
        program.require_norm_within(Affine::variable(level), body);
        if let Some(cap) = cap {
            let return_scale = region.return_scale(&self.mean) + max_abs(&self.mean_width);
            program.seek_return(region, &self.mean, return_scale);
            program.add_cost(sizes, &self.mean_width, 1.0 / return_scale);
            // Divided by the cap, so that a distant one does not spoil the scaling.
            program.require_nonnegative(Affine::constant(1.0).plus_variable(level, -(scale / cap)));
        } else {
            program.add_cost(level, &[1.0], 1.0);
        }
        let x = program.solve()?.x;
        Ok(Bounded {
            weights: region.snap_to_bounds(x[..region.count()].to_vec()),
            volatility_bound: x[level] * scale,
        })
    }
}
