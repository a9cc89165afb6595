//! The normal distribution of some cells of a row, given the others.
//!
//! With P the inverse of the covariance, the hidden cells M have the covariance K = (P_MM)⁻¹ and
//! the mean −K·P_MO·x_O. K is updated as one cell at a time is hidden or shown, at a cost of p·|M|.
//! So a row costs little if it differs little from the row before, however many cells it lacks.

use robfolio_core::faer::{Mat, MatRef};
use robfolio_core::internal::linalg;

/// A conditional precision below this share of the full one is rounding.
const LEAST_SHARE: f64 = 1e-14;

/// The inverse of a covariance matrix.
#[derive(Debug)]
pub struct Precision {
    /// The inverse itself, which is exactly symmetric.
    pub matrix: Mat<f64>,
    /// ln det of the covariance.
    pub log_det: f64,
}

impl Precision {
    /// `None` unless the `covariance` is positive definite.
    pub fn of(covariance: MatRef<'_, f64>) -> Option<Self> {
        let size = covariance.nrows();
        let factor = linalg::cholesky(covariance)?;
        let mut inverse = Mat::identity(size, size);
        linalg::solve_lower(factor.as_ref(), inverse.as_mut());
        let log_det = (0..size).map(|j| 2.0 * factor[(j, j)].ln()).sum();
        Some(Self { matrix: linalg::gram(inverse.as_ref(), 1.0), log_det })
    }
}

/// A normal distribution about zero, of whose assets some are hidden.
#[derive(Debug)]
pub struct Conditional<'a> {
    precision: &'a Mat<f64>,
    hidden: Vec<usize>,
    /// Each asset's place in `hidden`.
    places: Vec<Option<usize>>,
    /// K in the order of `hidden`, as the leading block.
    covariance: Mat<f64>,
    /// For each shown asset, one over its variance given the other shown ones.
    shown_precisions: Vec<f64>,
    /// ln det P_MM.
    log_det: f64,
    slopes: Vec<f64>,
    links: Vec<f64>,
}

impl<'a> Conditional<'a> {
    /// With no asset hidden.
    pub fn new(precision: &'a Precision) -> Self {
        let precision = &precision.matrix;
        let assets = precision.nrows();
        Self {
            precision,
            hidden: Vec::new(),
            places: vec![None; assets],
            covariance: Mat::zeros(assets, assets),
            shown_precisions: (0..assets).map(|j| precision[(j, j)]).collect(),
            log_det: 0.0,
            slopes: Vec::new(),
            links: vec![0.0; assets],
        }
    }

    /// The hidden assets, in no order.
    #[inline]
    pub fn hidden(&self) -> &[usize] {
        &self.hidden
    }

    /// Whether the asset is hidden.
    #[inline]
    pub fn is_hidden(&self, asset: usize) -> bool {
        self.places[asset].is_some()
    }

    /// The covariance of two hidden assets given the shown ones; 0 if either is shown.
    #[inline]
    pub fn covariance(&self, first: usize, second: usize) -> f64 {
        self.places[first].zip(self.places[second]).map_or(0.0, |at| self.covariance[at])
    }

    /// The variance of an asset given all the other shown ones.
    #[inline]
    pub fn variance(&self, asset: usize) -> f64 {
        match self.places[asset] {
            Some(place) => self.covariance[(place, place)],
            None => self.shown_precisions[asset].max(self.least_precision(asset)).recip(),
        }
    }

    /// ln det of the shown assets' covariance, less that of all the assets'.
    pub fn log_det_change(&self) -> f64 {
        self.log_det
    }

    /// Hides the assets that `is_hidden` names, and shows the others.
    pub fn hide_only(&mut self, is_hidden: &[bool]) {
        let staying = self.hidden.iter().filter(|&&asset| is_hidden[asset]).count();
        if 2 * staying < self.hidden.len() {
            self.show_all();
        }
        for (asset, &wanted) in is_hidden.iter().enumerate() {
            if !wanted && self.is_hidden(asset) {
                self.toggle(asset);
            }
        }
        for (asset, &wanted) in is_hidden.iter().enumerate() {
            if wanted && !self.is_hidden(asset) {
                self.toggle(asset);
            }
        }
    }

    /// Hides a shown asset, or shows a hidden one.
    pub fn toggle(&mut self, asset: usize) {
        match self.places[asset] {
            Some(place) => self.show(place),
            None => self.hide(asset),
        }
    }

    /// Replaces the hidden cells of a `row` by their expected values given the others.
    pub fn fill(&self, row: &mut [f64]) {
        for &asset in &self.hidden {
            row[asset] = 0.0;
        }
        let pull = |&asset: &usize| linalg::dot(self.precision.col_as_slice(asset), row);
        let pulls: Vec<f64> = self.hidden.iter().map(pull).collect();
        for (place, &asset) in self.hidden.iter().enumerate() {
            row[asset] = -linalg::dot(self.covariance.col_as_slice(place), &pulls);
        }
    }

