//! Who competes in a study, and on what data. Saved parts hold this, so its fields must stay.

use serde::{Deserialize, Serialize};

use crate::app::methods::Level;
use crate::app::output::Subject;
use crate::app::strategies::Entry;
use crate::faer::MatRef;

/// What a study's summary needs beyond its settings and records.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Design {
    pub subject: Subject,
    pub assets: Vec<String>,
    /// Tells parts of different data apart.
    fingerprint: String,
    pub entrants: Vec<Entrant>,
}

/// One competitor.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Entrant {
    /// The estimator, the method or both: what sets it apart from the others.
    pub name: String,
    pub estimator: String,
    pub method: Option<String>,
    pub level: Option<Level>,
}

impl Design {
    pub fn new(
        subject: Subject,
        assets: &[String],
        values: MatRef<'_, f64>,
        entrants: Vec<Entrant>,
    ) -> Self {
        Self { subject, assets: assets.to_vec(), fingerprint: fingerprint(values), entrants }
    }

    /// The subject is left out: it is wording, which may differ between releases.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.fingerprint == other.fingerprint
            && self.assets == other.assets
            && self.entrants == other.entrants
    }

    pub fn names(&self) -> Vec<String> {
        self.entrants.iter().map(|entrant| entrant.name.clone()).collect()
    }
}

/// The FNV-1a hash of the values in single precision, since a logarithm's last bit may differ
/// between machines.
fn fingerprint(values: MatRef<'_, f64>) -> String {
    let mut hash: u64 = 0xCBF2_9CE4_8422_2325;
    for &value in values.col_iter().flat_map(|column| column.iter()) {
        let bits = if value.is_nan() { u32::MAX } else { (value as f32).to_bits() };
        hash = (hash ^ u64::from(bits)).wrapping_mul(0x0100_0000_01B3);
    }
    format!("{hash:016x}")
}

/// Names each entry by what varies among them; if nothing does, by its method or its estimator.
pub(super) fn entrants(entries: &[Entry], by_method: bool) -> Vec<Entrant> {
    let estimators_vary = entries.iter().any(|entry| entry.estimator != entries[0].estimator);
    let methods_vary = entries.iter().any(|entry| entry.method != entries[0].method);
    let entrant = |entry: &Entry| {
        let estimator = entry.estimator.to_string();
        let method = entry.method.to_string();
        let name = match (estimators_vary || !by_method, methods_vary || by_method) {
            (true, true) => format!("{estimator}/{method}"),
            (true, false) => estimator.clone(),
            (false, _) => method.clone(),
        };
        Entrant { name, estimator, method: Some(method), level: entry.level }
    };
    entries.iter().map(entrant).collect()
}
