//! Linear limits on the weights.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use robfolio_core::internal::text::number;

use super::expression::{Expression, quoted};
use super::fault::Fault;
use super::parse::{self, Comparison, Piece};
use super::quantity::{Quantity, as_percent};
use super::resolve::{self, Found, Part};
use crate::names::shown;
use crate::table::IMPLAUSIBLE_WEIGHT;
use crate::{Error, Universe};

/// A bound on a sum of weights, from text or from an [`Expression`].
///
/// | text | bounds |
/// |---|---|
/// | `A - 2 * B = 0.05` | the weights of assets |
/// | `sector:Energy <= 30%` | the summed weight of a label |
/// | `0.9 <= beta <= 1.1` | Σwᵢxᵢ for a column of numbers |
/// | `each sector <= 0.3` | every label of a column, or with `each asset` every asset |
/// | `active sector:Energy >= -2%` | the weights less the benchmark's |
///
/// Names may hold hyphens, dots, digits and blanks. Double quotes protect any other.
///
/// ```
/// use robfolio_mandate::{AssetTable, Expression, Limit, Universe};
///
/// let assets = ["oil", "gas", "bank"].map(String::from);
/// let table = AssetTable::new(&assets)?
///     .labels("sector", ["Energy", "Energy", "Banks"])?
///     .numbers("benchmark", [0.25, 0.25, 0.5])?;
/// let universe = Universe::new(&assets, &table)?;
///
/// let written: Limit = "active sector:Energy <= 10%".parse()?;
/// let built = Limit::at_most(Expression::label("sector", "Energy"), 0.1).active();
/// let rows = written.rows(&universe)?;
/// assert_eq!(rows, built.rows(&universe)?);
/// assert_eq!(rows[0].terms, [("oil".into(), 1.0), ("gas".into(), 1.0)]);
/// assert_eq!(rows[0].absolute(), (f64::NEG_INFINITY, 0.6));
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Limit {
    scope: Scope,
    min: f64,
    max: f64,
    is_active: bool,
    /// The text that it came from, if any.
    text: Option<String>,
    /// The largest bound that was written without a unit, with its place.
    bare_bound: Option<(f64, usize)>,
}

#[derive(Debug, Clone, PartialEq)]
enum Scope {
    One(Expression),
    Each { column: String, at: Option<usize> },
}

/// One linear constraint: `min` ≤ Σ coefficient · weight ≤ `max`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// What is bounded, in the language of limits: `active sector:Energy`.
    pub name: String,
    /// Each asset whose coefficient is not 0, in the universe's order and spelling.
    pub terms: Vec<(String, f64)>,
    /// The least value, or −∞.
    pub min: f64,
    /// The largest value, or ∞.
    pub max: f64,
    /// Whether the weights are taken less the benchmark's.
    pub active: bool,
    /// The benchmark's own value of the sum if the row is active, and else 0. It counts the
    /// benchmark's assets that are not in the universe.
    pub benchmark: f64,
}

impl Row {
    /// The least and the largest value of the sum over the weights themselves.
    pub fn absolute(&self) -> (f64, f64) {
        (self.min + self.benchmark, self.max + self.benchmark)
    }
}

impl Limit {
    /// `expression` ≤ `max`.
    pub fn at_most(expression: Expression, max: f64) -> Self {
        Self::between(expression, f64::NEG_INFINITY, max)
    }

    /// `expression` ≥ `min`.
    pub fn at_least(expression: Expression, min: f64) -> Self {
        Self::between(expression, min, f64::INFINITY)
    }

    /// `expression` = `value`.
    pub fn equal(expression: Expression, value: f64) -> Self {
        Self::between(expression, value, value)
    }

    /// `min` ≤ `expression` ≤ `max`.
    pub fn between(expression: Expression, min: f64, max: f64) -> Self {
        Self::of(Scope::One(expression), min, max)
    }

