//! Numbers as people write them.
//!
//! Three parsers are tried in turn, from the fastest to the most forgiving: a short plain number,
//! any plain float, and a number with separators, a currency or other decoration.

use super::digits::is_digits;

/// What stands between the whole part of a number and its fraction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DecimalMark {
    /// `1,234.5`.
    Point,
    /// `1.234,5`.
    Comma,
}

/// What a field holds, read as a number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Value {
    Plain(f64),
    /// As written before the percent sign.
    Percent(f64),
    Missing,
    Unreadable,
}

const MISSING: [&str; 33] = [
    "na", "n/a", "n.a.", "n.a", "nan", "-nan", "null", "none", "nil", "nd", "n/d", "n.d.", "b/d",
    "b.d.", "bd", "brak", "k.a.", "missing", "<na>", "\\n", "?", "#na", "#nv", "#n/d", "#n/d!",
    "#н/д", "н/д", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!",
];
const CURRENCY_SIGNS: &str = "$€£¥₹₽₩₺₪฿₿₴¢￥円元원";
const CURRENCY_WORDS: [&str; 42] = [
    "US$", "AU$", "CA$", "HK$", "NZ$", "NT$", "A$", "C$", "R$", "S$", "USD", "EUR", "GBP", "GBX",
    "GBp", "CHF", "JPY", "CNY", "CAD", "AUD", "NZD", "HKD", "PLN", "CZK", "HUF", "SEK", "NOK",
    "DKK", "INR", "BRL", "RUB", "ZAR", "zł", "zl", "Kč", "Ft", "kr.", "kr", "Fr.", "Rs.", "Rs",
    "руб.",
];

#[inline]
pub(crate) fn parse(field: &str, mark: DecimalMark) -> Value {
    parse_short(field.as_bytes(), mark).map_or_else(|| parse_long(field, mark), Value::Plain)
}

/// The fastest path: digits and at most one mark, in the lowest `length` bytes of a `word`. All
/// bytes are worked on at once, so no branch depends on the length or on where the mark is.
#[inline]
pub(crate) fn parse_word(word: u64, length: usize, mark: DecimalMark) -> Option<f64> {
    const EACH: u64 = 0x0101_0101_0101_0101;
    const POWERS: [f64; 8] = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];
    if !(2..=8).contains(&length) {
        return None;
    }
    let mark = if mark == DecimalMark::Point { b'.' } else { b',' };
    // Each digit becomes its value, and leading zeros push out what follows the field.
    let mut digits = (word ^ (EACH * u64::from(b'0'))) << (64 - 8 * length);
    // The top bit of each byte that is over 9.
    let others = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let mut decimals = 0;
    if others != 0 {
        let place = others.trailing_zeros() / 8;
        if others & (others - 1) != 0 || (digits >> (8 * place)) as u8 != mark ^ b'0' {
            return None;
        }
        // The whole part moves up by one byte, over the mark.
        let whole = (1 << (8 * place)) - 1;
        digits = (digits & whole) << 8 | digits & !(whole << 8 | 0xff);
        decimals = 7 - place as usize;
    }
    // Neighbouring digits are joined into pairs, those into fours, and those into the number.
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_ffff_0000_ffff;
    let number = fours.wrapping_mul(10_000 << 32 | 1) >> 32;
    Some(f64::from(number as i32) / POWERS[decimals])
}

/// The fast path, for up to 15 characters of digits and the mark, as most cells are. The digits and
/// the power of ten are both exact as floats, so their quotient is correctly rounded.
#[inline]
fn parse_short(bytes: &[u8], mark: DecimalMark) -> Option<f64> {
    const POWERS: [f64; 15] =
        [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14];
    let mark = if mark == DecimalMark::Point { b'.' } else { b',' };
    if bytes.len() > POWERS.len() {
        return None;
    }
    let mut digits = 0_i64;
    let mut marks = 0;
    let mut decimals = 0;
    let mut is_plain = true;
    // No early exit: the loop is branch-free, and validity is checked once at the end.
    for &byte in bytes {
        let digit = byte.wrapping_sub(b'0');
        digits = if digit < 10 { 10 * digits + i64::from(digit) } else { digits };
        decimals += marks;
        marks += usize::from(byte == mark);
        is_plain &= (digit < 10) | (byte == mark);
    }
    (is_plain && marks <= 1 && bytes.len() > marks).then(|| digits as f64 / POWERS[decimals])
}

