//! The values of the options that state a mandate.

use serde_json::{Value as Json, json};

use super::choice::Choice;
use super::value::{Form, Value};
use crate::optimize::Linkage;

/// The sum of the weights: `B`, or `MIN:MAX`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Budget {
    pub min: f64,
    pub max: f64,
}

impl Value for Budget {
    const MAY_START_WITH_HYPHEN: bool = true;

    fn parse(word: &str) -> Result<Self, String> {
        let (min, max) = word.split_once(':').unwrap_or((word, word));
        let budget = Self { min: f64::parse(min)?, max: f64::parse(max)? };
        if budget.min > budget.max {
            return Err(format!("'{word}' runs backwards; write it like 0.9:1"));
        }
        Ok(budget)
    }

    fn to_json(&self) -> Json {
        let Self { min, max } = self;
        if min == max { json!(min) } else { json!(format!("{min}:{max}")) }
    }
}

/// A limit or a view as it was written. It is read once the assets and their table are known.
#[derive(Debug, Clone)]
pub(crate) struct Statement(pub String);

impl Value for Statement {
    const LIST_FORM: Form = Form::Repeated;
    const MAY_START_WITH_HYPHEN: bool = true;

    fn parse(word: &str) -> Result<Self, String> {
        String::parse(word).map(Self)
    }

    fn to_json(&self) -> Json {
        json!(self.0)
    }
}

/// Where expected returns come from, unless the asset table gives them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MeanKind {
    Sample,
    Shrunk,
    Equilibrium,
}

impl Choice for MeanKind {
    fn all() -> Vec<(&'static str, Self)> {
        vec![("sample", Self::Sample), ("shrunk", Self::Shrunk), ("equilibrium", Self::Equilibrium)]
    }
}

impl Choice for Linkage {
    fn all() -> Vec<(&'static str, Self)> {
        vec![
            ("single", Self::Single),
            ("complete", Self::Complete),
            ("average", Self::Average),
            ("ward", Self::Ward),
        ]
    }
}
