//! From a subset to the raw estimate, and from that to the reweighted one.

use robfolio_core::internal::distributions::chi_square_quantile;
use robfolio_core::{Moments, Returns};

use crate::factors::{Corrections, Shape};
use crate::fit::Estimate;
use crate::kernels::select::median;
use crate::search::{Standardiser, Subset, Table};
use crate::settings::Size;
use crate::{Consistency, Error, RawFit};

/// Returns that have been checked and standardised for a subset estimator.
#[derive(Debug)]
pub struct SubsetProblem<'a> {
    /// The estimator's name, for messages.
    pub name: &'static str,
    pub returns: &'a Returns,
    pub shape: Shape,
    pub standard: Standardiser,
    pub table: Table,
    pub warnings: Vec<String>,
    /// Whether the location is held at zero.
    is_centred: bool,
}

impl<'a> SubsetProblem<'a> {
    pub fn new(name: &'static str, returns: &'a Returns, size: Size) -> Result<Self, Error> {
        let shape = size.shape(name, returns)?;
        let standard = Standardiser::robust(returns, shape.size, name)?;
        let table = Table::new(returns, &standard);
        let mut warnings = Vec::new();
        if 2 * shape.size < shape.observations {
            warnings.push(format!(
                "`subset_size` {} is under half of the {} observations, so the fit may describe a \
                 minority of them",
                shape.size, shape.observations
            ));
        }
        Ok(Self { name, returns, shape, standard, table, warnings, is_centred: false })
    }

    /// From here on, the location is held at zero.
    pub fn centre_at_zero(&mut self) {
        self.standard.centre.fill(0.0);
        self.table = Table::new(self.returns, &self.standard);
        self.is_centred = true;
    }

    /// Fits `rows`, unless they lie on a hyperplane. Gives the divisor of their covariance.
    pub fn fit(&self, subset: &mut Subset, rows: &[usize]) -> Result<f64, Error> {
        subset.is_centred = self.is_centred;
        subset.fit(rows);
        subset.require_regular(self.name, self.returns)?;
        Ok((rows.len() - usize::from(!self.is_centred)) as f64)
    }

    /// ln det of the covariance of the rows just fitted, in the units of the returns.
    pub fn log_det(&self, subset: &Subset, divisor: f64) -> f64 {
        subset.log_det() - self.shape.assets as f64 * divisor.ln() + self.standard.log_det()
    }

    /// The estimate whose raw part is the mean and covariance of `rows`.
    pub fn finish(&self, rows: Vec<usize>, consistency: Consistency) -> Result<Estimate, Error> {
        let mut subset = Subset::new(&self.table);
        let divisor = self.fit(&mut subset, &rows)?;
        let factor =
            self.raw_factor(&mut subset, consistency, Corrections::of(self.shape).raw / divisor);
        let (location, scatter) = subset.moments(&self.standard, factor);
        let log_det = self.log_det(&subset, divisor);
        let raw = RawFit { subset: rows, location, scatter, log_det, log_volume: None };
        self.reweight(&mut subset, factor, raw)
    }

    /// The factor that turns the subset's sums of squares and products S into the raw scatter.
    /// `by_quantile` is its value under [`Consistency::Quantile`].
    pub fn raw_factor(
        &self,
        subset: &mut Subset,
        consistency: Consistency,
        by_quantile: f64,
    ) -> f64 {
        match consistency {
            Consistency::Quantile => by_quantile,
            Consistency::Median => {
                let expected = chi_square_quantile(self.shape.assets as f64, 0.5);
                median(subset.distances(), &mut Vec::new()) / expected
            }
        }
    }

    /// The mean and scaled covariance of the rows that are no outliers under factor · S.
    pub fn reweight(
        &self,
        subset: &mut Subset,
        factor: f64,
        raw: RawFit,
    ) -> Result<Estimate, Error> {
        let Shape { observations, assets, .. } = self.shape;
        let corrections = Corrections::of(self.shape);
        let distances = subset.distances();
        let mut kept = Vec::with_capacity(observations);
        kept.extend((0..observations).filter(|&row| distances[row] <= corrections.limit * factor));
        let divisor = self.fit(subset, &kept)?;
        // If no row was dropped, there is no truncation to correct for.
        let factor = if kept.len() < observations { corrections.reweighted } else { 1.0 };
        let (location, scatter) = subset.moments(&self.standard, factor / divisor);
        let mut warnings = self.warnings.clone();
        if corrections.are_doubtful {
            warnings.push(format!(
                "{observations} observations are too few for the small-sample factors of {assets} \
                 assets, so the size of the scatter is unreliable; give more rows, or use `estimator=mrcd`"
            ));
        }
        Ok(Estimate {
            breakdown_point: self.shape.breakdown_point(),
            kept: Some(kept),
            raw: Some(raw),
            ..Estimate::new(Moments::of(self.returns, location, scatter)?.with_warnings(warnings))
        })
    }
}
