//! The strategies of a backtest that are no pipelines.

use crate::app::error::{Error, Result};
use crate::{Carry, Decision, EqualWeights, Failure, Strategy, Target};

/// Equal weights, in young assets too if a rival may hold those. Otherwise they would be compared
/// on another universe.
pub(super) struct EqualRival {
    pub accepts_gaps: bool,
}

impl Strategy for EqualRival {
    fn name(&self) -> String {
        EqualWeights.name()
    }

    fn target(&self, decision: &Decision<'_>, carry: &mut Carry) -> Result<Target, Failure> {
        EqualWeights.target(decision, carry)
    }

    fn accepts_gaps(&self) -> bool {
        self.accepts_gaps
    }
}

/// Results are looked up by name, so one of the user's own must not pass for another.
pub(super) fn check_names(names: &[String], pipelines: usize) -> Result<()> {
    match (pipelines..names.len()).find(|&place| names[..place].contains(&names[place])) {
        Some(place) => Err(Error::usage(format!(
            "two strategies are called {}; give yours another name",
            names[place]
        ))),
        None => Ok(()),
    }
}
