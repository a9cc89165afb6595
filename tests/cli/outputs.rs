//! Where results go, and what they may hold.

use std::io::Read;
use std::process::Stdio;

use crate::support::{FX, Folder};

#[test]
fn no_input_and_no_earlier_result_is_lost() {
    let folder = Folder::new();
    folder.run("simulate -o p.csv");
    folder.write("run.toml", "window = 60").write("old.json", "kept");
    let prices = folder.read("p.csv");
    for flags in ["-o p.csv", "-o ./p.csv", "--report p.csv", "-o run.toml", "-o x --report x"] {
        let output = folder.output(&format!("backtest p.csv --config run.toml {flags}"));
        assert!(!output.status.success(), "{flags}");
    }
    folder.refuses("backtest p.csv --window 9000 -o old.json", 1, &["observations"]);
    assert_eq!(folder.read("p.csv"), prices);
    assert_eq!(
        (folder.read("run.toml"), folder.read("old.json")),
        ("window = 60".into(), "kept".into())
    );
}

#[test]
fn our_csv_reads_back_from_a_file_and_from_standard_input() {
    let folder = Folder::new();
    folder.run(&format!("inspect {FX} -o clean.csv"));
    let want = folder.json(&format!("inspect {FX}"));
    let mut piped = folder.command("inspect - --format json");
    let piped = piped.stdin(std::fs::File::open(folder.path("clean.csv")).unwrap()).output();
    for got in
        [folder.json("inspect clean.csv"), serde_json::from_slice(&piped.unwrap().stdout).unwrap()]
    {
        for key in ["assets", "index", "values"] {
            assert_eq!(got[key], want[key], "{key}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::new();
    let mut command = folder.command("simulate --periods 20000");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn asset_names_stay_text() {
    let folder = Folder::new();
    let prices = folder.run("simulate --asset-count 3 --periods 80");
    let (_, rows) = prices.split_once('\n').unwrap();
    folder.write("p.csv", format!("date,=1+1,@SUM(A1),red\u{1b}[31m\n{rows}"));
    for command in ["inspect", "estimate", "optimize", "frontier"] {
        assert!(!folder.run(&format!("{command} p.csv")).contains('\u{1b}'), "{command}");
        let csv = folder.run(&format!("{command} p.csv --format csv"));
        let mut cells = csv.split([',', '\n']).map(|cell| cell.trim_start_matches('"'));
        assert!(csv.contains("=1+1") && !cells.any(|cell| cell.starts_with(['=', '@'])), "{csv}");
    }
    let refusal = folder.output("estimate p.csv --assets red");
    assert!(!refusal.status.success() && !refusal.stderr.contains(&0x1b));
}

#[test]
fn tables_fit_100_columns_with_many_assets() {
    let folder = Folder::new();
    folder.run("simulate --asset-count 60 --periods 200 -o p.csv");
    for line in [
        "inspect p.csv",
        "estimate p.csv -e ogk",
        "estimate --example fx",
        "optimize p.csv",
        "frontier p.csv",
        "backtest p.csv -e ledoit-wolf,sample -m min-variance,erc --window 100 --baseline equal",
        "study exceedance --example fx --max-risk 0.005 --samples 3",
        "study contamination --samples 2 --sample-size 40",
    ] {
        for row in folder.run(line).lines() {
            assert!(row.chars().count() <= 100, "{line}\n{row}");
        }
    }
}
