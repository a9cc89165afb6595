//! `cargo xtask reproduce` as a contributor runs it, on the studies that take under a second.

use std::fs;
use std::path::Path;
use std::process::Command;

/// Whether it succeeded, and what it wrote to standard error.
fn reproduce(folder: &Path, arguments: &str) -> (bool, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_xtask"));
    command.current_dir(folder).args(["reproduce", "-o", "out"]).args(arguments.split(' '));
    let output = command.output().unwrap();
    (output.status.success(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_claim_that_fails_is_a_finding_and_a_result_that_strays_is_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let run = |arguments| reproduce(folder.path(), arguments);
    let summary = || fs::read_to_string(folder.path().join("out/summary.md")).unwrap();
    assert!(run("arithmetic").0);
    assert!(summary().contains("| 3588 | 1231 | not replicated |"));
    assert!(summary().contains("| 171.78 | 171.78 | replicated |"));

    let (passed, errors) = run("arithmetic --bands bands");
    assert!(!passed && errors.contains("cutoff has no recorded band"), "{errors}");
    assert!(run("arithmetic --bands bands --record").0 && run("arithmetic --bands bands").0);

    let path = folder.path().join("bands/synthetic.toml");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace("1.231", "1.232")).unwrap();
    let (passed, errors) = run("arithmetic --bands bands");
    assert!(!passed && errors.contains("campi-garatti is 1.2310e3, outside"), "{errors}");
    assert!(summary().contains("outside their recorded bands"));
}

#[test]
fn a_synthetic_run_says_so_and_writes_every_file_that_it_links() {
    let folder = tempfile::tempdir().unwrap();
    for study in ["funds", "predictable"] {
        let (passed, errors) = reproduce(folder.path(), study);
        assert!(passed, "{errors}");
        let read = |file: &str| fs::read_to_string(folder.path().join("out").join(file)).unwrap();
        let summary = read("summary.md");
        let links = summary.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        let files: Vec<String> = links.map(read).collect();
        assert!(files.len() > 2 && files[1..].iter().all(|figure| figure.contains("</svg>")));
        assert!(files.iter().chain([&summary]).all(|text| text.contains("Synthetic")));
    }
}

#[test]
fn missing_data_is_named_before_any_study_runs() {
    let folder = tempfile::tempdir().unwrap();
    let (passed, errors) = reproduce(folder.path(), "--data nowhere");
    assert!(!passed && errors.contains("large is missing"), "{errors}");
    assert!(!folder.path().join("out").exists());
}
