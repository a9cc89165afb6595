//! Options whose value is one of a few words.

use serde_json::{Value as Json, json};

use super::value::{Value, unknown};
use crate::io::{DecimalMark, Frequency, Input};
use crate::optimize::{Algorithm, Uncertainty};
use crate::realized::{BarStamp, Measure, Rejection};
use crate::scatter::Consistency;
use crate::simulate::{Criterion, OutlierShape, Resampling};

/// A type with a name for each value.
pub(crate) trait Choice: Copy + PartialEq + 'static {
    fn all() -> Vec<(&'static str, Self)>;

    fn name(self) -> &'static str {
        Self::all().into_iter().find(|choice| choice.1 == self).map_or("", |choice| choice.0)
    }
}

impl<T: Choice> Value for T {
    fn parse(word: &str) -> Result<Self, String> {
        let found = Self::all().into_iter().find(|choice| choice.0.eq_ignore_ascii_case(word));
        found.map(|choice| choice.1).ok_or_else(|| unknown(word, &Self::choices()))
    }

    fn to_json(&self) -> Json {
        json!(self.name())
    }

    fn choices() -> Vec<&'static str> {
        Self::all().into_iter().map(|choice| choice.0).collect()
    }
}

/// How a result is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    /// For people, within 100 columns.
    Table,
    /// One table, with every digit.
    Csv,
    /// Everything.
    Json,
    /// The table of the CSV, in typed columns.
    Parquet,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Example {
    Fx,
    FxLong,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MarketKind {
    Gaussian,
    StudentT,
    Factor,
    Contaminated,
    JumpDiffusion,
}

macro_rules! choices {
    ($($type:ident: $($name:literal $variant:ident),+;)+) => {$(
        impl Choice for $type {
            fn all() -> Vec<(&'static str, Self)> {
                vec![$(($name, Self::$variant)),+]
            }
        }
    )+};
}

choices! {
    Algorithm: "cholesky" Cholesky, "power" Power, "qr" Qr;
    BarStamp: "start" Start, "end" End;
    Consistency: "quantile" Quantile, "median" Median;
    Criterion: "volatility" Volatility, "sharpe" Sharpe, "drawdown" Drawdown, "return" Return;
    DecimalMark: "point" Point, "comma" Comma;
    Example: "fx" Fx, "fx-long" FxLong;
    Format: "table" Table, "csv" Csv, "json" Json, "parquet" Parquet;
    Frequency: "daily" Daily, "weekly" Weekly, "monthly" Monthly;
    Input: "prices" Prices, "returns" Returns, "percent" Percent;
    MarketKind: "gaussian" Gaussian, "student-t" StudentT, "factor" Factor,
        "contaminated" Contaminated, "jump-diffusion" JumpDiffusion;
    Measure: "rcov" Rcov, "bipower" Bipower, "rowcov-mcd" RowcovMcd, "rowcov-pcs" RowcovPcs;
    OutlierShape: "shifted" Shifted, "point-mass" PointMass, "cell-wise" CellWise;
    Rejection: "hard" Hard, "soft" Soft;
    Resampling: "bootstrap" Bootstrap, "normal" Normal, "block" Block;
    Uncertainty: "ellipsoid" Ellipsoid, "box" Box, "bayes" Bayes;
}
