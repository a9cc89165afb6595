//! Names with commas, in a selection that was split at every comma.

use std::collections::{HashMap, HashSet};

use super::Settings;
use super::scan::Scan;
use crate::text::name_key;
use crate::{Reader, Source};

/// The reader with each run of selected names that makes up an asset's name joined, if there is any
/// such run. It looks for names in so many rows of each source.
pub(crate) fn rejoin(reader: &Reader, sources: &[Source], most_rows: usize) -> Option<Reader> {
    if reader.assets.len() < 2 {
        return None;
    }
    // With no asset wanted, the names are met and no value is read. A fault is left for the real
    // reading to report.
    let listing = reader.clone().assets(["\0"]);
    let settings = Settings::new(&listing).ok()?;
    let mut scan = Scan::new(&settings);
    scan.most_rows = most_rows;
    scan.pass(sources, &mut |_| Ok(())).ok()?;
    let whole: HashSet<String> = scan.names.met.iter().map(|name| name_key(name)).collect();
    let split = |name: &str| name.split(',').map(name_key).collect::<Vec<_>>();
    let with_commas = scan.names.met.iter().filter(|name| name.contains(','));
    let by_parts: HashMap<Vec<String>, &String> =
        with_commas.map(|name| (split(name), name)).collect();
    let longest = by_parts.keys().map(Vec::len).max()?;

    let keys: Vec<String> = reader.assets.iter().map(|name| name_key(name)).collect();
    let mut assets = Vec::new();
    let mut at = 0;
    while at < keys.len() {
        let mut runs = (2..=longest).rev().filter_map(|length| keys.get(at..at + length));
        // Parts that are all assets themselves mean those.
        let is_split = |run: &&[String]| {
            by_parts.contains_key(*run) && !run.iter().all(|part| whole.contains(part))
        };
        let run = runs.find(is_split);
        assets.push(run.map_or(&reader.assets[at], |run| by_parts[run]).clone());
        at += run.map_or(1, <[String]>::len);
    }
    (assets.len() < keys.len()).then(|| reader.clone().assets(assets))
}
