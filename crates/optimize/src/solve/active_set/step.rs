//! How far a push goes before the active set changes, and the change.

use robfolio_core::internal::linalg::dot;

use super::direction::NEGLIGIBLE;
use super::{ActiveSet, Side, Stall};
use crate::vector::{add_scaled, column, max_abs};

#[derive(Debug, Clone, Copy)]
enum Event {
    Variable(usize, Side),
    Row(usize, Side),
    /// A weight leaves its holding for the other side.
    Crossing {
        row: usize,
        weight: usize,
    },
}

/// The stretch of a push up to the next event; infinite if there is none.
#[derive(Debug, Clone, Copy)]
pub(in crate::solve) struct Step {
    pub length: f64,
    event: Option<Event>,
}

impl Step {
    /// Notes an event that lies `room` away and nears at `rate`, unless that is below `noise`.
    #[inline(always)]
    fn consider(&mut self, room: f64, rate: f64, noise: f64, event: Event) {
        if rate > noise && room.max(0.0) < self.length * rate {
            *self = Self { length: room.max(0.0) / rate, event: Some(event) };
        }
    }
}

/// The room before `value` meets the bound that `rate` takes it to, and that bound's side.
#[inline(always)]
fn ahead(value: f64, rate: f64, (lower, upper): (f64, f64)) -> (f64, Side) {
    if rate > 0.0 { (upper - value, Side::Upper) } else { (value - lower, Side::Lower) }
}

impl ActiveSet<'_> {
    /// Finds how x moves as `push` is added to c, and for how long.
    pub fn aim(&mut self, push: &[f64]) -> Result<Step, Stall> {
        self.find_direction(push)?;
        let direction = &self.direction;
        let primal_noise = 10.0 * NEGLIGIBLE * max_abs(&direction.x);
        let dual_noise = NEGLIGIBLE * max_abs(push);
        let mut step = Step { length: f64::INFINITY, event: None };
        for (i, &side) in self.sides.iter().enumerate() {
            if side == Side::Inside {
                let (room, side) = ahead(self.x[i], direction.x[i], self.bounds_of(i));
                step.consider(room, direction.x[i].abs(), primal_noise, Event::Variable(i, side));
            } else {
                let room = -side.outward() * self.reduced[i];
                let rate = side.outward() * direction.reduced[i];
                step.consider(room, rate, dual_noise, Event::Variable(i, Side::Inside));
            }
        }
        for (&index, rate) in direction.rows.iter().zip(&direction.multipliers).skip(1) {
            let constraint = &self.constraints[index];
            let sign = constraint.side.outward() * constraint.size;
            let event = Event::Row(index, Side::Inside);
            step.consider(sign * constraint.multiplier, -sign * rate, dual_noise, event);
        }
        for (index, constraint) in self.constraints.iter().enumerate() {
            if constraint.enabled && constraint.side == Side::Inside {
                let row = &constraint.row;
                let rate = dot(&row.coefficients, &direction.x);
                let (room, side) = ahead(dot(&row.coefficients, &self.x), rate, (row.min, row.max));
                let noise = primal_noise * constraint.size;
                step.consider(room, rate.abs(), noise, Event::Row(index, side));
            }
        }
        if let Some(trades) = self.trades {
            let (row, width) = (trades.row, 2.0 * self.constraints[trades.row].multiplier);
            let widening = 2.0 * self.multiplier_rate(row);
            for weight in self.resting(trades) {
                let outward = self.sides[weight].outward();
                let room = width + outward * self.reduced[weight];
                let rate = -widening - outward * direction.reduced[weight];
                step.consider(room, rate, dual_noise, Event::Crossing { row, weight });
            }
        }
        Ok(step)
    }

    fn multiplier_rate(&self, row: usize) -> f64 {
        let mut active = self.direction.rows.iter().zip(&self.direction.multipliers);
        match self.enforcing {
            Some((enforced, sign)) if enforced == row => sign,
            _ => active.find(|(index, _)| **index == row).map_or(0.0, |(_, rate)| *rate),
        }
    }

    /// Adds `length` times the push last aimed at, which must not pass its event.
    pub fn advance(&mut self, push: &[f64], length: f64) {
        let direction = &self.direction;
        match self.enforcing {
            Some((row, sign)) => self.constraints[row].multiplier += length * sign,
            None => add_scaled(&mut self.linear, length, push),
        }
        add_scaled(&mut self.x, length, &direction.x);
        add_scaled(&mut self.reduced, length, &direction.reduced);
        for (&row, rate) in direction.rows.iter().zip(&direction.multipliers) {
            self.constraints[row].multiplier += length * rate;
        }
    }

    /// Goes to the end of `step` and changes the active set.
    pub fn take(&mut self, push: &[f64], step: Step) -> Result<(), Stall> {
        let event = step.event.ok_or(Stall::Degenerate)?;
        self.pivots_left = self.pivots_left.checked_sub(1).ok_or(Stall::Degenerate)?;
        self.advance(push, step.length);
        match event {
            Event::Variable(i, Side::Inside) => self.release(i)?,
            Event::Variable(i, side) => {
                let position = self.free.iter().position(|&free| free == i);
                let position = position.ok_or(Stall::Degenerate)?;
                self.free.remove(position);
                self.factor.remove(position);
                let (lower, upper) = self.bounds_of(i);
                self.x[i] = if side == Side::Lower { lower } else { upper };
                self.sides[i] = side;
            }
            Event::Crossing { row, weight } => {
                self.cross(row, weight);
                self.release(weight)?;
            }
            Event::Row(index, side) => {
                self.constraints[index].side = side;
                self.constraints[index].multiplier = 0.0;
            }
        }
        Ok(())
    }

    pub(super) fn release(&mut self, variable: usize) -> Result<(), Stall> {
        let entries = column(self.hessian, variable);
        let shift = if variable < self.weights { self.shift } else { 0.0 };
        let entry = |i: usize| entries[i] + if i < self.weights { shift } else { 0.0 };
        let border = &mut self.direction.work;
        border.clear();
        border.extend(self.free.iter().map(|&i| entry(i)));
        if !self.factor.push(border, entry(variable)) {
            return Err(Stall::Singular);
        }
        self.free.push(variable);
        (self.sides[variable], self.reduced[variable]) = (Side::Inside, 0.0);
        Ok(())
    }
}
