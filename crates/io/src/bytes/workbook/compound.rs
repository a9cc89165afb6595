//! The compound file that holds an xls workbook: a small file system of chained sectors.
//!
//! The format is Microsoft's Compound File Binary. Every size and link in it is checked, so a
//! damaged file gives `None`, and never more bytes than the file has.

/// Larger numbers mark the end of a chain, or a sector that is not in one.
const LAST_SECTOR: u32 = 0xffff_fffa;
/// Shorter streams are kept in small sectors, inside the root's stream.
const SMALL_STREAM_LIMIT: usize = 4096;

// Offsets in the file's header.
const SECTOR_SHIFT: usize = 30;
const TABLE_SECTOR_COUNT: usize = 44;
const DIRECTORY_START: usize = 48;
const SMALL_TABLE_START: usize = 60;
const TABLE_LIST_START: usize = 68;
const TABLE_LIST_IN_HEADER: std::ops::Range<usize> = 76..512;

// The size of a directory entry, and offsets in it. The first entry is the root's.
const ENTRY_SIZE: usize = 128;
const ENTRY_START: usize = 116;
const ENTRY_LENGTH: usize = 120;

pub(super) fn u16_at(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn u32_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

struct Sectors<'a> {
    bytes: &'a [u8],
    size: usize,
    /// The number of the sector that follows each.
    table: Vec<u8>,
}

impl<'a> Sectors<'a> {
    fn get(&self, number: u32) -> Option<&'a [u8]> {
        self.bytes.chunks(self.size).nth(number as usize)
    }

    /// Adds a sector. `None` if the result outgrows the file, which means that a chain is a cycle.
    fn append(&self, to: &mut Vec<u8>, number: u32) -> Option<()> {
        to.extend_from_slice(self.get(number)?);
        (to.len() <= self.bytes.len()).then_some(())
    }

    fn chain(&self, mut number: u32) -> Option<Vec<u8>> {
        let mut content = Vec::new();
        while number <= LAST_SECTOR {
            self.append(&mut content, number)?;
            number = u32_at(&self.table, 4 * number as usize)?;
        }
        Some(content)
    }
}

/// The stream with the first of `names` that is there, and that name. `None` if the file is
/// damaged.
pub(super) fn stream<'a>(file: &[u8], names: &[&'a str]) -> Option<(&'a str, Vec<u8>)> {
    let size = 1 << u16_at(file, SECTOR_SHIFT).filter(|shift| matches!(shift, 9 | 12))?;
    let mut sectors = Sectors { bytes: file.get(size..)?, size, table: Vec::new() };
    // The header lists the table's first sectors, and a chain of further lists has the rest.
    let mut list = file.get(TABLE_LIST_IN_HEADER)?.to_vec();
    let mut next = u32_at(file, TABLE_LIST_START)?;
    while next <= LAST_SECTOR && list.len() / 4 < u32_at(file, TABLE_SECTOR_COUNT)? as usize {
        let (numbers, link) = sectors.get(next)?.split_at_checked(size - 4)?;
        list.extend_from_slice(numbers);
        next = u32_at(link, 0).filter(|_| list.len() <= file.len())?;
    }
    let mut table = Vec::new();
    let numbers = list.chunks(4).map_while(|number| u32_at(number, 0));
    for number in numbers
        .take(u32_at(file, TABLE_SECTOR_COUNT)? as usize)
        .filter(|&number| number <= LAST_SECTOR)
    {
        sectors.append(&mut table, number)?;
    }
    sectors.table = table;

    let directory = sectors.chain(u32_at(file, DIRECTORY_START)?)?;
    let is_named = |entry: &[u8], name: &str| {
        // Names are UTF-16, and those sought are ASCII, so only the low bytes are compared.
        let letters = entry.iter().step_by(2).take(name.len() + 1).map(u8::to_ascii_lowercase);
        letters.eq(name.to_lowercase().bytes().chain([0]))
    };
    let find = |&name: &&'a str| {
        Some((name, directory.chunks(ENTRY_SIZE).find(|entry| is_named(entry, name))?))
    };
    let (name, entry) = names.iter().find_map(find)?;
    let start = u32_at(entry, ENTRY_START)?;
    let length = u32_at(entry, ENTRY_LENGTH)? as usize;
    let mut content = if length < SMALL_STREAM_LIMIT {
        let root = sectors.chain(u32_at(&directory, ENTRY_START)?)?;
        Sectors { bytes: &root, size: 64, table: sectors.chain(u32_at(file, SMALL_TABLE_START)?)? }
            .chain(start)?
    } else {
        sectors.chain(start)?
    };
    content.truncate(length);
    Some((name, content))
}
