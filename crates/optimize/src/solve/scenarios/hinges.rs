//! A simplex method for min c'x + Σ hingeᵣ(aᵣ'x − bᵣ) within bounds, where a hinge is linear on
//! each side of 0.
//!
//! As a linear program this has a variable and a row per hinge, and a pivot for every hinge that
//! changes side. Here a vertex is fixed by as many bounds and hinges as x has entries, and a step
//! runs along an edge through all hinges until the objective stops falling. With k variables off
//! their bounds, a step costs O(k·(variables + hinges)). The answer is proven by its dual, or not
//! given.
//!
//! Source: Barrodale and Roberts, "An Improved Algorithm for Discrete l₁ Linear Approximation"
//! (1973).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use robfolio_core::internal::linalg::dot;

use crate::vector::add_scaled;

/// A slope above minus this, per unit of length, is no descent. The data are scaled to about 1.
const FLAT: f64 = 1e-10;

/// A rate below this, per unit of length, is too small to pivot on.
const LEAST_PIVOT: f64 = 1e-9;

/// How far the objective may lie above the dual's bound.
const GAP: f64 = 1e-9;

/// So many steps in a row without progress, and one more per variable, are taken for cycling.
const MOST_IDLE_STEPS: usize = 50;

/// The most steps per variable and hinge.
const MOST_STEPS: usize = 20;

/// `below`·u for u < 0 and `above`·u for u > 0, with u = coefficients'x − `kink`.
pub(super) struct Hinge {
    pub coefficients: Vec<f64>,
    pub kink: f64,
    pub below: f64,
    pub above: f64,
}

impl Hinge {
    fn slope(&self, is_above: bool) -> f64 {
        if is_above { self.above } else { self.below }
    }
}

pub(super) struct HingeProgram {
    pub cost: Vec<f64>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub hinges: Vec<Hinge>,
}

/// One of the equations that fix a vertex.
#[derive(Clone, Copy)]
enum Anchor {
    /// This variable rests where it is: on a bound, or where it started.
    Variable(usize),
    /// This hinge is at its kink.
    Hinge(usize),
}

/// A way to leave a vertex: by letting go of the anchor in `slot`.
#[derive(Clone, Copy)]
struct Edge {
    slot: usize,
    /// 1 if the anchor's value rises, and −1 if it falls.
    sign: f64,
    /// The objective's, per unit of that value.
    slope: f64,
    /// How far x moves per unit of that value.
    length: f64,
}

struct Vertex<'a> {
    program: &'a HingeProgram,
    /// Each variable's coefficients in all hinges, gathered when it first moves.
    columns: Vec<Vec<f64>>,
    x: Vec<f64>,
    anchors: Vec<Anchor>,
    /// How each variable moves per unit of each anchor's value; empty while it rests.
    rates: Vec<Vec<f64>>,
    /// Each hinge's u.
    offsets: Vec<f64>,
    /// Whether each hinge is above its kink; `None` for an anchor.
    sides: Vec<Option<bool>>,
    /// Of the cost and of all hinges that are no anchors.
    gradient: Vec<f64>,
}

impl HingeProgram {
    /// The optimum, from a `start` within the bounds. `None` if there is none, or none was proven.
    pub fn solve(&self, start: Vec<f64>) -> Option<Vec<f64>> {
        let count = start.len();
        let mut vertex = Vertex::at(self, start);
        let mut idle_steps = 0;
        for _ in 0..MOST_STEPS * (count + self.hinges.len()) {
            let Some(edge) = vertex.steepest_edge() else {
                return vertex.is_proven().then_some(vertex.x);
            };
            let step = vertex.follow(edge)?;
            idle_steps = if step * edge.length > FLAT { 0 } else { idle_steps + 1 };
            if idle_steps > MOST_IDLE_STEPS + count {
                break;
            }
        }
        None
    }
}

