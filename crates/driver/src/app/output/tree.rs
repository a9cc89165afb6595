//! JSON that borrows its large arrays, so that writing a result does not copy them.

use std::io::{self, Write};

use serde::ser::{Serialize, Serializer};
use serde_json::Value;

use crate::Stamp;
use crate::app::options::with_flags;
use crate::faer::{Mat, MatRef};
use crate::simulate::{FailedWindow, Interval};

/// A JSON value. Numbers that are not finite are written as null.
#[derive(Debug)]
pub enum Tree<'a> {
    /// Anything small.
    Value(Value),
    /// An array of numbers.
    Numbers(&'a [f64]),
    /// An array of rows.
    Matrix(MatRef<'a, f64>),
    /// An array of anything.
    List(Vec<Tree<'a>>),
    /// Keys and values, in order.
    Object(Vec<(String, Tree<'a>)>),
}

macro_rules! object {
    ($($key:expr => $value:expr),* $(,)?) => {
        $crate::app::Tree::Object(vec![$(($key.into(), $crate::app::Tree::from($value))),*])
    };
}
pub(crate) use object;

impl<'a> Tree<'a> {
    /// The keys of this object, and then those of `more`.
    pub(crate) fn and(mut self, more: Self) -> Self {
        if let (Self::Object(entries), Self::Object(more)) = (&mut self, more) {
            entries.extend(more);
        }
        self
    }

    pub(crate) fn list<T: Into<Self>>(items: impl IntoIterator<Item = T>) -> Self {
        Self::List(items.into_iter().map(Into::into).collect())
    }

    /// Dates, which all have a clock time if any has.
    pub(crate) fn dates(stamps: &[Stamp]) -> Self {
        let timed = stamps.iter().any(|stamp| stamp.micros_of_day() != 0);
        Self::list(stamps.iter().map(|s| if timed { format!("{s:#}") } else { s.to_string() }))
    }

    pub(crate) fn write(&self, to: &mut dyn Write) -> io::Result<()> {
        let mut buffered = io::BufWriter::new(to);
        serde_json::to_writer(&mut buffered, self)?;
        writeln!(buffered)?;
        buffered.flush()
    }
}

impl Serialize for Tree<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Value(value) => value.serialize(serializer),
            Self::Numbers(numbers) => numbers.serialize(serializer),
            Self::Matrix(matrix) => serializer
                .collect_seq(matrix.row_iter().map(|row| row.iter().collect::<Vec<&f64>>())),
            Self::List(items) => items.serialize(serializer),
            Self::Object(entries) => serializer.collect_map(entries.iter().map(|(k, v)| (k, v))),
        }
    }
}

/// Lets `object!` take these types, which are copied into the tree.
macro_rules! copied_into_tree {
    ($($type:ty),+) => {$(
        impl From<$type> for Tree<'_> {
            fn from(value: $type) -> Self {
                Self::Value(value.into())
            }
        }
    )+};
}
copied_into_tree!(
    Value,
    bool,
    u32,
    u64,
    usize,
    f64,
    &str,
    String,
    &[String],
    &[usize],
    Vec<usize>,
    Vec<f64>
);

impl From<Stamp> for Tree<'_> {
    fn from(stamp: Stamp) -> Self {
        stamp.to_string().into()
    }
}

impl From<Interval> for Tree<'_> {
    fn from(interval: Interval) -> Self {
        object! { "estimate" => interval.estimate, "low" => interval.low, "high" => interval.high }
    }
}

impl From<&FailedWindow> for Tree<'_> {
    fn from(failure: &FailedWindow) -> Self {
        object! { "date" => &*failure.date, "reason" => with_flags(&failure.reason) }
    }
}

impl<'a> From<&'a [f64]> for Tree<'a> {
    fn from(numbers: &'a [f64]) -> Self {
        Self::Numbers(numbers)
    }
}

impl<'a> From<MatRef<'a, f64>> for Tree<'a> {
    fn from(matrix: MatRef<'a, f64>) -> Self {
        Self::Matrix(matrix)
    }
}

impl<'a> From<&'a Mat<f64>> for Tree<'a> {
    fn from(matrix: &'a Mat<f64>) -> Self {
        Self::Matrix(matrix.as_ref())
    }
}

impl<'a, T: Into<Tree<'a>>> From<Option<T>> for Tree<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Value(Value::Null), Into::into)
    }
}
