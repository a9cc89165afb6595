//! Markowitz's critical line: the efficient frontier, walked upward from minimum variance.
//!
//! The minimiser of ½w'Σw − θμ'w is piecewise linear in the risk tolerance θ. On each piece the
//! expected return is A + sθ and the variance B + sθ², so every classical target is met at a θ
//! given in closed form. The frontier's slope there is d(μ'w)/dσ = σ/θ.
//!
//! Source: Markowitz, "The Optimization of a Quadratic Function Subject to Linear Constraints"
//! (1956).

use robfolio_core::Moments;
use robfolio_core::internal::linalg::dot;

use super::active_set::{ActiveSet, Stall};
use super::target::{Attainment, FrontierTarget};
use crate::region::Region;
use crate::risk::{Risk, typical_volatility};
use crate::vector::{indices_of_largest, max_abs};

/// A target missed by this share of its size is met.
const ROUNDING: f64 = 1e-10;

/// A variance, or a θμ, below this share of the typical variance is rounding.
const RISKLESS_VERTEX: f64 = 1e-14;

/// The θ of a target that a piece does not reach, however far it is extended.
const NEVER: f64 = f64::INFINITY;

/// One piece of the frontier, extended to all θ.
struct Piece {
    /// A, the expected return at θ = 0.
    base_return: f64,
    /// B, the variance at θ = 0.
    base_variance: f64,
    /// s. It is 0 at a corner, where the weights rest while θ rises.
    slope: f64,
}

impl Piece {
    /// Solves A + sθ = target.
    fn theta_for_return(&self, target: f64) -> f64 {
        if self.base_return >= target { 0.0 } else { (target - self.base_return) / self.slope }
    }

    /// Solves B + sθ² = cap².
    fn theta_for_volatility(&self, cap: f64) -> f64 {
        if self.slope == 0.0 {
            return NEVER;
        }
        ((cap * cap - self.base_variance).max(0.0) / self.slope).sqrt()
    }

    /// Where μ'w − κσ peaks, for κ = `penalty`: the frontier's slope σ/θ is κ there.
    fn theta_for_peak(&self, penalty: f64) -> f64 {
        // That slope falls towards √s, so it never comes down to a smaller κ.
        let margin = penalty * penalty - self.slope;
        if margin > 0.0 { (self.base_variance / margin).sqrt() } else { NEVER }
    }

    /// The upper root of zσ − μ'w = loss, which when squared is a quadratic in θ.
    fn theta_for_value_at_risk(&self, loss: f64, z: f64) -> f64 {
        let margin = z * z - self.slope;
        if self.slope == 0.0 || margin <= 0.0 {
            return NEVER;
        }
        let cushion = loss + self.base_return;
        let discriminant = (cushion * cushion - margin * self.base_variance).max(0.0);
        (cushion + z * (discriminant / self.slope).sqrt()) / margin
    }

    /// Where the line from the risk-free rate touches: σ/θ = (μ'w − rate)/σ, so θ(A − rate) = B.
    fn theta_for_tangent(&self, rate: f64, noise: f64) -> f64 {
        let excess = self.base_return - rate;
        if excess > noise { self.base_variance / excess } else { NEVER }
    }
}

/// Where a walk ended.
#[derive(PartialEq)]
enum WalkEnd {
    /// At the θ that was asked for.
    Stopped,
    /// At the last corner, which has the highest return.
    Highest,
    /// On a last piece that rises for ever.
    Unbounded,
}

pub(super) struct CriticalLine<'a> {
    moments: &'a Moments,
    region: &'a Region<'a>,
    set: ActiveSet<'a>,
    /// r − μ for the rate r on cash, which a unit of θ adds to the linear term.
    push: Vec<f64>,
    theta: f64,
    /// Of the present weights. It is updated along each piece, which is cheaper than w'Σw.
    variance: f64,
    typical_variance: f64,
}

impl<'a> CriticalLine<'a> {
    /// Starts at minimum variance.
    pub fn new(moments: &'a Moments, region: &'a Region<'a>) -> Result<Self, Stall> {
        let zero = vec![0.0; region.count()];
        let start = starting_weights(moments, region);
        let set = ActiveSet::solve(moments.scatter(), &zero, region, Vec::new(), start)?;
        Ok(Self {
            moments,
            region,
            push: moments.location().iter().map(|mean| -(mean - region.cash_rate)).collect(),
            theta: 0.0,
            variance: moments.volatility(set.x()).powi(2),
            typical_variance: typical_volatility(moments).powi(2),
            set,
        })
    }

    /// Walks on to `target`, which must not lie below the last one.
    pub fn reach(&mut self, target: FrontierTarget) -> Result<Attainment, Stall> {
        let attainment = match target {
            FrontierTarget::LeastVariance => self.met(),
            FrontierTarget::Highest => self.walk_to(|_| NEVER)?,
            FrontierTarget::Utility { aversion } => self.walk_to(|_| aversion.recip())?,
            FrontierTarget::Return(least) => self.reach_return(least)?,
            FrontierTarget::Sharpe { rate } => self.reach_tangent(rate)?,
            FrontierTarget::Volatility { cap, penalty } => self.reach_volatility(cap, penalty)?,
            FrontierTarget::ValueAtRisk { loss, quantile } => {
                self.reach_value_at_risk(loss, quantile)?
            }
        };
        self.set.verify()?;
        Ok(attainment)
    }

    fn reach_return(&mut self, least: f64) -> Result<Attainment, Stall> {
        if self.walk(|piece| piece.theta_for_return(least))? == WalkEnd::Unbounded {
            return Ok(Attainment::Unbounded);
        }
        let reached = self.expected_return();
        Ok(if reached < least - self.return_noise() { self.missed(reached) } else { self.met() })
    }