impl<'a> Vertex<'a> {
    fn at(program: &'a HingeProgram, x: Vec<f64>) -> Self {
        let mut gradient = program.cost.clone();
        let mut offsets = Vec::with_capacity(program.hinges.len());
        for hinge in &program.hinges {
            let offset = dot(&hinge.coefficients, &x) - hinge.kink;
            add_scaled(&mut gradient, hinge.slope(offset > 0.0), &hinge.coefficients);
            offsets.push(offset);
        }
        Self {
            program,
            columns: vec![Vec::new(); x.len()],
            anchors: (0..x.len()).map(Anchor::Variable).collect(),
            rates: vec![Vec::new(); x.len()],
            sides: offsets.iter().map(|&offset| Some(offset > 0.0)).collect(),
            offsets,
            gradient,
            x,
        }
    }

    /// How coefficients'x moves per unit of each anchor's value.
    fn rates_of(&self, coefficients: &[f64]) -> Vec<f64> {
        let own_rate = |anchor: &Anchor| match *anchor {
            Anchor::Variable(variable) => coefficients[variable],
            Anchor::Hinge(_) => 0.0,
        };
        let mut total: Vec<f64> = self.anchors.iter().map(own_rate).collect();
        for (rates, &coefficient) in self.rates.iter().zip(coefficients) {
            add_scaled(&mut total, coefficient, rates);
        }
        total
    }

    /// The edge that falls most per unit of length, if any falls.
    fn steepest_edge(&self) -> Option<Edge> {
        let program = self.program;
        let mut squares = vec![0.0; self.x.len()];
        for rates in &self.rates {
            squares.iter_mut().zip(rates).for_each(|(sum, rate)| *sum += rate * rate);
        }
        let mut steepest = None;
        let mut least = -FLAT;
        for (slot, smooth) in self.rates_of(&self.gradient).into_iter().enumerate() {
            let (rising, falling, own_square) = match self.anchors[slot] {
                Anchor::Variable(i) => (
                    if self.x[i] < program.upper[i] { smooth } else { 0.0 },
                    if self.x[i] > program.lower[i] { -smooth } else { 0.0 },
                    1.0,
                ),
                Anchor::Hinge(r) => {
                    (smooth + program.hinges[r].above, -smooth - program.hinges[r].below, 0.0)
                }
            };
            let slope = rising.min(falling);
            let length = (squares[slot] + own_square).sqrt();
            if slope < least * length {
                least = slope / length;
                let sign = if rising < falling { 1.0 } else { -1.0 };
                steepest = Some(Edge { slot, sign, slope, length });
            }
        }
        steepest
    }

    /// Moves to the lowest point of `edge`, and gives the step; `None` if it falls for ever.
    fn follow(&mut self, edge: Edge) -> Option<f64> {
        let program = self.program;
        self.let_go(edge);
        let moving = (0..self.x.len()).filter(|&i| !self.rates[i].is_empty());
        let moves: Vec<(usize, f64)> =
            moving.map(|i| (i, edge.sign * self.rates[i][edge.slot])).collect();
        let mut drifts = vec![0.0; self.offsets.len()];
        let mut stop = None;
        let mut step = f64::INFINITY;
        for &(i, rate) in &moves {
            add_scaled(&mut drifts, rate, &self.columns[i]);
            let bound = if rate > 0.0 { program.upper[i] } else { program.lower[i] };
            let room = ((bound - self.x[i]) / rate).max(0.0);
            if rate.abs() > LEAST_PIVOT * edge.length && room < step {
                step = room;
                stop = Some(Anchor::Variable(i));
            }
        }
        if let Some((hinge, distance)) = self.cross_hinges(edge, &drifts, step) {
            step = distance;
            stop = Some(Anchor::Hinge(hinge));
        }
        let stop = stop?;
        add_scaled(&mut self.offsets, step, &drifts);
        for &(i, rate) in &moves {
            self.x[i] += step * rate;
            if matches!(stop, Anchor::Variable(stopped) if stopped == i) {
                self.x[i] = if rate > 0.0 { program.upper[i] } else { program.lower[i] };
            }
        }
        self.fasten(edge.slot, stop);
        Some(step)
    }

