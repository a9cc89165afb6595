//! A guard's promise, record and exposures as JSON.

use super::mean_breach;
use crate::Panel;
use crate::app::output::tree::{Tree, object};
use crate::simulate::{GuardRecord, Promise, SizedBy, Sizing};

pub(crate) fn promise_json<'a>(promise: Promise) -> Tree<'a> {
    object! {
        "promise" => match promise {
            Promise::ValueAtRisk { .. } => "guard-var",
            Promise::RiskCap { .. } => "guard-risk",
            _ => "target-risk",
        },
        "limit" => promise.limit(),
        "promised_rate" => promise.breach_rate(),
    }
}

/// The keys are the same without a `record`, which then had no trial.
pub(crate) fn record_json<'a>(record: Option<&GuardRecord>, panel: &Panel) -> Tree<'a> {
    let breaches = record.map_or(&[][..], |record| &record.breaches);
    let sizings = record.map_or(&[][..], |record| &record.sizings);
    object! {
        "trials" => record.map_or(0, |record| record.trials),
        "breaches" => breaches.len(),
        "breach_rate" => record.map(GuardRecord::breach_rate),
        "mean_breach" => record.and_then(mean_breach),
        "worst_breach" => record.and_then(GuardRecord::worst).map(|worst| worst.realised),
        "mean_exposure" => record.map(|record| record.mean_exposure),
        "hindsight_exposure" => record.and_then(|record| record.hindsight_exposure),
        "realised_volatility" => record.map(|record| record.volatility),
        "breach_list" => Tree::list(breaches.iter().map(|breach| object! {
            "from" => panel.row_label(breach.rows.start),
            "date" => panel.row_label(breach.rows.end - 1),
            "realised" => breach.realised,
        })),
        "exposures" => Tree::list(sizings.iter().map(|sizing| {
            object! { "date" => panel.row_label(sizing.row) }.and(sizing_json(sizing))
        })),
    }
}

pub(crate) fn sizing_json<'a>(sizing: &Sizing) -> Tree<'a> {
    object! {
        "exposure" => sizing.exposure,
        "sized_by" => match sizing.sized_by {
            SizedBy::MaxLeverage => "max-leverage",
            SizedBy::MaxTurnover => "max-turnover",
            _ => "promise",
        },
        "forecast_volatility" => sizing.volatility,
        "multiple" => sizing.multiple,
        "scores" => sizing.scores,
        "assumed" => sizing.is_assumed,
    }
}
