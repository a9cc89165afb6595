//! The end of a Parquet file, which says what its columns are and where their parts lie.
//!
//! The numbers of fields and of choices are those of the format's `parquet.thrift`.

use std::collections::HashMap;

use base64::Engine;
use jiff::tz::TimeZone;
use parquet::basic::Type as Physical;

use super::thrift::Struct;
use crate::bytes::codec::Codec;
use crate::bytes::columnar::arrow;
use crate::bytes::columnar::column::{Column, Meaning, Schema, short_text};
use crate::bytes::columnar::input::Input;
use crate::{Error, limits};

// Fields of `FileMetaData`.
const SCHEMA: i64 = 2;
const ROW_COUNT: i64 = 3;
const ROW_GROUPS: i64 = 4;
const KEY_VALUES: i64 = 5;
const ENCRYPTION: i64 = 8;

// Fields of `SchemaElement`.
const PHYSICAL_TYPE: i64 = 1;
const TYPE_LENGTH: i64 = 2;
const REPETITION: i64 = 3;
const NAME: i64 = 4;
const CHILD_COUNT: i64 = 5;
const CONVERTED_TYPE: i64 = 6;
const SCALE: i64 = 7;
const LOGICAL_TYPE: i64 = 10;
const OPTIONAL: i64 = 1;
const REPEATED: i64 = 2;

// Fields of `RowGroup`, `ColumnChunk` and `ColumnMetaData`.
const CHUNKS: i64 = 1;
const GROUP_ROWS: i64 = 3;
const CHUNK_METADATA: i64 = 3;
const CODEC: i64 = 4;
const PACKED_SIZE: i64 = 7;
const DATA_START: i64 = 9;
const DICTIONARY_START: i64 = 11;

const PHYSICAL_TYPES: [Physical; 8] = [
    Physical::BOOLEAN,
    Physical::INT32,
    Physical::INT64,
    Physical::INT96,
    Physical::FLOAT,
    Physical::DOUBLE,
    Physical::BYTE_ARRAY,
    Physical::FIXED_LEN_BYTE_ARRAY,
];

pub(super) struct Footer {
    /// How each column that can be read is stored.
    pub storage: Vec<Storage>,
    pub groups: Vec<RowGroup>,
}

#[derive(Clone, Copy)]
pub(super) struct Storage {
    pub physical: Physical,
    /// The bytes of each value, for a fixed length.
    pub length: i32,
    pub is_optional: bool,
    pub is_unsigned: bool,
}

pub(super) struct RowGroup {
    pub rows: u64,
    /// One for each of [`Footer::storage`].
    pub chunks: Vec<Chunk>,
}

/// The pages of one column in one row group.
#[derive(Clone, Copy)]
pub(super) struct Chunk {
    pub start: u64,
    pub length: u64,
    pub codec: Option<Codec>,
}

pub(super) fn read(input: &Input, bytes: &[u8]) -> Result<(Footer, Schema), Error> {
    let broken = || input.damaged("its description of the columns is broken");
    let metadata = Struct::take(&mut &*bytes).ok_or_else(broken)?;
    if metadata.has(ENCRYPTION) {
        return Err(Error::file(&input.name, "it is encrypted; save it without encryption"));
    }
    let mut schema = Schema::default();
    let mut storage = Vec::new();
    // Whether each leaf of the schema's tree, and so each chunk of a row group, is read.
    let mut is_read = Vec::new();
    // The tree is stored depth first. This many elements are still within a nested column.
    let mut nested = 0_u64;
    for element in metadata.children(SCHEMA).skip(1) {
        let children = element.size(CHILD_COUNT).unwrap_or(0);
        let is_leaf = children == 0 && element.has(PHYSICAL_TYPE);
        let is_top = nested == 0;
        nested = nested.saturating_sub(1).saturating_add(children);
        let is_flat = is_top && is_leaf && element.integer(REPETITION) != Some(REPEATED);
        let described = if is_flat { describe(element) } else { None };
        if is_leaf {
            is_read.push(described.is_some());
        }
        let name = short_text(element.bytes(NAME).ok_or_else(broken)?);
        match described {
            Some((stored, meaning)) => {
                schema.columns.push(Column { name, place: storage.len(), meaning });
                storage.push(stored);
            }
            None if is_top => schema.left_out.push(name),
            None => {}
        }
        limits::COLUMNS.check(&input.name, storage.len() + schema.left_out.len())?;
    }

    let mut groups = Vec::new();
    let mut rows = 0_u64;
    for group in metadata.children(ROW_GROUPS) {
        let group = row_group(input, group, &is_read)?;
        rows = rows.saturating_add(group.rows);
        limits::push(&mut groups, group)?;
    }
    if nested > 0 || metadata.size(ROW_COUNT) != Some(rows) {
        return Err(broken());
    }

    for pair in metadata.children(KEY_VALUES) {
        match (pair.bytes(1), pair.bytes(2)) {
            (Some(b"pandas"), Some(json)) => schema.pandas = Some(json.to_vec()),
            (Some(b"ARROW:schema"), Some(text)) => refine(input, &mut schema.columns, text)?,
            _ => {}
        }
    }
    Ok((Footer { storage, groups }, schema))
}

