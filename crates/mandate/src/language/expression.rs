//! Sums of assets, labels and columns.

use std::fmt;
use std::ops::{Add, Mul, Neg, Sub};

/// A linear function of the weights, for a [`Limit`](crate::Limit) or a [`View`](crate::View).
///
/// Expressions add, subtract and scale. Their names are looked up when they are used.
///
/// ```
/// use robfolio_mandate::Expression;
///
/// let spread = Expression::label("sector", "Energy") - 2.0 * Expression::asset("BRK-B");
/// assert_eq!(spread.to_string(), r#"sector:Energy - 2 * "BRK-B""#);
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Expression {
    pub(super) terms: Vec<Term>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Term {
    pub coefficient: f64,
    pub subject: Subject,
    /// Where the subject stands in the text, if it came from one.
    pub at: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Subject {
    Asset(String),
    Column(String),
    Label {
        column: String,
        label: String,
    },
    /// An asset or a column, named in quotes.
    Quoted(String),
    /// Text whose meaning depends on the names that there are: `BRK-B` may be an asset or a
    /// difference, and `NYSE:IBM` an asset or a label.
    Bare(String),
}

impl Expression {
    /// The weight of one asset.
    pub fn asset(name: impl Into<String>) -> Self {
        Self::of(Subject::Asset(name.into()))
    }

    /// The summed weight of the assets that have `label` in `column`.
    pub fn label(column: impl Into<String>, label: impl Into<String>) -> Self {
        Self::of(Subject::Label { column: column.into(), label: label.into() })
    }

    /// Σwᵢxᵢ for a column of numbers x.
    pub fn column(heading: impl Into<String>) -> Self {
        Self::of(Subject::Column(heading.into()))
    }

    fn of(subject: Subject) -> Self {
        Self { terms: vec![Term { coefficient: 1.0, subject, at: None }] }
    }

    /// Whether every coefficient is a number that can be computed with.
    pub(super) fn is_finite(&self) -> bool {
        self.terms.iter().all(|term| term.coefficient.abs() <= 1e60)
    }
}

impl Add for Expression {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.terms.extend(other.terms);
        self
    }
}

impl Neg for Expression {
    type Output = Self;

    fn neg(self) -> Self {
        -1.0 * self
    }
}

impl Sub for Expression {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self.add(-other)
    }
}

impl Mul<Expression> for f64 {
    type Output = Expression;

    fn mul(self, mut expression: Expression) -> Expression {
        expression.terms.iter_mut().for_each(|term| term.coefficient *= self);
        expression
    }
}

/// A name as the language reads it back: in quotes, unless it is one plain word.
pub(super) fn quoted(name: &str) -> String {
    let is_plain = name.chars().all(|letter| letter.is_alphanumeric() || "._".contains(letter));
    let is_keyword = ["active", "each"].iter().any(|word| word.eq_ignore_ascii_case(name));
    if is_plain && !is_keyword && !name.is_empty() {
        name.into()
    } else {
        format!("\"{}\"", name.replace('"', "\"\""))
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, term) in self.terms.iter().enumerate() {
            f.write_str(match (place, term.coefficient < 0.0) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            if term.coefficient.abs() != 1.0 {
                write!(f, "{} * ", term.coefficient.abs())?;
            }
            match &term.subject {
                Subject::Asset(name) | Subject::Column(name) | Subject::Quoted(name) => {
                    f.write_str(&quoted(name))?;
                }
                Subject::Label { column, label } => {
                    write!(f, "{}:{}", quoted(column), quoted(label))?;
                }
                Subject::Bare(text) => f.write_str(text)?,
            }
        }
        Ok(())
    }
}
