//! The programs of [`cones`](super::cones) by sequential quadratic programming on the active set.
//!
//! Each step replaces the risks by their tangent planes and takes its curvature from the
//! Lagrangian. From the last optimum, three or four steps reach the next to machine precision.
//! There is no line search: a search that does not converge gives up, and the caller turns to
//! Clarabel.

use robfolio_core::faer::Mat;
use robfolio_core::internal::linalg::dot;

use super::active_set::Stall;
use super::cones::{ConeObjective, PrimalDual};
use super::pieces::{Optimum, PiecewiseProgram};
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

/// The curvature that holds the level t near its last value when the objective is linear in it.
const LEVEL_ANCHOR: f64 = 0.1;

/// σ has a kink at 0, so below this share of the typical volatility its tangents are no guide.
const NEAR_KINK: f64 = 1e-4;

/// A risk, linearised at the present weights.
struct Tangent {
    /// ∇σ = Σw/σ, unscaled.
    gradient: Vec<f64>,
    /// σ, unscaled.
    volatility: f64,
    /// The gradient of the risk, in units of the typical volatility. A risk is homogeneous, so its
    /// tangent plane needs no constant but the interest on cash.
    plane: Vec<f64>,
    /// What that interest takes off the risk, in those units.
    sure_gain: f64,
    /// The risk itself, in those units.
    value: f64,
}

/// The answer of one quadratic program.
struct Iterate {
    point: PrimalDual,
    /// Whether its multipliers balance the gradients at the point that it started from.
    is_balanced: bool,
}

struct Search<'a> {
    region: &'a Region<'a>,
    risks: &'a [Risk<'a>],
    objective: ConeObjective<'a>,
    /// The typical volatility.
    scale: f64,
}

