//! The compound file that holds an xls workbook: a small file system of chained sectors.

/// Larger numbers mark the end of a chain, or a sector that is not in one.
const LAST_SECTOR: u32 = 0xffff_fffa;
/// Shorter streams are kept in small sectors, inside the root's stream.
const SHORT: usize = 4096;

pub(super) fn word(bytes: &[u8], at: usize) -> Option<u16> {
    Some(u16::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

pub(super) fn long(bytes: &[u8], at: usize) -> Option<u32> {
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

    /// Adds a sector. What grows longer than the file has run in a circle.
    fn append(&self, to: &mut Vec<u8>, number: u32) -> Option<()> {
        to.extend_from_slice(self.get(number)?);
        (to.len() <= self.bytes.len()).then_some(())
    }

    fn chain(&self, mut number: u32) -> Option<Vec<u8>> {
        let mut content = Vec::new();
        while number <= LAST_SECTOR {
            self.append(&mut content, number)?;
            number = long(&self.table, 4 * number as usize)?;
        }
        Some(content)
    }
}

/// The stream with the first of `names` that is there, and that name. `None` if the file is
/// damaged.
pub(super) fn stream<'a>(file: &[u8], names: &[&'a str]) -> Option<(&'a str, Vec<u8>)> {
    let size = 1 << word(file, 30).filter(|shift| matches!(shift, 9 | 12))?;
    let mut sectors = Sectors { bytes: file.get(size..)?, size, table: Vec::new() };
    // The header lists the table's first sectors, and a chain of further lists has the rest.
    let (mut list, mut next) = (file.get(76..512)?.to_vec(), long(file, 68)?);
    while next <= LAST_SECTOR && list.len() / 4 < long(file, 44)? as usize {
        let (numbers, link) = sectors.get(next)?.split_at_checked(size - 4)?;
        list.extend_from_slice(numbers);
        next = long(link, 0).filter(|_| list.len() <= file.len())?;
    }
    let mut table = Vec::new();
    let numbers = list.chunks(4).map_while(|number| long(number, 0));
    for number in numbers.take(long(file, 44)? as usize).filter(|&number| number <= LAST_SECTOR) {
        sectors.append(&mut table, number)?;
    }
    sectors.table = table;

    let directory = sectors.chain(long(file, 48)?)?;
    let is_named = |entry: &[u8], name: &str| {
        let letters = entry.iter().step_by(2).take(name.len() + 1).map(u8::to_ascii_lowercase);
        letters.eq(name.to_lowercase().bytes().chain([0]))
    };
    let find =
        |&name: &&'a str| Some((name, directory.chunks(128).find(|entry| is_named(entry, name))?));
    let (name, entry) = names.iter().find_map(find)?;
    let (start, length) = (long(entry, 116)?, long(entry, 120)? as usize);
    let mut content = if length < SHORT {
        let root = sectors.chain(long(&directory, 116)?)?;
        Sectors { bytes: &root, size: 64, table: sectors.chain(long(file, 60)?)? }.chain(start)?
    } else {
        sectors.chain(start)?
    };
    content.truncate(length);
    Some((name, content))
}
