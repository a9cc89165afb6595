//! Constraints on a whole portfolio, as constraints on the sleeve of it that can be traded.

use crate::Constraints;

impl Constraints {
    /// The same limits for weights that are shares of what the `frozen` holdings leave.
    ///
    /// The frozen holdings count toward their groups. Reinvesting the `proceeds`, a share of the
    /// sleeve, comes on top of the limit on turnover.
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
            group.min = (group.min - held) / share;
            // If prices have carried the frozen members past the maximum, the others can only be
            // sold; that must not keep the rest of the portfolio from being rebalanced.
            let room = group.max - held;
            group.max = if self.allow_short { room } else { room.max(0.0) } / share;
        }
        sleeve
    }
}
