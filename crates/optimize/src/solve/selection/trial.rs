//! One choice of assets, solved and ranked.

use robfolio_core::Moments;
use robfolio_core::internal::linalg::dot;

use crate::Error;
use crate::region::{BoundKind, Origin, Region};
use crate::solve::conflict::{closest_to_benchmark, conflict, least_violation, meets};
use crate::solve::linear::highest;
use crate::solve::quadratic::Quadratic;
use crate::vector::gross_exposure;

/// Constraints that are missed by this much in all still hold.
const ROUNDING: f64 = 1e-10;

/// Ranks that agree to this share are equal, to the solvers' accuracy.
const SAME_RANK: f64 = 1e-8;

/// A method's answer for one choice of assets.
pub(crate) struct Candidate<A> {
    pub weights: Vec<f64>,
    /// The method's objective; more is better.
    pub merit: f64,
    pub answer: A,
}

/// What has been decided about an asset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Stance {
    /// Nothing: it may have any weight, and takes no place yet.
    Open,
    Out,
    /// It takes a place, with at least the least size. Without a least size its sign stays free.
    Long,
    Short,
}

impl Stance {
    pub fn is_held(self) -> bool {
        matches!(self, Self::Long | Self::Short)
    }
}

/// How good a choice is, worst first and with more being better within each kind. Choices without
/// a portfolio are ranked by how near they come, which leads a search to those that have one.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Rank {
    /// A solver gave no verdict.
    Failed,
    /// Minus the least total by which the linear constraints are broken.
    BreaksRows(f64),
    /// Minus the least tracking error.
    MissesTracking(f64),
    /// Minus the distance to the method's own limit on risk or return.
    MissesLimit(f64),
    /// The merit.
    Solved(f64),
}

impl Rank {
    /// Whether it is better than `other` by more than rounding.
    pub fn beats(self, other: Self) -> bool {
        let raised = |value: f64| value + SAME_RANK * value.abs();
        self > match other {
            Self::Failed => Self::Failed,
            Self::BreaksRows(value) => Self::BreaksRows(raised(value)),
            Self::MissesTracking(value) => Self::MissesTracking(raised(value)),
            Self::MissesLimit(value) => Self::MissesLimit(raised(value)),
            Self::Solved(value) => Self::Solved(raised(value)),
        }
    }

    /// Whether it is of a worse kind than `other`.
    pub fn falls_from(self, other: Self) -> bool {
        self < other && std::mem::discriminant(&self) != std::mem::discriminant(&other)
    }

    /// Whether the constraints alone rule the choice out.
    pub fn is_before_method(self) -> bool {
        matches!(self, Self::BreaksRows(_) | Self::MissesTracking(_))
    }
}

pub(super) struct Trial<A> {
    pub stances: Vec<Stance>,
    pub rank: Rank,
    /// The answer's, or without one weights that come near to the constraints.
    pub weights: Vec<f64>,
    pub answer: Result<A, Error>,
}

/// The rank, the weights and the answer of a [`Trial`].
type Outcome<A> = (Rank, Vec<f64>, Result<A, Error>);

impl<A> Trial<A> {
    pub fn is_solved(&self) -> bool {
        self.answer.is_ok()
    }
}

/// The problem whose assets are being chosen.
pub(super) struct Trials<'a, A> {
    pub moments: &'a Moments,
    pub region: &'a Region<'a>,
    solve: &'a dyn Fn(&Region<'_>) -> Result<Candidate<A>, Error>,
}

