//! The ratio test, which says how far a push goes before the active set changes, and the change.

use robfolio_core::internal::linalg::dot;

use super::state::{ActiveSet, Enforcing, NEGLIGIBLE, Side, Stall, Trades};
use crate::vector::{add_scaled, column, max_abs};

/// A change of the active set.
#[derive(Debug, Clone, Copy)]
enum Event {
    /// This variable meets a bound, or with `Inside` leaves one.
    Variable(usize, Side),
    /// This row meets a bound, or with `Inside` leaves one.
    Row(usize, Side),
    /// A weight leaves its holding for the other side.
    Crossing { row: usize, weight: usize },
}

/// The stretch of a push up to the next event; infinite if there is none.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Step {
    pub length: f64,
    event: Option<Event>,
}

impl Step {
    /// Shortens the step to an event that lies `room` away and nears at `rate`, if that comes
    /// first. A rate within `noise` is none.
    #[inline(always)]
    fn consider(&mut self, room: f64, rate: f64, noise: f64, event: Event) {
        // Rounding may have left the room a little below 0.
        let room = room.max(0.0);
        if rate > noise && room < self.length * rate {
            *self = Self { length: room / rate, event: Some(event) };
        }
    }
}

/// The rates below which a value, and a multiplier or a reduced cost, stand still.
#[derive(Clone, Copy)]
struct Noise {
    primal: f64,
    dual: f64,
}

/// The room before `value` meets the bound that `rate` takes it to, and that bound's side.
#[inline(always)]
fn bound_ahead(value: f64, rate: f64, (lower, upper): (f64, f64)) -> (f64, Side) {
    if rate > 0.0 { (upper - value, Side::Upper) } else { (value - lower, Side::Lower) }
}

