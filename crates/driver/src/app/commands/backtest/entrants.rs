//! The strategies of a backtest that are no pipelines.

use robfolio_core::internal::text;

use crate::app::error::{Error, Result};
use crate::app::run::Run;
use crate::simulate::DatedWeights;
use crate::{Carry, Decision, EqualWeights, Failure, Panel, Strategy, Target, io};

/// What the strategy of `--weights` is called.
pub(super) const GIVEN_WEIGHTS: &str = "weights";

/// The user's dated weights, for a backtest of `panel` that is held from `first_row`.
pub(super) fn given_weights(
    run: &mut Run<'_>,
    panel: &Panel,
    first_row: usize,
) -> Result<Option<DatedWeights>> {
    let Some(source) = run.side(&run.options.weights) else { return Ok(None) };
    let read = io::DatedWeights::read(&source)?;
    run.warnings.extend_from_slice(&read.warnings);
    let sets =
        read.select(panel.assets()).map_err(|error| Error::from(error).within("`weights`"))?;
    let Some(index) = panel.index() else {
        return Err(Error::data("`weights` are matched by date, and the data have no dates"));
    };
    // A trade at the last close would be held for no period.
    let last_trade = index[index.len() - 2];
    if let Some((first, _)) = sets.first().filter(|(date, _)| *date > last_trade) {
        return Err(Error::data(format!(
            "`weights` start on {first}, and the data have no period after that; give later prices"
        )));
    }
    let start = index[first_row - 1];
    let outdated = sets.iter().filter(|(date, _)| *date <= start).count().saturating_sub(1);
    if outdated > 0 {
        run.warnings.push(format!(
            "`weights` has {} that later ones replace before the backtest starts on {start}; to \
             trade them, shorten `window` or give earlier prices",
            text::count(outdated, "set")
        ));
    }
    Ok(Some(DatedWeights::new(GIVEN_WEIGHTS, panel.assets(), sets)?))
}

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
