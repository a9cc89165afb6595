//! Parquet files.
//!
//! The `parquet` crate decodes the values. The footer and the pages are read here, because the crate
//! allocates and recurses as far as a file tells it to, so that one damaged byte could abort the
//! process, and because its Zstandard needs a C compiler.

mod delta;
mod footer;
mod pages;
mod thrift;

use std::rc::Rc;
use std::sync::Arc;

use parquet::basic::Type as Physical;
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::schema::types::{ColumnDescriptor, ColumnPath, Type};

use super::column::{Batches, Cells, Column, ColumnFile, Meaning, Schema, integer};
use super::input::Input;
use crate::bytes::guard::guarded;
use crate::{Error, limits};
use footer::{Footer, Storage};
use pages::Pages;

/// With which a file begins and ends.
pub(super) const MAGIC: &[u8] = b"PAR1";
/// The footer's length and the magic number.
const TAIL_BYTES: u64 = 8;
/// About what the decoder of one column takes, besides its pages.
const DECODER_BYTES: u64 = 6000;
/// The Julian day of 1 January 1970, from which the old timestamps of 96 bits count.
const JULIAN_1970: i128 = 2_440_588;
const DAY_NANOS: i128 = 86_400_000_000_000;

pub(super) fn open(input: &Input) -> Result<(Box<dyn ColumnFile>, Schema), Error> {
    let cut_short = || input.damaged("its end is missing");
    let tail_start = input.length().checked_sub(TAIL_BYTES).ok_or_else(cut_short)?;
    let tail = input.read(tail_start, TAIL_BYTES)?;
    let length = tail.strip_suffix(MAGIC).and_then(|rest| rest.first_chunk());
    let length = u32::from_le_bytes(*length.ok_or_else(cut_short)?);
    let start = tail_start.checked_sub(length.into()).ok_or_else(cut_short)?;
    limits::SCHEMA_BYTES.check(&input.name, length as usize)?;
    let (footer, schema) = footer::read(input, &input.read(start, length.into())?)?;
    Ok((Box::new(Rc::new(footer)), schema))
}

impl ColumnFile for Rc<Footer> {
    fn batches(&self, input: Input, columns: &[Column]) -> Box<dyn Batches> {
        Box::new(Reading {
            input,
            footer: self.clone(),
            columns: columns.to_vec(),
            next_group: 0,
            rows_left: 0,
            decoders: Vec::new(),
        })
    }
}

struct Reading {
    input: Input,
    footer: Rc<Footer>,
    columns: Vec<Column>,
    next_group: usize,
    /// In the present row group.
    rows_left: u64,
    decoders: Vec<ColumnReader>,
}

impl Batches for Reading {
    fn next(&mut self, most: usize, cells: &mut [Cells]) -> Result<usize, Error> {
        while self.rows_left == 0 {
            let Some(group) = self.footer.groups.get(self.next_group) else { return Ok(0) };
            self.next_group += 1;
            self.rows_left = group.rows;
            self.decoders.clear();
            for column in &self.columns {
                self.input.allow(DECODER_BYTES)?;
                let storage = self.footer.storage[column.place];
                let chunk = group.chunks[column.place];
                let pages = Pages::new(self.input.clone(), chunk, storage.is_optional);
                self.decoders.push(decoder(storage, pages).map_err(|e| failure(&self.input, e))?);
            }
        }
        let rows = self.rows_left.min(most as u64) as usize;
        self.rows_left -= rows as u64;
        for ((decoder, column), cells) in self.decoders.iter_mut().zip(&self.columns).zip(cells) {
            let storage = self.footer.storage[column.place];
            Batch { input: &self.input, storage, rows, cells }.read(decoder, &column.meaning)?;
        }
        Ok(rows)
    }
}

fn decoder(storage: Storage, pages: Pages) -> Result<ColumnReader, ParquetError> {
    if storage.physical == Physical::FIXED_LEN_BYTE_ARRAY && !(1..=32).contains(&storage.length) {
        return Err(ParquetError::General("a number has an impossible length".into()));
    }
    let leaf = Type::primitive_type_builder("", storage.physical).with_length(storage.length);
    let path = ColumnPath::new(Vec::new());
    let column =
        ColumnDescriptor::new(Arc::new(leaf.build()?), storage.is_optional.into(), 0, path);
    Ok(get_column_reader(Arc::new(column), Box::new(pages)))
}

