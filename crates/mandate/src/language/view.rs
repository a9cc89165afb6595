//! Views on expected returns.

use std::fmt;
use std::str::FromStr;

use robfolio_core::Year;
use robfolio_core::internal::text::number;

use super::expression::Expression;
use super::fault::Fault;
use super::parse::{self, Comparison, Piece};
use super::quantity::{Quantity, as_percent};
use super::resolve::{self, Found, Part};
use crate::names::shown;
use crate::table::IMPLAUSIBLE_RETURN;
use crate::{Error, Universe};

const DEFAULT_CONFIDENCE: f64 = 0.5;

/// An opinion on the expected return of a portfolio, for [`Means`](crate::Means).
///
/// | text | says |
/// |---|---|
/// | `A = 0.002` | A will return 0.002 a period |
/// | `A - B = 3%/yr @ 0.8` | A will beat B by 3% a year, with a confidence of 0.8 |
/// | `sector:Energy - sector:Banks = 2%/yr` | the same for the average asset of two labels |
/// | `active A = 1%/yr` | A will beat the benchmark |
///
/// A label's assets are averaged by their benchmark weights, or equally if they have none. A column
/// of numbers is the portfolio with those weights. The confidence is from 0 to 1, and 0.5 by
/// default: a single view moves the portfolio's expected return that share of the way.
///
/// ```
/// use robfolio_mandate::{Expression, View};
///
/// let spread = Expression::asset("A") - Expression::asset("B");
/// let built = View::new(spread, 0.03).per_year().confidence(0.8);
/// assert_eq!(built.to_string(), "A - B = 0.03/yr @ 0.8");
/// assert!("A - B = 3%/yr @ 80%".parse::<View>().is_ok());
/// # Ok::<(), robfolio_mandate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct View {
    expression: Expression,
    value: f64,
    is_yearly: bool,
    confidence: f64,
    is_active: bool,
    /// The text that it came from, if any.
    text: Option<String>,
}

/// A view on the assets of a universe, per period.
#[derive(Debug, Clone)]
pub(crate) struct ResolvedView {
    pub name: String,
    legs: Vec<Leg>,
    pub value: f64,
    pub confidence: f64,
    /// What the user should know of how it was understood.
    pub notes: Vec<String>,
}

/// One term of a view: a portfolio, and how much of it.
#[derive(Debug, Clone)]
struct Leg {
    coefficient: f64,
    /// Places in the universe, with their weights.
    weights: Vec<(usize, f64)>,
    /// Whether the weights are scaled to sum to 1 over the assets that are present.
    is_average: bool,
}

impl View {
    /// The portfolio `expression` will return `value` a period.
    pub fn new(expression: Expression, value: f64) -> Self {
        Self {
            expression,
            value,
            is_yearly: false,
            confidence: DEFAULT_CONFIDENCE,
            is_active: false,
            text: None,
        }
    }

    /// Makes the return one per year.
    pub fn per_year(mut self) -> Self {
        self.is_yearly = true;
        self
    }

    /// From 0, which changes nothing, to 1, at which the view holds exactly.
    pub fn confidence(mut self, confidence: f64) -> Self {
        self.confidence = confidence;
        self
    }

    /// Makes the return one above that of the same net amount held in the benchmark.
    pub fn active(mut self) -> Self {
        self.is_active = true;
        self
    }

    pub(crate) fn resolve(
        &self,
        universe: &Universe,
        year: Option<Year>,
    ) -> Result<ResolvedView, Error> {
        let name = self.text.clone().unwrap_or_else(|| self.to_string());
        let syntax = |reason| Fault::new(None, reason).syntax("view", &name);
        if !(self.expression.is_finite() && self.value.abs() <= 1e60) {
            return Err(syntax("its numbers must be finite"));
        }
        if !(0.0..=1.0).contains(&self.confidence) {
            return Err(syntax("its confidence must be from 0 to 1"));
        }
        let value = match year {
            _ if !self.is_yearly => self.value,
            Some(year) => year.rate_per_period(self.value),
            None => {
                return Err(syntax(
                    "its return is per year, but there are no dates to tell how many periods that \
                     is; give `periods_per_year`, or the figure per period",
                ));
            }
        };
        let parts = resolve::parts(&self.expression, universe, false);
        let parts = parts.map_err(|fault| fault.unresolved("view", &name))?;
        let mut notes = Vec::new();
        let mut legs: Vec<Leg> = parts.iter().map(|part| Leg::of(part, universe)).collect();
        if let Some(empty) = legs.iter().position(|leg| leg.weights.is_empty()) {
            let fault = Fault::new(parts[empty].at, "this stands for no asset of the data");
            return Err(fault.unresolved("view", &name));
        }
        if parts.iter().any(|part| matches!(part.found, Found::Label(..))) {
            let how = match universe.benchmark_by_row {
                Some(_) => "by their weights in the benchmark, if they have any",
                None => "equally",
            };
            notes.push(format!("in a view, a label is the average of its assets, weighted {how}"));
        }
        if let Some(year) = year
            && !self.is_yearly
            && value.abs() * year.periods() > 1.0
        {
            notes.push(format!(
                "the view '{}' is {}% a year; add /yr if its return is a yearly one",
                shown(&name),
                number(100.0 * value * year.periods())
            ));
        }
        if self.is_active {
            let reason =
                "an active view needs a column of weights headed benchmark in `asset_table`";
            let missing = || Fault::new(None, reason).unresolved("view", &name);
            let benchmark = universe.benchmark()?.ok_or_else(missing)?;
            let net: f64 = legs.iter().map(Leg::net_amount).sum();
            let weights = benchmark.into_iter().enumerate().collect();
            legs.push(Leg { coefficient: -net, weights, is_average: true });
        }
        Ok(ResolvedView { name, legs, value, confidence: self.confidence, notes })
    }

