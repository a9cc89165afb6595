//! Scaling a strategy's targets, by its own controller or by a guard, and the unscaled portfolio
//! that both learn from.

use robfolio_core::{Controller, Strategy, Target};

use super::book::{Book, Costs};
use super::figures::RESIDUE;
use super::guard::{Guard, GuardRecord, Keeper, SizedBy, Sizing};
use super::performance::Performance;
use super::schedule::{Schedule, Slot};
use crate::decide::LARGEST_WEIGHT;

/// The half-life, in periods, of the volatility forecast for weights that come without one.
const HALF_LIFE: f64 = 21.0;

/// A solver keeps a limit on turnover only to about this.
const TURNOVER_TOLERANCE: f64 = 1e-7;

/// A book whose weights sum to less than this share of their sizes is taken for neutral.
const NEUTRAL: f64 = 0.1;

pub(super) struct Control<'a> {
    schedule: &'a Schedule<'a>,
    costs: &'a Costs,
    controller: Option<Box<dyn Controller>>,
    keeper: Option<Keeper>,
    max_turnover: Option<f64>,
    /// The targets held in full. At an exposure of 0 the real book would teach nothing.
    pub unscaled: Book,
    /// What the strategy's own controller last asked for, or 1; none before the first target.
    own_exposure: Option<f64>,
    /// The strategy's forecast for this slot's target, as a share of the whole value.
    stated_volatility: Option<f64>,
    /// The share of its value that the unscaled book paid for this slot's trade.
    unscaled_cost: f64,
    /// How the guard sized this slot.
    sizing: Option<Sizing>,
}

impl<'a> Control<'a> {
    /// None if nothing scales the strategy.
    pub fn of(
        strategy: &dyn Strategy,
        guard: Option<Guard>,
        schedule: &'a Schedule<'a>,
        opening: &Book,
        costs: &'a Costs,
    ) -> Option<Self> {
        let controller = strategy.controller();
        (controller.is_some() || guard.is_some()).then(|| Self {
            schedule,
            costs,
            controller,
            keeper: guard.map(Keeper::new),
            max_turnover: strategy.max_turnover(),
            unscaled: opening.clone(),
            own_exposure: None,
            stated_volatility: None,
            unscaled_cost: 0.0,
            sizing: None,
        })
    }

    /// Whether there is a guard, and a portfolio for it to size.
    pub fn is_on_guard(&self) -> bool {
        self.keeper.is_some() && self.own_exposure.is_some()
    }

    /// Takes the real book `held` for a multiple of the unscaled one, which keeps its size.
    pub fn follow(&mut self, held: &Book) {
        // Without a past target, it is taken to be fully invested.
        let (net, gross) = self.own_exposure.map_or((1.0, 1.0), |_| self.unscaled.net_and_gross());
        let (held_net, held_gross) = held.net_and_gross();
        // A strategy keeps its budget while its gross exposure varies, but a neutral book has none.
        let has_budget = net > NEUTRAL * gross && held_net > NEUTRAL * held_gross;
        let factor = if has_budget { net / held_net } else { gross / held_gross };
        self.unscaled = held.clone();
        if factor.is_normal() {
            self.unscaled.weights.iter_mut().for_each(|weight| *weight *= factor);
            self.unscaled.proceeds *= factor;
        }
    }

    /// Trades the unscaled book to `target`, or says why the window fails.
    pub fn adopt(&mut self, target: &Target, slot: &Slot) -> Result<(), String> {
        let exposure = self.controller.as_mut().map_or(1.0, |own| own.exposure(target));
        if !(0.0..=LARGEST_WEIGHT).contains(&exposure) {
            return Err(format!("the exposure came back as {exposure:e}"));
        }
        self.own_exposure = Some(exposure);
        let free = self.unscaled.free_share(slot);
        self.stated_volatility = target.volatility.map(|volatility| volatility * free);
        let weights = self.unscaled.around_frozen(&target.weights, slot);
        self.unscaled_cost = self.unscaled.cost(&weights, self.costs).min(1.0);
        self.unscaled.trade(&weights);
        Ok(())
    }

    /// The weights for the real `book`: its halted positions as they are, and otherwise a multiple
    /// of the unscaled book. With a guard, also how it came by that multiple.
    pub fn scale(&mut self, book: &Book, slot: &Slot) -> (Vec<f64>, Option<Sizing>) {
        let free = self.unscaled.free_weights(slot);
        let mut exposure = self.own_exposure.unwrap_or(1.0);
        // A forecast of no risk, as from a singular covariance, is checked against the window too.
        let stated =
            self.stated_volatility.take().filter(|&risk| risk > RESIDUE && risk.is_finite());
        if let Some(keeper) = &mut self.keeper {
            let volatility =
                stated.unwrap_or_else(|| window_volatility(self.schedule, slot, &free));
            let leverage = keeper.max_leverage().min(LARGEST_WEIGHT);
            let most =
                exposure * leverage * room_beside_frozen(book, &self.unscaled, slot, leverage);
            let mut sizing = keeper.size(slot.period, slot.rows.start, volatility, most);
            sizing.is_from_window = stated.is_none();
            exposure = sizing.exposure;
            self.sizing = Some(sizing);
        }

        // The first purchase is free of a limit on turnover.
        if let Some(limit) = self.max_turnover.filter(|_| book.is_open) {
            let within = within_turnover(book, &free, slot, exposure, limit);
            // The trade cannot be kept within the limit: risk comes first, but is not added to.
            let held = book.free_gross(slot) / self.unscaled.free_gross(slot);
            let allowed = within.unwrap_or(exposure.min(held));
            if let Some(sizing) = &mut self.sizing {
                sizing.exceeds_turnover = within.is_none();
                sizing.exposure = allowed;
                if allowed < exposure {
                    sizing.sized_by = SizedBy::MaxTurnover;
                }
            }
            exposure = allowed;
        }

        let mut weights: Vec<f64> = free.iter().map(|weight| weight * exposure).collect();
        for &column in &slot.halted {
            weights[column] = book.weights[column];
        }
        (weights, self.sizing)
    }

