//! Whether weights are within a region, and the removal of a solver's rounding from them.

use robfolio_core::internal::linalg::dot;
use robfolio_core::internal::text::{count, number};

use super::{BoundKind, NamedBounds, NamedRow, Region, Tracking};
use crate::vector::gross_exposure;

/// By how much an answer may miss a constraint, per unit of gross exposure.
const TOLERANCE: f64 = 1e-7;

/// An interior-point solver's weight this near a bound is on it.
const INTERIOR_POINT_MARGIN: f64 = 1e-9;

/// A pivoting solver's weight this near a bound is on it.
const ROUNDING_MARGIN: f64 = 1e-14;

impl Region<'_> {
    /// The first constraint that `weights` break, with the figure that breaks it.
    pub fn breach(&self, weights: &[f64]) -> Option<String> {
        self.breach_beyond(weights, TOLERANCE)
    }

    /// As [`breach`](Self::breach), with another `tolerance`.
    pub fn breach_beyond(&self, weights: &[f64], tolerance: f64) -> Option<String> {
        let slack = tolerance * gross_exposure(weights).max(1.0);
        self.linear_breach(weights, slack)
            .or_else(|| self.distance_breach(weights, slack))
            .or_else(|| self.tracking_breach(weights, tolerance))
            .or_else(|| self.position_breach(weights, slack))
    }

    fn linear_breach(&self, weights: &[f64], slack: f64) -> Option<String> {
        let row_breach = |named: &NamedRow| {
            let value = dot(&named.row.coefficients, weights);
            let holds = value.is_finite()
                && value >= named.row.min - slack
                && value <= named.row.max + slack;
            (!holds).then(|| {
                let value = number(named.as_stated(value));
                format!("{}, as {} {value}", named.origin.label(), named.value_phrase)
            })
        };
        // The budget goes first, since it also catches a weight that is not a number.
        if let Some(breach) = row_breach(&self.named_rows[0]) {
            return Some(breach);
        }
        for (i, &weight) in weights.iter().enumerate() {
            let kind = if weight < self.lower[i] - slack {
                BoundKind::Floor
            } else if weight > self.upper[i] + slack {
                BoundKind::Cap
            } else {
                continue;
            };
            let label = self.bound_label(kind, i);
            return Some(format!("{label}, as {} gets {}", self.assets[i], number(weight)));
        }
        self.named_rows[1..].iter().find_map(row_breach)
    }

    fn distance_breach(&self, weights: &[f64], slack: f64) -> Option<String> {
        if let Some(gross) = self.gross
            && gross_exposure(weights) > gross.limit + slack
        {
            let exposure = number(gross_exposure(weights));
            return Some(format!("{}, as its gross exposure is {exposure}", gross.label()));
        }
        let turnover = self.turnover?;
        let traded = turnover.of(weights);
        (traded > turnover.limit + slack)
            .then(|| format!("{}, as it trades {}", turnover.label(), number(traded)))
    }

    fn tracking_breach(&self, weights: &[f64], tolerance: f64) -> Option<String> {
        let (tracking, limit) = self.tracking_limit()?;
        let error = tracking.error_of(weights);
        (error > limit + tolerance * (limit + tracking.typical_volatility)).then(|| {
            format!("{}, as its tracking error is {}", Tracking::label(limit), number(error))
        })
    }

    fn position_breach(&self, weights: &[f64], slack: f64) -> Option<String> {
        self.positions.flag()?;
        let mut held = (0..self.count()).filter(|&i| weights[i] != 0.0);
        let positions = held.clone().count();
        if positions > self.positions.places() {
            let label = self.positions.count_label()?;
            return Some(format!("{label}, as it holds {}", count(positions, "asset")));
        }
        let small = held.find(|&i| weights[i].abs() < self.positions.least_size - slack)?;
        let label = self.positions.size_label()?;
        Some(format!("{label}, as {} gets {}", self.assets[small], number(weights[small])))
    }

    /// The label of the setting that gives `asset` its floor or its cap.
    pub fn bound_label(&self, kind: BoundKind, asset: usize) -> String {
        let value = match kind {
            BoundKind::Floor => self.lower[asset],
            BoundKind::Cap => self.upper[asset],
        };
        let is_source =
            |bounds: &&NamedBounds| bounds.kind == kind && bounds.values[asset] == value;
        match self.named_bounds.iter().find(is_source) {
            Some(bounds) => bounds.label_for(asset, &self.assets[asset]),
            None => "no bound".into(),
        }
    }

    /// Puts an interior-point solver's weights on the bounds that they all but touch.
    pub fn snap_to_bounds(&self, weights: Vec<f64>) -> Vec<f64> {
        self.move_onto_bounds(weights, INTERIOR_POINT_MARGIN)
    }

    /// Puts weights that miss a bound by rounding on it.
    pub fn clip_to_bounds(&self, weights: Vec<f64>) -> Vec<f64> {
        self.move_onto_bounds(weights, ROUNDING_MARGIN)
    }

    /// Moves only by rounding. Any more is a solver's fault, and is left for the check to find.
    fn move_onto_bounds(&self, mut weights: Vec<f64>, margin: f64) -> Vec<f64> {
        let is_near = |inside_by: f64| (-TOLERANCE..margin).contains(&inside_by);
        for (i, weight) in weights.iter_mut().enumerate() {
            // Costs and a limit on gross exposure hold weights at a kink, as a bound would.
            if let Some(kink) = self.kinks(i).find(|kink| (*weight - kink).abs() < margin) {
                *weight = kink;
            }
            if is_near(*weight - self.lower[i]) {
                *weight = self.lower[i];
            }
            if is_near(self.upper[i] - *weight) {
                *weight = self.upper[i];
            }
        }
        // The budget is restored through the weight with most room. A holding counts as a bound,
        // so that an asset that was not traded stays exactly as held.
        let unspent = self.unspent(&weights);
        let room = |i: usize| {
            let to_bounds = (weights[i] - self.lower[i]).min(self.upper[i] - weights[i]);
            let held = self.turnover.map(|turnover| turnover.holdings[i]);
            let stops = self.kinks(i).chain(held);
            stops.fold(to_bounds, |room, stop| room.min((weights[i] - stop).abs()))
        };
        let roomiest = (0..weights.len()).map(|i| (i, room(i))).max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((i, room)) = roomiest
            && unspent.abs() < room.min(TOLERANCE)
        {
            weights[i] += unspent;
        }
        weights
    }

    /// Where the cost of an asset, or its part in the gross exposure, changes slope.
    fn kinks(&self, asset: usize) -> impl Iterator<Item = f64> {
        let held = self.costs.as_ref().map(|costs| costs.holdings[asset]);
        held.into_iter().chain(self.gross.map(|_| 0.0))
    }
}