fn parse_long(field: &str, mark: DecimalMark) -> Value {
    let ends_in_digit = field.as_bytes().last().is_some_and(u8::is_ascii_digit);
    let quick = match mark {
        DecimalMark::Point if ends_in_digit => finite(field.as_bytes()),
        DecimalMark::Comma if ends_in_digit => plain_with_comma(field.as_bytes()),
        _ => None,
    };
    quick.map_or_else(|| parse_decorated(field, mark), Value::Plain)
}

fn finite(bytes: &[u8]) -> Option<f64> {
    fast_float2::parse(bytes).ok().filter(|value: &f64| value.is_finite())
}

fn plain_with_comma(bytes: &[u8]) -> Option<f64> {
    let mut buffer = [0; 32];
    let copy = buffer.get_mut(..bytes.len())?;
    // A point may separate thousands, but never in a number with an exponent.
    if bytes.contains(&b'.') && !bytes.contains(&b'e') {
        return None;
    }
    for (to, &from) in copy.iter_mut().zip(bytes) {
        *to = if from == b',' { b'.' } else { from };
    }
    finite(copy)
}

fn is_missing(field: &str) -> bool {
    let bare = without_currency(field);
    // "$ -" is an accountant's blank, but "USD" alone is a name.
    if !bare.is_empty() && bare.chars().all(|c| matches!(c, '-' | '–' | '—' | '−' | '.' | '…'))
    {
        return true;
    }
    if field.len() > 32 {
        return false;
    }
    let lower = field.to_lowercase();
    MISSING.contains(&lower.as_str()) || lower.starts_with("#n/a")
}

/// Whether a header's cell is a currency or another unit, rather than a name.
pub(crate) fn is_unit(field: &str) -> bool {
    field.starts_with(['(', '[']) || field == "%" || without_currency(field).is_empty()
}

fn without_currency(text: &str) -> &str {
    let words = if text.contains(char::is_alphabetic) { &CURRENCY_WORDS[..] } else { &[] };
    let worded =
        words.iter().find_map(|word| text.strip_prefix(word).or_else(|| text.strip_suffix(word)));
    worded
        .unwrap_or_else(|| {
            text.trim_matches(|c: char| !c.is_ascii_digit() && CURRENCY_SIGNS.contains(c))
        })
        .trim()
}

/// A number with thousands separators, a currency, a percent sign or an accountant's brackets.
fn parse_decorated(field: &str, mark: DecimalMark) -> Value {
    if field.is_empty() || (!field.ends_with(|c: char| c.is_ascii_digit()) && is_missing(field)) {
        return Value::Missing;
    }
    if field.len() > 400 || is_plainly_a_date(field) {
        return Value::Unreadable;
    }
    let ascii: String = field.chars().map(to_ascii).collect();
    let text = ascii.strip_prefix('\'').unwrap_or(&ascii);
    // The sign may stand outside the currency or inside it, as in -$5 and $-5, but not both.
    let (outer, text) = split_sign(text);
    let percent = text.strip_suffix('%').map(str::trim_end);
    let (inner, text) = split_sign(percent.unwrap_or_else(|| without_currency(text)));
    let size = parse_grouped(text, mark).filter(|_| outer.is_none() || inner.is_none());
    match size.map(|size| outer.or(inner).unwrap_or(1.0) * size) {
        Some(value) if percent.is_some() => Value::Percent(value),
        Some(value) => Value::Plain(value),
        None => Value::Unreadable,
    }
}

