//! What the path says of a file that is one part of a table, as in
//! `prices/ticker=KGHM/year=2021/part-0.parquet`.

use std::path::Path;

use crate::Source;
use crate::source::is_partition;

/// Keys that split one asset's history.
const CALENDAR_KEYS: [&str; 9] =
    ["year", "quarter", "month", "week", "day", "date", "dt", "hour", "yyyymm"];

fn folders(path: &str) -> impl Iterator<Item = &str> {
    Path::new(path).iter().rev().skip(1).map_while(|folder| folder.to_str())
}

/// The keys and values in the names of the file's folders, the innermost first.
pub(super) fn keys(path: &str) -> Vec<(String, String)> {
    let pairs = folders(path).take_while(|name| is_partition(name));
    let pairs = pairs.filter_map(|name| name.split_once('='));
    let value =
        |text| if text == "__HIVE_DEFAULT_PARTITION__" { String::new() } else { decode(text) };
    pairs.map(|(key, text)| (decode(key), value(text))).collect()
}

/// The name of an asset that the file does not name. A part's own name is only its number, so its
/// folders name it.
pub(crate) fn stem(source: &Source) -> String {
    let keys = keys(&source.name);
    let own = source.stem();
    let is_numbered = |start| {
        own.strip_prefix(start).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    };
    let is_hash =
        own.len() >= 8 && own.bytes().all(|byte| byte.is_ascii_hexdigit() || byte == b'-');
    let is_part = ["part-", "part.", "data_"].into_iter().any(is_numbered)
        || (!keys.is_empty() && (is_hash || own == "0" || own == "data"));
    if !is_part {
        return own.into();
    }
    let is_calendar = |key: &str| CALENDAR_KEYS.iter().any(|known| key.eq_ignore_ascii_case(known));
    if let Some((_, value)) = keys.iter().find(|(key, _)| !is_calendar(key)) {
        return value.clone();
    }
    match folders(&source.name).nth(keys.len()) {
        Some(table) if !table.starts_with(['.', '/']) => Source::path(table).stem().into(),
        _ => "data".into(),
    }
}

/// Undoes the percent escapes of a folder's name.
fn decode(text: &str) -> String {
    let mut bytes = Vec::new();
    let mut at = 0;
    while let Some(&byte) = text.as_bytes().get(at) {
        let digits = text.get(at + 1..at + 3).filter(|_| byte == b'%');
        let escaped = digits.and_then(|digits| u8::from_str_radix(digits, 16).ok());
        bytes.push(escaped.unwrap_or(byte));
        at += if escaped.is_some() { 3 } else { 1 };
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
