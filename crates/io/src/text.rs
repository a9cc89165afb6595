//! Users' text in messages, on the terminal and in CSV.

use std::borrow::Cow;

use robfolio_core::internal::text::list;
use unicode_normalization::{UnicodeNormalization, is_nfc};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Control characters, and the invisible ones that break or reorder a line.
fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{feff}')
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

fn escape_where(text: &str, must_escape: impl Fn(usize, char) -> bool) -> Cow<'_, str> {
    if !text.char_indices().any(|(at, c)| must_escape(at, c)) {
        return text.into();
    }
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        if must_escape(at, c) { escaped.extend(c.escape_unicode()) } else { escaped.push(c) }
    }
    escaped.into()
}

/// The text with control characters (line ends too) spelled out, so that a terminal only shows it.
///
/// ```
/// assert_eq!(robfolio_io::printable("red\x1b[31m"), r"red\u{1b}[31m");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    escape_where(text, |_, c| is_unprintable(c))
}

/// The candidate that `word` is most likely a mistyping of, if any is near. Case is ignored.
///
/// ```
/// assert_eq!(robfolio_io::nearest("kghn", ["KETY", "KGHM"]), Some("KGHM"));
/// assert_eq!(robfolio_io::nearest("gold", ["KETY", "KGHM"]), None);
/// ```
#[doc(hidden)]
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = |text: &str| text.chars().take(64).collect::<String>().to_lowercase();
    let word = lower(word);
    let length = word.chars().count();
    let near = candidates.into_iter().filter_map(|candidate| {
        let other = lower(candidate);
        let edits = strsim::osa_distance(&word, &other);
        let is_typo = edits <= (length + 1) / 3;
        let is_part =
            length.min(other.len()) >= 3 && (other.contains(&word) || word.contains(&other));
        (is_typo || is_part).then_some((edits, candidate))
    });
    near.min_by_key(|&(edits, _)| edits).map(|(_, candidate)| candidate)
}

/// A name in Unicode's composed form. macOS and some databases write é as two characters, and the
/// name is the same.
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// What the spellings of a name share if they differ only in case, in blanks, in Unicode form or in
/// the width of their letters.
pub(crate) fn name_key(name: &str) -> String {
    let lower = name.nfkc().collect::<String>().to_lowercase();
    lower.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// "did you mean …?", or else the choices.
pub(crate) fn hint(word: &str, choices: &[String]) -> String {
    match nearest(word, choices.iter().map(String::as_str)) {
        Some(near) => format!("did you mean {}?", shown(near)),
        None => format!("the choices are {}", list(choices.iter().map(|name| shown(name)))),
    }
}

/// Printable text of at most `width` terminal columns. The middle goes, as names often differ last.
pub(crate) fn shorten(text: &str, width: usize) -> String {
    let text = printable(text);
    if text.width() <= width {
        return text.into_owned();
    }
    let head = bytes_that_fit(text.chars(), width.saturating_sub(1 + width / 3));
    let tail = bytes_that_fit(text.chars().rev(), width / 3);
    format!("{}…{}", &text[..head], &text[text.len() - tail..])
}

/// The length in bytes of as many of `chars` as fit in `room` terminal columns.
fn bytes_that_fit(chars: impl Iterator<Item = char>, mut room: usize) -> usize {
    let mut bytes = 0;
    for c in chars {
        let width = c.width().unwrap_or(0).max(1);
        if width > room {
            break;
        }
        room -= width;
        bytes += c.len_utf8();
    }
    bytes
}
/// A name or a cell as a message shows it.
pub(crate) fn shown(text: &str) -> String {
    shorten(text, 60)
}

fn is_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
}

/// Text that a spreadsheet will not run and a terminal will not obey. [`unescape_name`] undoes it.
pub(crate) fn escape_for_csv(text: &str) -> Cow<'_, str> {
    let escaped = escape_where(text, |at, c| {
        let is_outer = at == 0 || at + c.len_utf8() == text.len();
        is_unprintable(c) || (is_outer && c.is_whitespace()) || text[at..].starts_with("\\u{")
    });
    if is_formula(&escaped) { format!("'{escaped}").into() } else { escaped }
}

/// The name that a cell stands for.
pub(crate) fn unescape_name(cell: &str) -> String {
    let mut rest = cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell);
    let mut name = String::new();
    while let Some((before, after)) = rest.split_once("\\u{") {
        name.push_str(before);
        let digits = after.bytes().take(7).position(|byte| byte == b'}');
        let code = digits.and_then(|end| u32::from_str_radix(&after[..end], 16).ok());
        match digits.zip(code.and_then(char::from_u32)) {
            Some((end, c)) => {
                name.push(c);
                rest = &after[end + 1..];
            }
            None => {
                name.push_str("\\u{");
                rest = after;
            }
        }
    }
    name + rest
}
