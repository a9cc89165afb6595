//! From values to pixels.

use crate::Axis;
use crate::axis::Unit;

/// A linear or logarithmic map from an axis's values to pixels.
#[derive(Clone, Copy)]
pub(crate) struct Scale<'a> {
    pub(crate) axis: &'a Axis,
    /// The ends of the range; logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    /// The pixels at which they lie.
    pub(crate) start: f64,
    pub(crate) end: f64,
}

impl<'a> Scale<'a> {
    /// The range of the `values` that the axis admits, with that share of it added at both ends
    /// unless the end is zero. A single value gets a range around it.
    pub(crate) fn new(axis: &'a Axis, values: impl IntoIterator<Item = f64>, margin: f64) -> Self {
        let values = values.into_iter().chain(axis.included.iter().copied());
        let admitted = values.filter(|&value| axis.admits(value));
        let placed = admitted.map(|value| if axis.is_log { value.log10() } else { value });
        let (low, high) = placed
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or((0.0, 1.0));
        let size = low.abs().max(high.abs()).max(if axis.is_log { 1.0 } else { 0.0 });
        let (low, high) = if high - low > (1e-10 * size).max(1e-150) {
            let room = |end: f64| if end == 0.0 && !axis.is_log { 0.0 } else { margin };
            (low - room(low) * (high - low), high + room(high) * (high - low))
        } else {
            let half = match axis.unit {
                _ if axis.is_log => 0.1,
                Unit::Date | Unit::Count => (1e-6 * size).max(1.0),
                _ if size > 1e-140 => 0.1 * size,
                _ => 1.0 / axis.notation().0,
            };
            (low - half, high + half)
        };
        Self { axis, low, high, start: 0.0, end: 1.0 }
    }

    /// The same range, laid between these two pixels.
    pub(crate) fn between(self, start: f64, end: f64) -> Self {
        Self { start, end, ..self }
    }

    /// The least and the greatest value.
    pub(crate) fn range(&self) -> (f64, f64) {
        let value = |end: f64| if self.axis.is_log { 10f64.powf(end) } else { end };
        (value(self.low), value(self.high))
    }

    /// The pixel of `value`, or of the nearer end if it lies outside.
    pub(crate) fn at(&self, value: f64) -> f64 {
        let value = if self.axis.is_log { value.max(0.0).log10() } else { value };
        let share = ((value - self.low) / (self.high - self.low)).clamp(0.0, 1.0);
        self.start + share * (self.end - self.start)
    }
}
