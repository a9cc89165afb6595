//! The bytes of a file of columns, none of whose offsets and sizes is trusted.

use std::io::{Read, Seek, SeekFrom};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::bytes::codec::Codec;
use crate::store::Store;
use crate::{Error, limits};

/// Free memory is checked each time that this much more has been asked for.
const BYTES_PER_CHECK: u64 = 4 << 20;

/// A file, and how much one reading of it has unpacked. Clones share that count.
#[derive(Clone)]
pub(super) struct Input {
    pub name: Arc<str>,
    store: Store,
    unpacked: Arc<AtomicU64>,
}

impl Input {
    pub fn new(store: Store, name: &str) -> Self {
        Self { name: name.into(), store, unpacked: Arc::default() }
    }

    /// The same file, for another reading.
    pub fn anew(&self) -> Self {
        Self { unpacked: Arc::default(), ..self.clone() }
    }

    pub fn length(&self) -> u64 {
        self.store.length
    }

    pub fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        Error::damaged(&self.name, cause)
    }

    /// Counts `bytes` that are about to be allocated, perhaps by a decoder that would abort if the
    /// system refused them.
    pub fn allow(&self, bytes: u64) -> Result<(), Error> {
        let limit = limits::FILE_BYTES.unpacked(self.length());
        if bytes > limit.most {
            return Err(limit.exceeded(&self.name));
        }
        let before = self.unpacked.fetch_add(bytes, Ordering::Relaxed);
        if before + bytes > limit.most {
            return Err(limit.exceeded(&self.name));
        }
        if (before + bytes) / BYTES_PER_CHECK > before / BYTES_PER_CHECK {
            limits::check_memory(bytes + 4 * BYTES_PER_CHECK)?;
        }
        Ok(())
    }

    pub fn read(&self, start: u64, length: u64) -> Result<Vec<u8>, Error> {
        if start.checked_add(length).is_none_or(|end| end > self.length()) {
            return Err(self.damaged("a part lies beyond its end"));
        }
        let mut bytes = self.zeros(length)?;
        let mut store = self.store.clone();
        let read = store.seek(SeekFrom::Start(start)).and_then(|_| store.read_exact(&mut bytes));
        read.map_err(|cause| Error::read(&self.name, cause))?;
        Ok(bytes)
    }

    /// `plain`, and after it what `packed` unpacks to, which together are said to have `length`.
    pub fn unpack(
        &self,
        codec: Codec,
        plain: &[u8],
        packed: &[u8],
        length: u64,
    ) -> Result<Vec<u8>, Error> {
        let broken = || self.damaged("a compressed block is broken");
        let mut bytes = self.zeros(length)?;
        let (start, rest) = bytes.split_at_mut_checked(plain.len()).ok_or_else(broken)?;
        start.copy_from_slice(plain);
        if !rest.is_empty() {
            codec.unpack(packed, rest).ok_or_else(broken)?;
        }
        Ok(bytes)
    }

    fn zeros(&self, length: u64) -> Result<Vec<u8>, Error> {
        if length > limits::BLOCK_BYTES.most {
            return Err(limits::BLOCK_BYTES.exceeded(&self.name));
        }
        self.allow(length)?;
        Ok(vec![0; length as usize])
    }
}
