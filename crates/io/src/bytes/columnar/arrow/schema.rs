//! The columns of an Arrow file, and where each lies among the buffers of a batch.

use polars_arrow_format::ipc::{
    DateUnit, Endianness, FieldRef, IntRef, Precision, SchemaRef, TimeUnit, TypeRef, UnionMode,
};

use super::fault::Fault;
use crate::bytes::columnar::column::{Column, Meaning, Schema, short_text, zone};
use crate::{Error, limits};

/// How deep lists and structures may nest.
const MOST_DEPTH: usize = 64;

/// How the values of an array lie in its buffers, after the one that tells its nulls.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Storage {
    /// No buffers, not even that one.
    Null,
    Bits,
    Integer {
        bytes: usize,
        is_signed: bool,
    },
    Float32,
    Float64,
    /// Offsets of so many bytes, and the texts end to end.
    Text {
        offset_bytes: usize,
    },
    /// Sixteen bytes for each text, which hold it or point into one of any number of buffers.
    Views,
}

/// How much of a batch some arrays take.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub arrays: usize,
    /// Without the buffers that views point into, whose number each batch states.
    pub buffers: usize,
    pub view_arrays: usize,
}

/// A column that can be read.
#[derive(Clone)]
pub(super) struct Field {
    pub storage: Storage,
    /// The dictionary that holds the values, and how a batch stores its indices into that.
    pub dictionary: Option<(i64, Storage)>,
    /// What comes before it in a batch.
    pub start: Extent,
}

pub(super) fn read(described: SchemaRef, file: &str) -> Result<(Vec<Field>, Schema), Fault> {
    if described.endianness()? == Endianness::Big {
        let reason = "it was written by a big-endian machine; save it as Parquet";
        return Err(Error::file(file, reason).into());
    }
    let mut schema = Schema::default();
    let mut fields = Vec::new();
    let mut extent = Extent::default();
    for field in described.fields()?.into_iter().flatten() {
        let field = field?;
        let name = short_text(field.name()?.unwrap_or_default().as_bytes());
        let start = extent;
        add_extent(field, &mut extent, 0, file)?;
        let Some((storage, meaning)) = describe(field, file)? else {
            schema.left_out.push(name);
            continue;
        };
        let dictionary = match field.dictionary()? {
            Some(encoding) => {
                let indices = encoding.index_type()?.map(integer).transpose()?;
                Some((encoding.id()?, indices.unwrap_or(signed(4))))
            }
            None => None,
        };
        schema.columns.push(Column { name, place: fields.len(), meaning });
        fields.push(Field { storage, dictionary, start });
    }
    for pair in described.custom_metadata()?.into_iter().flatten() {
        let pair = pair?;
        if pair.key()? == Some("pandas") {
            schema.pandas = pair.value()?.map(Into::into);
            break;
        }
    }
    Ok((fields, schema))
}

fn signed(bytes: usize) -> Storage {
    Storage::Integer { bytes, is_signed: true }
}

fn bytes_of(bits: i32) -> Result<usize, Fault> {
    if [8, 16, 32, 64, 128, 256].contains(&bits) {
        Ok(bits as usize / 8)
    } else {
        Err(Fault::Broken)
    }
}

fn integer(about: IntRef) -> Result<Storage, Fault> {
    Ok(Storage::Integer { bytes: bytes_of(about.bit_width()?)?, is_signed: about.is_signed()? })
}

fn per_second(unit: TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1,
        TimeUnit::Millisecond => 1000,
        TimeUnit::Microsecond => 1_000_000,
        TimeUnit::Nanosecond => 1_000_000_000,
    }
}

/// `None` for a column of something other than numbers, dates or text.
fn describe(field: FieldRef, file: &str) -> Result<Option<(Storage, Meaning)>, Fault> {
    Ok(Some(match field.type_()?.ok_or(Fault::Broken)? {
        TypeRef::Null(_) => (Storage::Null, Meaning::Plain),
        TypeRef::Bool(_) => (Storage::Bits, Meaning::Truth),
        TypeRef::Int(about) => (integer(about)?, Meaning::Plain),
        TypeRef::FloatingPoint(about) => match about.precision()? {
            Precision::Half => (signed(2), Meaning::HalfFloat),
            Precision::Single => (Storage::Float32, Meaning::Plain),
            Precision::Double => (Storage::Float64, Meaning::Plain),
        },
        TypeRef::Decimal(about) => {
            (signed(bytes_of(about.bit_width()?)?), Meaning::Decimal(about.scale()?))
        }
        TypeRef::Date(about) => match about.unit()? {
            DateUnit::Day => (signed(4), Meaning::Date),
            DateUnit::Millisecond => (signed(8), Meaning::Instant(1000, None)),
        },
        TypeRef::Timestamp(about) => {
            let name = about.timezone()?.filter(|name| !name.is_empty());
            let zone = name.map(|name| zone(name, file)).transpose()?;
            (signed(8), Meaning::Instant(per_second(about.unit()?), zone))
        }
        TypeRef::Time(about) => {
            (signed(bytes_of(about.bit_width()?)?), Meaning::Time(per_second(about.unit()?)))
        }
        TypeRef::Duration(about) => (signed(8), Meaning::Time(per_second(about.unit()?))),
        TypeRef::Utf8(_) | TypeRef::Binary(_) => {
            (Storage::Text { offset_bytes: 4 }, Meaning::Plain)
        }
        TypeRef::LargeUtf8(_) | TypeRef::LargeBinary(_) => {
            (Storage::Text { offset_bytes: 8 }, Meaning::Plain)
        }
        TypeRef::Utf8View(_) | TypeRef::BinaryView(_) => (Storage::Views, Meaning::Plain),
        _ => return Ok(None),
    }))
}

/// Adds what a column takes in each batch, with all that is nested in it.
fn add_extent(field: FieldRef, extent: &mut Extent, depth: usize, file: &str) -> Result<(), Fault> {
    extent.arrays += 1;
    // Fields may share their children, so a small file can describe any number of them.
    limits::COLUMNS.check(file, extent.arrays)?;
    if depth > MOST_DEPTH {
        return Err(Error::file(file, "its columns are nested too deep; save a flat table").into());
    }
    if field.dictionary()?.is_some() {
        extent.buffers += 2;
        return Ok(());
    }
    extent.buffers += match field.type_()?.ok_or(Fault::Broken)? {
        TypeRef::Null(_) | TypeRef::RunEndEncoded(_) => 0,
        TypeRef::Struct(_) | TypeRef::FixedSizeList(_) => 1,
        TypeRef::Union(about) => 1 + usize::from(about.mode()? == UnionMode::Dense),
        TypeRef::Utf8View(_) | TypeRef::BinaryView(_) => {
            extent.view_arrays += 1;
            2
        }
        TypeRef::Utf8(_) | TypeRef::LargeUtf8(_) | TypeRef::Binary(_) | TypeRef::LargeBinary(_) => {
            3
        }
        TypeRef::ListView(_) | TypeRef::LargeListView(_) => 3,
        _ => 2,
    };
    for child in field.children()?.into_iter().flatten() {
        add_extent(child?, extent, depth + 1, file)?;
    }
    Ok(())
}
