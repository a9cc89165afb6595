//! Parquet's delta encoding of the lengths of texts.
//!
//! The decoder allocates whatever such a run claims, so it is walked here first.

use super::thrift::{varint, zigzag};

/// Takes a run of at most `most` lengths from the start of `bytes`, and gives their sum. `None` if
/// it is broken.
pub(super) fn sum(bytes: &mut &[u8], most: u64) -> Option<u64> {
    // A page of nothing but nulls may have no run at all.
    if bytes.is_empty() {
        return Some(0);
    }
    let block_size = varint(bytes)?;
    let miniblocks = varint(bytes)?;
    let count = varint(bytes).filter(|&count| count <= most)?;
    let mut length = zigzag(bytes)? as i32;
    let per_miniblock = block_size.checked_div(miniblocks).filter(|&size| size > 0)?;
    let mut total = u64::try_from(length).ok()?;
    let mut left = count.saturating_sub(1);
    while left > 0 {
        let least_step = zigzag(bytes)? as i32;
        let widths = bytes.split_off(..miniblocks as usize)?;
        for &width in widths {
            if left == 0 {
                break;
            }
            let width = u64::from(width);
            let packed = bytes.split_off(..(per_miniblock.checked_mul(width)? / 8) as usize)?;
            for place in 0..per_miniblock.min(left) {
                length = length.wrapping_add(least_step).wrapping_add(bits(packed, place, width)?);
                total += u64::try_from(length).ok()?;
                left -= 1;
            }
        }
    }
    Some(total)
}

/// The value at `place` among values of `width` bits, packed from the lowest bit up.
fn bits(packed: &[u8], place: u64, width: u64) -> Option<i32> {
    if width > 32 {
        return None;
    }
    let first = place * width;
    let mut window = 0_u64;
    for (shift, &byte) in packed.get((first / 8) as usize..)?.iter().take(5).enumerate() {
        window |= u64::from(byte) << (8 * shift);
    }
    Some((window >> (first % 8) & ((1 << width) - 1)) as i32)
}
