//! Files shaped as vendors shape them, all with the same closes. No setting is given.

use jiff::Zoned;
use jiff::tz::TimeZone;
use robfolio_io::Reader;

use crate::support::{file, weekdays};

const ROWS: usize = 30;

fn close(row: usize) -> f64 {
    100.0 + (row * row * 7 % 23) as f64 / 8.0 + 0.0625
}

fn times(label: &str) -> Vec<Zoned> {
    let times: Vec<_> = if label.starts_with("daily") {
        weekdays().take(ROWS).map(|day| day.at(0, 0, 0, 0)).collect()
    } else {
        let days = weekdays().skip(7).take(ROWS / 6);
        days.flat_map(|day| (9..15).map(move |hour| day.at(hour, 30, 0, 0))).collect()
    };
    times.into_iter().map(|time| time.to_zoned(TimeZone::UTC).unwrap()).collect()
}

fn line(shape: &str, row: usize, time: &Zoned) -> String {
    let (close, open) = (close(row), close(row.max(1) - 1) + 0.03125);
    let volume = [105.0, 980.0, 240.0, 770.0, 130.0][row % 5];
    let mut line = time.strftime(shape).to_string();
    for (key, value) in [
        ("{o}", open),
        ("{h}", open.max(close) + 0.25),
        ("{l}", open.min(close) - 0.25),
        ("{c}", close),
        ("{u}", close + 0.125),
        ("{v}", volume),
        ("{q}", volume / 64.0),
        ("{n}", (row + 10) as f64),
    ] {
        line = line.replace(key, &value.to_string());
        line = line.replace(&key.to_uppercase(), &value.to_string().replace('.', ","));
    }
    line + "\n"
}

/// Each label and its file.
pub fn files() -> impl Iterator<Item = (&'static str, String)> {
    include_str!("../fixtures/vendors.txt").split("=== ").skip(1).map(|block| {
        let mut shapes = block.lines();
        let (label, mut text) = (shapes.next().unwrap(), String::new());
        for shape in shapes {
            let times = times(label);
            let rows = times.iter().enumerate().map(|(row, time)| line(&shape[1..], row, time));
            match shape.as_bytes() {
                [b'>', ..] => text.extend(rows),
                [b'<', ..] if shape.contains('{') => text.extend(rows.rev()),
                _ => text.extend([shape, "\n"]),
            }
        }
        (label, text)
    })
}

#[test]
fn every_vendor_gives_the_same_closes() {
    let (mut faults, closes) = (Vec::new(), (0..ROWS).map(close).collect::<Vec<_>>());
    for (label, text) in files() {
        let spell = |time: &Zoned| time.datetime().to_string().replace("T00:00:00", "");
        let index: Vec<String> = times(label).iter().map(spell).collect();
        match Reader::new().read(&file(text)) {
            Err(error) => faults.push(format!("{label}: {error}")),
            Ok(data) => {
                let dates: Vec<_> = data.index.iter().flatten().map(ToString::to_string).collect();
                let values = data.values.col_as_slice(0);
                if data.assets.len() != 1 || values != closes || dates != index {
                    let (assets, file) = (&data.assets, &data.files[0]);
                    faults.push(format!("{label}: {assets:?}, {:?}, {file:?}", dates.first()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(files().count() > 60);
}
