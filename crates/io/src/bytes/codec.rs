//! Decompression: of whole files as a stream, and of blocks whose size is known.

use std::io::{self, BufRead, BufReader, Read};

use brotli_decompressor::Decompressor as Brotli;
use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::guard::guarded;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Snappy,
    Brotli,
    Lz4Block,
    Lz4Frame,
    /// Blocks that each follow their two sizes, or else, from writers that took the name otherwise,
    /// one of the two above.
    Lz4Hadoop,
}

impl Codec {
    /// Fills `unpacked`. `None` unless `packed` holds exactly so much.
    pub fn unpack(self, packed: &[u8], unpacked: &mut [u8]) -> Option<()> {
        let length = match self {
            Self::Gzip => return fill(Gzip::new(packed), unpacked),
            Self::Zstd => return fill(Zstd::new(packed), unpacked),
            // This start asks for a window of up to 1 GB, which the standard does not allow.
            Self::Brotli if packed.first()? & 0x7f == 0x11 => return None,
            Self::Brotli => return fill(Brotli::new(packed, 1 << 12), unpacked),
            Self::Lz4Frame => return fill(lz4_flex::frame::FrameDecoder::new(packed), unpacked),
            Self::Lz4Hadoop => {
                return unpack_hadoop(packed, unpacked)
                    .or_else(|| Self::Lz4Frame.unpack(packed, unpacked))
                    .or_else(|| Self::Lz4Block.unpack(packed, unpacked));
            }
            Self::Snappy => snap::raw::Decoder::new().decompress(packed, unpacked).ok()?,
            Self::Lz4Block => lz4_flex::block::decompress_into(packed, unpacked).ok()?,
        };
        (length == unpacked.len()).then_some(())
    }
}

fn fill(mut reader: impl Read, unpacked: &mut [u8]) -> Option<()> {
    reader.read_exact(unpacked).ok()?;
    // Reading on to the end is what verifies a checksum.
    (reader.read(&mut [0]).ok()? == 0).then_some(())
}

fn unpack_hadoop(mut packed: &[u8], mut unpacked: &mut [u8]) -> Option<()> {
    while !packed.is_empty() {
        let mut size = || Some(u32::from_be_bytes(*packed.split_off(..4)?.first_chunk()?) as usize);
        let unpacked_size = size()?;
        let packed_size = size()?;
        let block = packed.split_off(..packed_size)?;
        Codec::Lz4Block.unpack(block, unpacked.split_off_mut(..unpacked_size)?)?;
    }
    unpacked.is_empty().then_some(())
}

/// Gzip members one after another. Zeros after a member are padding, as tapes and some servers add.
pub(super) struct Gzip<R> {
    /// `None` at the end.
    member: Option<GzDecoder<BufReader<R>>>,
}

impl<R: Read> Gzip<R> {
    pub fn new(packed: R) -> Self {
        Self { member: Some(GzDecoder::new(BufReader::with_capacity(1 << 15, packed))) }
    }
}

impl<R: Read> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_zeros(member.get_mut())?;
            let ended = self.member.take().filter(|_| has_more);
            self.member = ended.map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Says whether anything follows the zeros.
fn skip_zeros(reader: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = reader.fill_buf()?;
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!bytes.is_empty());
        }
        reader.consume(zeros);
    }
}

/// Zstandard frames one after another.
pub(super) struct Zstd<R> {
    packed: BufReader<R>,
    frame: FrameDecoder,
    is_in_frame: bool,
}

impl<R: Read> Zstd<R> {
    pub fn new(packed: R) -> Self {
        Self { packed: BufReader::new(packed), frame: FrameDecoder::new(), is_in_frame: false }
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let invalid = |cause: FrameDecoderError| invalid_data(&cause.to_string());
        loop {
            if !self.is_in_frame {
                if self.packed.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                match self.frame.reset(&mut self.packed) {
                    Ok(()) => self.is_in_frame = true,
                    Err(FrameDecoderError::ReadFrameHeaderError(
                        ReadFrameHeaderError::SkipFrame { length, .. },
                    )) => {
                        io::copy(&mut (&mut self.packed).take(length.into()), &mut io::sink())?;
                    }
                    Err(cause) => return Err(invalid(cause)),
                }
            } else if self.frame.can_collect() > 0 {
                return self.frame.read(buffer);
            } else if self.frame.is_finished() {
                let stated = self.frame.get_checksum_from_data();
                if stated.is_some() && stated != self.frame.get_calculated_checksum() {
                    return Err(invalid_data("its checksum is wrong"));
                }
                self.is_in_frame = false;
            } else {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                self.frame.decode_blocks(&mut self.packed, one_block).map_err(invalid)?;
            }
        }
    }
}

impl<R: Read> Read for Zstd<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        guarded(|| self.decode(buffer)).unwrap_or_else(|| Err(invalid_data("a broken block")))
    }
}

fn invalid_data(reason: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, reason)
}