    /// Bounds the summed weight of every label of `column`, or of every asset if that is `asset`.
    /// An infinite bound is none.
    pub fn each(column: impl Into<String>, min: f64, max: f64) -> Self {
        Self::of(Scope::Each { column: column.into(), at: None }, min, max)
    }

    fn of(scope: Scope, min: f64, max: f64) -> Self {
        Self { scope, min, max, is_active: false, text: None, bare_bound: None }
    }

    /// Bounds the weights less the benchmark's.
    pub fn active(mut self) -> Self {
        if !self.is_active {
            self.is_active = true;
            self.text = self.text.map(|text| format!("{text} (active)"));
        }
        self
    }

    /// The constraints that the limit stands for: one, or with `each` one for every label.
    ///
    /// # Errors
    ///
    /// [`Error::Unresolved`] if a name is unknown, an asset has an empty cell in a column that the
    /// limit uses, or an active limit has no benchmark. [`Error::Syntax`] if a number is not finite
    /// or the bounds cross.
    pub fn rows(&self, universe: &Universe) -> Result<Vec<Row>, Error> {
        let text = self.text.clone().unwrap_or_else(|| self.to_string());
        self.check().map_err(|fault| fault.syntax("limit", &text))?;
        self.resolve(universe).map_err(|fault| fault.unresolved("limit", &text))
    }

    fn check(&self) -> Result<(), Fault> {
        let has_usable_terms = match &self.scope {
            Scope::One(expression) => expression.is_finite(),
            Scope::Each { .. } => true,
        };
        if !(has_usable_terms && self.min < f64::INFINITY && self.max > f64::NEG_INFINITY) {
            return Err(Fault::new(None, "its numbers must be finite"));
        }
        if self.min > self.max {
            let reason = format!(
                "no value is at least {} and at most {}",
                number(self.min),
                number(self.max)
            );
            return Err(Fault::new(None, reason));
        }
        Ok(())
    }

    fn resolve(&self, universe: &Universe) -> Result<Vec<Row>, Fault> {
        if self.is_active && universe.benchmark_by_row.is_none() {
            let reason =
                "an active limit needs a column of weights headed benchmark in `asset_table`";
            return Err(Fault::new(None, reason));
        }
        let sums = match &self.scope {
            Scope::One(expression) => {
                vec![(
                    expression.to_string(),
                    resolve::parts(expression, universe, self.is_active)?,
                )]
            }
            Scope::Each { column, at } => {
                self.groups(column, universe).map_err(|reason| Fault::new(*at, reason))?
            }
        };
        if let Some((bound, at)) = self.bare_bound {
            let parts: Vec<&Part> = sums.iter().flat_map(|(_, parts)| parts).collect();
            check_unit(bound, &parts).map_err(|reason| Fault::new(at, reason))?;
        }
        if let [(_, parts)] = &sums[..] {
            self.check_percent_floor(parts)?;
        }
        Ok(sums.into_iter().map(|(name, parts)| self.row(name, &parts, universe)).collect())
    }

    /// Refuses `yield >= 2%` on a column that writes 3% as 3, since any portfolio would meet it.
    fn check_percent_floor(&self, parts: &[Part]) -> Result<(), Fault> {
        let has_unit = self.text.is_some() && self.bare_bound.is_none();
        let is_floor = !self.is_active && self.min > 0.0 && self.max == f64::INFINITY;
        if let [Part { coefficient, found: Found::Numbers(column), at }] = parts
            && has_unit
            && is_floor
            && self.min < 1.0
            && column.unit().is_none()
            && column.largest() > 1.0
            && coefficient.abs() * column.largest() > 20.0 * self.min
        {
            let reason = format!(
                "the column {} has figures up to {} and no unit, so this bound is {}; add (%) to \
                 its heading, or write the bound without a unit",
                shown(&column.heading),
                number(column.largest()),
                number(self.min)
            );
            return Err(Fault::new(*at, reason));
        }
        Ok(())
    }