    fn reach_tangent(&mut self, rate: f64) -> Result<Attainment, Stall> {
        let noise = self.return_noise();
        Ok(match self.walk(|piece| piece.theta_for_tangent(rate, noise))? {
            WalkEnd::Stopped => self.met(),
            // The walk stops at the last corner if that earns more than the rate. So nothing does.
            WalkEnd::Highest => self.missed(self.expected_return()),
            WalkEnd::Unbounded => Attainment::Unbounded,
        })
    }

    fn reach_volatility(&mut self, cap: f64, penalty: f64) -> Result<Attainment, Stall> {
        if let Some(missed) = self.missed_cap(Risk::volatility(self.moments), cap) {
            return Ok(missed);
        }
        self.walk_to(|piece| piece.theta_for_volatility(cap).min(piece.theta_for_peak(penalty)))
    }

    /// Along the frontier the value at risk first falls and then rises. Its least value says
    /// whether the limit can be met, and the highest return is where it has risen to the limit
    /// again.
    fn reach_value_at_risk(&mut self, loss: f64, z: f64) -> Result<Attainment, Stall> {
        if self.walk(|piece| piece.theta_for_peak(z))? == WalkEnd::Unbounded {
            return Ok(Attainment::Unbounded);
        }
        let risk =
            Risk { moments: self.moments, quantile: Some(z), cash_rate: self.region.cash_rate };
        if let Some(missed) = self.missed_cap(risk, loss) {
            return Ok(missed);
        }
        self.walk_to(|piece| piece.theta_for_value_at_risk(loss, z))
    }

    fn expected_return(&self) -> f64 {
        self.region.expected_return(self.moments.location(), self.set.x())
    }

    fn return_noise(&self) -> f64 {
        ROUNDING * max_abs(&self.push)
    }

    fn met(&self) -> Attainment {
        Attainment::Met(self.set.x().to_vec())
    }

    fn missed(&self, nearest: f64) -> Attainment {
        Attainment::Missed { weights: self.set.x().to_vec(), nearest }
    }

    /// The miss, if the present weights, which have the least `risk`, are above `cap`.
    fn missed_cap(&self, risk: Risk<'_>, cap: f64) -> Option<Attainment> {
        let least = risk.of(self.set.x());
        (least > cap + ROUNDING * cap.abs()).then(|| self.missed(least))
    }

    /// A [`walk`](Self::walk) for a target that the highest return meets too.
    fn walk_to(&mut self, stop: impl Fn(&Piece) -> f64) -> Result<Attainment, Stall> {
        Ok(match self.walk(stop)? {
            WalkEnd::Stopped | WalkEnd::Highest => self.met(),
            WalkEnd::Unbounded => Attainment::Unbounded,
        })
    }

    /// Raises θ until it reaches the value that `stop` gives for the piece that it is on.
    fn walk(&mut self, stop: impl Fn(&Piece) -> f64) -> Result<WalkEnd, Stall> {
        loop {
            let step = self.set.aim(&self.push)?;
            // At a riskless portfolio many assets are on the point of entering, and do so in
            // pieces of no length. Their slopes are not the frontier's, so they decide nothing.
            if self.is_at_riskless_vertex(step.length) {
                self.theta += step.length;
                self.set.take(&self.push, step)?;
                continue;
            }
            let slope = (-dot(&self.push, self.set.velocity())).max(0.0);
            let piece = Piece {
                base_return: self.expected_return() - slope * self.theta,
                base_variance: (self.variance - slope * self.theta * self.theta).max(0.0),
                slope,
            };
            let to_target = (stop(&piece) - self.theta).max(0.0);
            let length = to_target.min(step.length);
            if length == NEVER {
                return Ok(if slope > 0.0 { WalkEnd::Unbounded } else { WalkEnd::Highest });
            }
            self.variance += slope * length * (2.0 * self.theta + length);
            self.theta += length;
            if to_target <= step.length {
                self.set.advance(&self.push, length);
                return Ok(WalkEnd::Stopped);
            }
            self.set.take(&self.push, step)?;
        }
    }

    /// Whether the portfolio has no variance, and θ is still rounding after a step of `length`.
    fn is_at_riskless_vertex(&self, length: f64) -> bool {
        let noise = RISKLESS_VERTEX * self.typical_variance;
        self.variance <= noise && (self.theta + length) * max_abs(&self.push) <= noise
    }
}

/// Weights within the bounds and the budget that should have about the optimum's active set.
///
/// Short sales leave most assets free, so the start is then near equal weights. A long portfolio
/// holds few, so the calmest assets are filled in turn.
fn starting_weights(moments: &Moments, region: &Region<'_>) -> Vec<f64> {
    if region.allows_short_sales() {
        return region.even_weights();
    }
    let count = region.count();
    let mut weights = region.lower.clone();
    let mut unspent = region.budget().min - weights.iter().sum::<f64>();
    let calmness: Vec<f64> = (0..count).map(|i| -moments.scatter()[(i, i)]).collect();
    // Only as many assets are ranked as the narrowest range could call for.
    let narrowest =
        (0..count).map(|i| region.upper[i] - region.lower[i]).fold(f64::INFINITY, f64::min);
    let needed = ((unspent / narrowest) as usize).saturating_add(1);
    for i in indices_of_largest(&calmness, 0..count, needed) {
        weights[i] = (region.lower[i] + unspent.max(0.0)).min(region.upper[i]);
        unspent -= weights[i] - region.lower[i];
    }
    weights
}
