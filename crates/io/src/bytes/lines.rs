//! Decoded lines of a stream, whatever ends them.

use std::borrow::Cow;
use std::io::{Cursor, Read};

use encoding_rs::{Encoding, UTF_8};
use encoding_rs_io::DecodeReaderBytesBuilder;
use memchr::{memchr, memchr3};

use super::encoding;
use crate::{Error, limits};

const CHUNK_BYTES: usize = 1 << 16;
/// How far a quoted field may run, over line ends, to its closing quote.
const QUOTE_REACH: usize = 4096;

/// A buffered reader of lines. UTF-16 is converted as it is read; a legacy code page is guessed at
/// the first line that is not UTF-8.
pub(crate) struct Lines {
    reader: Box<dyn Read>,
    name: String,
    buffer: Vec<u8>,
    /// Where the unread part of `buffer` begins.
    start: usize,
    ended: bool,
    next_number: usize,
    /// UTF-8 until the text shows otherwise.
    pub encoding: &'static Encoding,
}

impl Lines {
    pub fn new(reader: Box<dyn Read>, name: &str) -> Result<Self, Error> {
        let name = name.into();
        let buffer = Vec::new();
        let mut lines =
            Self { reader, name, buffer, start: 0, ended: false, next_number: 1, encoding: UTF_8 };
        lines.fill()?;
        if let Some(utf16) = encoding::utf16(&lines.buffer) {
            let whole = Cursor::new(std::mem::take(&mut lines.buffer)).chain(lines.reader);
            lines.reader =
                Box::new(DecodeReaderBytesBuilder::new().encoding(Some(utf16)).build(whole));
            lines.encoding = utf16;
            lines.fill()?;
        }
        // UTF-8's byte-order mark.
        if lines.buffer.starts_with(b"\xef\xbb\xbf") {
            lines.start = 3;
        }
        if lines.buffer.iter().take(256).any(|&byte| byte == 0) {
            return Err(Error::file(&lines.name, "it is not text; save it as CSV (UTF-8) or xlsx"));
        }
        Ok(lines)
    }

    /// The next line and its number from 1. Line ends inside quotes do not end it.
    pub fn next(&mut self) -> Result<Option<(usize, Cow<'_, str>)>, Error> {
        let (length, inner_lines) = loop {
            let rest = &self.buffer[self.start..];
            if rest.is_empty() && self.ended {
                return Ok(None);
            }
            if let Some(end) = line_end(rest, self.ended) {
                break end;
            }
            limits::LINE_BYTES.check(&self.name, rest.len().saturating_sub(QUOTE_REACH))?;
            self.fill()?;
        };
        limits::LINE_BYTES.check(&self.name, length)?;
        let rest = &self.buffer[self.start..];
        let (line, after) = rest.split_at(length);
        self.start += length + if after.starts_with(b"\r\n") { 2 } else { after.len().min(1) };
        let number = self.next_number;
        self.next_number += 1 + inner_lines;
        if let Ok(text) = str::from_utf8(line) {
            return Ok(Some((number, text.into())));
        }
        if self.encoding == UTF_8 {
            self.encoding = encoding::code_page(rest);
        }
        Ok(Some((number, self.encoding.decode_without_bom_handling(line).0)))
    }

    /// Drops what was used and at least doubles what was not, so that long lines take linear time.
    fn fill(&mut self) -> Result<(), Error> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let wanted = self.buffer.len().max(CHUNK_BYTES);
        self.buffer.reserve(wanted);
        let read = (&mut self.reader).take(wanted as u64).read_to_end(&mut self.buffer);
        self.ended = read.map_err(|cause| Error::read(&self.name, cause))? < wanted;
        Ok(())
    }
}

fn is_boundary(byte: u8) -> bool {
    matches!(byte, b',' | b';' | b'\t' | b'|' | b'\r' | b'\n')
}

/// The first line's length and the line ends quoted in it, unless more bytes are needed to tell.
fn line_end(bytes: &[u8], ended: bool) -> Option<(usize, usize)> {
    let mut at = 0;
    let mut inner_lines = 0;
    while let Some(offset) = memchr3(b'\n', b'\r', b'"', &bytes[at..]) {
        let found = at + offset;
        at = found + 1;
        if bytes[found] != b'"' {
            // A line end at the very end of the buffer may be the first half of CR LF.
            return (ended || at < bytes.len()).then_some((found, inner_lines));
        }
        // Only a quote at the start of a field opens a quoted field.
        if found == 0 || is_boundary(bytes[found - 1]) {
            let reach = match bytes.get(at..at + QUOTE_REACH) {
                Some(reach) => reach,
                None if ended => &bytes[at..],
                None => return None,
            };
            if let Some(length) = quoted_length(reach) {
                inner_lines += reach[..length].iter().filter(|&&byte| byte == b'\n').count();
                at += length + 1;
            }
        }
    }
    ended.then_some((bytes.len(), inner_lines))
}

/// The distance to the closing quote, if one ends a field. A stray quote thus swallows no rows.
fn quoted_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    loop {
        at += memchr(b'"', &bytes[at..])?;
        match bytes.get(at + 1) {
            Some(b'"') => at += 2,
            next => return next.is_none_or(|&byte| is_boundary(byte)).then_some(at),
        }
    }
}
