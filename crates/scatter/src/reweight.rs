//! From a subset to the raw estimate, and from that to the reweighted one.

use robfolio_core::internal::distributions::chi_square_quantile;
use robfolio_core::{Moments, Returns};

use crate::factors::{Factors, Shape};
use crate::fit::Estimate;
use crate::kernels::select::median;
use crate::search::{Standard, Subset, Table};
use crate::settings::Size;
use crate::{Consistency, Error, RawFit};

/// Returns that have been checked and standardised for a subset estimator.
#[derive(Debug)]
pub struct Problem<'a> {
    pub name: &'static str,
    pub returns: &'a Returns,
    pub shape: Shape,
    pub standard: Standard,
    pub table: Table,
    pub warnings: Vec<String>,
    is_centred: bool,
}

impl<'a> Problem<'a> {
    pub fn new(name: &'static str, returns: &'a Returns, size: Size) -> Result<Self, Error> {
        let shape = size.shape(name, returns)?;
        let standard = Standard::robust(returns, shape.size, name)?;
        let (table, mut warnings) = (Table::new(returns, &standard), Vec::new());
        if 2 * shape.size < shape.observations {
            warnings.push(format!(
                "--subset-size {} is under half of the {} observations, so the fit may describe a \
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
        let factor = self.factor(&mut subset, consistency, Factors::of(self.shape).raw / divisor);
        let (location, scatter) = subset.moments(&self.standard, factor);
        let log_det = self.log_det(&subset, divisor);
        let raw = RawFit { subset: rows, location, scatter, log_det, log_volume: None };
        self.reweight(&mut subset, factor, raw)
    }

    /// What turns the subset's S into the raw scatter, given what does so by the quantile rule.
    pub fn factor(&self, subset: &mut Subset, consistency: Consistency, by_quantile: f64) -> f64 {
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
        let (factors, distances) = (Factors::of(self.shape), subset.distances());
        let mut kept = Vec::with_capacity(observations);
        kept.extend((0..observations).filter(|&row| distances[row] <= factors.limit * factor));
        let divisor = self.fit(subset, &kept)?;
        let factor = if kept.len() < observations { factors.reweighted } else { 1.0 };
        let (location, scatter) = subset.moments(&self.standard, factor / divisor);
        let doubt = factors.are_doubtful.then(|| {
            format!(
                "{observations} observations are too few for the small-sample factors of {assets} \
                 assets, so the size of the scatter is unreliable; give more rows, or use -e mrcd"
            )
        });
        let warnings = self.warnings.iter().cloned().chain(doubt);
        Ok(Estimate {
            breakdown_point: self.shape.breakdown_point(),
            kept: Some(kept),
            raw: Some(raw),
            ..Estimate::new(Moments::of(self.returns, location, scatter)?.with_warnings(warnings))
        })
    }
}