/// An error of our own that travelled through the decoder, or else the decoder's.
fn failure(input: &Input, cause: ParquetError) -> Error {
    match cause {
        ParquetError::External(cause) => {
            cause.downcast().map_or_else(|cause| input.damaged(cause), |own| *own)
        }
        _ => input.damaged(cause),
    }
}

/// The next rows of one column, on their way to its cells.
struct Batch<'a> {
    input: &'a Input,
    storage: Storage,
    rows: usize,
    cells: &'a mut Cells,
}

impl Batch<'_> {
    fn read(self, decoder: &mut ColumnReader, meaning: &Meaning) -> Result<(), Error> {
        let input = self.input;
        let is_unsigned = self.storage.is_unsigned;
        let push_bytes = |cells: &mut Cells, bytes: &[u8]| {
            let value = match meaning {
                Meaning::Decimal(_) => integer(bytes.iter(), true),
                Meaning::HalfFloat => integer(bytes.iter().rev(), false),
                _ => return cells.push_text(bytes),
            };
            cells
                .push_integer(value.ok_or_else(|| input.damaged("a decimal is too long"))?, meaning)
        };
        match decoder {
            ColumnReader::BoolColumnReader(decoder) => {
                self.each(decoder, |cells, &value| cells.push_integer(value.into(), meaning))
            }
            ColumnReader::Int32ColumnReader(decoder) => self.each(decoder, |cells, &value| {
                let value = if is_unsigned { (value as u32).into() } else { value.into() };
                cells.push_integer(value, meaning)
            }),
            ColumnReader::Int64ColumnReader(decoder) => self.each(decoder, |cells, &value| {
                let value = if is_unsigned { (value as u64).into() } else { value.into() };
                cells.push_integer(value, meaning)
            }),
            ColumnReader::Int96ColumnReader(decoder) => self.each(decoder, |cells, value| {
                let words = value.data();
                let nanos = i128::from(words[0]) + (i128::from(words[1] as i32) << 32);
                cells
                    .push_integer((i128::from(words[2]) - JULIAN_1970) * DAY_NANOS + nanos, meaning)
            }),
            ColumnReader::FloatColumnReader(decoder) => {
                self.each(decoder, |cells, &value| cells.push_float(value.into()))
            }
            ColumnReader::DoubleColumnReader(decoder) => {
                self.each(decoder, |cells, &value| cells.push_float(value))
            }
            ColumnReader::ByteArrayColumnReader(decoder) => {
                self.each(decoder, |cells, value| push_bytes(cells, value.data()))
            }
            ColumnReader::FixedLenByteArrayColumnReader(decoder) => {
                self.each(decoder, |cells, value| push_bytes(cells, value.data()))
            }
        }
    }

    /// Gives `push` each value, and adds an empty cell for each null.
    fn each<T: DataType>(
        self,
        decoder: &mut ColumnReaderImpl<T>,
        push: impl Fn(&mut Cells, &T::T) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Self { input, storage, rows, cells } = self;
        let broken = || input.damaged("a column is broken, or shorter than the others");
        let mut levels = Vec::with_capacity(rows);
        let mut values = Vec::with_capacity(rows);
        // Even looking at a value panics if a short dictionary left it unset.
        let decoded = guarded(|| {
            let read = decoder.read_records(rows, Some(&mut levels), None, &mut values);
            if read.map_err(|cause| failure(input, cause))?.0 != rows {
                return Err(broken());
            }
            let mut values = values.iter();
            for row in 0..rows {
                if storage.is_optional && levels.get(row) == Some(&0) {
                    cells.push_null()?;
                } else {
                    push(cells, values.next().ok_or_else(broken)?)?;
                }
            }
            Ok(())
        });
        decoded.unwrap_or_else(|| Err(broken()))
    }
}