    /// Learns from the `slot` that `record` has just been through.
    pub fn observe(&mut self, slot: &Slot, record: &mut Performance) {
        let first = slot.rows.start - record.rows.start;
        let cash_rate = self.unscaled.financing.cash_rate;
        let mut over_cash = Vec::with_capacity(slot.rows.len());
        for (place, row) in (first..).zip(slot.rows.clone()) {
            let period = self.unscaled.drift(self.schedule.panel, row);
            // Cash that scaling left is chosen, not idle.
            record.invested[place] = period.is_invested;
            if let Some(controller) = &mut self.controller {
                controller.observe(period.gain, record.net_returns[place]);
            }
            // Scaling multiplies the return over cash, and the costs with it.
            let paid = std::mem::take(&mut self.unscaled_cost);
            over_cash.push(period.gain - paid * (1.0 + period.gain) - cash_rate);
        }
        if let (Some(keeper), Some(sizing)) = (&mut self.keeper, self.sizing.take()) {
            keeper.observe(sizing, &over_cash, &record.net_returns[first..]);
        }
    }

    /// Takes back what was learnt from the last holding period as a whole, as it is not over.
    pub fn forget_unfinished_holding(&mut self) {
        if let Some(keeper) = &mut self.keeper {
            keeper.forget_unfinished_holding();
        }
    }

    pub fn into_record(self) -> Option<GuardRecord> {
        self.keeper?.into_record()
    }
}

/// The root mean square of what `weights` would have returned in the slot's window, with recent
/// periods counting for more.
fn window_volatility(schedule: &Schedule<'_>, slot: &Slot, weights: &[f64]) -> f64 {
    let panel = schedule.panel;
    let rows = schedule.window_rows(slot);
    let mut gains = vec![0.0; rows.len()];
    for (column, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
        for (gain, &value) in gains.iter_mut().zip(&panel.column(column)[rows.clone()]) {
            if !value.is_nan() {
                *gain += weight * panel.compounding().to_simple(value);
            }
        }
    }
    let decay = 0.5_f64.powf(1.0 / HALF_LIFE);
    let mut squares = 0.0;
    let mut total = 0.0;
    for gain in gains {
        squares = decay * squares + gain * gain;
        total = decay * total + 1.0;
    }
    (squares / total).sqrt()
}

/// The share of its `leverage` that the tradable part may use. A frozen position keeps the size
/// that an earlier exposure gave it, and any excess comes out of the rest.
fn room_beside_frozen(book: &Book, unscaled: &Book, slot: &Slot, leverage: f64) -> f64 {
    let frozen = 1.0 - book.free_share(slot);
    let unscaled_free = unscaled.free_share(slot);
    if frozen <= 0.0 || unscaled_free <= 0.0 {
        return 1.0;
    }
    ((leverage - frozen) / (leverage * unscaled_free)).clamp(0.0, 1.0)
}

/// The highest exposure up to `wanted` to the weights `free` that `book` can reach within a `limit`
/// on turnover, if any. As for the strategy itself, what left the universe is sold and reinvested
/// on top of the limit, unless it was among the starting holdings.
fn within_turnover(book: &Book, free: &[f64], slot: &Slot, wanted: f64, limit: f64) -> Option<f64> {
    let is_counted =
        |&column: &usize| free[column] != 0.0 || slot.columns.binary_search(&column).is_ok();
    let pairs: Vec<(f64, f64)> = (0..free.len())
        .filter(is_counted)
        .map(|column| (free[column], book.weights[column]))
        .collect();
    let proceeds = book.free_to_reinvest(slot);
    let turnover = |exposure: f64| -> f64 {
        let trades = pairs.iter().map(|(unscaled, held)| exposure * unscaled - held);
        let all: f64 = trades.clone().map(f64::abs).sum();
        // Proceeds excuse only the trades that reinvest them.
        let reinvested: f64 = trades.map(|trade| (trade * proceeds.signum()).max(0.0)).sum();
        all - reinvested.min(proceeds.abs())
    };
    let allowed = limit - book.forced_sales(slot);
    if turnover(wanted) <= allowed + TURNOVER_TOLERANCE {
        return Some(wanted);
    }

    // Turnover is convex in the exposure, so a ternary search finds where it is least.
    let mut low = 0.0;
    let mut high = wanted;
    for _ in 0..200 {
        let third = (high - low) / 3.0;
        if turnover(low + third) < turnover(high - third) {
            high -= third;
        } else {
            low += third;
        }
    }
    if turnover(low) > allowed + TURNOVER_TOLERANCE {
        return None;
    }
    high = wanted;
    for _ in 0..80 {
        let middle = (low + high) / 2.0;
        if turnover(middle) <= allowed {
            low = middle;
        } else {
            high = middle;
        }
    }
    Some(low)
}
