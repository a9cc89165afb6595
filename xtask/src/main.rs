//! Contributors' commands, run as `cargo xtask COMMAND`.

mod bench;
mod cells;
mod command_line;
mod gaps;
mod grid;
mod pictures;
mod reproduce;

use clap::Parser;

/// Contributors' commands.
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    /// Time robfolio against R and Python peers, and measure scaling and memory
    Bench(bench::Options),
    /// Redraw the pictures of the guide
    Pictures,
    /// Measure cell-mcd on normal data with bad and missing cells
    Cells(cells::Options),
    /// Measure what gaps in a panel cost tempered, beside dropping rows and carrying prices
    Gaps(gaps::Options),
    /// Rerun the source papers' studies, and judge their claims
    Reproduce(reproduce::Options),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bench(options) => bench::run(&options),
        Command::Pictures => pictures::run(),
        Command::Cells(options) => cells::run(&options),
        Command::Gaps(options) => gaps::run(&options),
        Command::Reproduce(options) => reproduce::run(&options),
    }
}
