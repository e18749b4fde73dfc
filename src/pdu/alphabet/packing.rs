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

/// Room for the 255 septets that a length octet can count, in whole groups.
pub type Unpacked = [u8; 256];

/// Fills `octets`, which is at most 224 long, from the front of `septets`.
#[inline]
pub fn pack(septets: &Unpacked, octets: &mut [u8]) {
    let mut packed = [0; 232];
    for group in 0..octets.len().div_ceil(7).min(32) {
        let mut bits = load(&septets[group * 8..]);
        bits = bits & 0x007F_007F_007F_007F | (bits & 0x7F00_7F00_7F00_7F00) >> 1;
        bits = bits & 0x0000_3FFF_0000_3FFF | (bits & 0x3FFF_0000_3FFF_0000) >> 2;
        bits = bits & 0x0000_0000_0FFF_FFFF | (bits & 0x0FFF_FFFF_0000_0000) >> 4;
        packed[group * 7..][..8].copy_from_slice(&bits.to_le_bytes());
    }
    let count = octets.len().min(packed.len());
    octets[..count].copy_from_slice(&packed[..count]);
}

/// The septets of `octets`, then zeros.
#[inline]
pub fn unpack(octets: &[u8]) -> Unpacked {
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
