//! A benchmark that is given by its prices.

use std::ops::Range;

use robfolio_core::internal::text;

use super::command::Command;
use super::error::{Error, Result};
use super::history::History;
use super::options::MethodName;
use super::run::Run;
use crate::faer::Mat;
use crate::{Panel, Stamp};

/// A benchmark that skips more of the assets' dates than this is on a slower calendar, and is not
/// just closed for its own holidays.
const MOST_SKIPPED: f64 = 0.2;

impl Run<'_> {
    /// The benchmark's simple return over each row of `panel`, and NaN where it has none.
    pub fn benchmark_series(&mut self, panel: &Panel) -> Result<Option<Vec<f64>>> {
        let input = self.options.input.value();
        let Some(index) = self.side_panel(&self.options.benchmark_prices, input)? else {
            return Ok(None);
        };
        let series = aligned(&index, panel).map_err(|error| error.within("`benchmark_prices`"))?;
        Ok(Some(series))
    }

    /// The series that `methods` measure tracking errors from, unless the asset table has weights.
    pub fn index_for(
        &mut self,
        methods: &[MethodName],
        history: &History,
    ) -> Result<Option<Panel>> {
        let options = self.options;
        let panel = &history.panel;
        if !self.takes_mandate() || self.universe(panel.assets())?.benchmark()?.is_some() {
            return Ok(None);
        }
        if methods.contains(&MethodName::Benchmark) {
            return Err(Error::usage(
                "`method=benchmark` needs the benchmark's weights; add a benchmark column to the \
                 `asset_table`",
            ));
        }
        // A backtest measures what did happen, and has no use for a forecast that nothing limits.
        let is_wanted = self.command != Command::Backtest
            || methods.contains(&MethodName::MinTracking)
            || options.max_tracking_error.peek().is_some();
        if !is_wanted || !self.has_side(&options.benchmark_prices) {
            return Ok(None);
        }
        if !history.has_rows {
            return Err(Error::usage(
                "`benchmark_prices` needs the assets' prices too; give them, or the benchmark's \
                 weights in the `asset_table`",
            ));
        }
        let Some(series) = self.benchmark_series(panel)? else { return Ok(None) };
        let index = Panel::new(["benchmark"], Mat::from_fn(series.len(), 1, |row, _| series[row]))?;
        Ok(Some(match panel.index() {
            Some(dates) => index.with_index(dates.to_vec())?,
            None => index,
        }))
    }
}

fn aligned(index: &Panel, panel: &Panel) -> Result<Vec<f64>> {
    if index.assets().len() > 1 {
        return Err(Error::data(format!(
            "it has {}; keep the benchmark's column alone",
            text::list(index.assets())
        )));
    }
    let simple = |&value: &f64| index.compounding().to_simple(value);
    let gains: Vec<f64> = index.column(0).iter().map(simple).collect();
    let Some((own_dates, dates)) = index.index().zip(panel.index()) else {
        // Undated rows are matched from the last, since a window may have cut the first.
        let skipped = gains.len().checked_sub(panel.observations()).ok_or_else(|| {
            Error::data(format!(
                "it has {} observations and the assets have {}; give both their dates, or as many rows",
                gains.len(),
                panel.observations()
            ))
        })?;
        return Ok(gains[skipped..].to_vec());
    };

    let is_alike = index.periods_per_year() == panel.periods_per_year();
    let spans = own_rows(own_dates, dates, is_alike);
    let covered = spans.iter().flatten().count();
    let skipped = spans.iter().flatten().filter(|rows| rows.is_empty()).count();
    if covered == 0 {
        return Err(Error::data(format!(
            "it runs from {} to {}, and shares no period with the assets",
            own_dates[0],
            own_dates[own_dates.len() - 1]
        )));
    }
    if skipped as f64 > MOST_SKIPPED * covered as f64 {
        return Err(Error::data(format!(
            "it has no price in {skipped} of the assets' {covered} periods; give it as often as \
             they are, or a slower `frequency`"
        )));
    }
    // A period without a price says nothing of the benchmark's move, and the next one holds both.
    let mut series = Vec::new();
    let mut follows_gap = false;
    for span in spans {
        let is_gap =
            span.as_ref().is_some_and(|rows| rows.is_empty() || index.is_missing(rows.end - 1, 0));
        let rows = span.filter(|_| !is_gap && !follows_gap);
        let compound = |total: f64, gain: &f64| total + gain * (1.0 + total);
        series.push(rows.map_or(f64::NAN, |rows| gains[rows].iter().fold(0.0, compound)));
        follows_gap = is_gap;
    }
    Ok(series)
}

/// For each period that ends at one of `dates`, the benchmark's rows within it, if it covers the
/// period. The start of a first period is not known, so that takes both to be `alike` in length.
fn own_rows(own: &[Stamp], dates: &[Stamp], is_alike: bool) -> Vec<Option<Range<usize>>> {
    let up_to = |date: Stamp| own.partition_point(|&other| other <= date);
    let span = |row: usize| {
        let end = up_to(dates[row]);
        if end == 0 || dates[row] > own[own.len() - 1] {
            return None;
        }
        match row.checked_sub(1).map(|before| up_to(dates[before])) {
            Some(start) if start > 0 => Some(start..end),
            _ if is_alike && own[end - 1] == dates[row] => Some(end - 1..end),
            _ => None,
        }
    };
    (0..dates.len()).map(span).collect()
}
