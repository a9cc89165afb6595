//! Bytes that can be read more than once.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use crate::Error;
use crate::limits::{self, SizeLimit};

/// Longer streams go to a temporary file.
const KEPT_IN_MEMORY: u64 = 16 << 20;

/// A cursor over shared bytes. Each clone has its own position.
#[derive(Clone)]
pub(crate) struct Store {
    content: Arc<Content>,
    pub length: u64,
    position: u64,
}

enum Content {
    Memory(Vec<u8>),
    File(Mutex<File>),
}

impl Store {
    pub fn memory(bytes: Vec<u8>) -> Self {
        Self { length: bytes.len() as u64, content: Arc::new(Content::Memory(bytes)), position: 0 }
    }

    pub fn file(file: File, length: u64) -> Self {
        Self { content: Arc::new(Content::File(Mutex::new(file))), length, position: 0 }
    }

    /// Copies a stream that can be read only once: to memory if it is short, and otherwise to a
    /// temporary file.
    pub fn keep(reader: &mut dyn Read, name: &str, limit: SizeLimit) -> Result<Self, Error> {
        let mut reader = Capped::new(reader, name, limit);
        let mut copy = || {
            let mut start = Vec::new();
            let length = (&mut reader).take(KEPT_IN_MEMORY).read_to_end(&mut start)?;
            if (length as u64) < KEPT_IN_MEMORY {
                return Ok(Self::memory(start));
            }
            // Before filling the disk, refuse a stream whose start is plainly no table.
            // Only HTML and XML need no line ends.
            if memchr::memchr3(b'\n', b'\r', b'<', &start).is_none() {
                return Err(io::Error::other(limits::LINE_BYTES.exceeded(name)));
            }
            if !start.iter().any(u8::is_ascii_digit) {
                return Err(io::Error::other(Error::file(
                    name,
                    "it has no numbers in its first 16 MB; is it the right input?",
                )));
            }
            let mut file = tempfile::tempfile()?;
            file.write_all(&start)?;
            let rest = io::copy(&mut reader, &mut file)?;
            Ok(Self::file(file, KEPT_IN_MEMORY + rest))
        };
        copy().map_err(|cause| Error::read(name, cause))
    }
}

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.length)
    }
}

impl Read for Store {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &*self.content {
            Content::Memory(bytes) => {
                (&bytes[self.position.min(self.length) as usize..]).read(buffer)?
            }
            Content::File(file) => {
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                file.seek(SeekFrom::Start(self.position))?;
                file.read(buffer)?
            }
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Store {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.length.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A reader that fails once it has given more than a limit.
pub(crate) struct Capped<R> {
    reader: R,
    name: String,
    limit: SizeLimit,
    given: u64,
}

impl<R> Capped<R> {
    pub fn new(reader: R, name: &str, limit: SizeLimit) -> Self {
        Self { reader, name: name.into(), limit, given: 0 }
    }
}

impl<R: Read> Read for Capped<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(buffer)?;
        self.given += count as u64;
        if self.given > self.limit.most {
            return Err(io::Error::other(self.limit.exceeded(&self.name)));
        }
        Ok(count)
    }
}