fn is_plainly_a_date(field: &str) -> bool {
    matches!(field.as_bytes(), [b'0'..=b'9', _, _, b'0'..=b'9', b'-', _, _, b'-', ..])
        || field.contains([':', '/'])
}

/// The ASCII character that a typographic or full-width one stands for.
fn to_ascii(c: char) -> char {
    match c {
        '−' | '–' => '-',
        '’' => '\'',
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ if c.is_whitespace() && !c.is_control() => ' ',
        _ => c,
    }
}

/// The sign, if one is written, and the rest. Brackets and a trailing minus are accountants' forms.
fn split_sign(text: &str) -> (Option<f64>, &str) {
    let bracketed = text.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
    let negative = bracketed.or_else(|| text.strip_prefix('-')).or_else(|| text.strip_suffix('-'));
    if let Some(rest) = negative {
        (Some(-1.0), rest.trim())
    } else if let Some(rest) = text.strip_prefix('+') {
        (Some(1.0), rest.trim())
    } else {
        (None, text)
    }
}

/// The value of an unsigned number whose thousands, if separated, are separated in the right
/// places.
fn parse_grouped(text: &str, mark: DecimalMark) -> Option<f64> {
    let (decimal, other) = if mark == DecimalMark::Point { ('.', ',') } else { (',', '.') };
    let (integer, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let Some(separator) = integer.chars().find(|&c| c == other || c == ' ' || c == '\'') else {
        let is_bare = text.starts_with(|c: char| c.is_ascii_digit() || c == decimal);
        return finite(text.replacen(decimal, ".", 1).as_bytes()).filter(|_| is_bare);
    };
    let groups: Vec<&str> = integer.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else { return None };
    // Groups of two are Indian: 12,34,567.
    let is_regular = groups.iter().all(|group| is_digits(group))
        && first.len() <= 3
        && !first.starts_with('0')
        && middle.iter().all(|group| matches!(group.len(), 2 | 3))
        && last.len() == 3;
    finite(format!("{}.{fraction}", groups.concat()).as_bytes()).filter(|_| is_regular)
}

/// What the fields seen so far say about the decimal mark.
#[derive(Debug, Default)]
pub(crate) struct DecimalVotes {
    point: usize,
    comma: usize,
    /// A field such as `1,234`, whose value depends on the mark.
    pub doubtful: Option<String>,
    /// Some whole number from 100 to 999 was seen, beside which 1,234 is likely a larger one.
    pub hundreds: bool,
}

impl DecimalVotes {
    /// Counts a vote for the mark under which alone `field` is a number.
    pub fn add(&mut self, field: &str) {
        // A shortcut for speed: prices with three decimals are all doubtful, so a whole file of
        // them may come through here.
        if let [b'1'..=b'9', rest @ .., b'.' | b',', a, b, c] = field.as_bytes()
            && self.doubtful.is_some()
            && rest.len() < 3
            && rest.iter().chain([a, b, c]).all(u8::is_ascii_digit)
        {
            return;
        }
        if !field.contains(['.', ',']) {
            self.hundreds |= field.len() == 3 && is_digits(field);
            return;
        }
        match (parse(field, DecimalMark::Point), parse(field, DecimalMark::Comma)) {
            (point, comma) if point == comma => {}
            (_, Value::Unreadable) => self.point += 1,
            (Value::Unreadable, _) => self.comma += 1,
            _ => _ = self.doubtful.get_or_insert_with(|| field.into()),
        }
    }

    pub fn count(&self) -> usize {
        self.point + self.comma
    }

    pub fn winner(&self) -> Option<DecimalMark> {
        if self.count() == 0 {
            None
        } else if self.comma > self.point {
            Some(DecimalMark::Comma)
        } else {
            Some(DecimalMark::Point)
        }
    }
}
