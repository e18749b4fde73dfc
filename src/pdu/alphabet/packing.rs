//! Eight septets in seven octets, lowest bit first (TS 23.038 6.1.2.1.1).
//!
//! Each group is squeezed or spread within one `u64`.

/// The septets that `octets` of header and their fill bits take up.
pub const fn septets_in(octets: usize) -> usize {
    (octets * 8).div_ceil(7)
}

/// The octets that `septets` pack into.
pub const fn octets_in(septets: usize) -> usize {
    (septets * 7).div_ceil(8)
}

/// Fills `octets` from the front of `septets`, which is to be whole groups.
#[inline]
pub fn pack(septets: &[u8], octets: &mut [u8]) {
    for (group, start) in septets.chunks_exact(8).zip((0..octets.len()).step_by(7)) {
        let mut bits = load(group);
        bits = bits & 0x007F_007F_007F_007F | (bits & 0x7F00_7F00_7F00_7F00) >> 1;
        bits = bits & 0x0000_3FFF_0000_3FFF | (bits & 0x3FFF_0000_3FFF_0000) >> 2;
        bits = bits & 0x0000_0000_0FFF_FFFF | (bits & 0x0FFF_FFFF_0000_0000) >> 4;
        store(bits, &mut octets[start..]);
    }
}

/// The septets of `octets`, then zeros: room for all that a length octet can count.
#[inline]
pub fn unpack(octets: &[u8]) -> [u8; 256] {
    let mut septets = [0; 256];
    for (group, start) in septets.chunks_exact_mut(8).zip((0..octets.len()).step_by(7)) {
        let mut bits = load(&octets[start..]);
        bits = bits & 0x0000_0000_0FFF_FFFF | bits << 4 & 0x0FFF_FFFF_0000_0000;
        bits = bits & 0x0000_3FFF_0000_3FFF | bits << 2 & 0x3FFF_0000_3FFF_0000;
        bits = bits & 0x007F_007F_007F_007F | bits << 1 & 0x7F00_7F00_7F00_7F00;
        group.copy_from_slice(&bits.to_le_bytes());
    }
    septets
}

/// Up to eight bytes, little-endian.
#[inline]
fn load(bytes: &[u8]) -> u64 {
    match bytes.first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// As many of the eight bytes as fit, little-endian.
#[inline]
fn store(mut word: u64, bytes: &mut [u8]) {
    if let Some(room) = bytes.first_chunk_mut() {
        *room = word.to_le_bytes();
        return;
    }
    for byte in bytes {
        *byte = word as u8;
        word >>= 8;
    }
}
