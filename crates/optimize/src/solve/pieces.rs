//! Quadratic programs with costs of trading or a limit on gross exposure, one smooth piece at a
//! time.
//!
//! Both are sums of |wᵢ − originᵢ|. While every weight keeps to one side of its origins, a cost is
//! a linear term and a limit a row, so the active-set method solves that piece. A weight that then
//! presses against an origin by more than the slope jumps there crosses over, and the next piece
//! starts from the same point. If none does, the conditions of optimality hold for the whole
//! program. A handful of pieces is usual.

use robfolio_core::faer::MatRef;
use robfolio_core::internal::linalg::dot;
use robfolio_core::internal::summary::mean;

use super::active_set::{ActiveSet, Stall};
use crate::region::{Region, Row};
use crate::vector::{add_product, max_abs, scaled};

/// More pieces than this are taken for cycling.
const MOST_PIECES: usize = 60;

/// A gain from crossing below this share of the largest slope is rounding.
const LEAST_GAIN: f64 = 1e-10;

/// min ½x'Hx + c'x + factor·(the region's costs), with the first variables within the region. A
/// limit on tracking error is not seen, so the caller checks the answer.
pub(super) struct PiecewiseProgram<'a> {
    pub region: &'a Region<'a>,
    pub hessian: MatRef<'a, f64>,
    pub linear: &'a [f64],
    /// 0 for an objective that pays no costs.
    pub cost_factor: f64,
}

pub(super) struct Optimum {
    pub x: Vec<f64>,
    /// Of the caller's cuts.
    pub multipliers: Vec<f64>,
}

/// Σ ratesᵢ·|wᵢ − originsᵢ|, which is kept within a limit, or without one is paid.
struct Distance {
    origins: Vec<f64>,
    rates: Vec<f64>,
    limit: Option<f64>,
}

/// The program with each weight confined to one side of each of its origins.
struct Piece<'a> {
    region: Region<'a>,
    linear: Vec<f64>,
    /// A row for each distance with a limit, then the caller's cuts.
    cuts: Vec<Row>,
}

