//! A line split into fields.

use crate::{Error, limits};

/// How lines are split.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Dialect {
    /// An ASCII character. A space stands for any run of blanks.
    pub separator: u8,
    /// Each line is quoted whole, as when a spreadsheet saves a CSV that it read as one column.
    pub wrapped: bool,
}

/// The fields of one line, unquoted and trimmed. It is reused from line to line.
#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    pub line: usize,
    text: String,
    /// Where each field starts and ends in `text`.
    bounds: Vec<(u32, u32)>,
}

impl Record {
    pub fn split(
        &mut self,
        file: &str,
        line: usize,
        text: &str,
        dialect: Dialect,
    ) -> Result<(), Error> {
        self.line = line;
        self.text.clear();
        self.bounds.clear();
        let inner = dialect.wrapped.then(|| text.trim().strip_prefix('"')?.strip_suffix('"'));
        if let Some(Some(inner)) = inner {
            self.split_quoted(&inner.replace("\"\"", "\""), dialect.separator);
        } else if dialect.separator == b' ' || memchr::memchr(b'"', text.as_bytes()).is_some() {
            self.split_quoted(text, dialect.separator);
        } else {
            self.split_plain(text, dialect.separator);
        }
        limits::COLUMNS.check(file, self.len())
    }

    fn split_plain(&mut self, text: &str, separator: u8) {
        self.text.push_str(text);
        let mut start = 0;
        // Finding the separators of 64 bytes at once, as a bit mask, avoids a branch misprediction
        // at the end of each field.
        for (block, bytes) in (0..).zip(text.as_bytes().chunks(64)) {
            let mut found = match_mask(bytes, separator);
            while found != 0 {
                let at = 64 * block + found.trailing_zeros();
                self.bounds.push((start, at));
                start = at + 1;
                found &= found - 1; // clears the lowest set bit
            }
        }
        self.bounds.push((start, text.len() as u32));
    }

    fn split_quoted(&mut self, text: &str, separator: u8) {
        let is_separator = |byte: u8| byte == separator || (separator == b' ' && byte == b'\t');
        let mut rest = if separator == b' ' { text.trim() } else { text };
        loop {
            let start = self.text.len() as u32;
            rest = if separator == b' ' { rest.trim_start() } else { rest.trim_start_matches(' ') };
            // Spreadsheets write ="007" to keep leading zeros.
            if let Some(inner) = rest.strip_prefix('"').or_else(|| rest.strip_prefix("=\"")) {
                rest = self.push_quoted(inner);
            }
            let end = rest.bytes().position(is_separator);
            self.text.push_str(&rest[..end.unwrap_or(rest.len())]);
            self.bounds.push((start, self.text.len() as u32));
            let Some(end) = end else { return };
            rest = &rest[end + 1..];
        }
    }

    /// Copies up to the closing quote and returns what follows it.
    fn push_quoted<'a>(&mut self, mut rest: &'a str) -> &'a str {
        while let Some((inside, after)) = rest.split_once('"') {
            self.text.push_str(inside);
            let Some(more) = after.strip_prefix('"') else { return after };
            self.text.push('"');
            rest = more;
        }
        rest
    }

    /// The number of fields, empty ones too.
    pub fn len(&self) -> usize {
        self.bounds.len()
    }

    /// The number of fields up to the last that is not empty.
    pub fn filled(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.get(column).is_empty()).map_or(0, |last| last + 1)
    }

    /// The eight bytes from a field's start, the first of them lowest, and the field's untrimmed
    /// length. `None` too near the end of the line.
    #[inline]
    pub fn word(&self, column: usize) -> Option<(u64, usize)> {
        let &(start, end) = self.bounds.get(column)?;
        let bytes = self.text.as_bytes().get(start as usize..)?.first_chunk()?;
        Some((u64::from_le_bytes(*bytes), (end - start) as usize))
    }

    /// A field; empty beyond the last.
    #[inline]
    pub fn get(&self, column: usize) -> &str {
        let Some(&(start, end)) = self.bounds.get(column) else { return "" };
        let field = &self.text[start as usize..end as usize];
        match field.as_bytes() {
            // Most fields have nothing to trim, which their end bytes show without decoding.
            [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => field,
            _ => field.trim_matches(|c: char| {
                c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{1a}')
            }),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.get(column))
    }
}

/// A bit for each of up to 64 bytes, set where it is `wanted`.
fn match_mask(bytes: &[u8], wanted: u8) -> u64 {
    let mut matches = [0; 64];
    for (is_match, &byte) in matches.iter_mut().zip(bytes) {
        *is_match = u8::from(byte == wanted);
    }
    // A portable movemask: the product gathers the lowest bits of eight bytes in its top byte.
    let gather =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    matches.as_chunks().0.iter().rev().fold(0, |mask, eight| mask << 8 | gather(eight))
}
