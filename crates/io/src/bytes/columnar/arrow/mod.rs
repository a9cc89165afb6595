//! Arrow's IPC files (which Feather files are) and streams.
//!
//! Both are a series of messages: a schema, dictionaries and batches of rows. A file adds a footer
//! that says where each lies. The buffers of flat columns are read here, since Arrow's own arrays
//! are slow to compile and allocate whatever a file claims.

mod batch;
mod fault;
mod schema;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use polars_arrow_format::ipc::planus::ReadAsRoot;
use polars_arrow_format::ipc::{DictionaryBatchRef, FooterRef, MessageHeaderRef, MessageRef};

use super::column::{Batches, Cells, Column, ColumnFile, Schema};
use super::input::Input;
use crate::{Error, limits};
use batch::{Array, Batch};
use fault::{Fault, named};
use schema::{Extent, Field};

/// With which a file begins and ends.
pub(super) const FILE_MAGIC: &[u8] = b"ARROW1";
/// With which each message begins, and so a stream.
pub(super) const MESSAGE_MAGIC: &[u8] = b"\xff\xff\xff\xff";
/// The footer's length and the magic number.
const TAIL_BYTES: u64 = 10;

struct File {
    fields: Vec<Field>,
    /// Where each dictionary and batch begins, in the order in which they apply.
    messages: Vec<u64>,
}

pub(super) fn open(input: &Input) -> Result<(Box<dyn ColumnFile>, Schema), Error> {
    let is_stream = input.read(0, MESSAGE_MAGIC.len() as u64)? == MESSAGE_MAGIC;
    let (file, schema) =
        named(input, || if is_stream { open_stream(input) } else { open_file(input) })?;
    Ok((Box::new(Rc::new(file)), schema))
}

/// The schema that Arrow's writers leave in a Parquet file, as a message.
pub(super) fn embedded_schema(input: &Input, message: &[u8]) -> Result<Schema, Error> {
    let unmarked = message.strip_prefix(MESSAGE_MAGIC).unwrap_or(message);
    let described = unmarked.get(size_of::<u32>()..).unwrap_or_default();
    Ok(named(input, || schema_message(input, described))?.1)
}

fn schema_message(input: &Input, described: &[u8]) -> Result<(Vec<Field>, Schema), Fault> {
    match MessageRef::read_as_root(described)?.header()? {
        Some(MessageHeaderRef::Schema(described)) => schema::read(described, &input.name),
        _ => Err(Fault::Broken),
    }
}

fn open_stream(input: &Input) -> Result<(File, Schema), Fault> {
    let first = Message::read(input, 0)?.ok_or(Fault::Broken)?;
    let (fields, schema) = schema_message(input, &first.described)?;
    let mut messages = Vec::new();
    let mut start = first.body.end;
    // A stream that is still being written has no mark at its end.
    while start != input.length() {
        let Some(message) = Message::read(input, start)? else {
            if input.length() - start > 8 {
                let reason = "more follows the end of its stream; save each stream as a file";
                return Err(Error::file(&input.name, reason).into());
            }
            break;
        };
        limits::push(&mut messages, start)?;
        start = message.body.end;
    }
    Ok((File { fields, messages }, schema))
}

fn open_file(input: &Input) -> Result<(File, Schema), Fault> {
    let cut_short = || input.damaged("its end is missing");
    let tail_start = input.length().checked_sub(TAIL_BYTES).ok_or_else(cut_short)?;
    let tail = input.read(tail_start, TAIL_BYTES)?;
    let length = tail.strip_suffix(FILE_MAGIC).and_then(|rest| rest.first_chunk());
    let length = u32::from_le_bytes(*length.ok_or_else(cut_short)?);
    let start = tail_start.checked_sub(length.into()).ok_or_else(cut_short)?;
    limits::SCHEMA_BYTES.check(&input.name, length as usize)?;
    let bytes = input.read(start, length.into())?;
    let footer = FooterRef::read_as_root(&bytes)?;
    let (fields, schema) = schema::read(footer.schema()?.ok_or(Fault::Broken)?, &input.name)?;
    let mut messages = Vec::new();
    for block in [footer.dictionaries()?, footer.record_batches()?].into_iter().flatten().flatten()
    {
        limits::push(&mut messages, block.offset().try_into()?)?;
    }
    Ok((File { fields, messages }, schema))
}

struct Message {
    described: Vec<u8>,
    /// Where its buffers lie in the file.
    body: Range<u64>,
}

