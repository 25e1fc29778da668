//! Packings 6 and 10: groups of up to 16 places, each with a first value and second differences.

use crate::Error;
use crate::bytes::Cursor;

/// How the values of a group become counts.
#[derive(Clone, Copy)]
pub(super) enum Scaling {
    /// Packing 6: they are the counts.
    None,
    /// Packing 10 of the pH sensor.
    Factor,
    /// Packing 10 of the radiometer.
    PowerOfTwo,
}

/// counts = value x gain + offset
struct Scale {
    gain: i64,
    offset: i64,
}

impl Scale {
    fn read(data: &mut Cursor<'_>, scaling: Scaling) -> Result<Self, Error> {
        Ok(match scaling {
            Scaling::None => Self { offset: 0, gain: 1 },
            Scaling::Factor => Self {
                offset: 20_000 * i64::from(data.u8("group offset")?),
                gain: data.u8("group gain")?.into(),
            },
            Scaling::PowerOfTwo => Self {
                offset: 10_000 * i64::from(data.u8("group offset")?),
                gain: 1 << data.u8_within("group gain", 0..=30)?,
            },
        })
    }

    fn counts(&self, value: i64) -> Option<i32> {
        value.checked_mul(self.gain)?.checked_add(self.offset)?.try_into().ok()
    }
}

/// The counts of every place, with `None` where the float has no value.
pub(super) fn unpack(mut data: Cursor<'_>, scaling: Scaling) -> Result<Vec<Option<i32>>, Error> {
    let mut counts = Vec::new();
    while !data.rest().is_empty() {
        counts.extend(group(&mut data, scaling)?);
    }
    Ok(counts)
}

fn group(data: &mut Cursor<'_>, scaling: Scaling) -> Result<Vec<Option<i32>>, Error> {
    let offset = data.offset();
    let head = data.u8("group")?;
    let width = usize::from(head >> 4 & 7) + 1;
    let places = 0..=head & 0xf;
    let mask = if head & 0x80 == 0 { 0 } else { data.u16("group mask")? };
    let is_sent = |place: &u8| mask >> place & 1 == 0;
    let scale = Scale::read(data, scaling)?;
    let mut values = values(data, places.clone().filter(is_sent).count(), width)?.into_iter();
    let counts = |value: i64| {
        scale.counts(value).ok_or(Error::invalid("value", offset, value, "counts fit in 32 bits"))
    };
    places
        .map(|place| is_sent(&place).then(|| values.next()).flatten().map(counts).transpose())
        .collect()
}

/// `width` is the nibbles in each second difference.
fn values(data: &mut Cursor<'_>, count: usize, width: usize) -> Result<Vec<i64>, Error> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let mut value = i64::from(data.u16("first value")?);
    let mut values = vec![value];
    if count == 1 {
        return Ok(values);
    }
    let mut slope = i64::from(data.i16("first difference")?);
    value += slope;
    values.push(value);
    let packed = data.take("second differences", ((count - 2) * width).div_ceil(2))?;
    let mut nibbles = packed.iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    let sign = 1 << (4 * width - 1);
    for _ in 2..count {
        let bits = nibbles.by_ref().take(width).fold(0, |bits, next| bits << 4 | i64::from(next));
        slope += (bits ^ sign) - sign;
        value += slope;
        values.push(value);
    }
    Ok(values)
}