    /// The name and the one term of each row of an `each`.
    fn groups<'a>(
        &self,
        column: &str,
        universe: &'a Universe,
    ) -> Result<Vec<(String, Vec<Part<'a>>)>, String> {
        let whole = |found| vec![Part { coefficient: 1.0, found, at: None }];
        if column.eq_ignore_ascii_case("asset") && universe.table.column(column).is_none() {
            let assets = universe.assets().iter().enumerate();
            return Ok(assets.map(|(at, name)| (quoted(name), whole(Found::Asset(at)))).collect());
        }
        let column = resolve::find_column(column, universe)?;
        resolve::check_labels(column, universe, self.is_active)?;
        // A label that can be held in no asset is not bound, unless the benchmark holds it.
        let matters = |&row: &usize| {
            let benchmark = universe.benchmark_by_row.as_ref().filter(|_| self.is_active);
            universe.places[row].is_some() || benchmark.is_some_and(|weights| weights[row] != 0.0)
        };
        let groups = column.groups().into_iter().filter(|group| group.rows.iter().any(matters));
        let named = groups.map(|group| {
            let name = Expression::label(&column.heading, group.label).to_string();
            (name, whole(Found::Label(column, group.rows)))
        });
        Ok(named.collect())
    }

    fn row(&self, name: String, parts: &[Part], universe: &Universe) -> Row {
        let mut coefficients = BTreeMap::new();
        let mut benchmark = 0.0;
        for part in parts {
            for (asset, value) in part.found.by_asset(universe) {
                *coefficients.entry(asset).or_insert(0.0) += part.coefficient * value;
            }
            if let Some(weights) = universe.benchmark_by_row.as_ref().filter(|_| self.is_active) {
                for (row, value) in part.found.by_row(universe) {
                    benchmark += part.coefficient * value * weights[row];
                }
            }
        }
        let terms = coefficients.into_iter().filter(|&(_, coefficient)| coefficient != 0.0);
        Row {
            name: if self.is_active { format!("active {name}") } else { name },
            terms: terms.map(|(asset, value)| (universe.assets()[asset].clone(), value)).collect(),
            min: self.min,
            max: self.max,
            active: self.is_active,
            benchmark,
        }
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let statement = parse::statement(text)?;
        let is_number = |side: Piece| Quantity::parse(side.text).is_some();
        // Each bound says how the expression compares with it.
        let (subject, bounds) = match (&statement.sides[..], &statement.comparisons[..]) {
            (_, []) => {
                let reason = "a comparison is missing: <=, >= or =, and then a number";
                return Err(Fault::new(text.len(), reason));
            }
            (&[left, right], &[(comparison, _)])
                if is_number(left) && !is_number(right) && is_name(right) =>
            {
                (right, vec![(reversed(comparison), left)])
            }
            (&[left, right], &[(comparison, _)]) => (left, vec![(comparison, right)]),
            (&[left, middle, right], &[(first, _), (second, _)])
                if first == second && first != Comparison::Equal && is_number(left) =>
            {
                (middle, vec![(reversed(first), left), (second, right)])
            }
            (_, [.., (_, at)]) => {
                let reason = "a limit has one comparison, or is a range like 0.1 <= A <= 0.3; give \
                              each limit on its own";
                return Err(Fault::new(*at, reason));
            }
        };
        let mut limit = Self::parse_subject(subject)?;
        for (comparison, piece) in bounds {
            limit.parse_bound(comparison, piece)?;
        }
        limit.text = Some(text.into());
        limit.check()?;
        Ok(limit)
    }

    /// A limit without bounds. `active` and `each` may come in either order.
    fn parse_subject(piece: Piece<'_>) -> Result<Self, Fault> {
        let after_active = piece.after_keyword("active");
        let piece = after_active.unwrap_or(piece);
        let mut is_active = after_active.is_some();
        let scope = match piece.after_keyword("each") {
            Some(rest) => {
                let after_active = rest.after_keyword("active");
                is_active |= after_active.is_some();
                let column = after_active.unwrap_or(rest);
                Scope::Each { column: parse::name(column)?, at: Some(column.at) }
            }
            None => Scope::One(parse::expression(piece)?),
        };
        Ok(Self { is_active, ..Self::of(scope, f64::NEG_INFINITY, f64::INFINITY) })
    }

    fn parse_bound(&mut self, comparison: Comparison, piece: Piece<'_>) -> Result<(), Fault> {
        let bound = Quantity::expect(piece.text, piece.at, "0.3 or 30%")?;
        if bound.is_yearly {
            return Err(Fault::new(piece.at, "a bound is not a figure per year; leave out /yr"));
        }
        let is_largest = self.bare_bound.is_none_or(|(other, _)| bound.value.abs() > other.abs());
        if !bound.has_unit && is_largest {
            self.bare_bound = Some((bound.value, piece.at));
        }
        if comparison != Comparison::AtMost {
            self.min = bound.value;
        }
        if comparison != Comparison::AtLeast {
            self.max = bound.value;
        }
        Ok(())
    }
}

