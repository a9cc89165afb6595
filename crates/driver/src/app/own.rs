//! Estimators that the caller wrote, which the commands run as they do those of the table.

use std::fmt;
use std::sync::Arc;

use super::estimators::{Diagnosis, Fitter};
use crate::scatter::internal::{diagnose, diagnose_with_gaps};
use crate::{Carry, Decision, Estimator, Failure, Moments, Returns};

/// A caller's estimator, under the name that it has in the run.
#[derive(Clone)]
pub struct OwnEstimator {
    /// What the `estimator` option and the results call it.
    pub name: String,
    /// The estimator itself.
    pub estimator: Arc<dyn Estimator>,
    /// The same with diagnostics of its own, if it has any beyond distances.
    pub fitter: Option<Arc<dyn Fitter>>,
}

impl PartialEq for OwnEstimator {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for OwnEstimator {}

impl fmt::Debug for OwnEstimator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Estimator for OwnEstimator {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn moments(&self, returns: &Returns) -> Result<Moments, Failure> {
        self.estimator.moments(returns)
    }

    fn carries(&self) -> bool {
        self.estimator.carries()
    }

    fn moments_after(&self, returns: &Returns, carry: &mut Carry) -> Result<Moments, Failure> {
        self.estimator.moments_after(returns, carry)
    }

    fn moments_at(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Moments, Failure> {
        self.estimator.moments_at(decision, carry)
    }

    fn uses_order(&self) -> bool {
        self.estimator.uses_order()
    }

    fn accepts_gaps(&self) -> bool {
        self.estimator.accepts_gaps()
    }
}

impl Fitter for OwnEstimator {
    fn diagnose(&self, returns: &Returns) -> Result<Diagnosis, Failure> {
        match &self.fitter {
            Some(fitter) => fitter.diagnose(returns),
            None if self.accepts_gaps() => {
                Ok(diagnose_with_gaps(returns, self.moments(returns)?).into())
            }
            None => Ok(diagnose(returns, self.moments(returns)?).into()),
        }
    }

    fn into_estimator(self: Box<Self>) -> Box<dyn Estimator> {
        self
    }
}
