//! Contributors' commands, run as `cargo xtask COMMAND`.

mod bench;
mod command_line;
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
    /// Rerun the source papers' studies, and judge their claims
    Reproduce(reproduce::Options),
}

fn main() -> anyhow::Result<()> {
    match Command::parse() {
        Command::Bench(options) => bench::run(&options),
        Command::Pictures => pictures::run(),
        Command::Reproduce(options) => reproduce::run(&options),
    }
}
