//! Each crate uses only the crates that the architecture allows it.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use serde_json::Value;

const CORE: &str = "robfolio-core";
const SCATTER: &str = "robfolio-scatter";
const FORECAST: &str = "robfolio-forecast";
const REALIZED: &str = "robfolio-realized";
const OPTIMIZE: &str = "robfolio-optimize";
const MANDATE: &str = "robfolio-mandate";
const RISK: &str = "robfolio-risk";
const SIMULATE: &str = "robfolio-simulate";
const IO: &str = "robfolio-io";
const REPORT: &str = "robfolio-report";
const DRIVER: &str = "robfolio";

/// Every crate of the workspace, with those of the workspace that it may use.
const LAYERS: [(&str, &[&str]); 14] = [
    (CORE, &[]),
    (SCATTER, &[CORE]),
    (FORECAST, &[CORE, SCATTER]),
    (REALIZED, &[CORE, SCATTER]),
    (OPTIMIZE, &[CORE]),
    (MANDATE, &[CORE]),
    (RISK, &[CORE]),
    (SIMULATE, &[CORE]),
    (IO, &[CORE]),
    (REPORT, &[CORE]),
    (DRIVER, &[CORE, SCATTER, FORECAST, REALIZED, OPTIMIZE, MANDATE, RISK, SIMULATE, IO, REPORT]),
    ("robfolio-python", &[DRIVER]),
    ("robfolio-fuzz", &[IO, MANDATE]),
    ("xtask", &[DRIVER]),
];

/// Outside crates that belong to one job, with the crates that have that job.
const CONFINED: [(&str, &[&str]); 9] = [
    ("clarabel", &[OPTIMIZE]),
    ("good_lp", &[OPTIMIZE]),
    ("calamine", &[IO]),
    ("csv", &[IO]),
    ("clap", &[DRIVER, "xtask"]),
    ("indicatif", &[DRIVER]),
    ("serde", &[DRIVER, "xtask"]),
    ("serde_json", &[IO, DRIVER, "robfolio-python", "xtask"]),
    ("pyo3", &["robfolio-python"]),
];

type Graph = BTreeMap<String, BTreeSet<String>>;

/// What each crate uses. Its tests, examples and benchmarks may use more.
fn workspace() -> Graph {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--no-deps", "--offline"])
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let metadata: Value = serde_json::from_slice(&output.stdout).unwrap();
    let name = |entry: &Value| entry["name"].as_str().unwrap().to_string();
    let entry = |package: &Value| {
        let all = package["dependencies"].as_array().unwrap().iter();
        (name(package), all.filter(|used| used["kind"] != "dev").map(name).collect())
    };
    metadata["packages"].as_array().unwrap().iter().map(entry).collect()
}

fn breaches(graph: &Graph) -> Vec<String> {
    let (layers, confined) = (BTreeMap::from(LAYERS), BTreeMap::from(CONFINED));
    let mut found = Vec::new();
    for (user, dependencies) in graph {
        let Some(allowed) = layers.get(user.as_str()) else {
            found.push(format!("{user} has no layer"));
            continue;
        };
        let is_allowed = |used: &str| match confined.get(used) {
            Some(owners) => owners.contains(&user.as_str()),
            None => !graph.contains_key(used) || allowed.contains(&used),
        };
        let forbidden = dependencies.iter().filter(|used| !is_allowed(used));
        found.extend(forbidden.map(|used| format!("{user} may not use {used}")));
    }
    found
}

#[test]
fn the_workspace_keeps_its_layers() {
    let graph = workspace();
    assert_eq!(breaches(&graph), [""; 0], "docs/architecture.md says what each crate may know");
    assert_eq!(graph.len(), LAYERS.len());
}

#[test]
fn a_shortcut_or_an_unplaced_crate_is_caught() {
    let mut graph = workspace();
    graph.get_mut(SIMULATE).unwrap().extend([OPTIMIZE, "clarabel"].map(String::from));
    graph.insert("stray".into(), BTreeSet::new());
    let expected = [
        "robfolio-simulate may not use clarabel",
        "robfolio-simulate may not use robfolio-optimize",
        "stray has no layer",
    ];
    assert_eq!(breaches(&graph), expected);
}