    fn let_go(&mut self, edge: Edge) {
        match self.anchors[edge.slot] {
            Anchor::Hinge(hinge) => self.set_side(hinge, Some(edge.sign > 0.0)),
            Anchor::Variable(i) => {
                self.rates[i] = vec![0.0; self.x.len()];
                self.rates[i][edge.slot] = 1.0;
                if self.columns[i].is_empty() {
                    self.columns[i] =
                        self.program.hinges.iter().map(|hinge| hinge.coefficients[i]).collect();
                }
            }
        }
    }

    fn set_side(&mut self, index: usize, side: Option<bool>) {
        let hinge = &self.program.hinges[index];
        let slope = |side: Option<bool>| side.map_or(0.0, |is_above| hinge.slope(is_above));
        add_scaled(&mut self.gradient, slope(side) - slope(self.sides[index]), &hinge.coefficients);
        self.sides[index] = side;
    }

    /// Crosses the kinks within `reach` for as long as the objective falls. Gives the hinge at
    /// which it stops falling, and the step to it.
    fn cross_hinges(&mut self, edge: Edge, drifts: &[f64], reach: f64) -> Option<(usize, f64)> {
        let noise = LEAST_PIVOT * edge.length;
        let mut ahead = Vec::new();
        for (hinge, (&drift, &offset)) in drifts.iter().zip(&self.offsets).enumerate() {
            if drift.abs() > noise && self.sides[hinge] == Some(drift < 0.0) {
                // Adding 0 turns −0 into 0, and the bits of such numbers are in their order.
                let distance = (-offset / drift).max(0.0) + 0.0;
                if distance < reach {
                    ahead.push(Reverse((distance.to_bits(), hinge)));
                }
            }
        }
        let mut ahead = BinaryHeap::from(ahead);
        let mut slope = edge.slope;
        while let Some(Reverse((distance, index))) = ahead.pop() {
            let hinge = &self.program.hinges[index];
            slope += (hinge.above - hinge.below) * drifts[index].abs();
            if slope >= -FLAT * edge.length {
                return Some((index, f64::from_bits(distance)));
            }
            self.set_side(index, Some(drifts[index] > 0.0));
        }
        None
    }

    /// Puts `anchor` in `slot`, and has the other edges keep its value: one step of elimination.
    fn fasten(&mut self, slot: usize, anchor: Anchor) {
        let pivots = match anchor {
            Anchor::Variable(i) => std::mem::take(&mut self.rates[i]),
            Anchor::Hinge(hinge) => {
                self.set_side(hinge, None);
                // A variable that was let go has its rates already, and must not count twice.
                self.anchors[slot] = anchor;
                self.rates_of(&self.program.hinges[hinge].coefficients)
            }
        };
        self.anchors[slot] = anchor;
        for rates in self.rates.iter_mut().filter(|rates| !rates.is_empty()) {
            let factor = rates[slot] / pivots[slot];
            add_scaled(rates, -factor, &pivots);
            rates[slot] = factor;
        }
    }

    /// Whether the duality gap, recomputed from the program itself, is rounding.
    fn is_proven(&self) -> bool {
        let program = self.program;
        let slope = |(hinge, side): (&Hinge, &Option<bool>)| hinge.slope(*side == Some(true));
        let mut multipliers: Vec<f64> = program.hinges.iter().zip(&self.sides).map(slope).collect();
        for (anchor, smooth) in self.anchors.iter().zip(self.rates_of(&self.gradient)) {
            if let Anchor::Hinge(r) = *anchor {
                multipliers[r] =
                    (-smooth).max(program.hinges[r].below).min(program.hinges[r].above);
            }
        }
        let mut gap = 0.0;
        let mut reduced_costs = program.cost.clone();
        for (hinge, multiplier) in program.hinges.iter().zip(multipliers) {
            let offset = dot(&hinge.coefficients, &self.x) - hinge.kink;
            gap += (hinge.slope(offset > 0.0) - multiplier) * offset;
            add_scaled(&mut reduced_costs, multiplier, &hinge.coefficients);
        }
        for (i, &slope) in reduced_costs.iter().enumerate().filter(|(_, slope)| slope.abs() > GAP) {
            let best = if slope > 0.0 { program.lower[i] } else { program.upper[i] };
            gap += slope * (self.x[i] - best);
        }
        gap.abs() <= GAP
    }
}