impl<'a, A> Trials<'a, A> {
    pub fn new(
        moments: &'a Moments,
        region: &'a Region<'a>,
        solve: &'a dyn Fn(&Region<'_>) -> Result<Candidate<A>, Error>,
    ) -> Self {
        Self { moments, region, solve }
    }

    pub fn places(&self) -> usize {
        self.region.positions.places()
    }

    pub fn least_size(&self) -> f64 {
        self.region.positions.least_size
    }

    /// The stances that an asset's bounds allow, of those that hold it.
    pub fn sides(&self, asset: usize) -> Vec<Stance> {
        let floor = self.region.lower[asset];
        let cap = self.region.upper[asset];
        let size = self.least_size();
        if size == 0.0 {
            return Vec::from_iter((floor < 0.0 || cap > 0.0).then_some(Stance::Long));
        }
        let long = (cap >= size).then_some(Stance::Long);
        long.into_iter().chain((floor <= -size).then_some(Stance::Short)).collect()
    }

    /// The side on which an asset is held if it has, or nears, `weight`.
    pub fn side_for(&self, asset: usize, weight: f64) -> Stance {
        match self.sides(asset)[..] {
            [] => Stance::Out,
            [only] => only,
            _ if weight < 0.0 => Stance::Short,
            _ => Stance::Long,
        }
    }

    /// Whether an asset's bounds rule out a weight of 0.
    pub fn is_required(&self, asset: usize) -> bool {
        self.region.lower[asset] > 0.0 || self.region.upper[asset] < 0.0
    }

    /// What the bounds alone decide.
    pub fn open_stances(&self) -> Result<Vec<Stance>, Error> {
        let region = self.region;
        let stance = |asset: usize| match (self.sides(asset).first(), self.is_required(asset)) {
            (Some(&side), true) => Ok(side),
            (Some(_), false) => Ok(Stance::Open),
            (None, false) => Ok(Stance::Out),
            (None, true) => {
                let mut labels = Vec::from_iter(region.positions.size_label());
                let kinds = [BoundKind::Floor, BoundKind::Cap];
                labels.extend(kinds.map(|kind| region.bound_label(kind, asset)));
                let name = &region.assets[asset];
                Err(conflict(region, labels, format!("the bounds of {name} allow no such size")))
            }
        };
        (0..region.count()).map(stance).collect()
    }

    /// The choice that holds just the assets that `weights` hold.
    pub fn stances_of(&self, weights: &[f64]) -> Vec<Stance> {
        let stance = |(asset, &weight): (usize, &f64)| {
            if weight == 0.0 { Stance::Out } else { self.side_for(asset, weight) }
        };
        weights.iter().enumerate().map(stance).collect()
    }

    pub fn is_too_small(&self, weight: f64) -> bool {
        weight != 0.0 && weight.abs() < self.least_size() - ROUNDING
    }

    /// Whether `weights` keep the limits on positions.
    pub fn admits(&self, weights: &[f64]) -> bool {
        weights.iter().filter(|&&weight| weight != 0.0).count() <= self.places()
            && !weights.iter().any(|&weight| self.is_too_small(weight))
    }

    /// Solves under `stances`. If all places are taken, the open assets are out.
    pub fn run(&self, mut stances: Vec<Stance>) -> Trial<A> {
        if stances.iter().filter(|stance| stance.is_held()).count() >= self.places() {
            stances
                .iter_mut()
                .filter(|stance| !stance.is_held())
                .for_each(|open| *open = Stance::Out);
        }
        let part = self.region_under(&stances);
        let (rank, weights, answer) = self
            .rank(&part)
            .unwrap_or_else(|error| (Rank::Failed, part.even_weights(), Err(error)));
        Trial { stances, rank, weights, answer }
    }

    /// The least and the most that `asset` may weigh under `stance`.
    pub fn range_of(&self, asset: usize, stance: Stance) -> (f64, f64) {
        let floor = self.region.lower[asset];
        let cap = self.region.upper[asset];
        let size = self.least_size();
        match stance {
            Stance::Out => (0.0, 0.0),
            Stance::Long if size > 0.0 => (floor.max(size), cap),
            Stance::Short => (floor, cap.min(-size)),
            Stance::Long | Stance::Open => (floor, cap),
        }
    }

    fn region_under(&self, stances: &[Stance]) -> Region<'a> {
        let (floors, caps) = (0..stances.len()).map(|i| self.range_of(i, stances[i])).unzip();
        let mut part = self.region.convex();
        part.add_bounds(BoundKind::Floor, floors, Origin::Implicit("the choice of assets"));
        part.add_bounds(BoundKind::Cap, caps, Origin::Implicit("the choice of assets"));
        part
    }

    /// Solvers take a region that is not empty for granted, so that is made sure of first.
    fn rank(&self, part: &Region<'_>) -> Result<Outcome<A>, Error> {
        let ruled_out = || Err(Error::solver("no choice of assets was found"));
        let others = part.without_tracking();
        if others.breach_beyond(&others.even_weights(), ROUNDING).is_some() {
            let (violation, weights) = least_violation(&others)?;
            if violation > ROUNDING {
                return Ok((Rank::BreaksRows(-violation), weights, ruled_out()));
            }
        }
        if let Some((tracking, limit)) = part.tracking_limit() {
            let weights = closest_to_benchmark(&others, tracking)?;
            let least = tracking.error_of(&weights);
            if !meets(tracking, least, limit) {
                return Ok((Rank::MissesTracking(-least), weights, ruled_out()));
            }
        }
        let error = match (self.solve)(part) {
            Ok(Candidate { weights, merit, answer }) => {
                return Ok((Rank::Solved(merit), weights, Ok(answer)));
            }
            Err(error) => error,
        };
        let (limit, nearest) = match error {
            Error::Limit { limit, nearest, .. } => (limit, nearest),
            Error::RiskFree { rate, highest } => (rate, highest),
            _ => return Err(error),
        };
        // A refusal has no weights. Those of least risk, or of highest return, stand in.
        let weights = if nearest > limit {
            Quadratic::variance(self.moments.scatter()).solve(part, &vec![0.0; part.count()])?
        } else {
            part.snap_to_bounds(highest(part, self.moments.location())?)
        };
        Ok((Rank::MissesLimit(-(nearest - limit).abs()), weights, Err(error)))
    }
}

/// The labels of the rows and distances that `weights` break or use up, and of the bounds that
/// keep them from doing better.
pub(super) fn broken_limits(region: &Region<'_>, weights: &[f64]) -> Vec<String> {
    let mut labels = Vec::new();
    for named in region.named_rows.iter().filter(|named| named.origin.flag().is_some()) {
        let value = dot(&named.row.coefficients, weights);
        if (value - named.row.min).min(named.row.max - value) <= ROUNDING {
            labels.push(named.origin.label());
        }
    }
    let gross = region.gross.filter(|gross| gross_exposure(weights) >= gross.limit - ROUNDING);
    labels.extend(gross.map(|gross| gross.label()));
    let turnover = region.turnover.filter(|limit| limit.of(weights) >= limit.limit - ROUNDING);
    labels.extend(turnover.map(|turnover| turnover.label()));
    for (asset, &weight) in weights.iter().enumerate() {
        let is_capped =
            weight == region.upper[asset] || region.upper[asset] < region.positions.least_size;
        let cap = is_capped.then_some(BoundKind::Cap);
        let floor = (weight != 0.0 && weight == region.lower[asset]).then_some(BoundKind::Floor);
        for label in cap.into_iter().chain(floor).map(|kind| region.bound_label(kind, asset)) {
            if !labels.contains(&label) {
                labels.push(label);
            }
        }
    }
    labels
}
