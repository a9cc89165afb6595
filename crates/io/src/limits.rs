//! How much input is read before it is refused. `docs/formats.md` and `docs/data.md` state
//! the same figures.

use crate::Error;

/// A largest allowed count, and the words for what is counted.
#[derive(Clone, Copy)]
pub(crate) struct SizeLimit {
    pub most: u64,
    pub what: &'static str,
}

const fn limit(most: u64, what: &'static str) -> SizeLimit {
    SizeLimit { most, what }
}

pub(crate) const FILE_BYTES: SizeLimit = limit(8_000_000_000, "bytes in a file, once unpacked");
pub(crate) const LINE_BYTES: SizeLimit = limit(4_000_000, "bytes in a line");
pub(crate) const COLUMNS: SizeLimit = limit(50_000, "columns");
pub(crate) const ASSETS: SizeLimit = limit(50_000, "assets");
pub(crate) const IDLE_LINES: SizeLimit = limit(2_000_000, "empty lines or notes in a row");
pub(crate) const IDLE_BYTES: SizeLimit =
    limit(20_000_000, "bytes of empty lines or notes in a row");
pub(crate) const ROWS: SizeLimit = limit(50_000_000, "dates in a table");
pub(crate) const STREAMED_ROWS: SizeLimit = limit(500_000_000, "rows in a file");
pub(crate) const NAME_BYTES: SizeLimit = limit(1000, "bytes in an asset's name");
pub(crate) const CELLS: SizeLimit = limit(200_000_000, "cells (dates times assets)");
pub(crate) const WORKBOOK_BYTES: SizeLimit =
    limit(500_000_000, "bytes in a workbook, once unpacked");
pub(crate) const WORKBOOK_TEXT: SizeLimit =
    limit(50_000_000, "bytes of text or styles in a workbook");
pub(crate) const XLS_BYTES: SizeLimit = limit(100_000_000, "bytes in an xls workbook");
pub(crate) const SHEET_BYTES: SizeLimit = limit(200_000_000, "bytes of values in a sheet");
pub(crate) const STYLE_BYTES: SizeLimit =
    limit(1_000_000_000, "bytes of memory for the styles of a workbook");
pub(crate) const MARKUP_BYTES: SizeLimit = limit(500_000_000, "bytes of HTML or XML");
pub(crate) const XML_PIECE_BYTES: SizeLimit = limit(16_000_000, "bytes in one tag or text of XML");
pub(crate) const SHEETS: SizeLimit = limit(10_000, "sheets or tables");
pub(crate) const MERGED_RANGES: SizeLimit = limit(2_000_000, "ranges of merged cells");
pub(crate) const SCHEMA_BYTES: SizeLimit =
    limit(200_000_000, "bytes in the description of a file's columns");
pub(crate) const BLOCK_BYTES: SizeLimit =
    limit(1_000_000_000, "bytes in one page or buffer of a column");
pub(crate) const ARCHIVE_MEMBERS: SizeLimit = limit(200_000, "files in an archive");
pub(crate) const RESAMPLE_INDICES: SizeLimit = limit(50_000_000, "row indices");

impl SizeLimit {
    /// The limit on what `packed` bytes may unpack to. Prices compress by a factor of 3 to 30, and
    /// decompression bombs by about 1000.
    pub fn unpacked(self, packed: u64) -> Self {
        let most = packed.saturating_mul(200).max(64_000_000);
        let what = "bytes unpacked (64 MB, or 200 times the packed size)";
        if most < self.most { limit(most, what) } else { self }
    }

    #[inline]
    pub fn check(self, file: &str, count: usize) -> Result<(), Error> {
        if count as u64 > self.most { Err(self.exceeded(file)) } else { Ok(()) }
    }

    #[cold]
    pub fn exceeded(self, file: &str) -> Error {
        Error::Limit { file: file.into(), what: self.what, limit: self.most }
    }
}

/// Asks whether the system would give so many bytes now. It comes before code that allocates about
/// as much, and would abort if refused.
pub(crate) fn check_memory(bytes: u64) -> Result<(), Error> {
    let mut room = Vec::<u8>::new();
    let bytes = usize::try_from(bytes).map_err(|_| Error::Memory)?;
    room.try_reserve_exact(bytes).map_err(|_| Error::Memory)?;
    // Otherwise the optimiser may drop the allocation, and take it to have succeeded.
    std::hint::black_box(room);
    Ok(())
}

/// Appends, with an error in place of an abort when the system has no more memory to give.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) -> Result<(), Error> {
    if items.len() == items.capacity() {
        items.try_reserve(1).map_err(|_| Error::Memory)?;
    }
    items.push(item);
    Ok(())
}

/// Collects `items`, of which there are at most `count`, as [`push`] would.
pub(crate) fn collect<T>(count: usize, items: impl Iterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut collected = Vec::new();
    collected.try_reserve_exact(count).map_err(|_| Error::Memory)?;
    collected.extend(items);
    Ok(collected)
}
