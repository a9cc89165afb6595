//! Programs that hold several risks below one level t, and their solution by Clarabel.

use robfolio_core::faer::mat;

use super::affine::Affine;
use super::conic::ConicProgram;
use super::terms::Program;
use crate::Error;
use crate::region::Region;
use crate::risk::{Risk, typical_volatility};
use crate::vector::{max_abs, positive_or_one};

/// min slope·t + ½·curvature·t² − reward'w, with every risk at most t and t at most `cap`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ConeObjective<'a> {
    /// The expected returns, from which the region's costs are paid. Empty for an objective that
    /// ignores both.
    pub reward: &'a [f64],
    pub slope: f64,
    pub curvature: f64,
    pub cap: f64,
}

impl<'a> ConeObjective<'a> {
    /// The least worst risk.
    pub const MINIMAX: Self = Self { reward: &[], slope: 1.0, curvature: 0.0, cap: f64::INFINITY };

    /// The highest reward within `cap`.
    pub fn capped(reward: &'a [f64], cap: f64) -> Self {
        Self { reward, slope: 0.0, curvature: 0.0, cap }
    }

    /// max reward'w − ½·aversion·t².
    pub fn utility(reward: &'a [f64], aversion: f64) -> Self {
        Self { reward, slope: 0.0, curvature: aversion, cap: f64::INFINITY }
    }

    /// Whether t is a variable, and not simply the cap.
    pub fn has_level(&self) -> bool {
        self.slope > 0.0 || self.curvature > 0.0
    }

    /// The size of the objective for risks of about `scale`, by which solvers divide it.
    pub fn size(&self, region: &Region<'_>, scale: f64) -> f64 {
        let of_risk = (self.slope * scale).max(self.curvature * scale * scale);
        let of_costs = if self.reward.is_empty() { 0.0 } else { region.largest_cost() };
        positive_or_one(max_abs(&region.excess_returns(self.reward)).max(of_risk).max(of_costs))
    }
}

/// Weights, and each constraint's multiplier in the scaled problem.
#[derive(Debug, Clone)]
pub(crate) struct PrimalDual {
    pub weights: Vec<f64>,
    pub multipliers: Vec<f64>,
}

/// A cap this many times the assets' risk would ruin the scaling, so a nearer one is tried first.
const DISTANT_CAP: f64 = 1e3;

/// Solves `objective` with one cone for each of the `risks`, of which there must be some.
pub(crate) fn solve(
    region: &Region<'_>,
    risks: &[Risk<'_>],
    objective: ConeObjective<'_>,
) -> Result<PrimalDual, Error> {
    let scale = typical_volatility(risks[0].moments);
    if objective.cap.is_finite() && objective.cap > DISTANT_CAP * scale && region.is_bounded() {
        let nearer = solve(region, risks, ConeObjective { cap: DISTANT_CAP * scale, ..objective })?;
        // If even that cap is far from binding, the true one does not bind either.
        if risks.iter().all(|risk| risk.of(&nearer.weights) < 0.5 * DISTANT_CAP * scale) {
            return Ok(nearer);
        }
    }
    let size = objective.size(region, scale);
    let mut program = ConicProgram::over(region)?;
    if !objective.reward.is_empty() {
        program.seek_return(region, objective.reward, size);
    }
    // Each cone bounds its risk by the level: the variable t if the objective has it, else the cap.
    let mut level = Affine::constant(objective.cap / scale);
    if objective.has_level() {
        let t = program.add_variables(1);
        program.add_cost(t, &[objective.slope], scale / size);
        program.add_quadratic(t, mat![[objective.curvature]].as_ref(), scale * scale / size);
        if objective.cap.is_finite() {
            program.require_nonnegative(level.plus_variable(t, -1.0));
        }
        level = Affine::variable(t);
    }
    let mut places = Vec::with_capacity(risks.len());
    for risk in risks {
        let body = program.volatility_rows(risk.moments.scatter(), risk.multiple() / scale)?;
        // zσ(w) − μ'w ≤ level is the cone zσ(w) ≤ level + μ'w.
        let mut head = level.clone().plus(0, &risk.offset(), 1.0 / scale);
        head.constant += risk.sure_gain() / scale;
        places.push(program.require_norm_within(head, body));
    }
    let solution = program.solve()?;
    Ok(PrimalDual {
        weights: region.snap_to_bounds(solution.x[..region.count()].to_vec()),
        multipliers: places.iter().map(|&place| solution.z[place]).collect(),
    })
}
