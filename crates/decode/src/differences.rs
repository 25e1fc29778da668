//! Scaled first differences, the packing of Spray's and early SOLO-II series.

use crate::Error;
use crate::bytes::Cursor;

/// How a sub-block's two-byte first value is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FirstValue {
    Unsigned,
    Signed,
}

/// Unpacks sub-blocks of `values_per_sub_block` values; the last may hold fewer.
pub(crate) fn unpack(
    mut data: Cursor<'_>,
    values_per_sub_block: usize,
    first: FirstValue,
) -> Result<Vec<i32>, Error> {
    let mut values = Vec::with_capacity(data.rest().len());
    while !data.rest().is_empty() {
        let scale_offset = data.offset();
        let scale = data.u8("scale")?;
        let mut value = match first {
            FirstValue::Unsigned => i32::from(data.u16("first value")?),
            FirstValue::Signed => i32::from(data.i16("first value")?),
        };
        let steps = data.take("differences", data.rest().len().min(values_per_sub_block - 1))?;
        // A scale of 0 is harmless where there is nothing to scale.
        if steps.iter().any(|&step| step != 0) {
            Error::unless_within("scale", scale_offset, scale, 1..=255)?;
        }
        values.push(value);
        values.extend(steps.iter().map(|&step| {
            value += i32::from(scale) * i32::from(step.cast_signed());
            value
        }));
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpacked(bytes: &[u8], first: FirstValue) -> Result<Vec<i32>, Error> {
        unpack(Cursor::new(bytes, 10), 3, first)
    }

    #[test]
    fn sums_signed_scaled_steps_and_restarts_each_sub_block() {
        let bytes = [2, 0x01, 0x00, 0x7f, 0x80, 1, 0xff, 0xfe];
        assert_eq!(unpacked(&bytes, FirstValue::Unsigned).unwrap(), [256, 510, 254, 65534]);
        assert_eq!(unpacked(&bytes, FirstValue::Signed).unwrap(), [256, 510, 254, -2]);
    }

    #[test]
    fn refuses_half_a_first_value_and_a_scale_that_would_flatten_the_series() {
        let cut = unpacked(&[1, 0, 0, 1, 1, 1, 0], FirstValue::Unsigned).unwrap_err();
        assert_eq!((cut.field, cut.offset), ("first value", 16));
        let flat = unpacked(&[0, 0, 5, 1], FirstValue::Unsigned).unwrap_err();
        assert_eq!(flat.to_string(), "scale at byte 10 is 0, outside 1 to 255");
    }
}
