//! Work that is too large, and a process that is limited, interrupted or redirected.

use crate::support::Folder;

/// Three rows of prices of so many assets.
fn wide(assets: usize) -> Folder {
    let row = |cell: &dyn Fn(usize) -> String| Vec::from_iter((0..assets).map(cell)).join(",");
    let mut text = format!("date,{}\n", row(&|asset| format!("S{asset}")));
    for day in 3..7 {
        text += &format!("2022-01-0{day},{}\n", row(&|asset| (100 + asset * day % 7).to_string()));
    }
    let folder = Folder::new();
    folder.write("wide.csv", text);
    folder
}

#[test]
fn work_beyond_the_limits_is_refused() {
    let folder = wide(20_001);
    for command in [
        "estimate",
        "optimize",
        "frontier",
        "backtest --window 2",
        "study utility",
        "study contamination",
        "study random-portfolios --window 2 --size 20001",
    ] {
        folder.refuses(&format!("{command} wide.csv"), 1, &["20001 assets", "limit of 20000"]);
    }
    let fx = "--example fx --resamples 100000";
    for (line, words) in [
        ("simulate --asset-count 10000 --periods 100000000".into(), ["--periods", "memory"]),
        ("simulate --market jump-diffusion --bars 10000000000000".into(), ["--bars", "memory"]),
        ("study contamination --asset-count 5000 --samples 9999".into(), ["--samples", "limit"]),
        (format!("study utility {fx} --samples 10000000"), ["--range", "operations"]),
    ] {
        let line: String = line;
        folder.refuses(&line, 1, &words);
    }
}

#[cfg(unix)]
mod unix {
    use std::io::Write;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, ExitStatus, Output, Stdio};

    use super::wide;
    use crate::support::{FX, Folder, assert_says, prices};

    /// A shell in the folder, in which `$0` is the binary.
    fn shell(folder: &Folder, script: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.current_dir(folder.path("")).args(["-c", script, env!("CARGO_BIN_EXE_robfolio")]);
        shell
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn too_little_memory_is_an_error_and_no_abort() {
        let script = "ulimit -v 2000000; exec \"$0\" optimize wide.csv --threads 1";
        let output = shell(&wide(15_000), script).output().unwrap();
        assert_eq!(output.status.code(), Some(1), "{output:?}");
        assert_says(&String::from_utf8_lossy(&output.stderr), &["GB of memory", "--assets"]);
    }

    /// Sends SIGINT to a run that is reading its data, then gives it the end of them.
    fn interrupted(prelude: &str) -> ExitStatus {
        let folder = Folder::new();
        let mut shell = shell(&folder, &format!("{prelude} exec \"$0\" inspect - -o out.csv"));
        let mut child = shell.stdin(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        // This is more than a pipe holds, so once it is written the run is under way.
        let mut input = child.stdin.take().unwrap();
        input.write_all(prices(4000, |_, _| ()).as_bytes()).unwrap();
        let kill = format!("kill -INT {}", child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        if prelude.is_empty() {
            return child.wait().unwrap();
        }
        drop(input);
        child.wait().unwrap()
    }

    #[test]
    fn an_interrupt_kills_by_its_signal_unless_it_is_ignored() {
        assert!(interrupted("trap '' INT;").success());
        // A test run that is itself a background job hands down an ignored signal.
        let probe = Command::new("sh").args(["-c", "kill -INT $$"]).status().unwrap();
        if !probe.success() {
            assert_eq!(interrupted("").signal(), Some(2));
        }
    }

    #[test]
    fn a_report_on_standard_output_is_not_overwritten() {
        let folder = Folder::new();
        let run = |redirect: &str| -> Output {
            shell(&folder, &format!("\"$0\" optimize {FX} {redirect}")).output().unwrap()
        };
        let table = folder.run(&format!("optimize {FX} --report page.html"));
        assert!(run("--report /dev/stdout > both").status.success());
        assert_eq!(folder.read("both"), folder.read("page.html") + &table);
        let clash = run("--report same > same");
        assert_says(&String::from_utf8_lossy(&clash.stderr), &["same", "another file"]);
    }
}