impl Message {
    /// `None` at the mark that ends a stream.
    fn read(input: &Input, start: u64) -> Result<Option<Self>, Fault> {
        let prefix = input.read(start, 8)?;
        // Before version 0.15, a message began with its length.
        let (length, described_start) = match prefix.strip_prefix(MESSAGE_MAGIC) {
            Some(length) => (length, start + 8),
            None => (&prefix[..], start + 4),
        };
        let length = u32::from_le_bytes(*length.first_chunk().ok_or(Fault::Broken)?);
        if length == 0 {
            return Ok(None);
        }
        limits::SCHEMA_BYTES.check(&input.name, length as usize)?;
        let described = input.read(described_start, length.into())?;
        let body_start = described_start + u64::from(length);
        let body_length = u64::try_from(MessageRef::read_as_root(&described)?.body_length()?)?;
        Ok(Some(Self { described, body: body_start..body_start + body_length }))
    }
}

impl ColumnFile for Rc<File> {
    fn batches(&self, input: Input, columns: &[Column]) -> Box<dyn Batches> {
        let mut dictionaries = HashMap::new();
        for column in columns {
            if let Some((id, _)) = self.fields[column.place].dictionary {
                dictionaries.insert(id, (column.clone(), Cells::default()));
            }
        }
        Box::new(Reading {
            input,
            file: self.clone(),
            columns: columns.to_vec(),
            dictionaries,
            next_message: 0,
            arrays: Vec::new(),
            rows_left: 0..0,
        })
    }
}

struct Reading {
    input: Input,
    file: Rc<File>,
    columns: Vec<Column>,
    /// By id: a column that uses the dictionary, and its entries.
    dictionaries: HashMap<i64, (Column, Cells)>,
    next_message: usize,
    /// The present batch, by column.
    arrays: Vec<Array>,
    rows_left: Range<usize>,
}

impl Reading {
    fn next_rows(&mut self, most: usize, cells: &mut [Cells]) -> Result<usize, Fault> {
        while self.rows_left.is_empty() {
            let Some(&start) = self.file.messages.get(self.next_message) else { return Ok(0) };
            self.next_message += 1;
            let Message { described, body } =
                Message::read(&self.input, start)?.ok_or(Fault::Broken)?;
            match MessageRef::read_as_root(&described)?.header()? {
                Some(MessageHeaderRef::DictionaryBatch(about)) => {
                    self.load_dictionary(about, body)?
                }
                Some(MessageHeaderRef::RecordBatch(about)) => {
                    let batch = Batch::new(&self.input, about, body)?;
                    self.arrays.clear();
                    for column in &self.columns {
                        let field = &self.file.fields[column.place];
                        let storage =
                            field.dictionary.map_or(field.storage, |(_, indices)| indices);
                        self.arrays.push(batch.array(field.start, storage)?);
                    }
                    self.rows_left = 0..batch.rows;
                }
                _ => return Err(Fault::Broken),
            }
        }
        let count = self.rows_left.len().min(most);
        let rows = self.rows_left.start..self.rows_left.start + count;
        self.rows_left.start = rows.end;
        for ((array, column), cells) in self.arrays.iter().zip(&self.columns).zip(cells) {
            let encoding = self.file.fields[column.place].dictionary;
            let entries = encoding.map(|(id, _)| &self.dictionaries[&id].1);
            array.write(rows.clone(), &column.meaning, entries, cells)?;
        }
        Ok(count)
    }

    fn load_dictionary(
        &mut self,
        about: DictionaryBatchRef,
        body: Range<u64>,
    ) -> Result<(), Fault> {
        // One that is not known belongs to a column that is left out.
        let Some((column, entries)) = self.dictionaries.get_mut(&about.id()?) else {
            return Ok(());
        };
        let batch = Batch::new(&self.input, about.data()?.ok_or(Fault::Broken)?, body)?;
        let array = batch.array(Extent::default(), self.file.fields[column.place].storage)?;
        if !about.is_delta()? {
            entries.clear();
        }
        // Entries may share their bytes or have none, so each is counted as it is written.
        for row in 0..batch.rows {
            let before = entries.bytes();
            array.write(row..row + 1, &column.meaning, None, entries)?;
            self.input.allow((entries.bytes() - before + size_of::<usize>()) as u64)?;
        }
        Ok(())
    }
}

impl Batches for Reading {
    fn next(&mut self, most: usize, cells: &mut [Cells]) -> Result<usize, Error> {
        named(&self.input.clone(), || self.next_rows(most, cells))
    }
}
