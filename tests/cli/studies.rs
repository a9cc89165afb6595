//! Studies run whole, and in parts that are merged.

use crate::support::{FX, Folder};

const STUDIES: [&str; 4] = [
    "random-portfolios --size 3 --portfolios 4 --window 100 --every 50 -e sample,ogk",
    "exceedance --samples 4 --max-risk 0.006,0.01 --resamples 20",
    "utility --samples 4 --risk-aversion 10 --resamples 20",
    "contamination --samples 4 --sample-size 50 --shares 0.1 -e sample,mcd",
];

#[test]
fn parts_merge_to_the_bytes_of_the_whole() {
    for study in STUDIES {
        let (folder, line) = (Folder::new(), format!("study {study} {FX} --seed 5"));
        folder.run(&format!("{line} --range 0..1 -o a.json"));
        folder.run(&format!("{line} --range 1..4 -o b.json"));
        for format in ["table", "csv", "json"] {
            assert_eq!(
                folder.run(&format!("merge b.json a.json --format {format}")),
                folder.run(&format!("{line} --format {format}")),
            );
        }
    }
}

#[test]
fn parts_that_do_not_make_one_whole_are_refused() {
    let (folder, line) = (Folder::new(), "study utility --samples 4 --resamples 20");
    folder.run("simulate -o p.csv");
    folder.run(&format!("{line} p.csv --range 0..2 -o a.json"));
    folder.refuses("merge a.json", 1, &["missing"]);
    folder.refuses("merge a.json a.json", 1, &["replication"]);
    for (change, word) in [("--seed 1", "--seed"), ("--sample-size 90", "--sample-size")] {
        folder.run(&format!("{line} p.csv --range 2..4 {change} -o b.json"));
        folder.refuses("merge a.json b.json", 1, &["b.json", word]);
    }
    folder.run("simulate --seed 1 -o p.csv");
    folder.run(&format!("{line} p.csv --range 2..4 -o b.json"));
    folder.refuses("merge a.json b.json", 1, &["its data"]);
    folder.refuses("merge p.csv", 1, &["p.csv", "not a part"]);
}
