//! Realized outlyingness weighted covariation (Boudt, Croux and Laurent 2011).
//!
//! A day is cut into parts, usually one. Each part's returns are weighted by their distances under
//! the robust scatter of its *local window*: the part itself, and earlier days if the window is
//! longer or allows no fit. No window reaches past its own day. The cost is one robust fit per
//! part.

use std::ops::Range;

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::distributions::{chi_square_cdf, chi_square_quantile};
use robfolio_core::internal::linalg;
use robfolio_core::{Estimator, Returns};

use super::results::{DayEstimate, Jump, Treatment};
use super::season::Season;
use super::settings::{Realized, Rejection};
use crate::grid::Grid;

/// The most days that are added to a window that allows no fit.
const MOST_EXTRA_DAYS: usize = 5;

/// What all days share in measuring ROWCov.
pub(super) struct Rowcov<'a> {
    settings: &'a Realized,
    grid: &'a Grid,
    estimator: Box<dyn Estimator>,
    season: Option<Season>,
    returns_per_day: usize,
    /// The threshold k and the factor c for distances in 1, 2, … dimensions.
    constants: Vec<(f64, f64)>,
}

/// A local window's scatter, over the assets that traded enough to have one.
struct LocalScatter {
    columns: Vec<usize>,
    cholesky: Mat<f64>,
    volatilities: Vec<f64>,
}

/// k = χ²(p, 1−β) and c = p/E[w(z)z] for z ~ χ²(p). E[z; z ≤ k] = p·F_{p+2}(k), and soft rejection adds kβ.
fn threshold_and_factor(dimensions: usize, beta: f64, rejection: Rejection) -> (f64, f64) {
    let p = dimensions as f64;
    let threshold = chi_square_quantile(p, 1.0 - beta);
    let tail = if rejection == Rejection::Soft { threshold * beta / p } else { 0.0 };
    (threshold, 1.0 / (chi_square_cdf(p + 2.0, threshold) + tail))
}

impl<'a> Rowcov<'a> {
    pub fn new(settings: &'a Realized, grid: &'a Grid, estimator: Box<dyn Estimator>) -> Self {
        let dimensions = 1..=grid.assets().len();
        Self {
            settings,
            grid,
            estimator,
            season: settings.deseasonalize.then(|| Season::new(grid)),
            returns_per_day: grid.returns_per_day(),
            constants: dimensions
                .map(|p| threshold_and_factor(p, settings.beta, settings.rejection))
                .collect(),
        }
    }

    pub fn measure(&self, day_index: usize) -> DayEstimate {
        let day = &self.grid.days()[day_index];
        let deseasonalized = self.deseasonalized(day_index, day_index);
        let mut weighted = day.returns.clone();
        let mut jumps = Vec::new();
        let mut treatment = Treatment::Regular;
        for rows in self.parts(day_index) {
            let Some((local, part_treatment)) =
                self.fit_widening(day_index, deseasonalized.as_ref(), rows.clone())
            else {
                treatment = Treatment::Unweighted;
                continue;
            };
            treatment = treatment.max(part_treatment);
            let (threshold, factor) = self.constants[local.columns.len() - 1];
            let squares = local.squared_distances(deseasonalized.subrows(rows.start, rows.len()));
            for (row, square) in rows.zip(squares) {
                let weight = match self.settings.rejection {
                    _ if square <= threshold => 1.0,
                    Rejection::Hard => 0.0,
                    Rejection::Soft => threshold / square,
                };
                // The Gram matrix squares this, which gives c·w·rr'.
                weighted.row_mut(row).iter_mut().for_each(|cell| *cell *= (factor * weight).sqrt());
                if square > threshold {
                    jumps.push(Jump {
                        time: day.times()[row],
                        distance: square.sqrt(),
                        asset: local.largest_mover(deseasonalized.as_ref(), row),
                        returns: day.returns.row(row).iter().copied().collect(),
                    });
                }
            }
        }
        DayEstimate { covariance: linalg::gram(weighted.as_ref(), 1.0), jumps, treatment }
    }

    /// Why the fullest day's first window cannot be fitted.
    pub fn failure_reason(&self) -> String {
        let days = self.grid.days();
        let day_index =
            (0..days.len()).max_by_key(|&day_index| days[day_index].slots.len()).unwrap_or(0);
        let rows = self.parts(day_index).next().unwrap_or(0..0);
        let window =
            self.window(day_index, self.deseasonalized(day_index, day_index).as_ref(), rows, 0);
        self.fit(window.as_ref())
            .err()
            .unwrap_or_else(|| "part of each day has too few trades".into())
    }

    /// A day's returns, divided by the time-of-day pattern of the days before `known` if that was
    /// asked for. Distances are taken of these, while the covariance sums the returns themselves.
    fn deseasonalized(&self, day_index: usize, known: usize) -> Mat<f64> {
        let day = &self.grid.days()[day_index];
        let Some(season) = &self.season else { return day.returns.clone() };
        let scales = season.scales(day, known);
        Mat::from_fn(scales.len(), day.returns.ncols(), |row, j| {
            day.returns[(row, j)] / scales[row]
        })
    }

