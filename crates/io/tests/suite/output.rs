//! Tables, and the files that they go to.

use std::{fs, io};

use robfolio_io::{Cell, Destination, Format, Source, Table};

use crate::support::*;

#[test]
fn names_stay_text() {
    let mut table = Table::new(["asset", "x"]);
    for name in ["=1+1", "@a", "-a", "a;=b", "red\x1b[31m", "two\nlines", "\t=1"] {
        table.push([name.into(), Cell::Number(-1.5)]);
    }
    let names = ["'=1+1", "'@a", "'-a", "\"a;=b\"", r"red\u{1b}[31m", r"two\u{a}lines", r"\u{9}=1"];
    assert_eq!(table.to_csv(), format!("asset,x\n{},-1.5\n", names.join(",-1.5\n")));
    let shown = table.to_string();
    assert!(!shown.contains(['\x1b', '\t']) && shown.lines().count() == 9, "{shown}");
    refused("date,red\x1b[31m\n2021-01-13,0\n", &[r"red\u{1b}[31m"]);
}

#[test]
fn the_terminal_gets_aligned_blocks() {
    let mut table = Table::new(["name", "w"]).format(1, Format::Percent(1));
    table.push(["東京".into(), (-1e-9).into()]);
    table.push(["x".into(), f64::NAN.into()]);
    assert_eq!(table.to_string(), "name     w\n----  ----\n東京  0.0%\nx\n");
    let mut wide = Table::new((0..40).map(|column| format!("asset{column}")));
    wide.push((0..40).map(|column| Cell::from(f64::from(column))));
    let text = wide.to_string();
    assert!(text.lines().all(|line| line.len() <= 100) && text.contains("asset39"), "{text}");
}

#[test]
fn a_failed_write_leaves_the_old_file_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.csv");
    let destination = Destination::new(&path, &[]).unwrap();
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    destination.write("old").unwrap();
    let failed =
        destination.write_with(|to| to.write_all(&[0; 100_000]).and(Err(io::Error::other("full"))));
    mentions(failed.unwrap_err(), &["out.csv", "full"]);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    mentions(Destination::new(folder.path(), &[]).unwrap_err(), &["folder"]);
    mentions(
        Destination::new(folder.path().join("no/out.csv"), &[]).unwrap_err(),
        &["does not exist"],
    );
}

#[test]
fn an_input_is_never_overwritten_under_any_name() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("in.csv");
    fs::write(&input, "data").unwrap();
    let mut names = vec![input.clone(), folder.path().join("./in.csv")];
    if cfg!(unix) {
        names.extend(["hard", "soft"].map(|name| folder.path().join(name)));
        fs::hard_link(&input, &names[2]).unwrap();
        #[cfg(unix)]
        std::os::unix::fs::symlink(&input, &names[3]).unwrap();
    }
    for name in names {
        for source in [&input, folder.path()] {
            mentions(
                Destination::new(&name, &[Source::path(source)]).unwrap_err(),
                &["is an input"],
            );
        }
    }
}
