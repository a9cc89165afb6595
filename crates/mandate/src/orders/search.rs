//! The whole lots that come nearest to the wanted amounts.
//!
//! The problem: minimise Σ deviation², with the summed excess at most the room that there is, and
//! less than one dearest lot below it. That is a knapsack with convex costs.
//!
//! 1. A shadow price on spending separates the assets. Bisecting it gives an answer that is allowed,
//!    and good.
//! 2. A search then fixes one asset after another, dearest first, so that the cheap ones come last
//!    and fill the gaps. Every shadow price gives a lower bound on what a partial answer can become
//!    (Lagrangian duality), and one that cannot beat the first answer is dropped.
//!
//! The result is the best there is, unless more partial answers survive than the search has room
//! for. It then keeps the most promising. The time is linear in the number of assets.

use super::ladder::Ladder;

/// The partial answers kept at each asset are this many divided by the assets, within the range.
const PARTIAL_ANSWERS: usize = 40_000;
const FEWEST_KEPT: usize = 20;
/// How many choices are tried on each side of an asset's most promising one.
const REACH: i64 = 12;

/// The summed excess must be above `least` and at most `most`.
#[derive(Debug, Clone, Copy)]
struct Window {
    least: f64,
    most: f64,
}

/// The lots to buy of each asset. If even closing every long holding takes more than `room`, that
/// is the answer, and the caller sees the shortfall.
pub(super) fn nearest_lots(ladders: &[Ladder], room: f64) -> Vec<i64> {
    let dearest = ladders.iter().map(Ladder::dearest_step).fold(0.0, f64::max);
    let window = Window { least: room - dearest, most: room };
    let rounded = choices(ladders, 0.0);
    if ladders.is_empty() || window.holds(excess(ladders, &rounded)) {
        return rounded;
    }
    let (first, price) = by_shadow_price(ladders, window);
    if !window.holds(excess(ladders, &first)) {
        return first;
    }
    let squares = ladders.iter().zip(&first).map(|(ladder, &lots)| ladder.deviation(lots).powi(2));
    Search::new(ladders, window, price, squares.sum()).run().unwrap_or(first)
}

impl Window {
    fn holds(self, excess: f64) -> bool {
        excess > self.least && excess <= self.most
    }
}

fn choices(ladders: &[Ladder], price: f64) -> Vec<i64> {
    ladders.iter().map(|ladder| ladder.best(price)).collect()
}

fn excess(ladders: &[Ladder], lots: &[i64]) -> f64 {
    ladders.iter().zip(lots).map(|(ladder, &lots)| ladder.excess(lots)).sum()
}

/// An answer within the window if there is one, and the shadow price at which it was found.
fn by_shadow_price(ladders: &[Ladder], window: Window) -> (Vec<i64>, f64) {
    let excess_at = |price| excess(ladders, &choices(ladders, price));
    let overspends = excess_at(0.0) > window.most;
    let edge = if overspends { window.most } else { window.least };
    // The excess falls as the price rises. It is above the edge at `low`, and not at `high`.
    let mut far = (window.most - window.least) * if overspends { 1.0 } else { -1.0 };
    for _ in 0..200 {
        if (excess_at(far) > edge) != overspends {
            break;
        }
        far *= 2.0;
    }
    let mut low = far.min(0.0);
    let mut high = far.max(0.0);
    for _ in 0..120 {
        let middle = low.midpoint(high);
        if excess_at(middle) > edge { low = middle } else { high = middle }
    }
    // Assets that tie, such as twins, all change between the two prices. One lot at a time, the
    // excess cannot jump over the window.
    let mut lots = choices(ladders, high);
    let mut total = excess(ladders, &lots);
    for (ladder, lots) in ladders.iter().zip(&mut lots) {
        let top = ladder.best(low);
        if total > window.least || *lots >= top {
            continue;
        }
        let others = total - ladder.excess(*lots);
        *lots = first_where(*lots, top, |lots| others + ladder.excess(lots) > window.least);
        total = others + ladder.excess(*lots);
    }
    (lots, high)
}

