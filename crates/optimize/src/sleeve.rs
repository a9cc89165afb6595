//! Constraints on a whole portfolio, as constraints on the sleeve of it that can be traded.

use crate::Constraints;

impl Constraints {
    /// The same limits for weights that are shares of what the `frozen` holdings leave.
    ///
    /// The frozen holdings count toward their groups and limits, the budget, the gross exposure
    /// and the number of assets. Reinvesting the `proceeds`, a share of the sleeve, comes on top of
    /// the limit on turnover.
    #[doc(hidden)]
    pub fn on_sleeve(&self, frozen: &[(String, f64)], proceeds: f64) -> Self {
        let share = 1.0 - frozen.iter().map(|(_, weight)| weight).sum::<f64>();
        let mut sleeve = self.clone();
        sleeve.min_weight = self.min_weight.map(|weight| weight / share);
        sleeve.max_weight = self.max_weight.map(|weight| weight / share);
        sleeve.max_turnover = self.max_turnover.map(|limit| limit / share + proceeds.abs());
        for group in &mut sleeve.groups {
            let members = frozen.iter().filter(|(asset, _)| group.assets.contains(asset));
            let held: f64 = members.map(|(_, weight)| weight).sum();
            group.assets.retain(|member| frozen.iter().all(|(asset, _)| asset != member));
            group.frozen_part = held / share;
            group.min = (group.min - held) / share;
            // If prices have carried the frozen members past the maximum, the others can only be
            // sold; that must not keep the rest of the portfolio from being rebalanced.
            let room = group.max - held;
            group.max = if self.allow_short { room } else { room.max(0.0) } / share;
        }
        for bounds in sleeve.bounds.values_mut() {
            bounds.min = bounds.min.map(|weight| weight / share);
            bounds.max = bounds.max.map(|weight| weight / share);
        }
        sleeve.bounds.retain(|asset, _| !is_among(frozen, asset));
        sleeve.min_position = self.min_position.map(|weight| weight / share);
        sleeve.frozen.positions += frozen.iter().filter(|(_, weight)| *weight != 0.0).count();
        sleeve.leave_room_in_limits(frozen, share);
        sleeve.leave_room_in_exposure(frozen, share);
        sleeve.leave_out_of_benchmark(frozen, share);
        sleeve
    }

    /// It reads the whole benchmark, so it comes before that is cut down.
    fn leave_room_in_limits(&mut self, frozen: &[(String, f64)], share: f64) {
        let benchmark = self.benchmark.as_deref().unwrap_or_default();
        for limit in &mut self.limits {
            let mut used = 0.0;
            for (asset, factor) in limit.terms.iter().filter(|(asset, _)| is_among(frozen, asset)) {
                let neutral = if limit.is_active { weight_in(benchmark, asset) } else { 0.0 };
                used += factor * (weight_in(frozen, asset) - neutral);
                limit.frozen_part = Some(used / share);
            }
            limit.terms.retain(|(asset, _)| !is_among(frozen, asset));
            limit.min = (limit.min - used) / share;
            limit.max = (limit.max - used) / share;
        }
    }

    fn leave_room_in_exposure(&mut self, frozen: &[(String, f64)], share: f64) {
        let net = 1.0 - share;
        let gross: f64 = frozen.iter().map(|(_, weight)| weight.abs()).sum();
        self.frozen.net = net / share;
        self.frozen.gross = gross / share;
        let least_sum = if self.allow_short { f64::NEG_INFINITY } else { 0.0 };
        let on_sleeve = |sum: f64| ((sum - net) / share).max(least_sum);
        self.budget = self.budget.map(|(min, max)| (on_sleeve(min), on_sleeve(max)));
        // If prices have carried the frozen holdings past the limit, the sleeve takes no more
        // exposure than its budget calls for.
        let (min, max) = self.budget.unwrap_or((1.0, 1.0));
        let least_gross = min.max(-max).max(0.0);
        self.max_gross = self.max_gross.map(|limit| ((limit - gross) / share).max(least_gross));
    }

    /// The risk of a frozen asset is not known, so tracking error is that of the sleeve against the
    /// rest of the benchmark.
    fn leave_out_of_benchmark(&mut self, frozen: &[(String, f64)], share: f64) {
        self.max_tracking_error = self.max_tracking_error.map(|limit| limit / share);
        self.benchmark_residual /= share;
        let Some(benchmark) = &mut self.benchmark else { return };
        let underweights = frozen.iter().map(|(asset, held)| weight_in(benchmark, asset) - held);
        self.frozen.underweight = (self.frozen.underweight + underweights.sum::<f64>()) / share;
        benchmark.retain(|(asset, _)| !is_among(frozen, asset));
        for (_, weight) in benchmark {
            *weight /= share;
        }
    }
}

fn is_among(weights: &[(String, f64)], asset: &str) -> bool {
    weights.iter().any(|(name, _)| name == asset)
}

fn weight_in(weights: &[(String, f64)], asset: &str) -> f64 {
    weights.iter().filter(|(name, _)| name == asset).map(|(_, weight)| weight).sum()
}
