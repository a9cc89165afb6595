//! From constraints that name assets to the numbers of one problem.

use std::collections::{HashMap, HashSet};

use robfolio_core::Moments;
use robfolio_core::internal::linalg::dot;
use robfolio_core::internal::text::{list, number};

use super::{
    BoundKind, Costs, Gross, NamedRow, Origin, Positions, Region, Row, Tracking, Turnover,
};
use crate::constraints::{Constraints, Group};
use crate::risk::typical_volatility;
use crate::vector::{max_abs, positive_or_one};
use crate::{Error, LinearLimit};

/// Each asset's place in the problem.
type Places<'a> = HashMap<&'a str, usize>;

/// A value for each of a problem's assets, and the named ones that it does not have.
struct Matched<'a> {
    values: Vec<f64>,
    absent: Vec<&'a str>,
}

/// The values of an asset that is repeated add up.
fn match_assets<'a>(places: &Places<'_>, pairs: &'a [(String, f64)]) -> Matched<'a> {
    let mut matched = Matched { values: vec![0.0; places.len()], absent: Vec::new() };
    let mut seen = HashSet::new();
    for (asset, value) in pairs {
        match places.get(asset.as_str()) {
            Some(&place) => matched.values[place] += value,
            None if *value != 0.0 && seen.insert(asset) => matched.absent.push(asset),
            None => {}
        }
    }
    matched
}

impl<'a> Region<'a> {
    /// The region of all `constraints`, which may be an empty set. The `holdings` matter only for
    /// turnover and costs; none at all are cash.
    pub fn of(
        moments: &'a Moments,
        constraints: &Constraints,
        holdings: &'a [f64],
    ) -> Result<Self, Error> {
        let mut region = Self::new(moments.assets(), constraints, holdings);
        let need = Tracking::NEED;
        if constraints.benchmark.is_none() {
            if constraints.max_tracking_error.is_some() {
                return Err(Error::Missing { user: Tracking::FLAG.into(), need });
            }
            if let Some(limit) = constraints.limits.iter().find(|limit| limit.is_active) {
                return Err(Error::Missing { user: format!("--limit {}", limit.name), need });
            }
            if constraints.limits.is_empty() {
                return Ok(region);
            }
        }
        let places: Places<'_> = moments.assets().iter().map(String::as_str).zip(0..).collect();
        let mut benchmark = Vec::new();
        if let Some(members) = &constraints.benchmark {
            benchmark = region.present_benchmark(&places, members)?;
            // The other members stand in for what the portfolio lacks of the frozen ones.
            let total: f64 = benchmark.iter().sum();
            let growth =
                1.0 + if total > 0.0 { constraints.frozen.underweight / total } else { 0.0 };
            region.tracking = Some(Tracking {
                scatter: moments.scatter(),
                typical_volatility: typical_volatility(moments),
                benchmark: benchmark.iter().map(|weight| weight * growth).collect(),
                residual: constraints.benchmark_residual,
                limit: constraints.max_tracking_error,
            });
        }
        for limit in &constraints.limits {
            region.add_limit(limit, &places, &benchmark);
        }
        Ok(region)
    }

    /// As [`of`](Self::of), without the benchmark and the linear limits, which may refer to it.
    pub fn new(assets: &'a [String], constraints: &Constraints, holdings: &'a [f64]) -> Self {
        let count = assets.len();
        let mut region = Self {
            assets,
            lower: vec![f64::NEG_INFINITY; count],
            upper: vec![f64::INFINITY; count],
            named_bounds: Vec::new(),
            named_rows: vec![NamedRow {
                frozen_part: constraints.frozen.net,
                ..budget_row(count, constraints.budget)
            }],
            turnover: constraints.max_turnover.map(|limit| Turnover { holdings, limit }),
            gross: constraints
                .max_gross
                .map(|limit| Gross { limit, frozen_part: constraints.frozen.gross }),
            tracking: None,
            positions: Positions {
                max_assets: constraints.max_assets,
                taken: constraints.frozen.positions,
                least_size: constraints.min_position.unwrap_or(0.0),
            },
            cash_rate: if constraints.is_fully_invested() { 0.0 } else { constraints.cash_rate },
            costs: constraints.costs.as_ref().map(|costs| Costs {
                holdings: if holdings.is_empty() { vec![0.0; count] } else { holdings.to_vec() },
                rates: assets.iter().map(|asset| costs.per_unit(asset) / costs.horizon).collect(),
            }),
            warnings: Vec::new(),
        };
        region.add_bounds_of(BoundKind::Floor, constraints);
        region.add_bounds_of(BoundKind::Cap, constraints);
        region.warn_of_absent_bounds(constraints);
        for group in &constraints.groups {
            region.add_group(group);
        }
        region
    }

    /// Any weights that sum to 1 and are not negative.
    pub fn long_only(assets: &'a [String]) -> Self {
        Self::new(assets, &Constraints::new(), &[])
    }

    /// The floors or the caps: one for every asset, and in its place those of single assets.
    fn add_bounds_of(&mut self, kind: BoundKind, constraints: &Constraints) {
        let (flag, setting) = match kind {
            BoundKind::Floor => ("--min-weight", constraints.min_weight),
            BoundKind::Cap => ("--max-weight", constraints.max_weight),
        };
        let own_bound = |asset: &String| {
            let bounds = constraints.bounds.get(asset)?;
            if kind == BoundKind::Floor { bounds.min } else { bounds.max }
        };
        let bans_short_sales = kind == BoundKind::Floor && !constraints.allow_short;
        let common = match setting {
            Some(value) => Some((value, Origin::Value { flag, value })),
            None => bans_short_sales.then_some((0.0, Origin::Implicit("the ban on short sales"))),
        };
        let assets = self.assets;
        if let Some((value, origin)) = common {
            let unless_own = |asset| if own_bound(asset).is_some() { kind.absent() } else { value };
            self.add_bounds(kind, assets.iter().map(unless_own).collect(), origin);
        }
        if assets.iter().any(|asset| own_bound(asset).is_some()) {
            let values = assets.iter().map(|asset| own_bound(asset).unwrap_or(kind.absent()));
            self.add_bounds(kind, values.collect(), Origin::PerAsset { flag });
        }
    }

