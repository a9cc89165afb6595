//! Thrift's compact protocol, in which Parquet describes its columns and pages.
//!
//! Nothing is copied or allocated: a structure is its bytes, which were walked once to find its
//! end, and a field is looked up by walking them again.

/// Parquet's own structures nest six deep.
const MOST_DEPTH: usize = 32;

// The types of value. A field's truth is its type, and an element's is a byte.
const TRUE: u8 = 1;
const FALSE: u8 = 2;
const BYTE: u8 = 3;
const I16: u8 = 4;
const I32: u8 = 5;
const I64: u8 = 6;
const DOUBLE: u8 = 7;
const BINARY: u8 = 8;
const LIST: u8 = 9;
const SET: u8 = 10;
const MAP: u8 = 11;
const STRUCT: u8 = 12;
const UUID: u8 = 13;

#[derive(Clone, Copy)]
pub(super) struct Struct<'a>(&'a [u8]);

impl<'a> Struct<'a> {
    /// Takes one from the start of `bytes`. `None` if it is broken or cut short.
    pub fn take(bytes: &mut &'a [u8]) -> Option<Self> {
        let start = *bytes;
        skip(bytes, STRUCT, 0)?;
        Some(Self(&start[..start.len() - bytes.len()]))
    }

    /// A field's type, and the bytes from its value on.
    fn field(self, wanted: i64) -> Option<(u8, &'a [u8])> {
        let mut rest = self.0;
        let mut id = 0;
        loop {
            let kind = field_header(&mut rest, &mut id).flatten()?;
            if id == wanted {
                return Some((kind, rest));
            }
            skip(&mut rest, kind, 0)?;
        }
    }

    pub fn has(self, id: i64) -> bool {
        self.field(id).is_some()
    }

    pub fn truth(self, id: i64) -> Option<bool> {
        self.field(id).map(|(kind, _)| kind == TRUE)
    }

    pub fn integer(self, id: i64) -> Option<i64> {
        let (_, mut rest) = self.field(id).filter(|(kind, _)| matches!(*kind, I16 | I32 | I64))?;
        zigzag(&mut rest)
    }

    /// An integer that cannot be negative: a size, an offset or a count.
    pub fn size(self, id: i64) -> Option<u64> {
        self.integer(id)?.try_into().ok()
    }

    pub fn bytes(self, id: i64) -> Option<&'a [u8]> {
        let (_, mut rest) = self.field(id).filter(|(kind, _)| *kind == BINARY)?;
        binary(&mut rest)
    }

    pub fn child(self, id: i64) -> Option<Self> {
        self.field(id).filter(|(kind, _)| *kind == STRUCT).map(|(_, rest)| Self(rest))
    }

    /// The structures of a list; none if there is no such list.
    pub fn children(self, id: i64) -> impl Iterator<Item = Self> {
        let mut rest = self.field(id).filter(|(kind, _)| *kind == LIST).map_or(&[][..], |f| f.1);
        let count = list_header(&mut rest).filter(|(kind, _)| *kind == STRUCT).map_or(0, |h| h.1);
        (0..count).map_while(move |_| Self::take(&mut rest))
    }
}

/// An integer in groups of seven bits, the lowest first.
pub(super) fn varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut value = 0;
    for shift in (0..64).step_by(7) {
        let byte = *bytes.split_off_first()?;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(value);
        }
    }
    None
}

/// A varint whose lowest bit is the sign.
pub(super) fn zigzag(bytes: &mut &[u8]) -> Option<i64> {
    varint(bytes).map(|value| (value >> 1) as i64 ^ -((value & 1) as i64))
}

fn binary<'a>(bytes: &mut &'a [u8]) -> Option<&'a [u8]> {
    let length = usize::try_from(varint(bytes)?).ok()?;
    bytes.split_off(..length)
}

/// Moves `id` on to the next field and gives its type, or `Some(None)` at the structure's end.
fn field_header(bytes: &mut &[u8], id: &mut i64) -> Option<Option<u8>> {
    let byte = *bytes.split_off_first()?;
    if byte == 0 {
        return Some(None);
    }
    *id = match byte >> 4 {
        0 => zigzag(bytes)?,
        step => id.checked_add(step.into())?,
    };
    Some(Some(byte & 0xf))
}

/// The type and the number of the elements.
fn list_header(bytes: &mut &[u8]) -> Option<(u8, u64)> {
    let byte = *bytes.split_off_first()?;
    let count = if byte >> 4 == 0xf { varint(bytes)? } else { u64::from(byte >> 4) };
    Some((byte & 0xf, count))
}

fn skip(bytes: &mut &[u8], kind: u8, depth: usize) -> Option<()> {
    if depth > MOST_DEPTH {
        return None;
    }
    // So every element takes a byte or more, and a false count ends with the bytes.
    let as_element = |kind| if matches!(kind, TRUE | FALSE) { BYTE } else { kind };
    match kind {
        TRUE | FALSE => {}
        BYTE => _ = bytes.split_off_first()?,
        I16 | I32 | I64 => _ = varint(bytes)?,
        DOUBLE => _ = bytes.split_off(..8)?,
        UUID => _ = bytes.split_off(..16)?,
        BINARY => _ = binary(bytes)?,
        LIST | SET => {
            let (element, count) = list_header(bytes)?;
            for _ in 0..count {
                skip(bytes, as_element(element), depth + 1)?;
            }
        }
        MAP => {
            let count = varint(bytes)?;
            let kinds = if count > 0 { *bytes.split_off_first()? } else { 0 };
            for _ in 0..count {
                skip(bytes, as_element(kinds >> 4), depth + 1)?;
                skip(bytes, as_element(kinds & 0xf), depth + 1)?;
            }
        }
        STRUCT => {
            let mut id = 0;
            while let Some(field) = field_header(bytes, &mut id)? {
                skip(bytes, field, depth + 1)?;
            }
        }
        _ => return None,
    }
    Some(())
}