impl PiecewiseProgram<'_> {
    /// The optimum under the further rows `cuts`, from a `start` within the bounds and the budget.
    pub fn solve(&self, cuts: Vec<Row>, start: Vec<f64>) -> Result<Optimum, Stall> {
        let cost = self.cost();
        if cost.is_none() && self.region.gross.is_none() {
            return self.solve_smooth(cuts, start);
        }
        let mut distances = self.limits();
        let limit_count = distances.len();
        distances.extend(cost);
        if let Ok(optimum) = self.walk(&distances, &cuts, start.clone()) {
            return Ok(optimum);
        }
        // The piece around the start may hold no portfolio at all. One that meets the rows, and
        // then the limits too, lies in a piece that does.
        let mut optimum = self.solve_smooth(cuts.clone(), start)?;
        if limit_count > 0 && limit_count < distances.len() {
            optimum = self.walk(&distances[..limit_count], &cuts, optimum.x)?;
        }
        self.walk(&distances, &cuts, optimum.x)
    }

    /// Without costs and gross exposure. The active-set method knows turnover itself.
    fn solve_smooth(&self, cuts: Vec<Row>, start: Vec<f64>) -> Result<Optimum, Stall> {
        let cut_count = cuts.len();
        let set = ActiveSet::solve(self.hessian, self.linear, self.region, cuts, start)?;
        set.verify()?;
        Ok(Optimum { x: set.x().to_vec(), multipliers: set.cut_multipliers(cut_count) })
    }

    fn cost(&self) -> Option<Distance> {
        let costs = self.region.costs.as_ref().filter(|_| self.cost_factor > 0.0)?;
        let rates = scaled(self.cost_factor, &costs.rates);
        Some(Distance { origins: costs.holdings.clone(), rates, limit: None })
    }

    fn limits(&self) -> Vec<Distance> {
        let count = self.region.count();
        let within =
            |origins, limit| Distance { origins, rates: vec![1.0; count], limit: Some(limit) };
        let gross = self.region.gross.map(|gross| within(vec![0.0; count], gross.limit));
        let turnover =
            self.region.turnover.map(|turnover| within(turnover.holdings.to_vec(), turnover.limit));
        gross.into_iter().chain(turnover).collect()
    }

    /// From the piece around `x` to that of the optimum. The `distances` with limits come first.
    fn walk(
        &self,
        distances: &[Distance],
        cuts: &[Row],
        mut x: Vec<f64>,
    ) -> Result<Optimum, Stall> {
        let count = self.region.count();
        let mut rises = self.likely_directions(&x);
        for _ in 0..MOST_PIECES {
            let piece = self.piece(distances, cuts, &x, &rises);
            let cut_count = piece.cuts.len();
            let Piece { region: part, linear, cuts: rows } = piece;
            let set = ActiveSet::solve(self.hessian, &linear, &part, rows, x)?;
            set.verify()?;
            x = set.x().to_vec();
            let mut multipliers = set.cut_multipliers(cut_count);
            let pressures = set.reduced_costs();
            let noise = LEAST_GAIN * max_abs(&linear).max(max_abs(pressures));
            let mut is_optimal = true;
            for i in 0..count {
                x[i] = x[i].max(part.lower[i]).min(part.upper[i]);
                let jump = slope_jump(distances, &multipliers, i, x[i]);
                let is_at_floor = x[i] == part.lower[i];
                let crosses = if is_at_floor {
                    x[i] > self.region.lower[i] && pressures[i] > jump + noise
                } else {
                    x[i] == part.upper[i]
                        && x[i] < self.region.upper[i]
                        && -pressures[i] > jump + noise
                };
                rises[i] = is_at_floor != crosses;
                is_optimal &= !crosses;
            }
            if is_optimal {
                return Ok(Optimum {
                    x,
                    multipliers: multipliers.split_off(cut_count - cuts.len()),
                });
            }
        }
        Err(Stall::Degenerate)
    }

    /// Whether each weight is likelier to rise than to fall: it is if its slope is below the mean.
    fn likely_directions(&self, x: &[f64]) -> Vec<bool> {
        let mut gradient = self.linear.to_vec();
        add_product(&mut gradient, self.hessian, x);
        gradient.truncate(self.region.count());
        let middle = mean(&gradient);
        gradient.iter().map(|&slope| slope <= middle).collect()
    }

    /// The piece that holds `x`. A weight that is on an origin gets the side above it if it
    /// `rises`.
    fn piece(&self, distances: &[Distance], cuts: &[Row], x: &[f64], rises: &[bool]) -> Piece<'_> {
        let whole = self.region;
        let mut piece = Piece {
            region: Region { turnover: None, ..whole.clone() },
            linear: self.linear.to_vec(),
            cuts: Vec::new(),
        };
        for Distance { origins, rates, limit } in distances {
            let mut slopes = rates.clone();
            for (i, &origin) in origins.iter().enumerate().filter(|&(i, _)| rates[i] > 0.0) {
                let leaves_upward = x[i] < whole.upper[i] && (rises[i] || x[i] <= whole.lower[i]);
                if x[i] > origin || (x[i] == origin && leaves_upward) {
                    piece.region.lower[i] = piece.region.lower[i].max(origin);
                } else {
                    piece.region.upper[i] = piece.region.upper[i].min(origin);
                    slopes[i] = -rates[i];
                }
            }
            match limit {
                Some(limit) => {
                    let max = limit + dot(&slopes, origins);
                    piece.cuts.push(Row { coefficients: slopes, min: f64::NEG_INFINITY, max });
                }
                None => piece.linear.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope),
            }
        }
        piece.cuts.extend_from_slice(cuts);
        piece
    }
}

/// By how much the Lagrangian's slope in one asset jumps at `weight`. Crossing an origin turns that
/// distance's slope from −rate to rate, and a limit is paid for at its multiplier.
fn slope_jump(distances: &[Distance], multipliers: &[f64], asset: usize, weight: f64) -> f64 {
    let mut jump = 0.0;
    for (index, distance) in distances.iter().enumerate() {
        if distance.origins[asset] == weight {
            let price = if distance.limit.is_some() { multipliers[index] } else { 1.0 };
            jump += 2.0 * price * distance.rates[asset];
        }
    }
    jump
}
