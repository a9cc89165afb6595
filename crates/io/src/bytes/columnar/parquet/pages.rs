//! The pages of one column chunk: unpacked, and checked before the decoder sizes anything by them.

use parquet::basic::Encoding;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::errors::ParquetError;

use super::delta;
use super::footer::Chunk;
use super::thrift::Struct;
use crate::Error;
use crate::bytes::columnar::input::Input;

// Fields of `PageHeader`.
const UNPACKED_SIZE: i64 = 2;
const PACKED_SIZE: i64 = 3;
const CHECKSUM: i64 = 4;
const DATA_HEADER: i64 = 5;
const DICTIONARY_HEADER: i64 = 7;
const DATA_HEADER_V2: i64 = 8;
/// The first field of each of those three.
const VALUE_COUNT: i64 = 1;

/// A header does not state its length. Most are this short, but statistics of text may be long.
const HEADER_LENGTHS: [u64; 3] = [256, 1 << 14, 1 << 24];
/// The most that the decoder takes for an entry of a dictionary.
const ENTRY_BYTES: u64 = 40;

pub(super) struct Pages {
    input: Input,
    /// What is left of the chunk.
    chunk: Chunk,
    /// Whether a data page begins with levels that tell its nulls.
    is_optional: bool,
}

impl Pages {
    pub fn new(input: Input, chunk: Chunk, is_optional: bool) -> Self {
        Self { input, chunk, is_optional }
    }

    fn broken(&self) -> Error {
        self.input.damaged("a page is broken")
    }

    fn advance(&mut self, length: u64) -> Result<(), Error> {
        self.chunk.length = self.chunk.length.checked_sub(length).ok_or_else(|| self.broken())?;
        self.chunk.start += length;
        Ok(())
    }

    fn read_page(&mut self) -> Result<Page, Error> {
        for length in HEADER_LENGTHS {
            let bytes = self.input.read(self.chunk.start, length.min(self.chunk.length))?;
            let mut rest = &bytes[..];
            if let Some(header) = Struct::take(&mut rest) {
                self.advance((bytes.len() - rest.len()) as u64)?;
                let content = self.read_content(header)?;
                let page = page(header, content).ok_or_else(|| self.broken())?;
                self.input.allow(self.decoding_bytes(&page).ok_or_else(|| self.broken())?)?;
                return Ok(page);
            }
        }
        Err(self.broken())
    }

    fn read_content(&mut self, header: Struct) -> Result<Vec<u8>, Error> {
        let packed_size = header.size(PACKED_SIZE).ok_or_else(|| self.broken())?;
        let unpacked_size = header.size(UNPACKED_SIZE).ok_or_else(|| self.broken())?;
        let stored = self.input.read(self.chunk.start, packed_size)?;
        self.advance(packed_size)?;
        if let Some(stated) = header.integer(CHECKSUM) {
            let mut checksum = flate2::Crc::new();
            checksum.update(&stored);
            if checksum.sum() != stated as u32 {
                return Err(self.input.damaged("a page's checksum is wrong"));
            }
        }
        // In version 2, the levels are never compressed, and the values need not be.
        let version_2 = header.child(DATA_HEADER_V2);
        let is_packed = version_2.and_then(|data| data.truth(7)).unwrap_or(true);
        let Some(codec) = self.chunk.codec.filter(|_| is_packed) else { return Ok(stored) };
        let level_bytes = |field| version_2.and_then(|data| data.size(field)).unwrap_or(0);
        let parts = stored.split_at_checked((level_bytes(5) + level_bytes(6)) as usize);
        let (levels, values) = parts.ok_or_else(|| self.broken())?;
        self.input.unpack(codec, levels, values, unpacked_size)
    }

