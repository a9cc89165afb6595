//! The holdings that whole lots allow in one asset.

/// One asset's choices, numbered by the lots bought. Amounts are in money.
///
/// Trades are whole lots, except that a holding may always be closed. It never passes through 0 to
/// the other side from where it is wanted.
#[derive(Debug, Clone)]
pub(super) struct Ladder {
    /// The value of one lot.
    step: f64,
    held: f64,
    wanted: f64,
    /// The cost per unit traded, below 1.
    cost: f64,
    /// The fewest and the most lots that can be bought. One of the two closes the holding.
    pub lowest: i64,
    pub highest: i64,
}

/// Floats count exactly up to nine times as far.
pub(super) const MOST_LOTS: f64 = 1e15;

impl Ladder {
    /// `wanted` is not 0, and neither it nor `held` is more than [`MOST_LOTS`] steps.
    pub fn new(step: f64, held: f64, wanted: f64, cost: f64) -> Self {
        let closing = -held / step;
        // Whole lots should not count as an odd one for an error in the last place.
        let is_whole = (closing - closing.round()).abs() <= 1e-14 * closing.abs();
        let closing = if is_whole { closing.round() } else { closing };
        let far = 4 * MOST_LOTS as i64;
        let (lowest, highest) = if wanted > 0.0 {
            (closing.floor() as i64, far)
        } else {
            (-far, closing.ceil() as i64)
        };
        Self { step, held, wanted, cost, lowest, highest }
    }

    pub fn closes(&self, lots: i64) -> bool {
        lots == if self.wanted > 0.0 { self.lowest } else { self.highest }
    }

    /// The most that one more lot can take from the cash.
    pub fn dearest_step(&self) -> f64 {
        self.step * (1.0 + self.cost)
    }

    fn traded(&self, lots: i64) -> f64 {
        if self.closes(lots) { -self.held } else { lots as f64 * self.step }
    }

    /// The holding less what is wanted.
    pub fn deviation(&self, lots: i64) -> f64 {
        self.held - self.wanted + self.traded(lots)
    }

    /// What the holding and its trade take beyond the amount that is wanted. It rises with `lots`.
    pub fn excess(&self, lots: i64) -> f64 {
        self.deviation(lots) + self.cost * self.traded(lots).abs()
    }

    /// deviation² + `price` · excess: the objective when spending has that shadow price.
    pub fn priced(&self, lots: i64, price: f64) -> f64 {
        self.deviation(lots).powi(2) + price * self.excess(lots)
    }

    /// The choice that minimises [`priced`](Self::priced). That is one parabola for purchases and
    /// another for sales, so it lies beside a vertex or where the two meet.
    pub fn best(&self, price: f64) -> i64 {
        let mut best = 0.clamp(self.lowest, self.highest);
        for slope in [1.0 + self.cost, 1.0 - self.cost] {
            let vertex = (self.wanted - self.held - price * slope / 2.0) / self.step;
            let below = vertex.floor() as i64;
            for lots in [below, below.saturating_add(1)] {
                let lots = lots.clamp(self.lowest, self.highest);
                if self.gain(best, lots, price) > 0.0 {
                    best = lots;
                }
            }
        }
        best
    }

    /// How much lower `priced` is at `to` than at `from`. Factored, it keeps its digits when a lot
    /// is tiny beside the deviation.
    fn gain(&self, from: i64, to: i64, price: f64) -> f64 {
        let change = self.traded(from) - self.traded(to);
        let more_traded = self.traded(from).abs() - self.traded(to).abs();
        change * (self.deviation(from) + self.deviation(to) + price)
            + price * self.cost * more_traded
    }

    /// The choices whose deviation is within `reach`, and one more on each side.
    pub fn within(&self, reach: f64) -> (i64, i64) {
        let lots = |deviation: f64| (self.wanted - self.held + deviation) / self.step;
        let allowed = |lots: f64| (lots as i64).clamp(self.lowest, self.highest);
        (allowed(lots(-reach).floor()), allowed(lots(reach).ceil()))
    }
}
