//! Rows as a Parquet file.

use std::collections::HashSet;
use std::io::{self, Write};
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::column::writer::ColumnWriter;
use parquet::data_type::ByteArray;
use parquet::errors::Result as ParquetResult;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnPath, Type};
use robfolio_core::Stamp;

use super::cell::Cell;

/// About how many cells are held at a time, and make one row group.
const GROUP_CELLS: usize = 1 << 22;

/// The type of a column: the narrowest that holds all its cells.
#[derive(Clone, Copy, PartialEq)]
enum ColumnType {
    Integer,
    Number,
    Date,
    Timestamp,
    Text,
}

impl ColumnType {
    /// `None` for an empty cell, which is null in any type.
    fn of(cell: &Cell) -> Option<Self> {
        match cell {
            Cell::Text(text) => Some(match stamp(text) {
                Some(_) if text.contains('T') => Self::Timestamp,
                Some(_) => Self::Date,
                None => Self::Text,
            }),
            Cell::Integer(_) => Some(Self::Integer),
            _ => number(cell).map(|_| Self::Number),
        }
    }

    fn widened(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer | Self::Number, Self::Integer | Self::Number) => Self::Number,
            (Self::Date | Self::Timestamp, Self::Date | Self::Timestamp) => Self::Timestamp,
            _ => Self::Text,
        }
    }

    fn field(self, name: &str) -> ParquetResult<Type> {
        let (physical, logical) = match self {
            Self::Integer => (Physical::INT64, None),
            Self::Number => (Physical::DOUBLE, None),
            Self::Date => (Physical::INT32, Some(LogicalType::Date)),
            // A stamp is a clock's reading, in no stated zone.
            Self::Timestamp => {
                (Physical::INT64, Some(LogicalType::timestamp(false, TimeUnit::MICROS)))
            }
            Self::Text => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
        };
        let field = Type::primitive_type_builder(name, physical).with_logical_type(logical);
        field.with_repetition(Repetition::OPTIONAL).build()
    }
}

/// The stamp that prints as exactly this text. A ticker such as `20210113` is none.
fn stamp(text: &str) -> Option<Stamp> {
    if text.as_bytes().get(4) != Some(&b'-') {
        return None;
    }
    let stamp: Stamp = text.parse().ok()?;
    (stamp.to_string() == text || format!("{stamp:#}") == text).then_some(stamp)
}

fn number(cell: &Cell) -> Option<f64> {
    match *cell {
        Cell::Integer(count) => Some(count as f64),
        Cell::Number(value) | Cell::Formatted(value, _) if !value.is_nan() => Some(value),
        _ => None,
    }
}

/// One column of a row group. Only the list of values that suits its type is used.
#[derive(Default)]
struct Chunk {
    /// Parquet's definition levels: 1 for a value, 0 for a null.
    levels: Vec<i16>,
    days: Vec<i32>,
    integers: Vec<i64>,
    numbers: Vec<f64>,
    texts: Vec<ByteArray>,
}

impl Chunk {
    fn push(&mut self, cell: &Cell, column_type: ColumnType) {
        let pushed = match (column_type, cell) {
            (ColumnType::Integer, &Cell::Integer(count)) => {
                self.integers.push(count);
                Some(())
            }
            (ColumnType::Date, Cell::Text(text)) => {
                stamp(text).map(|day| self.days.push(day.day_number() as i32))
            }
            (ColumnType::Timestamp, Cell::Text(text)) => {
                stamp(text).map(|time| self.integers.push(time.micros()))
            }
            (ColumnType::Text, Cell::Text(text)) => {
                self.texts.push(text.as_str().into());
                Some(())
            }
            (ColumnType::Text, _) => {
                number(cell).map(|value| self.texts.push(value.to_string().as_str().into()))
            }
            _ => number(cell).map(|value| self.numbers.push(value)),
        };
        self.levels.push(pushed.is_some().into());
    }