/// Refuses a bound that has lost its % or bp, and so would never bind or never be met.
fn check_unit(bound: f64, parts: &[&Part]) -> Result<(), String> {
    /// No book is levered so far that it has this many times any one asset's figure.
    const FAR_BEYOND: f64 = 10.0;
    let is_weight =
        |part: &&Part| part.coefficient.abs() <= 1.0 && !matches!(part.found, Found::Numbers(_));
    let written = number(bound);
    if bound.abs() >= IMPLAUSIBLE_WEIGHT && parts.iter().all(is_weight) {
        let percent = number(100.0 * bound);
        return Err(format!(
            "a weight of {written} is {percent}% of the portfolio; write {written}% or {}, or \
             {percent}% if that is meant",
            number(bound / 100.0)
        ));
    }
    if let [Part { coefficient, found: Found::Numbers(column), .. }] = parts
        && let Some(unit) = column.unit()
        && bound.abs() > FAR_BEYOND * coefficient.abs() * column.largest()
    {
        return Err(format!(
            "the column {} is in {unit}, and is read as fractions; write {written}{unit}",
            shown(&column.heading)
        ));
    }
    Ok(())
}

/// Whether a side that is not a number is a name, rather than a number that is missing or mistyped.
fn is_name(side: Piece<'_>) -> bool {
    side.text.contains(char::is_alphabetic)
}

fn reversed(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::AtMost => Comparison::AtLeast,
        Comparison::AtLeast => Comparison::AtMost,
        Comparison::Equal => Comparison::Equal,
    }
}

impl FromStr for Limit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|fault| fault.syntax("limit", text))
    }
}

/// The text that it came from, or else one that reads back as the same limit.
impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) =
            self.text.as_ref().filter(|text| text.parse::<Self>().as_ref() == Ok(self))
        {
            return f.write_str(text);
        }
        // In percent, a large bound is seen to be meant.
        let bound = |value: f64| {
            if value.abs() >= IMPLAUSIBLE_WEIGHT { as_percent(value) } else { value.to_string() }
        };
        if self.min.is_finite() && self.max.is_finite() && self.min != self.max {
            write!(f, "{} <= ", bound(self.min))?;
        }
        if self.is_active {
            f.write_str("active ")?;
        }
        match &self.scope {
            Scope::One(expression) => write!(f, "{expression}")?,
            Scope::Each { column, .. } => write!(f, "each {}", quoted(column))?,
        }
        if self.min == self.max {
            write!(f, " = {}", bound(self.max))
        } else if self.max == f64::INFINITY {
            write!(f, " >= {}", bound(self.min))
        } else {
            write!(f, " <= {}", bound(self.max))
        }
    }
}
