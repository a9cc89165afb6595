//! Risk budgets under limits that bind.
//!
//! x(λ) minimises ½x'Σx − λΣbᵢ ln xᵢ within all constraints but the budget, and λ is chosen so that
//! x(λ) meets the budget too. Assets that no limit touches then share risk exactly as their budgets
//! say. Source: Richard and Roncalli, "Constrained Risk Budgeting Portfolios: Theory, Algorithms,
//! Applications & Puzzles" (2019).

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::{apply, dot};

use super::quadratic::Quadratic;
use crate::Error;
use crate::region::Region;

/// A Newton step of this share of each weight ends the search: the next would be about its square.
const CONVERGED: f64 = 1e-5;

/// A step this short is a solver's rounding, however small the weight.
const ROUNDING: f64 = 1e-9;

const MOST_NEWTON_STEPS: usize = 100;

/// A weight that would reach 0, where its logarithm has no model, shrinks to this share instead.
const SHRINKAGE: f64 = 0.1;

/// An asset that the limits press below this share of its free weight is not held.
const VANISHING: f64 = 1e-4;

/// How nearly the logarithms of the sum and of the budget must agree.
const ON_BUDGET: f64 = 1e-9;

/// How far ln λ is searched to either side of its value without limits.
const WIDEST: f64 = 12.0;

const MOST_SECANT_STEPS: usize = 50;

struct Barrier<'a> {
    scatter: MatRef<'a, f64>,
    /// λbᵢ, for the λ of the free weights.
    pulls: Vec<f64>,
    free: &'a [f64],
    /// The last optimum, from which the next is looked for.
    weights: Vec<f64>,
}

/// The weights within `region`, which must be long only and have a fixed budget. `free` are those
/// that meet the `budgets` of risk without limits.
pub(crate) fn share_risk_within(
    region: &Region<'_>,
    scatter: MatRef<'_, f64>,
    budgets: &[f64],
    free: &[f64],
) -> Result<Vec<f64>, Error> {
    let variance = dot(&apply(scatter, free), free);
    let total: f64 = budgets.iter().sum();
    let pulls = budgets.iter().map(|budget| variance * budget / total).collect();
    let mut barrier = Barrier { scatter, pulls, free, weights: free.to_vec() };
    // Limits on tracking or on scores can keep the sum off the budget at every λ. The budget is
    // then one more limit, at the λ of the free weights.
    let log_lambda = barrier.meet_budget(region)?.unwrap_or(0.0);
    barrier.minimise(region, log_lambda)?;
    Ok(barrier.weights)
}

impl Barrier<'_> {
    /// The ln λ, from that of the free weights, at which the budget holds of itself.
    fn meet_budget(&mut self, region: &Region<'_>) -> Result<Option<f64>, Error> {
        let unbudgeted = region.without_row(0);
        let mut excess_at = |log_lambda: f64| {
            self.minimise(&unbudgeted, log_lambda)?;
            let sum: f64 = self.weights.iter().sum();
            Ok::<f64, Error>((sum.max(ROUNDING) / region.budget().max).ln())
        };
        let mut last = 0.0;
        let mut last_excess = excess_at(last)?;
        let mut other = last;
        let mut other_excess = last_excess;
        // Free weights grow like √λ, and limited ones more slowly. So the strides lengthen until
        // one passes the root.
        let mut stride = -3.0 * last_excess;
        while last_excess * other_excess > 0.0 && last_excess.abs() > ON_BUDGET {
            if last.abs() >= WIDEST {
                return Ok(None);
            }
            other = last;
            other_excess = last_excess;
            last = (last + stride).clamp(-WIDEST, WIDEST);
            last_excess = excess_at(last)?;
            stride *= 3.0;
        }
        // The Illinois form of false position, which keeps the root between the two points.
        for _ in 0..MOST_SECANT_STEPS {
            if last_excess.abs() <= ON_BUDGET || (last - other).abs() <= ON_BUDGET {
                break;
            }
            let next = last - last_excess * (last - other) / (last_excess - other_excess);
            let next_excess = excess_at(next)?;
            if next_excess * last_excess < 0.0 {
                other = last;
                other_excess = last_excess;
            } else {
                other_excess *= 0.5;
            }
            last = next;
            last_excess = next_excess;
        }
        Ok(Some(last))
    }

    /// Newton's method: each step is a quadratic program, with the logarithms expanded at `point`.
    fn minimise(&mut self, region: &Region<'_>, log_lambda: f64) -> Result<(), Error> {
        let count = region.count();
        let lambda = log_lambda.exp();
        let mut region = region.clone();
        let least: Vec<f64> = self.free.iter().map(|free| VANISHING * free).collect();
        let mut point: Vec<f64> = (0..count)
            .map(|i| if self.weights[i] > least[i] { self.weights[i] } else { self.free[i] })
            .collect();
        for _ in 0..MOST_NEWTON_STEPS {
            let pulled: Vec<usize> =
                (0..count).filter(|&i| self.pulls[i] > 0.0 && region.upper[i] > 0.0).collect();
            let mut hessian = self.scatter.to_owned();
            let mut linear = vec![0.0; count];
            for &i in &pulled {
                let slope = lambda * self.pulls[i] / point[i];
                hessian[(i, i)] += slope / point[i];
                linear[i] = -2.0 * slope;
            }
            let step = Quadratic { hessian: hessian.as_ref(), linear, cost_factor: 0.0 };
            self.weights = step.solve(&region, &point)?;
            let mut has_converged = true;
            for &i in &pulled {
                let weight = self.weights[i];
                has_converged &= (weight - point[i]).abs() <= CONVERGED * point[i] + ROUNDING;
                point[i] = weight.max(SHRINKAGE * point[i]);
                if point[i] < least[i] && weight <= ROUNDING {
                    region.upper[i] = 0.0;
                    has_converged = false;
                }
            }
            if has_converged {
                return Ok(());
            }
        }
        Err(Error::solver("the shares of risk did not settle within the limits"))
    }
}
