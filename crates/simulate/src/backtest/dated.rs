//! Weights that were decided elsewhere.

use robfolio_core::internal::text;
use robfolio_core::{Carry, Decision, Failure, Panel, Stamp, Strategy, Target};

use crate::Error;
use crate::decide::check_weights;
use crate::error::degenerate;

/// One's own weights with their dates, as a strategy for a [`Backtest`](super::Backtest).
///
/// Each set is traded at the first close on or after its date, and drifts until the next. The
/// latest set from before the backtest's start is bought at the start. What a set leaves of 1 is
/// cash, and so is the weight of an asset that has no price then, with a warning.
///
/// # Examples
///
/// ```
/// use robfolio_core::{Panel, Silent, Stamp, faer::mat};
/// use robfolio_simulate::{Backtest, DatedWeights};
///
/// let dates: Vec<Stamp> = (1..=3).filter_map(|day| Stamp::from_date(2024, 7, day)).collect();
/// let panel = Panel::new(["bonds", "shares"], mat![[0.0, 0.0], [0.0, 0.1], [0.0, -0.5]])?;
/// let sets = [(dates[0], vec![0.4, 0.6]), (dates[1], vec![1.0, 0.0])];
/// let own = DatedWeights::new("ours", ["bonds", "shares"], sets)?;
/// let result = Backtest::new().window(1).run(&panel.with_index(dates)?, &[&own], &Silent)?;
/// assert_eq!(result.strategies[0].returns, [0.06, 0.0]);
/// # Ok::<(), robfolio_simulate::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct DatedWeights {
    name: String,
    assets: Vec<String>,
    /// In the order of their dates.
    sets: Vec<(Stamp, Vec<f64>)>,
}

impl DatedWeights {
    /// Each of the `sets` has a date, and a weight for each of the `assets`. They may be in any order.
    ///
    /// # Errors
    ///
    /// If there is no set, an asset or a date comes twice, or a set is not one finite number for
    /// each asset.
    pub fn new(
        name: impl Into<String>,
        assets: impl IntoIterator<Item = impl Into<String>>,
        sets: impl IntoIterator<Item = (Stamp, Vec<f64>)>,
    ) -> Result<Self, Error> {
        let refuse = |reason: String| degenerate("trading dated weights", reason);
        let assets: Vec<String> = assets.into_iter().map(Into::into).collect();
        if let Some(place) =
            (0..assets.len()).find(|&place| assets[..place].contains(&assets[place]))
        {
            return Err(refuse(format!("{} is named twice", assets[place])));
        }
        let mut sets: Vec<(Stamp, Vec<f64>)> = sets.into_iter().collect();
        if sets.is_empty() {
            return Err(refuse("there are none".into()));
        }
        sets.sort_by_key(|(date, _)| *date);
        if let Some(pair) = sets.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(refuse(format!("there are two sets for {}", pair[0].0)));
        }
        for (date, weights) in &sets {
            check_weights(weights, &assets)
                .map_err(|reason| refuse(format!("on {date}, {reason}")))?;
        }
        Ok(Self { name: name.into(), assets, sets })
    }
}

impl Strategy for DatedWeights {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn target(&self, decision: &Decision<'_>, _: &mut Carry) -> Result<Target, Failure> {
        let now = decision.window.index().and_then(<[Stamp]>::last);
        let now = now.ok_or("the data have no dates to match those of the weights")?;
        let known = &self.sets[..self.sets.partition_point(|(date, _)| date <= now)];
        let (_, set) =
            known.last().ok_or_else(|| format!("the weights start on {}", self.sets[0].0))?;

        let offered = decision.window.assets();
        let mut weights = vec![0.0; offered.len()];
        let mut unpriced = Vec::new();
        for (asset, &weight) in self.assets.iter().zip(set).filter(|(_, weight)| **weight != 0.0) {
            match offered.iter().position(|name| name == asset) {
                Some(place) => weights[place] = weight,
                None if decision.frozen.iter().any(|(name, _)| name == asset) => {}
                None => unpriced.push(asset),
            }
        }

        if !decision.frozen.is_empty() {
            // The others get their weights of the whole, but borrow nothing to make up for a frozen
            // position that should have been sold. A target is in shares of what is not frozen.
            let frozen: f64 = decision.frozen.iter().map(|(_, weight)| weight).sum();
            let room = (set.iter().sum::<f64>().max(1.0) - frozen).max(0.0);
            let wanted: f64 = weights.iter().sum();
            let factor = if wanted > room { room / wanted } else { 1.0 };
            weights.iter_mut().for_each(|weight| *weight *= factor / (1.0 - frozen));
        }
        let warning = (!unpriced.is_empty())
            .then(|| format!("left in cash for want of a price: {}", text::list(unpriced)));
        Ok(Target::new(weights).with_warnings(warning))
    }

    fn own_periods(&self, panel: &Panel) -> Option<Vec<usize>> {
        let index = panel.index()?;
        let period = |(date, _): &(Stamp, Vec<f64>)| {
            let first = index.partition_point(|stamp| stamp < date);
            let day = index.get(first)?.day_number();
            // A date without a time stands for the day's close, also among intraday bars.
            Some(match date.micros_of_day() {
                0 => index.partition_point(|stamp| stamp.day_number() <= day),
                _ => first + 1,
            })
        };
        Some(self.sets.iter().filter_map(period).collect())
    }
}
