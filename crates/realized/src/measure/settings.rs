//! The choice of a realized measure, and its settings.

use robfolio_core::DEFAULT_SEED;
use robfolio_scatter::{Consistency, DEFAULT_COVERAGE};

/// How a day's n intraday log returns rᵢ become its covariance. [`Realized`] applies one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Measure {
    /// The realized covariance Σrᵢrᵢ', jumps included.
    #[default]
    Rcov,
    /// Bipower covariation, in which a lone jump counts for little.
    ///
    /// The variation of one series is B(x) = (π/2) · n/(n − 1) · Σ|xᵢ||xᵢ₋₁|, and the covariation
    /// of two is (B(x + y) − B(x − y))/4, with each scaled by its √B first. Negative eigenvalues
    /// are set to zero.
    ///
    /// Source: Barndorff-Nielsen and Shephard (2004), "Measuring the impact of jumps in
    /// multivariate price processes using bipower covariation".
    Bipower,
    /// The realized outlyingness weighted covariation (ROWCov), c·Σw(d²ᵢ)rᵢrᵢ', which leaves jumps
    /// out.
    ///
    /// Here d²ᵢ = rᵢ'S⁻¹rᵢ, with S the [`Mcd`](robfolio_scatter::Mcd) scatter of the local window.
    /// The weight w is 1 up to k = χ²(p, 1 − β), and beyond it as [`Rejection`] says. The factor c
    /// = p / E\[w(z)z\], for chi-square z, makes it consistent for Gaussian returns.
    ///
    /// Source: Boudt, Croux and Laurent (2011), "Outlyingness weighted covariation".
    RowcovMcd,
    /// ROWCov as in [`RowcovMcd`](Self::RowcovMcd), with S from [`Pcs`](robfolio_scatter::Pcs).
    RowcovPcs,
}

/// ROWCov's weight for a squared distance d² beyond k = χ²(p, 1 − β).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Rejection {
    /// The weight is 0: the return is dropped.
    #[default]
    Hard,
    /// The weight is k/d²: the return is pulled back to the threshold.
    Soft,
}

/// A covariance for each day of a [`Grid`](crate::Grid), from its intraday returns.
///
/// [`Measure`] gives the formula and the source of each measure.
///
/// # Settings
///
/// All but the measure concern ROWCov only.
///
/// | method | default | range |
/// |---|---|---|
/// | [`measure`](Self::measure) | `Rcov` | see [`Measure`] |
/// | [`rejection`](Self::rejection) | `Hard` | see [`Rejection`] |
/// | [`beta`](Self::beta) | 0.001 | 1e-12 to 0.5 |
/// | [`local_window`](Self::local_window) | 1 day | 0.001 to 1000 |
/// | [`deseasonalize`](Self::deseasonalize) | off | |
/// | [`coverage`](Self::coverage) | 0.75 | 0.5 to 1 |
/// | [`subset_size`](Self::subset_size), [`starts`](Self::starts), [`consistency`](Self::consistency), [`seed`](Self::seed) | the robust estimator's | the robust estimator's |
///
/// # Errors
///
/// See [`fit`](Self::fit). A day that cannot be measured as asked is no error: its
/// [`Treatment`](crate::Treatment) says what was done, and there is a warning.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Quote, Silent, Stream};
/// use robfolio_realized::{Measure, Realized, Sampling};
///
/// // A day of one-minute bars that move by up to 0.1%, and one jump of 5%.
/// let mut sampler = Sampling::new().sampler()?;
/// let mut stream = Stream::new(1, 0);
/// let mut price = 100.0;
/// for minute in 0..60 {
///     let change = if minute == 30 { 0.05 } else { 0.002 * (stream.uniform() - 0.5) };
///     let open = price;
///     price *= 1.0 + change;
///     let time = format!("2024-03-01 09:{minute:02}").parse()?;
///     sampler.push("ACME", Quote::bar(time, open, price))?;
/// }
/// let grid = sampler.finish(&["ACME"])?;
///
/// let day = |measure| {
///     Realized::new().measure(measure).fit(&grid, &Silent).map(|mut all| all.days.remove(0))
/// };
/// let plain = day(Measure::Rcov)?.covariance[(0, 0)];
/// assert!(day(Measure::Bipower)?.covariance[(0, 0)] < plain / 5.0);
/// for measure in [Measure::RowcovMcd, Measure::RowcovPcs] {
///     let robust = day(measure)?;
///     assert_eq!(robust.jumps.len(), 1);
///     assert!(robust.covariance[(0, 0)] < plain / 50.0);
/// }
/// # Ok::<(), robfolio_realized::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Realized {
    pub(super) measure: Measure,
    pub(super) rejection: Rejection,
    pub(super) beta: f64,
    pub(super) local_window: f64,
    pub(super) deseasonalize: bool,
    pub(super) coverage: f64,
    pub(super) subset_size: Option<usize>,
    pub(super) starts: Option<usize>,
    pub(super) consistency: Option<Consistency>,
    pub(super) seed: u64,
}

impl Default for Realized {
    fn default() -> Self {
        Self {
            measure: Measure::default(),
            rejection: Rejection::default(),
            beta: Self::DEFAULT_BETA,
            local_window: Self::DEFAULT_LOCAL_WINDOW,
            deseasonalize: false,
            coverage: DEFAULT_COVERAGE,
            subset_size: None,
            starts: None,
            consistency: None,
            seed: DEFAULT_SEED,
        }
    }
}

impl Realized {
    #[doc(hidden)]
    pub const DEFAULT_BETA: f64 = 0.001;
    #[doc(hidden)]
    pub const DEFAULT_LOCAL_WINDOW: f64 = 1.0;
    /// RCov; and for ROWCov, hard rejection at β = 0.001 in windows of one day, at coverage 0.75.
    pub fn new() -> Self {
        Self::default()
    }

    /// Which measure to take.
    #[must_use]
    pub fn measure(self, measure: Measure) -> Self {
        Self { measure, ..self }
    }

    /// Hard or soft rejection.
    #[must_use]
    pub fn rejection(self, rejection: Rejection) -> Self {
        Self { rejection, ..self }
    }

    /// β, the share of Gaussian returns beyond the threshold: from 1e-12 to 0.5.
    #[must_use]
    pub fn beta(self, beta: f64) -> Self {
        Self { beta, ..self }
    }

    /// The days over which volatility is taken as constant. Below 1, each day is cut into equal
    /// parts; above 1, the window ends with the day, so that no later return is used.
    #[must_use]
    pub fn local_window(self, days: f64) -> Self {
        Self { local_window: days, ..self }
    }

    /// Divides returns by a time-of-day scale, from earlier days only, before distances are taken.
    #[must_use]
    pub fn deseasonalize(self, deseasonalize: bool) -> Self {
        Self { deseasonalize, ..self }
    }

    /// The robust estimator's coverage, from 0.5 to 1.
    #[must_use]
    pub fn coverage(self, coverage: f64) -> Self {
        Self { coverage, ..self }
    }

    /// The robust estimator's subset size, in place of the coverage. A window with fewer returns is
    /// widened.
    #[must_use]
    pub fn subset_size(self, rows: usize) -> Self {
        Self { subset_size: Some(rows), ..self }
    }

    /// The robust estimator's number of random starts.
    #[must_use]
    pub fn starts(self, starts: usize) -> Self {
        Self { starts: Some(starts), ..self }
    }

    /// How the robust estimator scales its raw scatter.
    #[must_use]
    pub fn consistency(self, consistency: Consistency) -> Self {
        Self { consistency: Some(consistency), ..self }
    }

    /// The seed of the robust estimator's random starts.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }
}