/// `None` for a column of something other than numbers, dates or text.
fn describe(element: Struct) -> Option<(Storage, Meaning)> {
    let physical = *PHYSICAL_TYPES.get(element.size(PHYSICAL_TYPE)? as usize)?;
    let logical = |choice| element.child(LOGICAL_TYPE)?.child(choice);
    let per_second = |time: Struct| {
        let unit = time.child(2)?;
        (1..=3).find(|&choice| unit.has(choice)).map(|choice| 1000_i64.pow(choice as u32))
    };
    let converted = element.integer(CONVERTED_TYPE);
    // The logical type is the newer and finer of the two descriptions, and may be absent.
    let meaning = if let Some(timestamp) = logical(8) {
        let is_utc = timestamp.truth(1)?;
        Meaning::Instant(per_second(timestamp)?, is_utc.then_some(TimeZone::UTC))
    } else if let Some(time) = logical(7) {
        Meaning::Time(per_second(time)?)
    } else if let Some(decimal) = logical(5) {
        Meaning::Decimal(decimal.integer(1)?.try_into().ok()?)
    } else if logical(6).is_some() {
        Meaning::Date
    } else if logical(15).is_some() {
        Meaning::HalfFloat
    } else {
        match (converted, physical) {
            (Some(5), _) => Meaning::Decimal(element.integer(SCALE).unwrap_or(0).try_into().ok()?),
            (Some(6), _) => Meaning::Date,
            (Some(7), _) => Meaning::Time(1000),
            (Some(8), _) => Meaning::Time(1_000_000),
            (Some(9), _) => Meaning::Instant(1000, None),
            (Some(10), _) => Meaning::Instant(1_000_000, None),
            (_, Physical::INT96) => Meaning::Instant(1_000_000_000, None),
            (_, Physical::BOOLEAN) => Meaning::Truth,
            // An interval or a UUID.
            (_, Physical::FIXED_LEN_BYTE_ARRAY) => return None,
            _ => Meaning::Plain,
        }
    };
    let is_signed = logical(10).and_then(|integer| integer.truth(2));
    let storage = Storage {
        physical,
        length: element.integer(TYPE_LENGTH).unwrap_or(0).try_into().ok()?,
        is_optional: element.integer(REPETITION) == Some(OPTIONAL),
        is_unsigned: is_signed == Some(false) || matches!(converted, Some(11..=14)),
    };
    Some((storage, meaning))
}

fn row_group(input: &Input, group: Struct, is_read: &[bool]) -> Result<RowGroup, Error> {
    let broken = || input.damaged("its description of the rows is broken");
    let mut described = group.children(CHUNKS);
    let mut chunks = Vec::new();
    for &is_wanted in is_read {
        let chunk = described.next().and_then(|chunk| chunk.child(CHUNK_METADATA));
        let chunk = chunk.ok_or_else(broken)?;
        if !is_wanted {
            continue;
        }
        let codec = match chunk.integer(CODEC) {
            Some(0) => None,
            Some(1) => Some(Codec::Snappy),
            Some(2) => Some(Codec::Gzip),
            Some(3) => {
                let reason = "it is compressed with LZO; save it with snappy or zstd";
                return Err(Error::file(&input.name, reason));
            }
            Some(4) => Some(Codec::Brotli),
            Some(5) => Some(Codec::Lz4Hadoop),
            Some(6) => Some(Codec::Zstd),
            Some(7) => Some(Codec::Lz4Block),
            _ => return Err(broken()),
        };
        // Some writers give 0 for a dictionary that is not there.
        let dictionary = chunk.size(DICTIONARY_START).filter(|&start| start > 0);
        let start = dictionary.or(chunk.size(DATA_START)).ok_or_else(broken)?;
        let length = chunk.size(PACKED_SIZE).ok_or_else(broken)?;
        limits::push(&mut chunks, Chunk { start, length, codec })?;
    }
    if described.next().is_some() {
        return Err(broken());
    }
    Ok(RowGroup { rows: group.size(GROUP_ROWS).ok_or_else(broken)?, chunks })
}

/// Takes from Arrow's description of the columns what Parquet's cannot say: the zone of a
/// timestamp, and that an integer is a duration.
fn refine(input: &Input, columns: &mut [Column], base64: &[u8]) -> Result<(), Error> {
    let message = base64::engine::general_purpose::STANDARD.decode(base64);
    let message = message.map_err(|_| input.damaged("Arrow's description of it is broken"))?;
    let described = arrow::embedded_schema(input, &message)?.columns;
    let meanings: HashMap<&str, &Meaning> =
        described.iter().map(|column| (column.name.as_str(), &column.meaning)).collect();
    for column in columns {
        match (&mut column.meaning, meanings.get(column.name.as_str())) {
            (Meaning::Instant(_, own), Some(Meaning::Instant(_, zone))) => own.clone_from(zone),
            (own @ Meaning::Plain, Some(&time @ Meaning::Time(_))) => *own = time.clone(),
            _ => {}
        }
    }
    Ok(())
}
