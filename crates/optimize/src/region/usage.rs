//! Where weights stand in each limit.

use robfolio_core::internal::linalg::dot;

use super::{Origin, Region};
use crate::LimitUse;
use crate::vector::gross_exposure;

/// A figure this near its limit, as a share of its natural size, is at it.
const BINDING: f64 = 1e-6;

/// The use of a limit with the `ends`, by a `value` whose natural size is `size`.
fn limit_use(name: impl Into<String>, value: f64, ends: (f64, f64), size: f64) -> LimitUse {
    let (min, max) = ends;
    LimitUse {
        name: name.into(),
        // Adding 0 turns −0 into 0.
        value: value + 0.0,
        min: min.is_finite().then_some(min),
        max: max.is_finite().then_some(max),
        binds: (value - min).min(max - value) <= BINDING * size,
        is_count: false,
    }
}

fn at_most(limit: f64) -> (f64, f64) {
    (f64::NEG_INFINITY, limit)
}

impl Region<'_> {
    /// Every limit that the user set, and last the bounds that bind.
    pub fn usage(&self, weights: &[f64]) -> Vec<LimitUse> {
        let mut uses = Vec::new();
        for (index, named) in self.named_rows.iter().enumerate() {
            let name = match &named.origin {
                Origin::Implicit(_) => continue,
                _ if index == 0 => "budget",
                Origin::Text { text: name, .. } | Origin::Range { name, .. } => name,
                Origin::Value { .. } | Origin::PerAsset { .. } => continue,
            };
            let value = named.as_stated(dot(&named.row.coefficients, weights));
            let (min, max) = named.stated_ends;
            let frozen = named.frozen_part;
            uses.push(limit_use(name, value + frozen, (min + frozen, max + frozen), named.unit));
        }
        if let Some(gross) = self.gross {
            let exposure = gross_exposure(weights) + gross.frozen_part;
            let ends = at_most(gross.limit + gross.frozen_part);
            uses.push(limit_use("gross exposure", exposure, ends, 1.0));
        }
        if let Some(turnover) = self.turnover {
            uses.push(limit_use("turnover", turnover.of(weights), at_most(turnover.limit), 1.0));
        }
        if let Some((tracking, limit)) = self.tracking_limit() {
            let size = limit + tracking.typical_volatility;
            uses.push(limit_use(
                "tracking error",
                tracking.error_of(weights),
                at_most(limit),
                size,
            ));
        }
        self.add_position_usage(weights, &mut uses);
        self.add_binding_bounds(weights, &mut uses);
        uses
    }

    fn add_position_usage(&self, weights: &[f64], uses: &mut Vec<LimitUse>) {
        let sizes = weights.iter().map(|weight| weight.abs()).filter(|&size| size > 0.0);
        if let Some(most) = self.positions.max_assets {
            let held = sizes.clone().count() + self.positions.taken;
            let counted = limit_use("assets held", held as f64, at_most(most as f64), 1.0);
            uses.push(LimitUse { is_count: true, ..counted });
        }
        if self.positions.least_size > 0.0
            && let Some(smallest) = sizes.reduce(f64::min)
        {
            let ends = (self.positions.least_size, f64::INFINITY);
            uses.push(limit_use("least position", smallest, ends, 1.0));
        }
    }

    /// A long portfolio holds few assets, so floors of 0 would only be noise.
    fn add_binding_bounds(&self, weights: &[f64], uses: &mut Vec<LimitUse>) {
        if self.named_bounds.iter().all(|bounds| bounds.origin.flag().is_none()) {
            return;
        }
        for (i, &weight) in weights.iter().enumerate() {
            let is_at_floor = self.lower[i] != 0.0 && weight - self.lower[i] <= BINDING;
            if is_at_floor || self.upper[i] - weight <= BINDING {
                let name = ["weight of ", &self.assets[i]].concat();
                uses.push(limit_use(name, weight, (self.lower[i], self.upper[i]), 1.0));
            }
        }
    }
}
