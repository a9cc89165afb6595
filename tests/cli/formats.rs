//! Parquet as output, and files that try to exhaust the memory.

use crate::support::{FX, Folder};

#[test]
fn prices_written_as_parquet_give_the_same_results() {
    let folder = Folder::new();
    folder.run(&format!("inspect {FX} -o prices.parquet"));
    let direct = folder.json(&format!("optimize {FX}"));
    assert_eq!(folder.json("optimize prices.parquet")["weights"], direct["weights"]);

    let piped = folder.output(&format!("inspect {FX} --format parquet")).stdout;
    assert_eq!(piped, std::fs::read(folder.path("prices.parquet")).unwrap());

    for market in ["--periods 30", "--market jump-diffusion --periods 2 --bars 5"] {
        folder.run(&format!("simulate {market} -o market.csv"));
        folder.run(&format!("simulate {market} -o market.parquet"));
        assert_eq!(
            folder.run("inspect market.parquet --format csv"),
            folder.run("inspect market.csv --format csv")
        );
    }
}

#[test]
fn weights_written_as_parquet_are_holdings() {
    let folder = Folder::new();
    let volatility = |file: &str| {
        folder.run(&format!("optimize {FX} -o {file}"));
        folder.json(&format!("risk {FX} --holdings {file}"))["volatility"].as_f64().unwrap()
    };
    assert_eq!(volatility("weights.parquet"), volatility("weights.csv"));
}

/// Opening this device makes a new terminal.
#[test]
#[cfg(target_os = "linux")]
fn parquet_is_never_written_to_a_terminal() {
    let folder = Folder::new();
    let Ok(terminal) = std::fs::OpenOptions::new().read(true).write(true).open("/dev/ptmx") else {
        return;
    };
    for output in ["", "-o -", "-o /dev/stdout"] {
        let mut command = folder.command(&format!("optimize {FX} --format parquet {output}"));
        let ended = command.stdout(terminal.try_clone().unwrap()).output().unwrap();
        assert_eq!(ended.status.code(), Some(2), "{output}");
        assert!(String::from_utf8_lossy(&ended.stderr).contains("-o result.parquet"));
    }
}

/// Each file is tiny, and stands for far more than the process may hold.
#[test]
#[cfg(target_os = "linux")]
fn swollen_files_are_an_error_and_no_abort() {
    let folder = Folder::new();
    let fixtures = concat!(env!("CARGO_MANIFEST_DIR"), "/crates/io/tests/fixtures/columns");
    for name in ["swollen-page.parquet", "swollen-buffer.arrow"] {
        folder.write(name, std::fs::read(format!("{fixtures}/{name}")).unwrap());
    }
    let repeated = |rows: usize, padding: usize| {
        format!(
            r#"<office:document><!--{}--><spreadsheet><table><table-row number-rows-repeated="{rows}">
            <table-cell value-type="float" value="1" number-columns-repeated="1000"/>
            </table-row></table></spreadsheet></office:document>"#,
            " ".repeat(padding)
        )
    };
    folder.write("repeated.fods", repeated(1_000_000_000, 0));
    // This one is within the limits, at 198 MB.
    folder.write("padded.fods", repeated(99_000, 1_000_000));
    folder.write("spans.html", format!("<table>{}", "<tr><td colspan=1000><td>1".repeat(200_000)));
    folder.write("footer.parquet", b"PAR1\x15\0\xff\xff\xff\x7fPAR1");
    folder.write("message.arrows", b"\xff\xff\xff\xff\xff\xff\xff\x7f");

    for (name, word) in [
        ("swollen-page.parquet", "limit"),
        ("swollen-buffer.arrow", "limit"),
        ("repeated.fods", "limit"),
        ("padded.fods", "memory"),
        ("spans.html", "memory"),
        ("footer.parquet", "damaged"),
        ("message.arrows", "limit"),
    ] {
        let script = format!("ulimit -v 180000; exec \"$0\" inspect {name} --threads 1");
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(folder.path("")).args(["-c", &script, env!("CARGO_BIN_EXE_robfolio")]);
        let output = shell.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains(word), "{name}: {output:?}");
    }
}
