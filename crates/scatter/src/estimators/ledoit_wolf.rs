//! The covariance shrunk towards a multiple of the identity.

use robfolio_core::internal::linalg;
use robfolio_core::{Moments, Returns};

use super::estimator;
use super::sample::{centre, riskless};
use crate::Error;
use crate::fit::Estimate;
use crate::settings::options;

/// (1 − λ)S + λμI, with S the covariance with divisor n and μ its mean variance (Ledoit and Wolf 2004).
///
/// λ = Σₖ‖xₖxₖ' − S‖² / (n²‖S − μI‖²), at most 1. The numbers are scikit-learn's.
#[derive(Debug, Clone, Default)]
pub struct LedoitWolf {
    assume_centered: bool,
}

estimator!(LedoitWolf, "ledoit-wolf");

impl LedoitWolf {
    options!(assume_centered);

    fn estimate(&self, returns: &Returns) -> Result<Estimate, Error> {
        Error::require_rows(Self::NAME, returns, 2)?;
        let (location, centred) = centre(returns, self.assume_centered);
        let (n, assets) = (centred.nrows() as f64, location.len());
        let mut scatter = linalg::gram(centred.as_ref(), 1.0 / n);
        let warning = riskless(returns, &location, |j| scatter[(j, j)]);
        let target = (0..assets).map(|j| scatter[(j, j)]).sum::<f64>() / assets as f64;
        // In units of the target, so that fourth powers neither overflow nor vanish.
        let unit = target.max(f64::MIN_POSITIVE);
        let (mut lengths, mut distance) = (vec![0.0; centred.nrows()], 0.0);
        for j in 0..assets {
            let squares = centred.col_as_slice(j).iter().map(|value| value * value / unit);
            lengths.iter_mut().zip(squares).for_each(|(length, square)| *length += square);
            let gap =
                |(i, entry): (usize, &f64)| (entry - if i == j { target } else { 0.0 }) / unit;
            distance +=
                scatter.col_as_slice(j).iter().enumerate().map(gap).map(|x| x * x).sum::<f64>();
        }
        let noise = (linalg::dot(&lengths, &lengths) / n - distance - assets as f64) / n;
        let intensity = if distance > 0.0 { (noise / distance).clamp(0.0, 1.0) } else { 0.0 };
        for j in 0..assets {
            scatter.col_as_slice_mut(j).iter_mut().for_each(|entry| *entry *= 1.0 - intensity);
            scatter[(j, j)] += intensity * target;
        }
        let moments = Moments::of(returns, location, scatter)?.with_warnings(warning);
        Ok(Estimate { shrinkage: Some(intensity), ..Estimate::new(moments) })
    }
}
