//! The constraints as numbers, for one problem's assets.

mod conflict;

use std::collections::HashSet;

use robfolio_core::Moments;
use robfolio_core::internal::linalg::dot;
use robfolio_core::internal::text::{list, number};

use crate::constraints::Group;
use crate::{Error, Portfolio, Problem};

/// By how much an answer may miss a constraint, per unit of gross exposure.
const TOLERANCE: f64 = 1e-7;

/// An interior-point solver's weight this near a bound is on it.
const SNAP: f64 = 1e-9;

/// min ≤ a'x ≤ max.
#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub coefficients: Vec<f64>,
    pub min: f64,
    pub max: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Turnover<'a> {
    pub holdings: &'a [f64],
    pub limit: f64,
}

impl Turnover<'_> {
    fn of(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(self.holdings).map(|(weight, held)| (weight - held).abs()).sum()
    }
}

/// A set of fully invested weights that is known not to be empty.
#[derive(Debug, Clone)]
pub(crate) struct Region<'a> {
    pub assets: &'a [String],
    pub lower: f64,
    pub upper: f64,
    pub groups: Vec<(&'a Group, Row)>,
    pub turnover: Option<Turnover<'a>>,
    warnings: Vec<String>,
}

impl<'a> Region<'a> {
    pub fn new(problem: &Problem<'a>) -> Result<Self, Error> {
        let constraints = problem.constraints;
        constraints.check()?;
        let floor = if constraints.allow_short { f64::NEG_INFINITY } else { 0.0 };
        let mut region = Self {
            assets: problem.moments.assets(),
            lower: constraints.min_weight.unwrap_or(floor),
            upper: constraints.max_weight.unwrap_or(f64::INFINITY),
            groups: Vec::new(),
            turnover: constraints.max_turnover.map(|limit| turnover(problem, limit)).transpose()?,
            warnings: Vec::new(),
        };
        constraints.groups.iter().for_each(|group| region.add(group));
        conflict::check(&region)?;
        Ok(region)
    }

    fn add(&mut self, group: &'a Group) {
        let mut members: HashSet<&String> = group.assets.iter().collect();
        let coefficients = self.assets.iter().map(|name| f64::from(members.remove(name))).collect();
        if !members.is_empty() {
            let absent = list(group.assets.iter().filter(|name| members.remove(name)));
            let name = &group.name;
            self.warnings
                .push(format!("--group {name} counts {absent} as 0: not among the assets"));
        }
        self.groups.push((group, Row { coefficients, min: group.min, max: group.max }));
    }

    pub fn count(&self) -> usize {
        self.assets.len()
    }

    pub fn equal_weights(&self) -> Vec<f64> {
        vec![1.0 / self.count() as f64; self.count()]
    }

    /// Whether every weight has a finite range. One bound and the budget imply the other.
    pub fn is_bounded(&self) -> bool {
        self.lower.is_finite() || self.upper.is_finite() || self.turnover.is_some()
    }

    /// The first constraint that `weights` break, with the figure that breaks it.
    pub fn breach(&self, weights: &[f64]) -> Option<String> {
        let slack = TOLERANCE * weights.iter().map(|weight| weight.abs()).sum::<f64>().max(1.0);
        let total: f64 = weights.iter().sum();
        if !total.is_finite() || (total - 1.0).abs() > slack {
            return Some(format!("full investment, as the weights sum to {}", number(total)));
        }
        let outside = |value: f64, min: f64, max: f64| value < min - slack || value > max + slack;
        if let Some(i) = weights.iter().position(|&w| outside(w, self.lower, self.upper)) {
            let bound =
                if weights[i] < self.lower { self.lower_label() } else { self.upper_label() };
            return Some(format!("{bound}, as {} gets {}", self.assets[i], number(weights[i])));
        }
        for (group, row) in &self.groups {
            let sum = dot(&row.coefficients, weights);
            if outside(sum, row.min, row.max) {
                return Some(format!("{}, as the group gets {}", group.label(), number(sum)));
            }
        }
        let turnover = self.turnover?;
        let traded = turnover.of(weights);
        outside(traded, 0.0, turnover.limit).then(|| {
            format!("--max-turnover {}, as it trades {}", number(turnover.limit), number(traded))
        })
    }

    fn lower_label(&self) -> String {
        match self.lower {
            0.0 => "the ban on short sales".into(),
            weight => format!("--min-weight {}", number(weight)),
        }
    }

    fn upper_label(&self) -> String {
        format!("--max-weight {}", number(self.upper))
    }

    /// Puts an interior-point solver's weights on the bounds that they all but touch.
    pub fn tidy(&self, weights: Vec<f64>) -> Vec<f64> {
        self.snap(weights, SNAP)
    }

    /// Puts weights that miss a bound by rounding on it.
    pub fn clip(&self, weights: Vec<f64>) -> Vec<f64> {
        self.snap(weights, 1e-14)
    }

    fn snap(&self, mut weights: Vec<f64>, within: f64) -> Vec<f64> {
        for weight in &mut weights {
            for (bound, inward) in [(self.lower, 1.0), (self.upper, -1.0)] {
                if (-TOLERANCE..within).contains(&(inward * (*weight - bound))) {
                    *weight = bound;
                }
            }
        }
        let left = 1.0 - weights.iter().sum::<f64>();
        let room = |i: usize| {
            let traded =
                self.turnover.map_or(f64::INFINITY, |t| (weights[i] - t.holdings[i]).abs());
            (weights[i] - self.lower).min(self.upper - weights[i]).min(traded)
        };
        let roomiest = (0..weights.len()).map(|i| (i, room(i))).max_by(|a, b| a.1.total_cmp(&b.1));
        // More than rounding is a solver's fault, and is left for the check to find.
        if let Some((i, _)) = roomiest.filter(|(_, room)| left.abs() < room.min(TOLERANCE)) {
            weights[i] += left;
        }
        weights
    }

    /// The portfolio of a solver's `weights`, if they pass the check.
    pub fn solved(&self, moments: &Moments, weights: Vec<f64>) -> Result<Portfolio, Error> {
        match self.breach(&weights) {
            Some(breach) => Err(Error::solver(format!("its answer breaks {breach}"))),
            None => Ok(self.portfolio(moments, weights)),
        }
    }

    /// The portfolio of a method that cannot adapt its `weights`, if they happen to be allowed.
    pub fn fixed(
        &self,
        method: String,
        moments: &Moments,
        weights: Vec<f64>,
    ) -> Result<Portfolio, Error> {
        match self.breach(&weights) {
            Some(breach) => Err(Error::Breach { method, breach }),
            None => Ok(self.portfolio(moments, weights)),
        }
    }

    fn portfolio(&self, moments: &Moments, weights: Vec<f64>) -> Portfolio {
        let mut portfolio = Portfolio::new(moments, weights);
        portfolio.warnings.extend_from_slice(&self.warnings);
        portfolio
    }
}

fn turnover<'a>(problem: &Problem<'a>, limit: f64) -> Result<Turnover<'a>, Error> {
    let need = "the weights held now; give them with --holdings";
    let holdings =
        problem.holdings.ok_or_else(|| Error::Missing { user: "--max-turnover".into(), need })?;
    let assets = problem.moments.assets();
    let reason = if holdings.len() != assets.len() {
        format!("expected {} (one per asset), but got {}", assets.len(), holdings.len())
    } else if let Some(i) = holdings.iter().position(|held| !held.is_finite()) {
        format!("that of {} is not a finite number", assets[i])
    } else {
        return Ok(Turnover { holdings, limit });
    };
    Err(Error::Mismatch { what: "holdings", reason })
}