impl ActiveSet<'_> {
    /// Finds how x moves as `push` is added to c, and for how long.
    pub fn aim(&mut self, push: &[f64]) -> Result<Step, Stall> {
        self.find_direction(push)?;
        let noise = Noise {
            primal: 10.0 * NEGLIGIBLE * max_abs(&self.direction.x),
            dual: NEGLIGIBLE * max_abs(push),
        };
        let mut step = Step { length: f64::INFINITY, event: None };
        self.consider_variables(&mut step, noise);
        self.consider_rows(&mut step, noise);
        if let Some(trades) = self.trades {
            self.consider_crossings(&mut step, noise, trades);
        }
        Ok(step)
    }

    /// A free variable stops at its bound. One on a bound is freed when its reduced cost is 0.
    #[inline(always)]
    fn consider_variables(&self, step: &mut Step, noise: Noise) {
        let direction = &self.direction;
        for (i, &side) in self.sides.iter().enumerate() {
            if side == Side::Inside {
                let (room, ahead) = bound_ahead(self.x[i], direction.x[i], self.present_bounds(i));
                step.consider(room, direction.x[i].abs(), noise.primal, Event::Variable(i, ahead));
            } else if !self.is_fixed(i) {
                let room = -side.outward() * self.reduced_costs[i];
                let rate = side.outward() * direction.reduced_costs[i];
                step.consider(room, rate, noise.dual, Event::Variable(i, Side::Inside));
            }
        }
    }

    /// An active row is let go when its multiplier is 0. An inactive one stops at its bound.
    #[inline(always)]
    fn consider_rows(&self, step: &mut Step, noise: Noise) {
        let direction = &self.direction;
        let active = direction.active_rows.iter().zip(&direction.multipliers);
        for (&index, rate) in active.skip(self.permanent_rows) {
            let state = &self.rows[index];
            let factor = state.side.outward() * state.size;
            step.consider(
                factor * state.multiplier,
                -factor * rate,
                noise.dual,
                Event::Row(index, Side::Inside),
            );
        }
        for (index, state) in self.rows.iter().enumerate() {
            if state.enabled && state.side == Side::Inside {
                let row = &state.row;
                let rate = dot(&row.coefficients, &direction.x);
                let (room, ahead) =
                    bound_ahead(dot(&row.coefficients, &self.x), rate, (row.min, row.max));
                step.consider(
                    room,
                    rate.abs(),
                    noise.primal * state.size,
                    Event::Row(index, ahead),
                );
            }
        }
    }

    /// A weight at its holding crosses when its reduced cost is twice the turnover's multiplier,
    /// since crossing turns its sign in the turnover's row from −1 to 1 or back.
    #[inline(always)]
    fn consider_crossings(&self, step: &mut Step, noise: Noise, trades: Trades<'_>) {
        let band = 2.0 * self.rows[trades.row].multiplier;
        let band_rate = 2.0 * self.multiplier_rate(trades.row);
        for weight in self.resting_weights(trades) {
            let outward = self.sides[weight].outward();
            let room = band + outward * self.reduced_costs[weight];
            let rate = -band_rate - outward * self.direction.reduced_costs[weight];
            step.consider(room, rate, noise.dual, Event::Crossing { row: trades.row, weight });
        }
    }

    fn multiplier_rate(&self, row: usize) -> f64 {
        if let Some(enforcing) = self.enforcing
            && enforcing.row == row
        {
            return enforcing.sign;
        }
        let place = self.direction.active_rows.iter().position(|&active| active == row);
        place.map_or(0.0, |place| self.direction.multipliers[place])
    }

    /// Adds `length` times the push last aimed at, which must not pass its event.
    pub fn advance(&mut self, push: &[f64], length: f64) {
        let direction = &self.direction;
        match self.enforcing {
            Some(Enforcing { row, sign }) => self.rows[row].multiplier += length * sign,
            None => add_scaled(&mut self.linear, length, push),
        }
        add_scaled(&mut self.x, length, &direction.x);
        add_scaled(&mut self.reduced_costs, length, &direction.reduced_costs);
        for (&row, rate) in direction.active_rows.iter().zip(&direction.multipliers) {
            self.rows[row].multiplier += length * rate;
        }
    }

    /// Goes to the end of `step` and changes the active set.
    pub fn take(&mut self, push: &[f64], step: Step) -> Result<(), Stall> {
        let event = step.event.ok_or(Stall::Degenerate)?;
        self.pivots_left = self.pivots_left.checked_sub(1).ok_or(Stall::Degenerate)?;
        self.advance(push, step.length);
        match event {
            Event::Variable(variable, Side::Inside) => self.release(variable)?,
            Event::Variable(variable, side) => self.pin(variable, side)?,
            Event::Crossing { row, weight } => {
                self.reverse_trade(row, weight);
                self.release(weight)?;
            }
            Event::Row(index, side) => {
                self.rows[index].side = side;
                self.rows[index].multiplier = 0.0;
            }
        }
        Ok(())
    }

    /// Puts a free variable exactly on its bound, and takes it out of the factor.
    fn pin(&mut self, variable: usize, side: Side) -> Result<(), Stall> {
        let position =
            self.free.iter().position(|&free| free == variable).ok_or(Stall::Degenerate)?;
        self.free.remove(position);
        self.factor.remove(position);
        let (lower, upper) = self.present_bounds(variable);
        self.x[variable] = if side == Side::Lower { lower } else { upper };
        self.sides[variable] = side;
        Ok(())
    }

    /// Frees a variable, and borders the factor with its column of H + ρ11'.
    pub(super) fn release(&mut self, variable: usize) -> Result<(), Stall> {
        let entries = column(self.hessian, variable);
        let shift = if variable < self.weight_count { self.shift } else { 0.0 };
        let shifted = |i: usize| entries[i] + if i < self.weight_count { shift } else { 0.0 };
        self.border.clear();
        self.border.extend(self.free.iter().map(|&i| shifted(i)));
        if !self.factor.push(&mut self.border, shifted(variable)) {
            return Err(Stall::Singular);
        }
        self.free.push(variable);
        self.sides[variable] = Side::Inside;
        self.reduced_costs[variable] = 0.0;
        Ok(())
    }
}