/// Solves an `objective` that has either a level or a cap, from `start`. It is `None` unless the
/// steps converge to weights within the region.
pub(crate) fn solve(
    region: &Region<'_>,
    risks: &[Risk<'_>],
    objective: ConeObjective<'_>,
    start: PrimalDual,
) -> Option<PrimalDual> {
    let search = Search { region, risks, objective, scale: typical_volatility(risks[0].moments) };
    let mut point = start;
    let mut borrowed_multiplier = 1.0;
    for steps_taken in 0..MOST_STEPS {
        let tangents = search.tangents(&point.weights).ok()?;
        if max_abs(&point.multipliers) == 0.0 {
            // With nothing binding the Lagrangian is flat, and the step would have no curvature.
            // The worst risk lends it some, and less each time, in case none binds at the optimum.
            let worst = (0..risks.len())
                .max_by(|&a, &b| tangents[a].value.total_cmp(&tangents[b].value))?;
            point.multipliers[worst] = borrowed_multiplier;
            borrowed_multiplier *= 0.25;
        }
        let Iterate { point: mut next, is_balanced } = search.step(&point, tangents).ok()?;
        let moves = next.weights.iter().zip(&point.weights).map(|(new, old)| (new - old).abs());
        if is_balanced && moves.fold(0.0, f64::max) <= CONVERGED * max_abs(&next.weights) {
            return region.breach(&next.weights).is_none().then_some(next);
        }
        // Every fourth step stays whole, as half steps alone would never land on a bound.
        if steps_taken >= FULL_STEPS && steps_taken % 4 != 3 {
            halve_step(&mut next.weights, &point.weights);
            halve_step(&mut next.multipliers, &point.multipliers);
        }
        point = next;
    }
    None
}

fn halve_step(new: &mut [f64], old: &[f64]) {
    for (new, old) in new.iter_mut().zip(old) {
        *new = 0.5 * (*new + old);
    }
}

impl Search<'_> {
    fn tangents(&self, weights: &[f64]) -> Result<Vec<Tangent>, Stall> {
        self.risks.iter().map(|risk| self.tangent(risk, weights)).collect()
    }

    fn tangent(&self, risk: &Risk<'_>, weights: &[f64]) -> Result<Tangent, Stall> {
        let mut gradient = vec![0.0; weights.len()];
        add_product(&mut gradient, risk.moments.scatter(), weights);
        let volatility = dot(&gradient, weights).max(0.0).sqrt();
        if volatility <= NEAR_KINK * self.scale {
            return Err(Stall::Degenerate);
        }
        gradient.iter_mut().for_each(|slope| *slope /= volatility);
        // With room for the level's coefficient, which the cut adds.
        let mut plane = Vec::with_capacity(weights.len() + 1);
        plane.extend(gradient.iter().map(|slope| slope * risk.multiple() / self.scale));
        add_scaled(&mut plane, -1.0 / self.scale, &risk.offset());
        let sure_gain = risk.sure_gain() / self.scale;
        Ok(Tangent {
            value: dot(&plane, weights) - sure_gain,
            gradient,
            volatility,
            plane,
            sure_gain,
        })
    }

    /// Σ multiplier·∇²risk, where ∇²σ = (Σ − ∇σ∇σ')/σ, in a matrix of `size` variables.
    fn hessian(&self, point: &PrimalDual, tangents: &[Tangent], size: usize) -> Mat<f64> {
        let count = self.region.count();
        let mut hessian = Mat::zeros(size, size);
        let mut total_curvature = 0.0;
        for ((risk, tangent), &multiplier) in
            self.risks.iter().zip(tangents).zip(&point.multipliers)
        {
            if multiplier > 0.0 {
                let factor = multiplier * risk.multiple() / (tangent.volatility * self.scale);
                for j in 0..count {
                    let target = hessian.col_as_slice_mut(j);
                    add_scaled(target, factor, column(risk.moments.scatter(), j));
                    add_scaled(target, -factor * tangent.gradient[j], &tangent.gradient);
                }
                total_curvature += factor * tangent.volatility.powi(2);
            }
        }
        let ridge = RIDGE * total_curvature / max_abs(&point.weights).max(1.0).powi(2);
        for i in 0..count {
            hessian[(i, i)] += ridge;
        }
        hessian
    }

    /// Minimises the objective plus ½(w − w₀)'H(w − w₀) under the tangent planes at `point`, w₀.
    fn step(&self, point: &PrimalDual, tangents: Vec<Tangent>) -> Result<Iterate, Stall> {
        let objective = self.objective;
        let size = objective.size(self.region, self.scale);
        let count = self.region.count();
        // The level t, if there is one, is the variable after the weights.
        let variables = count + usize::from(objective.has_level());
        let mut hessian = self.hessian(point, &tangents, variables);
        let mut start = point.weights.clone();
        let mut linear = vec![0.0; variables];
        add_product(&mut linear, hessian.as_ref(), &start);
        linear.iter_mut().for_each(|slope| *slope = -*slope);
        add_scaled(&mut linear, -1.0 / size, &self.region.excess_returns(objective.reward));
        if objective.has_level() {
            // Starting t at the worst risk makes the start meet every cut.
            let level = tangents.iter().map(|tangent| tangent.value).fold(f64::MIN, f64::max);
            let anchor = if objective.curvature > 0.0 { 0.0 } else { LEVEL_ANCHOR };
            hessian[(count, count)] = objective.curvature * self.scale * self.scale / size + anchor;
            linear[count] = objective.slope * self.scale / size - anchor * level;
            start.push(level);
        }
        let cuts = tangents.into_iter().map(|tangent| self.cut(tangent)).collect();
        let program = PiecewiseProgram {
            region: self.region,
            hessian: hessian.as_ref(),
            linear: &linear,
            cost_factor: if objective.reward.is_empty() { 0.0 } else { 1.0 / size },
        };
        let Optimum { x, multipliers } = program.solve(cuts, start)?;
        let weights = self.region.clip_to_bounds(x[..count].to_vec());
        // The true Lagrangian's gradient at w₀ is what the model's curvature took up: H(w − w₀).
        let moves: Vec<f64> = x.iter().zip(&point.weights).map(|(new, old)| new - old).collect();
        let mut imbalance = vec![0.0; count];
        add_product(&mut imbalance, hessian.as_ref(), &moves);
        let is_balanced = max_abs(&imbalance) <= UNBALANCED * max_abs(&multipliers).max(1.0);
        Ok(Iterate { point: PrimalDual { weights, multipliers }, is_balanced })
    }

    /// plane'w − t ≤ 0 if there is a level, and otherwise plane'w ≤ cap.
    fn cut(&self, tangent: Tangent) -> Row {
        let mut coefficients = tangent.plane;
        let mut max = self.objective.cap / self.scale;
        if self.objective.has_level() {
            coefficients.push(-1.0);
            max = 0.0;
        }
        Row { coefficients, min: f64::NEG_INFINITY, max: max + tangent.sure_gain }
    }
}
