//! The arrays of one batch of an Arrow file.

use std::ops::Range;

use polars_arrow_format::ipc::{CompressionType, RecordBatchRef};

use super::fault::Fault;
use super::schema::{Extent, Storage};
use crate::bytes::codec::Codec;
use crate::bytes::columnar::column::{Cells, Meaning, integer};
use crate::bytes::columnar::input::Input;

const VIEW_BYTES: usize = 16;
/// A text up to this long stands in its view.
const INLINE_BYTES: usize = 12;
/// What holding a buffer takes, besides its content.
const BUFFER_BYTES: u64 = 64;

pub(super) struct Batch<'a> {
    input: &'a Input,
    described: RecordBatchRef<'a>,
    /// Where its buffers lie in the file.
    body: Range<u64>,
    pub rows: usize,
    codec: Option<Codec>,
    /// How many buffers the first 0, 1, 2… arrays of views point into.
    view_buffers: Vec<usize>,
}

impl<'a> Batch<'a> {
    pub fn new(
        input: &'a Input,
        described: RecordBatchRef<'a>,
        body: Range<u64>,
    ) -> Result<Self, Fault> {
        let codec = match described.compression()?.map(|about| about.codec()).transpose()? {
            Some(CompressionType::Lz4Frame) => Some(Codec::Lz4Frame),
            Some(CompressionType::Zstd) => Some(Codec::Zstd),
            None => None,
        };
        let mut view_buffers = vec![0];
        let mut total = 0;
        for count in described.variadic_buffer_counts()?.into_iter().flatten() {
            total += u32::try_from(count)? as usize;
            crate::limits::push(&mut view_buffers, total)?;
        }
        let rows = described.length()?.try_into()?;
        Ok(Self { input, described, body, rows, codec, view_buffers })
    }

    /// The array that follows `start`.
    pub fn array(&self, start: Extent, storage: Storage) -> Result<Array, Fault> {
        let node = self.described.nodes()?.and_then(|nodes| nodes.get(start.arrays));
        let node = node.filter(|node| node.length() == self.rows as i64).ok_or(Fault::Broken)?;
        let pointed_into = |arrays| self.view_buffers.get(arrays).copied().ok_or(Fault::Broken);
        let earlier = pointed_into(start.view_arrays)?;
        let count = match storage {
            Storage::Null => return Ok(Array { storage, validity: None, buffers: Vec::new() }),
            Storage::Text { .. } => 2,
            Storage::Views => 1 + pointed_into(start.view_arrays + 1)? - earlier,
            _ => 1,
        };
        let first = start.buffers + earlier;
        let validity = if node.null_count() == 0 { None } else { Some(self.buffer(first)?) };
        let buffers = (1..=count).map(|place| self.buffer(first + place));
        Ok(Array { storage, validity, buffers: buffers.collect::<Result<_, _>>()? })
    }

    fn buffer(&self, number: usize) -> Result<Vec<u8>, Fault> {
        let about = self.described.buffers()?.and_then(|buffers| buffers.get(number));
        let about = about.ok_or(Fault::Broken)?;
        let offset = u64::try_from(about.offset())?;
        let length = u64::try_from(about.length())?;
        if offset + length > self.body.end - self.body.start {
            return Err(Fault::Broken);
        }
        self.input.allow(BUFFER_BYTES)?;
        let mut stored = self.input.read(self.body.start + offset, length)?;
        let Some(codec) = self.codec.filter(|_| length > 0) else { return Ok(stored) };
        // The unpacked length comes first. -1 says that packing was not worth it.
        let (stated, packed) = stored.split_first_chunk().ok_or(Fault::Broken)?;
        match i64::from_le_bytes(*stated) {
            -1 => {
                stored.drain(..size_of::<i64>());
                Ok(stored)
            }
            length => Ok(self.input.unpack(codec, &[], packed, length.try_into()?)?),
        }
    }
}

/// One column of a batch.
pub(super) struct Array {
    storage: Storage,
    /// A bit for each row, clear if it is null.
    validity: Option<Vec<u8>>,
    buffers: Vec<Vec<u8>>,
}

impl Array {
    /// Adds the values of `rows` to `cells`. `dictionary` has them if this array has only indices.
    pub fn write(
        &self,
        rows: Range<usize>,
        meaning: &Meaning,
        dictionary: Option<&Cells>,
        cells: &mut Cells,
    ) -> Result<(), Fault> {
        for row in rows {
            let is_valid = match &self.validity {
                Some(bits) => bit(bits, row)?,
                None => self.storage != Storage::Null,
            };
            if !is_valid {
                cells.push_null()?;
                continue;
            }
            let values = &self.buffers[0];
            match self.storage {
                Storage::Null => {}
                Storage::Bits => cells.push_integer(bit(values, row)?.into(), meaning)?,
                Storage::Float32 => {
                    cells.push_float(f32::from_le_bytes(item(values, row)?).into())?
                }
                Storage::Float64 => cells.push_float(f64::from_le_bytes(item(values, row)?))?,
                Storage::Integer { bytes, is_signed } => {
                    let value = integer_at(values, row, bytes, is_signed)?;
                    match dictionary {
                        Some(entries) => {
                            cells
                                .push_cell(entries.get(value.try_into()?).ok_or(Fault::Broken)?)?;
                        }
                        None => cells.push_integer(value, meaning)?,
                    }
                }
                Storage::Text { offset_bytes } => {
                    let start: usize = integer_at(values, row, offset_bytes, true)?.try_into()?;
                    let end = integer_at(values, row + 1, offset_bytes, true)?.try_into()?;
                    cells.push_text(self.buffers[1].get(start..end).ok_or(Fault::Broken)?)?;
                }
                Storage::Views => {
                    let view = values.as_chunks().0.get(row).ok_or(Fault::Broken)?;
                    cells.push_text(self.viewed(view).ok_or(Fault::Broken)?)?;
                }
            }
        }
        Ok(())
    }

    /// A view is a length and then the text, or else its first four bytes, a buffer and an offset.
    fn viewed<'a>(&'a self, view: &'a [u8; VIEW_BYTES]) -> Option<&'a [u8]> {
        let word = |place: usize| u32::from_le_bytes(view.as_chunks().0[place]) as usize;
        let length = word(0);
        if length <= INLINE_BYTES {
            return Some(&view[4..4 + length]);
        }
        self.buffers[1..].get(word(2))?.get(word(3)..)?.get(..length)
    }
}

fn bit(bits: &[u8], row: usize) -> Result<bool, Fault> {
    Ok(bits.get(row / 8).ok_or(Fault::Broken)? >> (row % 8) & 1 == 1)
}

fn item<const BYTES: usize>(values: &[u8], row: usize) -> Result<[u8; BYTES], Fault> {
    values.as_chunks().0.get(row).copied().ok_or(Fault::Broken)
}

fn integer_at(values: &[u8], row: usize, bytes: usize, is_signed: bool) -> Result<i128, Fault> {
    let stored = values.get(row * bytes..(row + 1) * bytes).ok_or(Fault::Broken)?;
    integer(stored.iter().rev(), is_signed).ok_or(Fault::Broken)
}