    /// A day's local windows. A half day has fewer of them, not shorter ones.
    fn parts(&self, day_index: usize) -> impl Iterator<Item = Range<usize>> {
        let rows = self.grid.days()[day_index].slots.len();
        let length = self.settings.local_window * self.returns_per_day as f64;
        let wanted = if self.settings.local_window < 1.0 { rows as f64 / length } else { 1.0 };
        let count = (wanted.round() as usize).max(1).min(rows);
        (0..count).map(move |part| part * rows / count..(part + 1) * rows / count)
    }

    /// The window of some rows of a day, with `extra` earlier days. A widened one has the whole day.
    fn window(
        &self,
        day_index: usize,
        today: MatRef<'_, f64>,
        rows: Range<usize>,
        extra: usize,
    ) -> Mat<f64> {
        let mut span = (self.settings.local_window - 1.0).max(0.0) + extra as f64;
        let own = if extra == 0 { today.subrows(rows.start, rows.len()) } else { today };
        let mut blocks = vec![own.to_owned()];
        for earlier in (0..day_index).rev().take(span.ceil() as usize) {
            let block = self.deseasonalized(earlier, day_index);
            // A fraction of a day is taken from its end.
            let taken = (span.min(1.0) * block.nrows() as f64).round() as usize;
            blocks.push(block.subrows(block.nrows() - taken, taken).to_owned());
            span -= 1.0;
        }
        let mut window = Mat::zeros(blocks.iter().map(Mat::nrows).sum(), today.ncols());
        let mut filled = 0;
        for block in blocks.iter().rev() {
            window.subrows_mut(filled, block.nrows()).copy_from(block);
            filled += block.nrows();
        }
        window
    }

    /// The scatter of the narrowest window that allows a fit, and what it took to get one.
    fn fit_widening(
        &self,
        day_index: usize,
        today: MatRef<'_, f64>,
        rows: Range<usize>,
    ) -> Option<(LocalScatter, Treatment)> {
        (0..=MOST_EXTRA_DAYS.min(day_index.max(1))).find_map(|extra| {
            let local =
                self.fit(self.window(day_index, today, rows.clone(), extra).as_ref()).ok()?;
            let treatment = match extra {
                0 if local.columns.len() == today.ncols() => Treatment::Regular,
                0 => Treatment::WithoutStale,
                _ => Treatment::Widened,
            };
            Some((local, treatment))
        })
    }

    /// The robust scatter of a window, or the reason why there is none.
    ///
    /// An asset with mostly zero returns is left out: its robust scale would collapse, and all its
    /// trades pass for jumps. At 2p rows or fewer the small-sample factors fail.
    fn fit(&self, window: MatRef<'_, f64>) -> Result<LocalScatter, String> {
        let rows = window.nrows();
        let moves = |j: &usize| 2 * window.col(*j).iter().filter(|&&x| x != 0.0).count() >= rows;
        let columns: Vec<usize> = (0..window.ncols()).filter(moves).collect();
        if columns.is_empty() {
            return Err("most returns of every asset are zero (a longer `interval` helps)".into());
        }
        let assets = columns.len();
        let needed = 2 * columns.len() + 2;
        if rows < needed {
            return Err(format!(
                "a window has {rows} observations, and {assets} assets need {needed}"
            ));
        }
        let names = columns.iter().map(|&j| self.grid.assets()[j].as_str());
        let values = Mat::from_fn(rows, assets, |row, j| window[(row, columns[j])]);
        let returns = Returns::new(names, values).map_err(|error| error.to_string())?;
        let moments = self.estimator.moments(&returns).map_err(|error| error.to_string())?;
        let scatter = moments.scatter();
        let cholesky = linalg::cholesky(scatter).ok_or("the robust scatter is singular")?;
        let volatilities = (0..assets).map(|j| scatter[(j, j)].sqrt()).collect();
        Ok(LocalScatter { columns, cholesky, volatilities })
    }
}

impl LocalScatter {
    /// r'S⁻¹r for each row: from zero, since an intraday mean is mostly noise.
    fn squared_distances(&self, returns: MatRef<'_, f64>) -> Vec<f64> {
        let mut whitened = Mat::from_fn(self.columns.len(), returns.nrows(), |j, row| {
            returns[(row, self.columns[j])]
        });
        linalg::solve_lower(self.cholesky.as_ref(), whitened.as_mut());
        let rows = (0..returns.nrows()).map(|row| whitened.col_as_slice(row));
        rows.map(|row| linalg::dot(row, row)).collect()
    }

    /// The asset that moved most in a row, for its volatility.
    fn largest_mover(&self, returns: MatRef<'_, f64>, row: usize) -> usize {
        let size = |j: usize| returns[(row, self.columns[j])].abs() / self.volatilities[j];
        let largest = (0..self.columns.len()).max_by(|&a, &b| size(a).total_cmp(&size(b)));
        self.columns[largest.unwrap_or(0)]
    }
}
