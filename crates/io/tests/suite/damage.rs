//! Arbitrary and damaged bytes give a sound table or a printable error, and never a panic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::packages::WORKBOOKS;
use crate::soundness::check;
use crate::support::*;
use crate::{columns, pages, vendors};

const PIECES: [&str; 56] = [
    ",",
    ";",
    "\t",
    "|",
    " ",
    "\n",
    "\r",
    "\n\n",
    "\"",
    "\"\"",
    "=\"",
    "'",
    "#",
    "-",
    "+",
    ".",
    ":",
    "/",
    "%",
    "(",
    ")",
    "e",
    "T",
    "Z",
    "0",
    "1",
    "31",
    "99",
    "2021",
    "9999",
    "99999999999999999999",
    "1e308",
    "1e-320",
    "24:00",
    "+14:00",
    "2021-01-13",
    "Jan",
    "Q",
    "NA",
    "UTC",
    "PM",
    "−",
    "$",
    "İ",
    "1e-5",
    "sep=",
    "####",
    "date",
    "time",
    "close",
    "ticker",
    "é",
    "年",
    "\u{feff}",
    "\\u{",
    "\0",
];

/// A sound file with a few cuts, copies, insertions and changed bytes.
fn damaged(seeds: Vec<Vec<u8>>) -> impl Strategy<Value = Vec<u8>> {
    let edits = vec((0..8_u8, any::<Index>(), any::<u8>(), select(&PIECES[..])), 1..8);
    (select(seeds), edits).prop_map(|(mut bytes, edits)| {
        for (kind, at, byte, piece) in edits {
            let at = at.index(bytes.len() + 1);
            let end = bytes.len().min(at + usize::from(byte % 40));
            match kind {
                0 => drop(bytes.drain(at..end)),
                1 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
                2 => drop(bytes.splice(at..at, piece.bytes())),
                3 => drop(bytes.splice(at..end, piece.bytes())),
                4 if at < end => {
                    let old = bytes[at];
                    let swap =
                        |new: u8| if new == old { piece.as_bytes().to_vec() } else { vec![new] };
                    bytes = bytes.into_iter().flat_map(swap).collect();
                }
                _ => bytes[at..end].iter_mut().take(1).for_each(|old| *old = byte),
            }
        }
        bytes
    })
}

fn inputs() -> impl Strategy<Value = (Vec<u8>, u8)> {
    let cut =
        |text: &str, lines| text.split_inclusive('\n').take(lines).collect::<String>().into_bytes();
    let texts =
        vendors::files().flat_map(|(_, text)| [4, 12, 40].map(|lines| cut(&text, lines))).collect();
    let text = daily([1.5, 1.6, 1.7]);
    let packed = [gzip(&text), zip(&[("a.csv", text.as_bytes())]), utf16(&text, u16::to_le_bytes)];
    let markup = [pages::HTML, pages::SPREADSHEET].map(Vec::from);
    let bytes = prop_oneof![
        1 => vec(any::<u8>(), 0..200),
        4 => vec(select(&PIECES[..]), 0..60).prop_map(|pieces| pieces.concat().into_bytes()),
        10 => damaged(texts),
        1 => damaged(vec![include_bytes!("../fixtures/long-names.xls").into()]),
        2 => damaged(packed.into_iter().chain(WORKBOOKS.map(Vec::from)).collect()),
        2 => damaged(columns::fixtures("same-")),
        1 => damaged(markup.into()),
    ];
    (bytes, any::<u8>())
}

proptest! {
    #![proptest_config(seeded(4700))]

    #[test]
    fn no_bytes_panic_a_reader((bytes, choice) in inputs()) {
        check(&bytes, choice);
    }
}