    /// An asset that the problem lacks has weight 0, which matters only if its bounds forbid that.
    fn warn_of_absent_bounds(&mut self, constraints: &Constraints) {
        let mut unmet = Vec::new();
        for (asset, bounds) in &constraints.bounds {
            let must_be_held = bounds.min > Some(0.0) || bounds.max.is_some_and(|max| max < 0.0);
            if must_be_held && !self.assets.contains(asset) {
                unmet.push(asset);
            }
        }
        if !unmet.is_empty() {
            let unmet = list(unmet);
            self.warnings.push(format!("the bounds of {unmet} are not met: not among the assets"));
        }
    }

    fn add_group(&mut self, group: &Group) {
        let Group { name, assets, min, max, frozen_part } = group;
        let mut unmatched: HashSet<&String> = assets.iter().collect();
        let coefficients: Vec<f64> =
            self.assets.iter().map(|asset| f64::from(unmatched.remove(asset))).collect();
        if !unmatched.is_empty() {
            // Listed in the group's order, and each once.
            let absent = list(assets.iter().filter(|asset| unmatched.remove(asset)));
            self.warnings
                .push(format!("`group` {name} counts {absent} as 0: not among the assets"));
        }
        let is_empty = !coefficients.contains(&1.0);
        let row = Row { coefficients, min: *min, max: *max };
        let origin = Origin::Range { flag: "--group", name: name.clone(), min: *min, max: *max };
        self.add_row(NamedRow {
            conflict_advice: is_empty.then(|| format!("no member of {name} is among the assets")),
            frozen_part: *frozen_part,
            ..NamedRow::new(row, origin, "the group gets")
        });
    }

    fn add_limit(&mut self, limit: &LinearLimit, places: &Places<'_>, benchmark: &[f64]) {
        let name = &limit.name;
        let Matched { values, absent } = match_assets(places, &limit.terms);
        if !absent.is_empty() {
            let absent = list(absent);
            self.warnings
                .push(format!("`limit` {name} counts {absent} as 0: not among the assets"));
        }
        let neutral = if limit.is_active { dot(&values, benchmark) } else { 0.0 };
        // Scores may be in any unit. Dividing by a power of two rounds nothing.
        let unit = positive_or_one(max_abs(&values)).log2().round().exp2();
        let mut row = Row {
            coefficients: values.iter().map(|value| value / unit).collect(),
            min: (limit.min + neutral) / unit,
            max: (limit.max + neutral) / unit,
        };
        // If prices have carried frozen holdings past an end, the others can only be sold; that
        // must not keep the rest of the portfolio from being rebalanced.
        if limit.frozen_part.is_some() && !self.allows_short_sales() {
            if values.iter().all(|&value| value >= 0.0) {
                row.max = row.max.max(0.0);
            }
            if values.iter().all(|&value| value <= 0.0) {
                row.min = row.min.min(0.0);
            }
        }
        let is_empty = max_abs(&values) == 0.0;
        self.add_row(NamedRow {
            row,
            origin: Origin::Text { flag: "--limit", text: name.clone() },
            value_phrase: "its value is",
            conflict_advice: is_empty.then(|| format!("no asset of the problem counts in {name}")),
            unit,
            neutral,
            stated_ends: (limit.min, limit.max),
            frozen_part: limit.frozen_part.unwrap_or(0.0),
        });
    }

    /// The benchmark on the problem's assets. An index treats a member that is not listed as if it
    /// were not there, so the others grow in proportion.
    fn present_benchmark(
        &mut self,
        places: &Places<'_>,
        members: &[(String, f64)],
    ) -> Result<Vec<f64>, Error> {
        let Matched { mut values, absent } = match_assets(places, members);
        if absent.is_empty() {
            return Ok(values);
        }
        let absent = list(absent);
        if max_abs(&values) == 0.0 {
            let reason = format!("none of its members is among the assets; it holds {absent}");
            return Err(Error::Mismatch { what: "benchmark", reason });
        }
        let total: f64 = members.iter().map(|(_, weight)| weight).sum();
        let present: f64 = values.iter().sum();
        // A long-short benchmark has no proportions in which to grow.
        let can_grow = total > 0.0 && present > 0.1 * values.iter().map(|w| w.abs()).sum::<f64>();
        let treatment = if can_grow {
            values.iter_mut().for_each(|weight| *weight *= total / present);
            "is spread over its other members"
        } else {
            "is left out"
        };
        self.warnings.push(format!(
            "the benchmark's weight of {} in {absent} {treatment}: not among the assets",
            number(total - present)
        ));
        Ok(values)
    }
}

fn budget_row(count: usize, budget: Option<(f64, f64)>) -> NamedRow {
    let flag = "--budget";
    let origin = match budget {
        None => Origin::Implicit("full investment"),
        Some((min, max)) if min == max => Origin::Value { flag, value: min },
        Some((min, max)) => Origin::Text { flag, text: format!("{}:{}", number(min), number(max)) },
    };
    let (min, max) = budget.unwrap_or((1.0, 1.0));
    NamedRow::new(Row { coefficients: vec![1.0; count], min, max }, origin, "the weights sum to")
}
