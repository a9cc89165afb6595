//! Markowitz's critical line: the efficient frontier, walked upward from minimum variance.
//!
//! The minimiser of ½w'Σw − θμ'w is piecewise linear in θ. On each piece the expected return is
//! A + sθ and the variance B + sθ², so every classical target is met at a θ given in closed form.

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
const VERTEX: f64 = 1e-14;

/// One piece of the frontier: A, B and s.
struct Piece {
    intercept: f64,
    floor: f64,
    slope: f64,
}

const NEVER: f64 = f64::INFINITY;

impl Piece {
    fn at_return(&self, target: f64) -> f64 {
        if self.intercept >= target { 0.0 } else { (target - self.intercept) / self.slope }
    }

    fn at_volatility(&self, cap: f64) -> f64 {
        if self.slope == 0.0 {
            NEVER
        } else {
            ((cap * cap - self.floor).max(0.0) / self.slope).sqrt()
        }
    }

    /// Where μ'w − κσ(w) peaks: θκ = σ.
    fn at_peak(&self, penalty: f64) -> f64 {
        let excess = penalty * penalty - self.slope;
        if excess > 0.0 { (self.floor / excess).sqrt() } else { NEVER }
    }

    /// The upper root of zσ − μ'w = loss.
    fn at_loss(&self, loss: f64, z: f64) -> f64 {
        let (excess, reach) = (z * z - self.slope, loss + self.intercept);
        if self.slope == 0.0 || excess <= 0.0 {
            return NEVER;
        }
        (reach + z * ((reach * reach - excess * self.floor).max(0.0) / self.slope).sqrt()) / excess
    }

    /// Where the line from the risk-free rate touches: θ(μ'w − rate) = σ².
    fn at_tangent(&self, rate: f64, noise: f64) -> f64 {
        if self.intercept - rate > noise { self.floor / (self.intercept - rate) } else { NEVER }
    }
}

#[derive(PartialEq)]
enum End {
    Stopped,
    Highest,
    Unbounded,
}

pub(super) struct CriticalLine<'a> {
    moments: &'a Moments,
    set: ActiveSet<'a>,
    push: Vec<f64>,
    theta: f64,
    variance: f64,
    typical_variance: f64,
}

impl<'a> CriticalLine<'a> {
    /// Starts at minimum variance.
    pub fn new(moments: &'a Moments, region: &'a Region<'a>) -> Result<Self, Stall> {
        let zero = vec![0.0; region.count()];
        let start = start(moments, region);
        let set = ActiveSet::solve(moments.scatter(), &zero, region, Vec::new(), start)?;
        let push = moments.location().iter().map(|mean| -mean).collect();
        let variance = moments.volatility(set.x()).powi(2);
        Ok(Self {
            moments,
            set,
            push,
            theta: 0.0,
            variance,
            typical_variance: typical_volatility(moments).powi(2),
        })
    }

    pub fn weights(&self) -> &[f64] {
        self.set.x()
    }

    /// Walks on to `target`, which must not lie below the last one.
    pub fn reach(&mut self, target: FrontierTarget) -> Result<Attainment, Stall> {
        let noise = ROUNDING * max_abs(self.moments.location());
        let mut nearest = None;
        let end = match target {
            FrontierTarget::LeastVariance => End::Stopped,
            FrontierTarget::Highest => self.walk(|_| NEVER)?,
            FrontierTarget::Utility { aversion } => self.walk(|_| aversion.recip())?,
            FrontierTarget::Return(least) => {
                let end = self.walk(|piece| piece.at_return(least))?;
                nearest = Some(self.expected_return()).filter(|&best| best < least - noise);
                end
            }
            FrontierTarget::Sharpe { rate } => {
                let end = self.walk(|piece| piece.at_tangent(rate, noise))?;
                nearest = (end == End::Highest).then(|| self.expected_return());
                end
            }
            FrontierTarget::Volatility { cap, penalty } => {
                nearest = self.above(Risk::volatility(self.moments), cap);
                match nearest {
                    Some(_) => End::Stopped,
                    None => {
                        self.walk(|piece| piece.at_volatility(cap).min(piece.at_peak(penalty)))?
                    }
                }
            }
            FrontierTarget::ValueAtRisk { loss, quantile } => {
                if self.walk(|piece| piece.at_peak(quantile))? == End::Unbounded {
                    return Ok(Attainment::Unbounded);
                }
                nearest =
                    self.above(Risk { moments: self.moments, quantile: Some(quantile) }, loss);
                match nearest {
                    Some(_) => End::Stopped,
                    None => self.walk(|piece| piece.at_loss(loss, quantile))?,
                }
            }
        };
        self.set.verify()?;
        Ok(match (end, nearest) {
            (End::Unbounded, _) => Attainment::Unbounded,
            (_, Some(nearest)) => Attainment::Missed { weights: self.weights().to_vec(), nearest },
            (_, None) => Attainment::Met(self.weights().to_vec()),
        })
    }

    fn expected_return(&self) -> f64 {
        self.moments.expected_return(self.weights())
    }

    /// The present risk, if it is above `cap`.
    fn above(&self, risk: Risk<'_>, cap: f64) -> Option<f64> {
        Some(risk.of(self.weights())).filter(|&least| least > cap + ROUNDING * cap.abs())
    }

    /// Whether the portfolio has no variance, and θ is still rounding after a step of `length`.
    fn is_at_riskless_vertex(&self, length: f64) -> bool {
        let noise = VERTEX * self.typical_variance;
        self.variance <= noise && (self.theta + length) * max_abs(&self.push) <= noise
    }

    /// Raises θ until it reaches the value that `stop` gives for the piece that it is on.
    fn walk(&mut self, stop: impl Fn(&Piece) -> f64) -> Result<End, Stall> {
        loop {
            let step = self.set.aim(&self.push)?;
            let slope = dot(self.moments.location(), self.set.velocity()).max(0.0);
            let piece = Piece {
                intercept: self.expected_return() - slope * self.theta,
                floor: (self.variance - slope * self.theta * self.theta).max(0.0),
                slope,
            };
            // At a riskless portfolio many assets are on the point of entering, and do so in
            // pieces of no length. Their slopes are not the frontier's, so they decide nothing.
            if self.is_at_riskless_vertex(step.length) {
                self.theta += step.length;
                self.set.take(&self.push, step)?;
                continue;
            }
            let wanted = (stop(&piece) - self.theta).max(0.0);
            let length = wanted.min(step.length);
            if length == NEVER {
                return Ok(if slope > 0.0 { End::Unbounded } else { End::Highest });
            }
            self.variance += slope * length * (2.0 * self.theta + length);
            self.theta += length;
            if wanted <= step.length {
                self.set.advance(&self.push, length);
                return Ok(End::Stopped);
            }
            self.set.take(&self.push, step)?;
        }
    }
}

/// Weights within the bounds and the budget that should have about the optimum's active set.
///
/// Short sales leave most assets free, so the start is then near equal weights. A long portfolio
/// holds few, so the calmest assets are filled in turn.
fn start(moments: &Moments, region: &Region<'_>) -> Vec<f64> {
    if region.allows_short_sales() {
        return region.even_weights();
    }
    let count = region.count();
    let mut weights = region.lower.clone();
    let mut unspent = 1.0 - weights.iter().sum::<f64>();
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
