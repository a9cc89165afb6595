//! One file for each estimator: its settings, and an `estimate` method.

mod det_mcd;
mod ledoit_wolf;
mod mcd;
mod mrcd;
mod mve;
mod mve_trim;
mod nonlinear;
mod ogk;
mod pcs;
mod sample;
mod shrinkage;

pub use det_mcd::DetMcd;
pub use ledoit_wolf::LedoitWolf;
pub use mcd::Mcd;
pub use mrcd::Mrcd;
pub use mve::Mve;
pub use mve_trim::MveTrim;
pub use nonlinear::Nonlinear;
pub use ogk::Ogk;
pub use pcs::Pcs;
pub use sample::Sample;
pub use shrinkage::Shrinkage;

/// Gives a type with an `estimate` method its name, `new`, `fit` and the `Estimator` trait.
///
/// `fit` calls the method named after `fit with`, if there is one. Further methods of the trait
/// follow a semicolon.
macro_rules! estimator {
    ($type:ident, $name:literal $(; $($method:item)+)?) => {
        $crate::estimators::estimator!($type, $name, fit with estimate $(; $($method)+)?);
    };
    ($type:ident, $name:literal, fit with $estimate:ident $(; $($method:item)+)?) => {
        impl $type {
            const NAME: &str = $name;

            /// The default settings.
            #[must_use]
            pub fn new() -> Self {
                Self::default()
            }

            /// The estimate, with its diagnostics.
            pub fn fit(&self, returns: &robfolio_core::Returns) -> Result<$crate::Fit, $crate::Error> {
                Ok($crate::diagnostics::diagnose(returns, self.$estimate(returns)?))
            }
        }

        impl robfolio_core::Estimator for $type {
            fn name(&self) -> String {
                Self::NAME.into()
            }

            fn moments(
                &self,
                returns: &robfolio_core::Returns,
            ) -> Result<robfolio_core::Moments, robfolio_core::Failure> {
                Ok(self.estimate(returns)?.moments)
            }

            $($($method)+)?
        }
    };
}
use estimator;
