//! Text in the records of an xls workbook.

use encoding_rs::Encoding;

use super::compound::{u16_at, u32_at};

/// The data of a record and of those that continue it.
pub(super) struct Strings<'a, 'b> {
    pub data: &'a [u8],
    pub continued: &'b [&'a [u8]],
    /// The code page of Excel 95. Later versions have Unicode.
    pub page: Option<&'static Encoding>,
}

/// The encoding that a workbook's number stands for, if it is known.
pub(super) fn code_page(number: u16) -> Option<&'static Encoding> {
    codepage::to_encoding_no_replacement(match number {
        // Excel's own numbers for the western pages of the Macintosh and of Windows, and ASCII.
        0x8000 => 10_000,
        0x8001 | 367 | 1200 => 1252,
        // The Macintosh's East Asian pages differ from those of Windows only in rare symbols.
        10_001 => 932,
        10_002 => 950,
        10_003 => 949,
        10_008 => 936,
        _ => number,
    })
}

impl<'a> Strings<'a, '_> {
    /// Up to `most` bytes from one record, moving to the next if this one is used up.
    fn take(&mut self, most: usize) -> Option<&'a [u8]> {
        if self.data.is_empty() && most > 0 {
            self.data = self.continued.split_off_first()?;
        }
        self.data.split_off(..most.min(self.data.len()))
    }

    /// The next string, after its length of one byte or two.
    pub fn next(&mut self, is_short: bool) -> Option<String> {
        let length = if is_short {
            usize::from(*self.take(1)?.first()?)
        } else {
            usize::from(u16_at(self.take(2)?, 0)?)
        };
        if let Some(page) = self.page {
            return Some(page.decode_without_bom_handling(self.take(length)?).0.into_owned());
        }
        let mut flags = *self.take(1)?.first()?;
        // Formatting runs and phonetic hints may follow the characters, and are skipped.
        let runs = if flags & 8 != 0 { u16_at(self.take(2)?, 0)? } else { 0 };
        let phonetics = if flags & 4 != 0 { u32_at(self.take(4)?, 0)? } else { 0 };
        let mut units = Vec::new();
        while units.len() < length {
            // Each record says anew whether its characters are of one byte or two.
            if self.data.is_empty() {
                flags = *self.take(1)?.first()?;
                continue;
            }
            let width = 1 + usize::from(flags & 1);
            let characters = self.take(width * (length - units.len()))?.chunks(width);
            units.extend(characters.map(|bytes| u16_at(bytes, 0).unwrap_or(bytes[0].into())));
        }
        let mut unused = (4 * usize::from(runs)).checked_add(phonetics as usize)?;
        while unused > 0 {
            unused -= self.take(unused)?.len();
        }
        Some(String::from_utf16_lossy(&units))
    }
}
