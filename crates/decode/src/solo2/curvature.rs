//! Second differences in groups of 16, each group as wide as it needs: the packing from V2.0 on.

use crate::Error;
use crate::frame::Block;

pub(super) const GROUP: usize = 16;
const GROUPS: usize = 32;
const MAX_VALUES: u16 = 2 + (GROUP * GROUPS) as u16;

pub(super) struct Unpacked {
    pub(super) earlier_groups: u8,
    pub(super) counts: Vec<i32>,
    /// A difference is the most negative of its width, which other decoders read in two ways.
    pub(super) disputed: bool,
}

pub(super) fn unpack(block: &Block<'_>) -> Result<Unpacked, Error> {
    let mut data = block.payload();
    let earlier_groups = data.u8("earlier groups")?;
    let count = Error::unless_within(
        "value count",
        data.offset(),
        data.u16("value count")?,
        1..=MAX_VALUES,
    )?;
    let (mut value, mut slope) = (data.i24("first value")?, data.i24("first difference")?);
    let widths = widths(data.offset(), data.array("group widths")?, count.into())?;
    block.require_length(
        data.rest().len() == widths.iter().sum::<usize>().div_ceil(2),
        "the group widths add up to another",
    )?;

    let mut unpacked = Unpacked { earlier_groups, counts: vec![value], disputed: false };
    if count > 1 {
        value += slope;
        unpacked.counts.push(value);
    }
    let mut nibbles = data.rest().iter().flat_map(|byte| [byte >> 4, byte & 0xf]);
    for width in widths {
        let bits = nibbles.by_ref().take(width).fold(0, |bits, next| bits << 4 | i32::from(next));
        let sign = 1 << (4 * width - 1);
        unpacked.disputed |= bits == sign;
        slope += (bits ^ sign) - sign;
        // Held to the 24 bits of a first value, the sums cannot overflow.
        value = Error::unless_within("value", data.offset(), value + slope, -1 << 23..=1 << 24)?;
        unpacked.counts.push(value);
    }
    Ok(unpacked)
}

/// The nibbles in each second difference of `count` values.
fn widths(offset: usize, table: [u8; 12], count: usize) -> Result<Vec<usize>, Error> {
    let table = table.iter().fold(0u128, |bits, &byte| bits << 8 | u128::from(byte));
    let width = |group: usize| (table >> (3 * (GROUPS - 1 - group)) & 7) as usize;
    let differences = count.saturating_sub(2);
    match (0..GROUPS).find(|&group| (width(group) > 0) != (group * GROUP < differences)) {
        Some(group) => Err(Error::invalid(
            "group width",
            offset + 3 * group / 8,
            width(group),
            "the groups in use, and no others, have a width",
        )),
        None => Ok((0..differences).map(|place| width(place / GROUP)).collect()),
    }
}
