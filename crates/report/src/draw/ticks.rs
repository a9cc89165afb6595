//! Round values along an axis, as many as have room for their labels.

use super::calendar;
use super::canvas::FONT;
use super::scale::Scale;
use crate::Axis;
use crate::axis::Unit;
use crate::text::{width, with_true_minus};

pub(crate) struct Tick {
    pub(crate) value: f64,
    pub(crate) label: String,
}

impl Tick {
    /// The middle of the label under a horizontal axis, moved inwards if it would leave the canvas.
    pub(crate) fn centre(&self, scale: &Scale, canvas_width: f64) -> f64 {
        let half = width(&self.label, FONT) / 2.0;
        scale.at(self.value).min(canvas_width - half).max(half)
    }
}

pub(crate) fn horizontal(scale: &Scale, canvas_width: f64) -> Vec<Tick> {
    let least = if canvas_width < 500.0 { 36.0 } else { 64.0 };
    finest(scale, |a, b| {
        let labels = (width(&a.label, FONT) + width(&b.label, FONT)) / 2.0 + 8.0;
        b.centre(scale, canvas_width) - a.centre(scale, canvas_width) >= labels.max(least)
    })
}

pub(crate) fn vertical(scale: &Scale) -> Vec<Tick> {
    finest(scale, |a, b| scale.at(a.value) - scale.at(b.value) >= 30.0)
}

/// The candidate with most ticks among those whose neighbours are all apart; the rounder on a tie.
fn finest(scale: &Scale, are_apart: impl Fn(&Tick, &Tick) -> bool) -> Vec<Tick> {
    let axis = scale.axis;
    let (low, high) = scale.range();
    let candidates = match axis.unit {
        Unit::Date => dates(low, high),
        _ if axis.is_log && high > 2.5 * low => logarithmic(axis, low, high),
        _ => linear(axis, low, high),
    };
    // `is_sorted_by` tests every pair of neighbours.
    let fitting = candidates.into_iter().filter(|ticks| ticks.is_sorted_by(&are_apart));
    fitting.max_by_key(Vec::len).unwrap_or_default()
}

fn dates(low: f64, high: f64) -> Vec<Vec<Tick>> {
    let tick = |(value, label)| Tick { value, label };
    let candidates = calendar::candidates(low, high).into_iter();
    candidates.map(|labels| labels.into_iter().map(tick).collect()).collect()
}
/// Multiples of 1, 2 and 5 times a power of ten, from fine to coarse.
fn linear(axis: &Axis, low: f64, high: f64) -> Vec<Vec<Tick>> {
    let magnitude = (high - low).log10().floor() as i32;
    let steps = (magnitude - 1..=magnitude + 1).flat_map(|e| [1.0, 2.0, 5.0].map(|m| (m, e)));
    let steps = steps.filter(|&(_, exponent)| axis.unit != Unit::Count || exponent >= 0);
    let ticks = |(multiple, exponent): (f64, i32)| {
        let step = multiple * 10f64.powi(exponent);
        let indices = (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
        let largest = low.abs().max(high.abs());
        indices.map(|index| tick(axis, index as f64 * step, exponent, largest)).collect()
    };
    steps.map(ticks).collect()
}

/// Fewer and fewer round values in every decade, then powers of ten at growing strides.
fn logarithmic(axis: &Axis, low: f64, high: f64) -> Vec<Vec<Tick>> {
    const MULTIPLES: [&[f64]; 4] = [
        &[1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0],
        &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
        &[1.0, 2.0, 5.0],
        &[1.0, 3.0],
    ];
    let decades = low.log10().floor() as i32..=high.log10().ceil() as i32;
    let at = |multiple: f64, exponent: i32| {
        let value = multiple * 10f64.powi(exponent);
        tick(axis, value, exponent - i32::from(multiple.fract() > 0.0), value)
    };
    let ticks = |multiples: &[f64], stride: i32| {
        let exponents = decades.clone().filter(|exponent| exponent % stride == 0);
        let all = exponents.flat_map(|e| multiples.iter().map(move |&multiple| at(multiple, e)));
        let whole = all.filter(|tick| axis.unit != Unit::Count || tick.value.fract() == 0.0);
        whole.filter(|tick| (low..=high).contains(&tick.value)).collect()
    };
    let sparse = [1, 2, 3, 5, 10, 20, 50, 100].map(|stride| ticks(&[1.0], stride));
    MULTIPLES.into_iter().map(|multiples| ticks(multiples, 1)).chain(sparse).collect()
}

/// The tick at `value`, written down to the digit of 10^`exponent`.
fn tick(axis: &Axis, value: f64, exponent: i32, largest: f64) -> Tick {
    let (factor, suffix) = axis.notation();
    let shown = value * factor;
    let exponent = exponent + factor.log10().round() as i32;
    let digits = if value == 0.0 {
        "0".into()
    } else if (1e-4..1e7).contains(&(largest * factor)) {
        format!("{shown:.*}", (-exponent).max(0) as usize)
    } else {
        let leading = (shown.abs().log10() + 1e-12).floor() as i32;
        format!("{shown:.*e}", (leading - exponent).max(0) as usize)
    };
    Tick { value, label: with_true_minus(digits) + suffix }
}
