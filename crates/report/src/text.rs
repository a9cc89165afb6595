//! Cleaning, measuring, shortening and wrapping text.

use maud::{Markup, html};

/// Spells out the characters that XML forbids or that would reorder the text around them.
/// Escaping markup is left to maud.
pub(crate) fn clean(text: &str) -> String {
    let mut cleaned = String::with_capacity(text.len());
    for c in text.chars() {
        let is_directional = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || is_directional || matches!(c, '\u{fffe}' | '\u{ffff}') {
            cleaned.extend(c.escape_default());
        } else {
            cleaned.push(c);
        }
    }
    cleaned
}

/// Running text for a page, in which no line ends at the hyphen of a date or a name.
pub(crate) fn prose(text: &str) -> Markup {
    html! {
        @for (place, word) in clean(text).split(' ').enumerate() {
            @if place > 0 { " " }
            @if word.contains('-') && word.len() <= 24 { span { (word) } } @else { (word) }
        }
    }
}

/// A written number with a true minus sign, or with none if it was rounded to zero.
pub(crate) fn with_true_minus(number: String) -> String {
    let is_zero = !number.contains(|c| matches!(c, '1'..='9'));
    number.replace('-', if is_zero { "" } else { "−" })
}

/// The width of a character in ems. The reader's font is unknown, so these suit the widest of the
/// usual ones (Verdana, DejaVu Sans), and narrower fonts leave a little room.
fn width_in_ems(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | '\'' => 0.29,
        ' ' | '.' | ',' | ':' | ';' | '/' | '\\' | '|' | 'I' | 'J' => 0.34,
        'f' | 't' | 'r' | '-' | '(' | ')' | '[' | ']' | '!' => 0.41,
        'c' | 's' | 'z' | 'L' => 0.56,
        'm' | 'W' | '%' | '@' => 1.0,
        'w' | 'M' | '+' | '−' | '<' | '>' | '=' | '&' | '#' | '^' | '~' | '±' | '×' => 0.86,
        'D' | 'G' | 'H' | 'N' | 'O' | 'Q' | 'U' => 0.79,
        'A'..='Z' => 0.69,
        _ if c.is_ascii() => 0.64,
        '\u{1f000}'.. => 1.3,
        '\u{2000}'.. => 1.0,
        _ if c.is_uppercase() => 0.9,
        _ => 0.72,
    }
}

/// A generous estimate of the width of `text` in a font of that size.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    size * clean(text).chars().map(width_in_ems).sum::<f64>()
}

/// The width of the widest of `texts`.
pub(crate) fn widest(texts: impl IntoIterator<Item = impl AsRef<str>>, size: f64) -> f64 {
    texts.into_iter().map(|text| width(text.as_ref(), size)).fold(0.0, f64::max)
}

/// `text`, cut in the middle if it is wider than `room`: similar names often differ at the end.
pub(crate) fn shorten(text: &str, size: f64, room: f64) -> String {
    let text = clean(text);
    if width(&text, size) <= room + 1e-6 {
        return text;
    }
    let half = (room / size - width_in_ems('…')) / 2.0;
    let fits = |used: &mut f64, c: char| {
        *used += width_in_ems(c);
        (*used <= half).then_some(c)
    };
    let tail: Vec<char> = text.chars().rev().scan(0.0, fits).collect();
    text.chars().scan(0.0, fits).chain(['…']).chain(tail.into_iter().rev()).collect()
}

/// `text` in lines no wider than `room`.
pub(crate) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ').filter(|word| !word.is_empty()) {
        let word = shorten(word, size, room);
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}"), size) <= room => {
                line.push(' ');
                line.push_str(&word);
            }
            _ => lines.push(word),
        }
    }
    lines
}