    fn parse(text: &str) -> Result<Self, Fault> {
        let statement = parse::statement(text)?;
        let (left, right) = match (&statement.sides[..], &statement.comparisons[..]) {
            (&[left, right], [(Comparison::Equal, _)]) => (left, right),
            (_, []) => return Err(Fault::new(text.len(), "= is missing, and then a return")),
            (_, [.., (_, at)]) => {
                return Err(Fault::new(*at, "a view has one =, as in A - B = 2%/yr @ 0.5"));
            }
        };
        let after_active = left.after_keyword("active");
        let subject = after_active.unwrap_or(left);
        if subject.after_keyword("each").is_some() {
            return Err(Fault::new(subject.at, "only a limit takes each; give a view per label"));
        }
        let expression = parse::expression(subject)?;
        let mark = right.text.find('@');
        let expected = parse_return(right.part(0, mark.unwrap_or(right.text.len())))?;
        let confidence = mark.map(|mark| parse_confidence(right.after(mark + 1))).transpose()?;
        Ok(Self {
            expression,
            value: expected.value,
            is_yearly: expected.is_yearly,
            confidence: confidence.unwrap_or(DEFAULT_CONFIDENCE),
            is_active: after_active.is_some(),
            text: Some(text.into()),
        })
    }
}

fn parse_return(piece: Piece<'_>) -> Result<Quantity, Fault> {
    let expected = Quantity::expect(piece.text, piece.at, "0.002 or 3%/yr")?;
    let written = shown(piece.text);
    let reason = if expected.has_unit && !expected.is_yearly {
        // As everywhere else: who writes 3% usually means a year, and a period is usually a day.
        format!(
            "write {written}/yr for a yearly figure, or {} for one per period",
            number(expected.value)
        )
    } else if !expected.has_unit && expected.value.abs() >= IMPLAUSIBLE_RETURN {
        let percent = number(100.0 * expected.value);
        format!("a return of {written} is {percent}%; write it like 0.002 or 3%/yr")
    } else {
        return Ok(expected);
    };
    Err(Fault::new(piece.at, reason))
}

fn parse_confidence(piece: Piece<'_>) -> Result<f64, Fault> {
    let confidence = Quantity::expect(piece.text, piece.at, "0.8 or 80%")?;
    if confidence.is_yearly || !(0.0..=1.0).contains(&confidence.value) {
        return Err(Fault::new(piece.at, "a confidence is from 0 to 1, such as 0.8 or 80%"));
    }
    Ok(confidence.value)
}

impl Leg {
    fn of(part: &Part, universe: &Universe) -> Self {
        let mut weights = part.found.by_asset(universe);
        let is_average = matches!(part.found, Found::Label(..));
        if let Some(benchmark) = universe.benchmark_by_row.as_ref().filter(|_| is_average) {
            let held = |asset| universe.row_of(asset).map_or(0.0, |row| benchmark[row].max(0.0));
            if weights.iter().any(|&(asset, _)| held(asset) > 0.0) {
                weights.iter_mut().for_each(|(asset, weight)| *weight = held(*asset));
            }
        }
        Self { coefficient: part.coefficient, weights, is_average }
    }

    fn net_amount(&self) -> f64 {
        let sum: f64 = self.weights.iter().map(|(_, weight)| weight).sum();
        self.coefficient * if self.is_average { 1.0 } else { sum }
    }
}

impl ResolvedView {
    /// The view's portfolio among `count` assets, given where each asset of the universe stands
    /// among them. `None` if one of its terms has no asset there.
    pub fn portfolio(&self, places: &[Option<usize>], count: usize) -> Option<Vec<f64>> {
        let mut portfolio = vec![0.0; count];
        for leg in &self.legs {
            let present: Vec<(usize, f64)> = leg
                .weights
                .iter()
                .filter_map(|&(asset, weight)| Some((places[asset]?, weight)))
                .collect();
            let sum = if leg.is_average { present.iter().map(|pair| pair.1).sum() } else { 1.0 };
            if present.is_empty() || sum < 1e-12 {
                return None;
            }
            for (place, weight) in present {
                portfolio[place] += leg.coefficient * weight / sum;
            }
        }
        Some(portfolio)
    }
}

impl FromStr for View {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).map_err(|fault| fault.syntax("view", text))
    }
}

/// The text that it came from, or else one that reads back as the same view.
impl fmt::Display for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) =
            self.text.as_ref().filter(|text| text.parse::<Self>().as_ref() == Ok(self))
        {
            return f.write_str(text);
        }
        let active = if self.is_active { "active " } else { "" };
        write!(f, "{active}{} = ", self.expression)?;
        match (self.is_yearly, self.value.abs() >= IMPLAUSIBLE_RETURN) {
            (true, true) => write!(f, "{}/yr", as_percent(self.value))?,
            (true, false) => write!(f, "{}/yr", self.value)?,
            (false, _) => write!(f, "{}", self.value)?,
        }
        write!(f, " @ {}", self.confidence)
    }
}
