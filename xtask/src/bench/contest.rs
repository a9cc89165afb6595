//! One piece of work, done by us and by each rival.

use std::path::Path;

use anyhow::Result;

use super::peer::{Package, Peers};
use super::timing::{Timing, format_seconds};

/// Makes the data, writes it to the folder for the rivals, and times us on it.
type TimeOurs = Box<dyn Fn(&Path) -> Result<Timing>>;

/// One row of the comparison: a piece of work, and the peers that do it too.
pub struct Contest {
    pub name: String,
    ours: TimeOurs,
    rivals: Vec<Rival>,
}

/// A peer's way of doing a contest's work.
pub struct Rival {
    /// What it needs; the first names it.
    pub packages: &'static [Package],
    /// Its function in the script.
    pub task: &'static str,
    /// The least number of runs, over which its objective is averaged.
    pub runs: u64,
    /// The ratio of its time to ours below which the row is marked as slow.
    pub target: Option<f64>,
    /// The share of the work that it is given. Its time is divided by that.
    pub share: f64,
}

impl Rival {
    pub fn new(
        packages: &'static [Package],
        task: &'static str,
        target: impl Into<Option<f64>>,
    ) -> Self {
        Self { packages, task, runs: 3, target: target.into(), share: 1.0 }
    }
}

fn print_row(cells: [&str; 8]) {
    let [work, ours, peer, theirs, ratio, target, objective, verdict] = cells;
    let line = format!(
        "{work:<22} {ours:>8}  {peer:<14} {theirs:>8} {ratio:>7} {target:>6}  {objective:<23} {verdict}"
    );
    println!("{}", line.trim_end());
}

pub fn print_header() {
    print_row(["work", "ours", "peer", "its", "ratio", "target", "objective: ours, its", ""]);
}

impl Contest {
    pub fn new(name: impl Into<String>, ours: impl Fn(&Path) -> Result<Timing> + 'static) -> Self {
        Self { name: name.into(), ours: Box::new(ours), rivals: Vec::new() }
    }

    pub fn against(mut self, rivals: impl IntoIterator<Item = Rival>) -> Self {
        self.rivals.extend(rivals);
        self
    }

    pub fn packages(&self) -> impl Iterator<Item = Package> {
        self.rivals.iter().flat_map(|rival| rival.packages).copied()
    }

    pub fn run(&self, peers: &Peers) -> Result<()> {
        let folder = tempfile::tempdir()?;
        let ours = (self.ours)(folder.path())?;
        let name = &*self.name;
        let time = &*format_seconds(ours.seconds);
        if self.rivals.is_empty() {
            print_row([name, time, "none", "", "", "", "", ""]);
        }
        for rival in &self.rivals {
            let package = rival.packages[0];
            if !rival.packages.iter().all(|&package| peers.has(package)) {
                print_row([name, time, package.name(), "missing", "", "", "", ""]);
                continue;
            }
            let theirs = peers.time(package, rival.task, folder.path(), rival.runs)?;
            let seconds = theirs.seconds / rival.share;
            let objectives = ours.objective.zip(theirs.objective);
            let ratio = seconds / ours.seconds;
            // Solvers stop at a tolerance, so the seventh digit says nothing.
            let is_worse =
                objectives.is_some_and(|(ours, theirs)| ours > theirs + 1e-6 * theirs.abs());
            let is_slow = rival.target.is_some_and(|target| ratio < target);
            let verdict = match (is_slow, is_worse) {
                (true, true) => "SLOW WORSE",
                (true, false) => "SLOW",
                (false, true) => "WORSE",
                (false, false) => "",
            };
            print_row([
                name,
                time,
                package.name(),
                &format_seconds(seconds),
                &format!("{ratio:.1}×"),
                &rival.target.map_or(String::new(), |target| format!("{target}×")),
                &objectives
                    .map_or(String::new(), |(ours, theirs)| format!("{ours:.5}, {theirs:.5}")),
                verdict,
            ]);
        }
        Ok(())
    }
}
