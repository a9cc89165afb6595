//! The programs of [`cones`](super::cones) by sequential quadratic programming on the active set.
//!
//! Each step replaces the risks by their tangent planes and takes its curvature from the
//! Lagrangian. From the last optimum, three or four steps reach the next to machine precision.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg::dot;

use super::active_set::{ActiveSet, Stall};
use super::cones::{ConeObjective, PrimalDual};
use crate::region::{Region, Row};
use crate::risk::{Risk, typical_volatility};
use crate::vector::{add_product, add_scaled, column, max_abs};

/// A step this short ends the search: the next would be about its square.
const CONVERGED: f64 = 1e-7;

/// Unless curvature alone made it short, and left this share of the gradients unbalanced.
const UNBALANCED: f64 = 1e-5;

/// After so many full steps, half steps break any cycle.
const FULL_STEPS: usize = 12;
const MOST_STEPS: usize = 60;

/// Curvature added in every direction, as a share of the largest, since σ is flat along w.
const RIDGE: f64 = 1e-6;

/// The curvature that holds t near its last value when the objective is linear in it.
const ANCHOR: f64 = 0.1;

/// A risk at the present weights, in units of the typical volatility.
struct Tangent {
    /// ∇σ = Σw/σ, unscaled.
    gradient: Vec<f64>,
    volatility: f64,
    /// The plane, whose product with the weights is the risk.
    plane: Vec<f64>,
    value: f64,
}

struct Search<'a> {
    region: &'a Region<'a>,
    risks: &'a [Risk<'a>],
    goal: ConeObjective<'a>,
    scale: f64,
}

/// Solves a `goal` that has either a level or a cap, starting from `from`. It is `None` unless the
/// steps converge to weights within the region.
pub(crate) fn solve(
    region: &Region<'_>,
    risks: &[Risk<'_>],
    goal: ConeObjective<'_>,
    from: PrimalDual,
) -> Option<PrimalDual> {
    let search = Search { region, risks, goal, scale: typical_volatility(risks[0].moments) };
    let (mut point, mut guess) = (from, 1.0);
    for count in 0..MOST_STEPS {
        let tangents = search.tangents(&point.weights).ok()?;
        if max_abs(&point.multipliers) == 0.0 {
            // With nothing binding the Lagrangian is flat, so borrow ever less curvature.
            let worst =
                (0..risks.len()).max_by(|&a, &b| tangents[a].value.total_cmp(&tangents[b].value));
            point.multipliers[worst?] = guess;
            guess *= 0.25;
        }
        let (mut next, is_balanced) = search.step(&point, tangents).ok()?;
        let moves = next.weights.iter().zip(&point.weights).map(|(new, old)| (new - old).abs());
        if is_balanced && moves.fold(0.0, f64::max) <= CONVERGED * max_abs(&next.weights) {
            return region.breach(&next.weights).is_none().then_some(next);
        }
        if count >= FULL_STEPS && count % 4 != 3 {
            halve(&mut next.weights, &point.weights);
            halve(&mut next.multipliers, &point.multipliers);
        }
        point = next;
    }
    None
}

fn halve(new: &mut [f64], old: &[f64]) {
    new.iter_mut().zip(old).for_each(|(new, old)| *new = 0.5 * (*new + old));
}

impl Search<'_> {
    fn tangents(&self, weights: &[f64]) -> Result<Vec<Tangent>, Stall> {
        let tangent = |risk: &Risk<'_>| {
            let mut gradient = vec![0.0; weights.len()];
            add_product(&mut gradient, risk.moments.scatter(), weights);
            let volatility = dot(&gradient, weights).max(0.0).sqrt();
            if volatility <= 1e-4 * self.scale {
                // σ has a kink at 0.
                return Err(Stall::Degenerate);
            }
            gradient.iter_mut().for_each(|slope| *slope /= volatility);
            let mut plane = Vec::with_capacity(weights.len() + 1);
            plane.extend(gradient.iter().map(|slope| slope * risk.multiple() / self.scale));
            add_scaled(&mut plane, -1.0 / self.scale, risk.offset());
            Ok(Tangent { value: dot(&plane, weights), gradient, volatility, plane })
        };
        self.risks.iter().map(tangent).collect()
    }

    /// Σ multiplier·∇²risk, where ∇²σ = (Σ − ∇σ∇σ')/σ, in a matrix of `size` variables.
    fn hessian(&self, point: &PrimalDual, tangents: &[Tangent], size: usize) -> Mat<f64> {
        let (count, multipliers) = (self.region.count(), &point.multipliers);
        let mut hessian = Mat::zeros(size, size);
        let mut total = 0.0;
        for ((risk, tangent), &multiplier) in self.risks.iter().zip(tangents).zip(multipliers) {
            if multiplier > 0.0 {
                let factor = multiplier * risk.multiple() / (tangent.volatility * self.scale);
                for j in 0..count {
                    let target = hessian.col_as_slice_mut(j);
                    add_scaled(target, factor, column(risk.moments.scatter(), j));
                    add_scaled(target, -factor * tangent.gradient[j], &tangent.gradient);
                }
                total += factor * tangent.volatility.powi(2);
            }
        }
        let ridge = RIDGE * total / max_abs(&point.weights).max(1.0).powi(2);
        (0..count).for_each(|i| hessian[(i, i)] += ridge);
        hessian
    }

    /// The next point, and whether its multipliers balance the gradients at this one.
    fn step(
        &self,
        point: &PrimalDual,
        tangents: Vec<Tangent>,
    ) -> Result<(PrimalDual, bool), Stall> {
        let (count, goal, size) = (self.region.count(), self.goal, self.goal.size(self.scale));
        let mut start = point.weights.clone();
        let variables = count + usize::from(goal.has_level());
        let mut hessian = self.hessian(point, &tangents, variables);
        let mut linear = vec![0.0; variables];
        add_product(&mut linear, hessian.as_ref(), &start);
        linear.iter_mut().for_each(|slope| *slope = -*slope);
        add_scaled(&mut linear, -1.0 / size, goal.reward);
        if goal.has_level() {
            let level = tangents.iter().map(|tangent| tangent.value).fold(f64::MIN, f64::max);
            let anchor = if goal.curvature > 0.0 { 0.0 } else { ANCHOR };
            hessian[(count, count)] = goal.curvature * self.scale * self.scale / size + anchor;
            linear[count] = goal.slope * self.scale / size - anchor * level;
            start.push(level);
        }
        let max = if goal.has_level() { 0.0 } else { goal.cap / self.scale };
        let cut = |Tangent { mut plane, .. }| {
            plane.resize(variables, -1.0);
            Row { coefficients: plane, min: f64::NEG_INFINITY, max }
        };
        let cuts = tangents.into_iter().map(cut).collect();
        let set = ActiveSet::solve(hessian.as_ref(), &linear, self.region, cuts, start)?;
        set.verify()?;
        let weights = self.region.clip_to_bounds(set.x()[..count].to_vec());
        let multipliers = set.multipliers(self.risks.len());
        let moves: Vec<f64> =
            set.x().iter().zip(&point.weights).map(|(new, old)| new - old).collect();
        let mut imbalance = vec![0.0; count];
        add_product(&mut imbalance, hessian.as_ref(), &moves);
        let is_balanced = max_abs(&imbalance) <= UNBALANCED * max_abs(&multipliers).max(1.0);
        Ok((PrimalDual { weights, multipliers }, is_balanced))
    }
}