    fn write(&self, column: &mut ColumnWriter) -> ParquetResult<usize> {
        let levels = Some(&self.levels[..]);
        match column {
            ColumnWriter::Int32ColumnWriter(to) => to.write_batch(&self.days, levels, None),
            ColumnWriter::Int64ColumnWriter(to) => to.write_batch(&self.integers, levels, None),
            ColumnWriter::DoubleColumnWriter(to) => to.write_batch(&self.numbers, levels, None),
            ColumnWriter::ByteArrayColumnWriter(to) => to.write_batch(&self.texts, levels, None),
            _ => unreachable!("`ColumnType::field` makes no other type"),
        }
    }
}

/// Writes `count` rows. Each is asked for twice: to settle the types, and then to be written.
pub(super) fn write(
    headers: &[&str],
    count: usize,
    row: &dyn Fn(usize) -> Vec<Cell>,
    to: &mut dyn Write,
) -> io::Result<()> {
    let types = column_types(headers.len(), (0..count).map(row));
    // The crate wants a sink that it can send to another thread. This one is emptied into `to`
    // after each row group, which also keeps the kind of an error such as a closed pipe.
    let mut file = begin(headers, &types).map_err(io::Error::other)?;
    let group_rows = (GROUP_CELLS / headers.len().max(1)).max(1);
    for start in (0..count).step_by(group_rows) {
        let rows = (start..count.min(start + group_rows)).map(row);
        write_group(&mut file, &types, rows).map_err(io::Error::other)?;
        file.flush()?;
        to.write_all(&std::mem::take(file.inner_mut()))?;
    }
    to.write_all(&file.into_inner().map_err(io::Error::other)?)
}

fn column_types(columns: usize, rows: impl Iterator<Item = Vec<Cell>>) -> Vec<ColumnType> {
    let mut types: Vec<Option<ColumnType>> = vec![None; columns];
    for row in rows {
        for (so_far, cell) in types.iter_mut().zip(&row) {
            if let Some(own) = ColumnType::of(cell) {
                *so_far = Some(so_far.map_or(own, |earlier| earlier.widened(own)));
            }
        }
    }
    types.into_iter().map(|found| found.unwrap_or(ColumnType::Number)).collect()
}

fn begin(headers: &[&str], types: &[ColumnType]) -> ParquetResult<SerializedFileWriter<Vec<u8>>> {
    let mut properties = WriterProperties::builder()
        .set_created_by(format!("robfolio version {}", env!("CARGO_PKG_VERSION")))
        .set_compression(Compression::SNAPPY)
        .set_dictionary_enabled(false);
    let mut fields = Vec::new();
    for (name, column_type) in distinct(headers).into_iter().zip(types) {
        fields.push(Arc::new(column_type.field(&name)?));
        if *column_type == ColumnType::Text {
            properties = properties.set_column_dictionary_enabled(ColumnPath::from(name), true);
        }
    }
    let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
    SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties.build()))
}

/// The headers, with `.1`, `.2`… after each repeat, since data frames refuse two columns of one
/// name. An asset may be called `date` or `volatility`.
fn distinct(headers: &[&str]) -> Vec<String> {
    let given: HashSet<&str> = headers.iter().copied().collect();
    let mut used = HashSet::new();
    let mut names = Vec::new();
    for &header in headers {
        let mut name = header.to_string();
        let mut repeat = 0;
        while used.contains(&name) || (repeat > 0 && given.contains(name.as_str())) {
            repeat += 1;
            name = format!("{header}.{repeat}");
        }
        used.insert(name.clone());
        names.push(name);
    }
    names
}

fn write_group(
    file: &mut SerializedFileWriter<Vec<u8>>,
    types: &[ColumnType],
    rows: impl Iterator<Item = Vec<Cell>>,
) -> ParquetResult<()> {
    let mut chunks: Vec<Chunk> = types.iter().map(|_| Chunk::default()).collect();
    for row in rows {
        for (column, chunk) in chunks.iter_mut().enumerate() {
            chunk.push(row.get(column).unwrap_or(&Cell::Empty), types[column]);
        }
    }
    let mut group = file.next_row_group()?;
    for chunk in chunks {
        let Some(mut column) = group.next_column()? else { break };
        chunk.write(column.untyped())?;
        column.close()?;
    }
    group.close().map(drop)
}
