//! What an axis measures, and how its values are written.

use robfolio_core::Stamp;

use crate::text::with_true_minus;

/// A position along a horizontal axis: a number, a count, or a [`Stamp`] for [`Axis::date`].
pub trait Coordinate: sealed::Position {}

impl Coordinate for f64 {}
impl Coordinate for usize {}
impl Coordinate for Stamp {}

mod sealed {
    use super::Stamp;

    pub trait Position {
        /// The value as a number; for dates, days since 1970.
        fn position(self) -> f64;
    }

    impl Position for f64 {
        fn position(self) -> f64 {
            self
        }
    }

    impl Position for usize {
        fn position(self) -> f64 {
            self as f64
        }
    }

    impl Position for Stamp {
        fn position(self) -> f64 {
            self.micros() as f64 / Stamp::DAY as f64
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Number,
    Count,
    Percent,
    Date,
}

/// An axis: its label, which should name the unit, and its kind of values. Its range is the data's.
#[derive(Clone, Debug)]
#[must_use]
pub struct Axis {
    pub(crate) label: String,
    pub(crate) unit: Unit,
    pub(crate) is_log: bool,
    pub(crate) included: Vec<f64>,
}

impl Axis {
    fn new(label: impl Into<String>, unit: Unit) -> Self {
        Self { label: label.into(), unit, is_log: false, included: Vec::new() }
    }

    /// Plain numbers.
    pub fn number(label: impl Into<String>) -> Self {
        Self::new(label, Unit::Number)
    }

    /// Numbers with ticks at whole values only.
    pub fn count(label: impl Into<String>) -> Self {
        Self::new(label, Unit::Count)
    }

    /// Fractions, written as percentages: 0.05 reads 5%.
    pub fn percent(label: impl Into<String>) -> Self {
        Self::new(label, Unit::Percent)
    }

    /// [`Stamp`]s, with ticks at round years, months, days or clock times.
    pub fn date() -> Self {
        Self::new("", Unit::Date)
    }

    /// A logarithmic scale, on which only positive values can be drawn. Dates stay linear.
    pub fn log(mut self) -> Self {
        self.is_log = self.unit != Unit::Date;
        self
    }

    /// Stretches the range to take in `value`: zero, say, or the limits of a neighbouring chart.
    pub fn including(mut self, value: impl Coordinate) -> Self {
        self.included.push(value.position());
        self
    }

    /// Whether `value` has a place on this axis. The bound keeps sums and squares finite.
    pub(crate) fn admits(&self, value: f64) -> bool {
        value.abs() < 1e150 && (!self.is_log || value > 1e-150)
    }

    /// The factor from a value to the number written, and the sign that follows it.
    pub(crate) fn notation(&self) -> (f64, &'static str) {
        if self.unit == Unit::Percent { (100.0, "%") } else { (1.0, "") }
    }

    /// `value`, with the decimals that give `largest` three significant digits.
    pub(crate) fn write(&self, value: f64, largest: f64) -> String {
        if !self.admits(value) {
            return "n/a".into();
        }
        let (factor, suffix) = self.notation();
        let value = value * factor;
        let largest = largest.abs() * factor;
        let decimals = match largest {
            0.0 => 0,
            _ if !(1e-4..1e7).contains(&largest) => {
                return with_true_minus(format!("{value:.2e}{suffix}"));
            }
            _ if self.unit == Unit::Count && value.fract() == 0.0 => 0,
            _ => (2.0 - largest.log10().floor()).max(0.0) as usize,
        };
        with_true_minus(format!("{value:.decimals$}{suffix}"))
    }
}
