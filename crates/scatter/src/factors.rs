//! The factors that make a subset's covariance estimate that of normal data.

use std::cell::Cell;

use robfolio_core::internal::distributions::{chi_square_cdf, chi_square_quantile};

/// The share of normal data that is not taken for outliers.
const REGULAR: f64 = 0.975;

/// The fitted curves reach zero and below; the small-sample factors stop here.
const LEAST_FACTOR: f64 = 0.1;

/// The squared distance from which a row is an outlier: χ²(p, 0.975).
pub fn outlier_limit(assets: usize) -> f64 {
    chi_square_quantile(assets as f64, REGULAR)
}

/// c(a) = a / F₍ₚ₊₂₎(χ²(p, a)), which undoes keeping only the central share a of normal data.
pub fn consistency(assets: usize, share: f64) -> f64 {
    let degrees = assets as f64;
    share / chi_square_cdf(degrees + 2.0, chi_square_quantile(degrees, share))
}

/// The dimensions of a subset estimator's problem.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shape {
    pub observations: usize,
    pub assets: usize,
    /// The number h of rows in the subset.
    pub size: usize,
    /// The coverage γ, as given or as h implies.
    pub coverage: f64,
}

impl Shape {
    /// ⌊(n + p + 1)/2⌋, the subset size with the highest breakdown point.
    pub fn half(&self) -> usize {
        (self.observations + self.assets).div_ceil(2)
    }

    /// The least share of the rows that can ruin the estimate: min(n − h + 1, h − p)/n.
    pub fn breakdown_point(&self) -> f64 {
        let rows = (self.observations - self.size + 1).min(self.size - self.assets);
        rows as f64 / self.observations as f64
    }
}

/// The constants that scale and reweight a subset's covariance. Each factor is the asymptotic
/// [`consistency`] factor c over a small-sample factor f.
#[derive(Debug, Clone, Copy)]
pub struct Corrections {
    /// For the raw scatter: c(h/n) / f_raw.
    pub raw: f64,
    /// The squared distance up to which reweighting keeps a row: χ²(p, 0.975).
    pub limit: f64,
    /// For the final scatter: c(0.975) / f_rew.
    pub reweighted: f64,
    /// Whether the small-sample curves are outside the range in which they hold.
    pub are_doubtful: bool,
}

thread_local! {
    /// Rolling windows ask for one shape again and again, and the quantiles cost as much as a fit.
    static CACHE: Cell<Option<(Shape, Corrections)>> = const { Cell::new(None) };
}

impl Corrections {
    pub fn of(shape: Shape) -> Self {
        if let Some((_, factors)) = CACHE.get().filter(|(last, _)| *last == shape) {
            return factors;
        }
        let raw = small_sample(&RAW, shape);
        let reweighted = small_sample(&REWEIGHTED, shape);
        let share = shape.size as f64 / shape.observations as f64;
        let factors = Self {
            raw: consistency(shape.assets, share) / raw.max(LEAST_FACTOR),
            limit: outlier_limit(shape.assets),
            reweighted: consistency(shape.assets, REGULAR) / reweighted.max(LEAST_FACTOR),
            are_doubtful: shape.observations <= 2 * shape.assets || raw.min(reweighted) < 0.25,
        };
        CACHE.set(Some((shape, factors)));
        factors
    }
}

/// The fitted constants of Pison, Van Aelst and Willems (2002) at one coverage.
struct Curve {
    /// u and v of the shortfall u/pᵛ at n = 2p² and at n = 3p².
    many: [(f64, f64); 2],
    /// s and t of the shortfall eˢ/nᵗ for one asset and for two.
    few: [(f64, f64); 2],
}

/// At coverage 0.5 and at 0.875.
const RAW: [Curve; 2] = [
    Curve {
        many: [(1.42764571688, 1.26263336932), (1.06141115982, 1.28907991440)],
        few: [(0.262024211897, 0.604756680630), (0.673292623522, 0.691365864962)],
    },
    Curve {
        many: [(0.455179464071, 1.11192541279), (0.294241208321, 1.09649329150)],
        few: [(-0.351584646689, 1.01646567502), (0.446537815635, 1.06690782996)],
    },
];

const REWEIGHTED: [Curve; 2] = [
    Curve {
        many: [(1.02842572725, 1.67659883082), (0.268002734509, 1.35968562894)],
        few: [(1.11098143415, 1.51828902705), (3.11101712909, 1.91401056722)],
    },
    Curve {
        many: [(0.544482443574, 1.25994483222), (0.343791072183, 1.25159004257)],
        few: [(-0.660467767729, 0.889395958319), (0.794735505811, 1.10081930350)],
    },
];

impl Curve {
    /// The small-sample factor f. For p > 2 the shortfall 1 − f is the power of n that passes
    /// through the two fitted points.
    fn at(&self, shape: Shape) -> f64 {
        let (n, p) = (shape.observations as f64, shape.assets as f64);
        if let Some((s, t)) = self.few.get(shape.assets - 1) {
            return 1.0 - s.exp() / n.powf(*t);
        }
        let [two, three] = self.many.map(|(u, v)| u / p.powf(v));
        1.0 - two * (2.0 * p * p / n).powf((two / three).ln() / 1.5_f64.ln())
    }
}

/// f, linear in the coverage between the two curves and 1 at full coverage.
fn small_sample([half, most]: &[Curve; 2], shape: Shape) -> f64 {
    let half = half.at(shape);
    let most = most.at(shape);
    if shape.coverage <= 0.875 {
        half + (most - half) * (shape.coverage - 0.5) / 0.375
    } else {
        most + (1.0 - most) * (shape.coverage - 0.875) / 0.125
    }
}
