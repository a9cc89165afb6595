//! Finding the R and Python peers, and running their scripts.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use super::timing::Timing;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Package {
    R(&'static str),
    Python(&'static str),
}

impl Package {
    pub fn name(self) -> &'static str {
        let (Self::R(name) | Self::Python(name)) = self;
        name
    }
}

/// The packages that are installed.
pub struct Peers {
    python: PathBuf,
    found: BTreeSet<Package>,
}

impl Peers {
    /// Prints each package's version, or how to install it.
    pub fn find(python: &Path, wanted: impl Iterator<Item = Package>) -> Self {
        let mut peers = Self { python: python.into(), found: BTreeSet::new() };
        for package in wanted.collect::<BTreeSet<_>>() {
            let name = package.name();
            match (peers.call(package, &["version", name]), package) {
                (Ok(version), _) => {
                    println!("{name} {}", version.trim());
                    peers.found.insert(package);
                }
                (_, Package::R(_)) => println!(
                    "{name} is missing: apt-get install r-cran-{name} libopenblas0-serial, or \
                     install.packages(\"{name}\") in R"
                ),
                _ => println!("{name} is missing: pip install {name}, or give --python"),
            }
        }
        peers
    }

    pub fn has(&self, package: Package) -> bool {
        self.found.contains(&package)
    }

    /// What the package's script prints when it is run on one thread.
    fn call(&self, package: Package, arguments: &[&str]) -> Result<String> {
        let (program, script) = match package {
            Package::R(_) => (Path::new("Rscript"), "peers.R"),
            Package::Python(_) => (self.python.as_path(), "peers.py"),
        };
        let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("peers").join(script);
        let one_thread = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"];
        let mut command = Command::new(program);
        let output = command
            .arg(script)
            .args(arguments)
            .envs(one_thread.map(|name| (name, "1")))
            .output()?;
        ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Ok(String::from_utf8(output.stdout)?)
    }

    /// Runs a task of the package's script on the files in `folder`. The script times its own calls.
    pub fn time(&self, package: Package, task: &str, folder: &Path, asked: u64) -> Result<Timing> {
        let arguments = [task, &folder.to_string_lossy(), &asked.to_string()];
        let printed =
            self.call(package, &arguments).with_context(|| format!("the peer's {task}"))?;
        let run = |line: &str| {
            let (seconds, objective) = line.split_once(' ')?;
            Some((seconds.parse().ok()?, objective.parse().ok()?))
        };
        let runs: Option<Vec<_>> = printed.lines().map(run).collect();
        let runs = runs.filter(|runs| runs.len() as u64 >= asked);
        Ok(Timing::of(&runs.with_context(|| format!("{task} printed {printed:?}"))?, asked))
    }
}