    /// (Px)ⱼ for a `filled` row. For a shown asset, that is its distance from the value expected
    /// of it over its [`variance`](Self::variance).
    #[inline]
    pub fn pull(&self, asset: usize, filled: &[f64]) -> f64 {
        linalg::dot(self.precision.col_as_slice(asset), filled)
    }

    /// Adds `weight` times the hidden cells' covariance to a matrix of all the assets.
    pub fn add_covariance(&self, weight: f64, sums: &mut Mat<f64>) {
        for (place, &asset) in self.hidden.iter().enumerate() {
            let column = sums.col_as_slice_mut(asset);
            for (&other, value) in self.hidden.iter().zip(self.covariance.col_as_slice(place)) {
                column[other] += weight * value;
            }
        }
    }

    /// Adds `weight` times the covariance that filled rows would gain if their shown cells had
    /// independent noise of these `variances`. The hidden cells follow the noise as they do any move.
    pub fn add_noise(&mut self, variances: &[f64], weight: f64, sums: &mut Mat<f64>) {
        for (asset, variance) in variances.iter().enumerate() {
            if self.is_hidden(asset) {
                continue;
            }
            let size = weight * variance;
            self.find_slopes(asset);
            sums[(asset, asset)] += size;
            for (&other, slope) in self.hidden.iter().zip(&self.slopes) {
                sums[(other, asset)] += size * slope;
                let column = sums.col_as_slice_mut(other);
                column[asset] += size * slope;
                for (&third, third_slope) in self.hidden.iter().zip(&self.slopes) {
                    column[third] += size * slope * third_slope;
                }
            }
        }
    }

    /// How each hidden cell's expected value moves with a shown asset's: −K·P_Ma.
    fn find_slopes(&mut self, asset: usize) {
        let own = self.precision.col_as_slice(asset);
        self.slopes.clear();
        self.slopes.resize(self.hidden.len(), 0.0);
        for (place, &other) in self.hidden.iter().enumerate() {
            add_multiple(&mut self.slopes, -own[other], self.covariance.col_as_slice(place));
        }
    }

    #[inline]
    fn least_precision(&self, asset: usize) -> f64 {
        LEAST_SHARE * self.precision[(asset, asset)]
    }

    fn show_all(&mut self) {
        self.hidden.clear();
        self.places.fill(None);
        self.log_det = 0.0;
        for (asset, shown) in self.shown_precisions.iter_mut().enumerate() {
            *shown = self.precision[(asset, asset)];
        }
    }

    /// Borders K with one more row and column.
    fn hide(&mut self, asset: usize) {
        let count = self.hidden.len();
        self.find_slopes(asset);
        self.links.copy_from_slice(self.precision.col_as_slice(asset));
        self.add_hidden_links();
        let variance = self.links[asset].max(self.least_precision(asset)).recip();
        for (place, &slope) in self.slopes.iter().enumerate() {
            add_multiple(self.covariance.col_as_slice_mut(place), variance * slope, &self.slopes);
            self.covariance[(count, place)] = variance * slope;
            self.covariance[(place, count)] = variance * slope;
        }
        self.covariance[(count, count)] = variance;
        for (shown, link) in self.shown_precisions.iter_mut().zip(&self.links) {
            *shown -= variance * link * link;
        }
        self.log_det -= variance.ln();
        self.places[asset] = Some(count);
        self.hidden.push(asset);
    }

    /// Undoes [`hide`](Self::hide) for the asset at any `place`.
    fn show(&mut self, place: usize) {
        let asset = self.hidden[place];
        let last = self.hidden.len() - 1;
        let variance = self.covariance[(place, place)];
        self.slopes.clear();
        let column = &self.covariance.col_as_slice(place)[..=last];
        self.slopes.extend(column.iter().map(|covariance| covariance / variance));
        self.links.fill(0.0);
        self.add_hidden_links();
        for (shown, link) in self.shown_precisions.iter_mut().zip(&self.links) {
            *shown += variance * link * link;
        }
        self.shown_precisions[asset] = variance.recip();
        for (other, &slope) in self.slopes.iter().enumerate() {
            add_multiple(self.covariance.col_as_slice_mut(other), -variance * slope, &self.slopes);
        }
        self.log_det += variance.ln();

        // The last hidden asset takes the free place.
        for other in 0..=last {
            self.covariance[(place, other)] = self.covariance[(last, other)];
        }
        for other in 0..=last {
            self.covariance[(other, place)] = self.covariance[(other, last)];
        }
        self.places[self.hidden[last]] = Some(place);
        self.places[asset] = None;
        self.hidden.swap_remove(place);
    }

    /// Adds P_·M·slopes to the links, which makes them a column of the shown assets' precision.
    fn add_hidden_links(&mut self) {
        for (&other, &slope) in self.hidden.iter().zip(&self.slopes) {
            add_multiple(&mut self.links, slope, self.precision.col_as_slice(other));
        }
    }
}

/// sums += factor·values, over the shorter slice.
#[inline]
fn add_multiple(sums: &mut [f64], factor: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += factor * value;
    }
}
