//! `cargo xtask pictures`: the guide's pictures, from the reports of the guide's own commands.
//!
//! `![TITLE](PATH)` stands for the chart whose title starts so, in the report of the last command
//! before it.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result};
use robfolio::Silent;
use robfolio::report::Page;

use crate::command_line;

pub fn run() -> Result<()> {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    let guide = fs::read_to_string(docs.join("guide.md"))?.replace("\\\n", " ");
    // The commands name the files of the guide's `csv` blocks, which are saved here.
    let folder = tempfile::tempdir()?;
    std::env::set_current_dir(&folder)?;
    let mut last_command = "";
    for part in guide.split("```") {
        if let Some(block) = part.strip_prefix("csv\n# ") {
            let (name, content) = block.split_once('\n').context("a file without content")?;
            fs::write(name, content)?;
        } else if let Some(script) = part.strip_prefix("sh\n") {
            let mut commands = script.lines().filter_map(|line| line.strip_prefix("robfolio "));
            last_command = commands.next_back().unwrap_or(last_command);
        }
        for (title, path) in part.lines().filter_map(picture) {
            let page = command_line::job(last_command)?.run(&Silent)?.page();
            fs::write(docs.join(path), chart(&page, title)?)?;
            println!("{path}");
        }
    }
    Ok(std::env::set_current_dir(docs)?)
}

fn picture(line: &str) -> Option<(&str, &str)> {
    line.strip_prefix("![")?.strip_suffix(')')?.split_once("](")
}

fn chart(page: &Page, wanted: &str) -> Result<String> {
    let found = page.charts().find(|(title, _)| title.starts_with(wanted));
    let titles = || Vec::from_iter(page.charts().map(|(title, _)| title));
    Ok(found.with_context(|| format!("no chart {wanted:?} among {:?}", titles()))?.1.to_svg())
}
