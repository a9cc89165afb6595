//! What users stored, and what their programs rely on, under format version 1.
//!
//! The files in `stored/` were written by the first release. Add to them; never change one.

use std::fs;
use std::path::{Path, PathBuf};

use robfolio::app::{Command, Options};
use serde_json::Value;

use crate::support::Folder;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/stored").join(name)
}

fn lines(name: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(stored(name)).unwrap();
    let pairs = text.lines().map(|line| line.split_once(": ").unwrap());
    pairs.map(|(head, words)| (head.into(), words.into())).collect()
}

/// `got` has all that `want` has. It may have more keys.
fn assert_holds(got: &Value, want: &Value) {
    match want {
        Value::Object(entries) => {
            for (key, value) in entries.iter().filter(|(key, _)| *key != "version") {
                assert_holds(got.get(key).unwrap_or_else(|| panic!("{key} is gone")), value);
            }
        }
        Value::Array(items) => {
            assert_eq!(got.as_array().map(Vec::len), Some(items.len()));
            items.iter().enumerate().for_each(|(place, item)| assert_holds(&got[place], item));
        }
        Value::Number(number) => {
            let (got, want) = (got.as_f64().unwrap(), number.as_f64().unwrap());
            assert!((got - want).abs() <= 1e-12 * want.abs(), "{got} is not {want}");
        }
        other => assert_eq!(got, other),
    }
}

#[test]
fn stored_parts_merge_to_the_stored_result() {
    for study in ["random-portfolios", "exceedance", "utility", "contamination"] {
        let read = |end: &str| fs::read_to_string(stored(&format!("{study}.{end}.json"))).unwrap();
        let merged = Folder::new().write("part.json", read("part")).json("merge part.json");
        assert_holds(&merged, &serde_json::from_str(&read("whole")).unwrap());
    }
}

#[test]
fn a_stored_configuration_with_every_option_opens() {
    for name in ["options.toml", "rivals.toml"] {
        let files = Options::default().configure(&stored(name), false).unwrap().files;
        assert_eq!(files, [stored("prices.csv")]);
    }
}

#[test]
fn every_command_keeps_its_flags() {
    let options = Options::default();
    for (command, flags) in lines("flags.txt") {
        let command = Command::named(&command).unwrap();
        for flag in flags.split(' ') {
            assert!(options.spec(flag).unwrap().fits(command), "{command:?} lost --{flag}");
        }
    }
}

/// Whether the dotted path is there, in any item of each array on the way.
fn has(value: &Value, path: &[&str]) -> bool {
    match (value, path) {
        (_, []) => true,
        (Value::Array(items), _) => items.iter().any(|item| has(item, path)),
        (_, [key, rest @ ..]) => value.get(key).is_some_and(|inner| has(inner, rest)),
    }
}

#[test]
fn every_result_keeps_its_keys() {
    let folder = Folder::new();
    folder.run("simulate --market jump-diffusion --asset-count 2 --periods 30 -o bars.csv");
    for (line, keys) in lines("keys.txt") {
        let result = folder.json(&line);
        for key in keys.split(' ') {
            assert!(has(&result, &key.split('.').collect::<Vec<_>>()), "{line} lost {key}");
        }
    }
}