    /// How much the decoder will allocate on the word of this page. `None` if it is broken.
    fn decoding_bytes(&self, page: &Page) -> Option<u64> {
        let content = &page.buffer()[..];
        let count = u64::from(page.num_values());
        let has_prefixes = match page.encoding() {
            // Each entry takes a bit or more.
            _ if page.is_dictionary_page() => {
                return (count <= 8 * content.len() as u64).then_some(ENTRY_BYTES * count);
            }
            Encoding::DELTA_BYTE_ARRAY => true,
            Encoding::DELTA_LENGTH_BYTE_ARRAY => false,
            _ => return Some(0),
        };
        let level_bytes = match *page {
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                def_levels_byte_len as usize + rep_levels_byte_len as usize
            }
            _ if !self.is_optional => 0,
            Page::DataPage { def_level_encoding: Encoding::RLE, .. } => {
                4 + u32::from_le_bytes(*content.first_chunk()?) as usize
            }
            _ => count.div_ceil(8) as usize,
        };
        // The lengths are walked one by one, so their number has to be within the limits first.
        self.input.allow(8 * count).ok()?;
        let mut values = content.get(level_bytes..)?;
        let prefix_bytes = if has_prefixes { delta::sum(&mut values, count)? } else { 0 };
        delta::sum(&mut values, count)?;
        Some(prefix_bytes)
    }
}

fn page(header: Struct, content: Vec<u8>) -> Option<Page> {
    let buf = content.into();
    let count = |about: Struct, field| u32::try_from(about.size(field)?).ok();
    if let Some(about) = header.child(DICTIONARY_HEADER) {
        let num_values = count(about, VALUE_COUNT)?;
        let encoding = encoding(about, 2)?;
        return Some(Page::DictionaryPage { buf, num_values, encoding, is_sorted: false });
    }
    if let Some(about) = header.child(DATA_HEADER_V2) {
        return Some(Page::DataPageV2 {
            buf,
            num_values: count(about, VALUE_COUNT)?,
            num_nulls: count(about, 2)?,
            num_rows: count(about, 3)?,
            encoding: encoding(about, 4)?,
            def_levels_byte_len: count(about, 5)?,
            rep_levels_byte_len: count(about, 6)?,
            is_compressed: false,
            statistics: None,
        });
    }
    let about = header.child(DATA_HEADER)?;
    Some(Page::DataPage {
        buf,
        num_values: count(about, VALUE_COUNT)?,
        encoding: encoding(about, 2)?,
        def_level_encoding: encoding(about, 3)?,
        rep_level_encoding: Encoding::RLE,
        statistics: None,
    })
}

#[expect(deprecated, reason = "old files have bit-packed levels")]
fn encoding(about: Struct, field: i64) -> Option<Encoding> {
    Some(match about.integer(field)? {
        0 => Encoding::PLAIN,
        2 => Encoding::PLAIN_DICTIONARY,
        3 => Encoding::RLE,
        4 => Encoding::BIT_PACKED,
        5 => Encoding::DELTA_BINARY_PACKED,
        6 => Encoding::DELTA_LENGTH_BYTE_ARRAY,
        7 => Encoding::DELTA_BYTE_ARRAY,
        8 => Encoding::RLE_DICTIONARY,
        9 => Encoding::BYTE_STREAM_SPLIT,
        _ => return None,
    })
}

impl Iterator for Pages {
    type Item = Result<Page, ParquetError>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>, ParquetError> {
        while self.chunk.length > 0 {
            let page = self.read_page().map_err(|error| ParquetError::External(error.into()))?;
            // The decoder would take an empty page for the end of the chunk.
            if page.is_dictionary_page() || page.num_values() > 0 {
                return Ok(Some(page));
            }
        }
        Ok(None)
    }

    // The decoder looks ahead only in nested columns and to skip rows, and is asked for neither.
    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>, ParquetError> {
        Err(ParquetError::General("pages are read in order".into()))
    }

    fn skip_next_page(&mut self) -> Result<(), ParquetError> {
        self.get_next_page().map(drop)
    }
}
