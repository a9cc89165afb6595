//! The commands in the docs and in `--help` are run.

use std::fs;
use std::path::{Path, PathBuf};

use robfolio::app::Command;

use crate::support::Folder;

/// Runs one line if it calls robfolio, and says whether it did.
fn run(folder: &Folder, line: &str) -> bool {
    let call = ["robfolio ", "cargo run --release -- "].iter().find_map(|p| line.strip_prefix(p));
    match call.map(|call| call.split_once(" > ").ok_or(call)) {
        Some(Ok((call, file))) => drop(folder.write(file.trim(), folder.run(call))),
        Some(Err(call)) => drop(folder.run(call)),
        None => assert!(!line.contains("| robfolio"), "cannot run a pipe: {line}"),
    }
    call.is_some()
}

/// Saves each `toml` or `csv` block that starts `# NAME`, and gives the lines of the `sh` blocks.
pub fn unpack(folder: &Folder, text: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for block in text.replace("\r\n", "\n").split("```").skip(1).step_by(2) {
        let file = block.strip_prefix("toml\n# ").or(block.strip_prefix("csv\n# "));
        if let Some((name, content)) = file.and_then(|file| file.split_once('\n')) {
            folder.write(name, content);
        } else if let Some(script) = block.strip_prefix("sh\n") {
            lines.extend(script.replace("\\\n", " ").lines().map(|line| line.trim().to_owned()));
        }
    }
    lines
}

/// Runs a page's commands in one folder, and counts them.
fn run_page(page: &Path) -> usize {
    let folder = Folder::new();
    let lines = unpack(&folder, &fs::read_to_string(page).unwrap());
    lines.iter().filter(|line| run(&folder, line)).count()
}

#[test]
fn the_commands_in_the_docs_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert!(run_page(&root.join("README.md")) > 0);
    let files = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> =
        files.filter(|path| path.extension() == Some("md".as_ref())).collect();
    assert!(pages.iter().map(|page| run_page(page)).sum::<usize>() > pages.len());
}

#[test]
fn each_help_fits_two_screens_and_its_examples_run() {
    for name in Command::ALL.map(Command::name).into_iter().chain(["", "completions"]) {
        let folder = Folder::new();
        let help = folder.run(&format!("{name} --help"));
        assert!(help.lines().count() <= 90, "{name} has {} lines", help.lines().count());
        assert!(help.lines().all(|line| line.chars().count() <= 100), "{help}");
        let short = folder.run(&format!("{name} -h"));
        assert!(short.lines().count() <= 36, "{name} -h has {} lines", short.lines().count());
        let (_, examples) = help.split_once("Example").unwrap();
        assert!(examples.lines().filter(|line| run(&folder, line.trim())).count() > 0, "{name}");
    }
}

#[test]
fn completions_know_commands_flags_and_values() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Folder::new().run(&format!("completions {shell}"));
        for word in ["backtest", "max-turnover", "ledoit-wolf"] {
            assert!(script.contains(word), "{shell} lacks {word}");
        }
    }
}

#[test]
fn the_readme_shows_what_its_first_command_prints() {
    let readme = include_str!("../../README.md");
    let line = readme.lines().find_map(|line| line.strip_prefix("cargo run --release -- "));
    let printed = Folder::new().run(line.unwrap());
    let table = printed.split("\n\n").nth(1).unwrap();
    assert!(table.lines().all(|row| readme.contains(row)), "README.md should show\n{table}");
}