/// The first number from `low` to `high` that passes a test which all later ones pass too, or
/// `high`.
fn first_where(mut low: i64, mut high: i64, passes: impl Fn(i64) -> bool) -> i64 {
    while low < high {
        let middle = low + (high - low) / 2;
        if passes(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

/// The choices for the first assets of the search's order.
#[derive(Debug, Clone, Copy, Default)]
struct Partial {
    squares: f64,
    excess: f64,
    /// No completion has a smaller sum of squares.
    bound: f64,
    /// The choice for the last of these assets, and the partial answer that it extends.
    lots: i64,
    parent: usize,
}

struct Search<'a> {
    ladders: &'a [Ladder],
    /// The assets, dearest first.
    order: Vec<usize>,
    window: Window,
    /// The shadow prices that bounds are taken at, ascending.
    prices: Vec<f64>,
    /// For each number of fixed assets and each price, the least priced objective of the rest.
    rest: Vec<Vec<f64>>,
    /// The sum of squares to beat.
    record: f64,
}

impl<'a> Search<'a> {
    fn new(ladders: &'a [Ladder], window: Window, price: f64, record: f64) -> Self {
        let mut order: Vec<usize> = (0..ladders.len()).collect();
        order.sort_by(|&a, &b| ladders[b].dearest_step().total_cmp(&ladders[a].dearest_step()));
        // Dense around the price that balances the whole, where the good partial answers lie.
        let dearest = window.most - window.least;
        let offsets = (-40..=12).map(|power| dearest * 2_f64.sqrt().powi(power));
        let mut prices: Vec<f64> = offsets.flat_map(|gap| [price - gap, price + gap]).collect();
        prices.extend([price, 0.0]);
        prices.sort_by(f64::total_cmp);
        prices.dedup();
        let mut rest = vec![vec![0.0; prices.len()]; ladders.len() + 1];
        for (fixed, &asset) in order.iter().enumerate().rev() {
            let ladder = &ladders[asset];
            for (at, &price) in prices.iter().enumerate() {
                rest[fixed][at] = rest[fixed + 1][at] + ladder.priced(ladder.best(price), price);
            }
        }
        Self { ladders, order, window, prices, rest, record }
    }

    /// The least sum of squares of the assets after the first `fixed`, when those took `excess`.
    fn bound(&self, fixed: usize, excess: f64) -> f64 {
        let at_price = |at: i64| {
            let price = self.prices[at as usize];
            let edge = if price > 0.0 { self.window.most } else { self.window.least };
            self.rest[fixed][at as usize] + price * (excess - edge)
        };
        // The bound is concave in the price, so its top is where it stops rising.
        let last = self.prices.len() as i64 - 1;
        at_price(first_where(0, last, |at| at_price(at + 1) <= at_price(at))).max(0.0)
    }

    /// A better answer than the record, if one is found.
    fn run(&self) -> Option<Vec<i64>> {
        let kept = (PARTIAL_ANSWERS / self.ladders.len()).max(FEWEST_KEPT);
        let mut levels = vec![vec![Partial::default()]];
        for fixed in 0..self.order.len() {
            let mut next = Vec::new();
            for (parent, partial) in levels[fixed].iter().enumerate() {
                self.extend(fixed, parent, partial, &mut next);
            }
            next.sort_by(|a, b| a.bound.total_cmp(&b.bound).then(a.excess.total_cmp(&b.excess)));
            // Twins give the same partial answer in many ways.
            next.dedup_by(|a, b| a.bound == b.bound && a.excess == b.excess);
            next.truncate(kept);
            next.shrink_to_fit();
            levels.push(next);
        }
        let mut lots = vec![0; self.ladders.len()];
        let mut place = 0;
        for (level, &asset) in levels[1..].iter().zip(&self.order).rev() {
            let partial = level.get(place)?;
            lots[asset] = partial.lots;
            place = partial.parent;
        }
        Some(lots)
    }

    /// Adds to `next` the choices for one more asset that might still beat the record.
    fn extend(&self, fixed: usize, parent: usize, partial: &Partial, next: &mut Vec<Partial>) {
        let ladder = &self.ladders[self.order[fixed]];
        let extended = |lots: i64| {
            let squares = partial.squares + ladder.deviation(lots).powi(2);
            let excess = partial.excess + ladder.excess(lots);
            Partial {
                squares,
                excess,
                bound: squares + self.bound(fixed + 1, excess),
                lots,
                parent,
            }
        };
        let (low, high) = ladder.within((self.record - partial.squares).max(0.0).sqrt());
        if fixed + 1 == self.order.len() {
            // The last asset must land in the window, as near to what is wanted as that allows.
            let total = |lots| partial.excess + ladder.excess(lots);
            let least = first_where(low, high, |lots| total(lots) > self.window.least);
            let most = first_where(low, high + 1, |lots| total(lots) > self.window.most) - 1;
            let last = extended(ladder.best(0.0).min(most).max(least));
            if self.window.holds(last.excess) && last.squares < self.record {
                next.push(Partial { bound: last.squares, ..last });
            }
            return;
        }
        let centre =
            first_where(low, high, |lots| extended(lots + 1).bound >= extended(lots).bound);
        let is_promising = |partial: &Partial| partial.bound < self.record;
        let upwards = (centre..=high.min(centre + REACH)).map(extended);
        let downwards = (low.max(centre - REACH)..centre).rev().map(extended);
        next.extend(upwards.take_while(is_promising).chain(downwards.take_while(is_promising)));
    }
}
