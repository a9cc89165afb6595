//! Which encoding text is in.

use encoding_rs::{EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, UTF_16BE, UTF_16LE};
use encoding_rs::{WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::cell::words::role;

/// UTF-16, by its byte-order mark or by the zero that goes with each ASCII character.
pub(super) fn utf16(start: &[u8]) -> Option<&'static Encoding> {
    let start = &start[..start.len().min(4096)];
    let zeros = |first| start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros(0);
    let odd = zeros(1);
    match start {
        [0xff, 0xfe, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] => Some(UTF_16BE),
        _ if odd > start.len() / 4 && even <= odd / 8 => Some(UTF_16LE),
        _ if even > start.len() / 4 && odd <= even / 8 => Some(UTF_16BE),
        _ => None,
    }
}

/// The likeliest code page of text that is not UTF-8.
///
/// A known column name settles it. Failing that, lines that end in a lone CR are a Macintosh's,
/// words made only of high bytes are Cyrillic, and bytes that are Polish letters but western
/// symbols, next to a letter, are Central European.
pub(super) fn code_page(bytes: &[u8]) -> &'static Encoding {
    let bytes = &bytes[..bytes.len().min(1 << 14)];
    let spells_a_column = |page: &&'static Encoding| {
        let (text, _) = page.decode_without_bom_handling(bytes);
        let mut cells = text.split([',', ';', '\t', '|', '\r', '\n']);
        cells.any(|cell| {
            !cell.bytes().any(|byte| byte.is_ascii_alphabetic())
                && !cell.is_ascii()
                && role(cell).is_some()
        })
    };
    if let Some(page) = [WINDOWS_1251, GBK, SHIFT_JIS, EUC_KR].into_iter().find(spells_a_column) {
        return page;
    }
    // Its small accented letters lie where Windows has mostly punctuation, and the reverse.
    let has_mac_letter = bytes
        .windows(2)
        .any(|pair| pair[0].is_ascii_alphabetic() && (0x87..0xa0).contains(&pair[1]));
    let has_windows_letter = bytes.iter().any(|byte| matches!(byte, 0xb3 | 0xb9 | 0xe0..));
    if has_mac_letter && !has_windows_letter && bytes.contains(&b'\r') && !bytes.contains(&b'\n') {
        return MACINTOSH;
    }
    if bytes.windows(3).any(|run| run.iter().all(|&byte| byte >= 0xc0)) {
        return WINDOWS_1251;
    }
    let is_polish = |byte: u8| {
        matches!(byte, 0x8c | 0x8f | 0x9c | 0x9f | 0xa3 | 0xa5 | 0xaf | 0xb3 | 0xb9 | 0xbf)
    };
    let is_central = bytes.windows(2).any(|pair| {
        (is_polish(pair[0]) && pair[1].is_ascii_alphabetic())
            || (pair[0].is_ascii_lowercase() && is_polish(pair[1]))
    });
    let has_polish_syllable =
        [&b"\xeaci"[..], b"\xeab", b"\xead", b"\xeag", b"\xeak", b"\xf1sk", b"\xf1cz"]
            .iter()
            .any(|part| memchr::memmem::find(bytes, part).is_some());
    if is_central || has_polish_syllable { WINDOWS_1250 } else { WINDOWS_1252 }
}
