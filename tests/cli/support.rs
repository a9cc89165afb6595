//! A folder to run the binary in.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

/// The first months of the example, for tests that need real data and little of it.
pub const FX: &str = "--example fx --assets USD,GBP,CHF,JPY --from 2014-06 --to 2015-06";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_robfolio"));
        command.current_dir(&self.0).args(shlex::split(line).unwrap());
        command
    }

    pub fn output(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// What a successful run prints.
    pub fn run(&self, line: &str) -> String {
        let output = self.output(line);
        assert!(output.status.success(), "{line}\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.run(&format!("{line} --format json"))).unwrap()
    }

    /// The run ends with `status`, prints no result, and its message has each of `words`.
    pub fn refuses(&self, line: &str, status: i32, words: &[&str]) {
        let output = self.output(line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(status), "{line}\n{message}");
        assert!(output.stdout.is_empty(), "{line}");
        for word in words {
            assert!(message.contains(word), "{line}\nno '{word}' in: {message}");
        }
    }
}

/// All numbers of a value, depth first.
pub fn numbers(value: &Value) -> Vec<f64> {
    match value {
        Value::Array(items) => items.iter().flat_map(numbers).collect(),
        other => vec![other.as_f64().unwrap_or_else(|| panic!("{other} is no number"))],
    }
}

pub fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no array"))
}

/// Equal but for `tolerance` times the largest wanted magnitude.
#[track_caller]
pub fn assert_close(got: &Value, want: &[f64], tolerance: f64) {
    let (got, scale) = (numbers(got), want.iter().fold(0.0, |most, x| x.abs().max(most)));
    let is_close = got.iter().zip(want).all(|(a, b)| (a - b).abs() <= tolerance * scale);
    assert!(got.len() == want.len() && is_close, "{got:?} is not {want:?}");
}

/// The words that an option accepts.
pub fn choices(option: &str) -> Vec<&'static str> {
    robfolio::app::Options::default().spec(option).unwrap().choices.clone()
}

/// A CSV of `rows` synthetic prices of A1 to A4 on weekdays. `change` gets each row's number and
/// prices, and may alter them; NaN is written as no quote.
pub fn prices(rows: usize, mut change: impl FnMut(usize, &mut [f64; 4])) -> String {
    let market = robfolio::simulate::Market::new().asset_count(4).periods(rows - 1);
    let prices = market.run().unwrap().prices().unwrap();
    let mut text = String::from("date,A1,A2,A3,A4\n");
    for (row, date) in prices.index.iter().enumerate() {
        let mut values = std::array::from_fn(|asset| prices.values[(row, asset)]);
        change(row, &mut values);
        let cells = values.map(|x| if x.is_nan() { String::new() } else { x.to_string() });
        text += &format!("{date},{}\n", cells.join(","));
    }
    text
}

/// A result's warnings, a line each.
pub fn warnings(result: &Value) -> String {
    let lines: Vec<&str> = items(&result["warnings"]).iter().filter_map(Value::as_str).collect();
    lines.join("\n")
}

#[track_caller]
pub fn assert_says(text: &str, words: &[&str]) {
    for word in words {
        assert!(text.contains(word), "no '{word}' in: {text}");
    }
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    (values.iter().map(|x| (x - centre).powi(2)).sum::<f64>() / (values.len() - 1) as f64).sqrt()
}
