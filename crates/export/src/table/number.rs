//! Decimals as text. `Display` would take most of an export's time.

/// The start of eight bytes.
pub(super) struct Piece {
    pub(super) characters: [u8; 8],
    /// At most 7.
    pub(super) length: usize,
}

/// Added to digits, it makes them characters.
const ZEROS: u64 = u64::from_le_bytes(*b"00000000");

/// The three digits of each number under 1000, as the low bytes of a little-endian word.
static DIGITS: [u32; 1000] = {
    let (mut digits, mut number) = ([0; 1000], 0);
    while number < 1000 {
        digits[number as usize] = (number / 100) | (number / 10 % 10) << 8 | (number % 10) << 16;
        number += 1;
    }
    digits
};

/// What stands before the point, and the rest, of a whole number of millionths under a million.
/// Nearly every value is one, and with so few digits those are its shortest form.
#[inline]
pub(super) fn short_decimal(value: f64) -> Option<[Piece; 2]> {
    const FIRST_WITH_NO_FRACTION: f64 = (1_u64 << 52) as f64;
    let size = value.abs();
    // This rounds it, and leaves the whole number in the sum's low bits.
    let sum = size * 1e6 + FIRST_WITH_NO_FRACTION;
    if size >= 1e6 || (sum - FIRST_WITH_NO_FRACTION) / 1e6 != size {
        return None;
    }
    let millionths = sum.to_bits() - FIRST_WITH_NO_FRACTION.to_bits();
    let [units, millionths] = [millionths / 1_000_000, millionths % 1_000_000].map(|it| it as u32);
    Some([whole(units, value.is_sign_negative()), fraction(millionths)])
}

#[inline]
fn six_digits(number: u32) -> u64 {
    let [high, low] = [number / 1000, number % 1000].map(|three| u64::from(DIGITS[three as usize]));
    high | low << 24
}

#[inline]
fn whole(units: u32, is_negative: bool) -> Piece {
    let digits = six_digits(units);
    let leading_zeros = (digits.trailing_zeros() / 8).min(5);
    let unsigned = (digits >> (8 * leading_zeros)) + ZEROS;
    let characters = if is_negative { unsigned << 8 | u64::from(b'-') } else { unsigned };
    let length = 6 - leading_zeros as usize + usize::from(is_negative);
    Piece { characters: characters.to_le_bytes(), length }
}

/// With its point and without zeros at its end, so nothing for 0.
#[inline]
fn fraction(millionths: u32) -> Piece {
    let digits = six_digits(millionths) << 8;
    let characters = ((digits + ZEROS) & !0xff) | u64::from(b'.');
    Piece { characters: characters.to_le_bytes(), length: 8 - digits.leading_zeros() as usize / 8 }
}
