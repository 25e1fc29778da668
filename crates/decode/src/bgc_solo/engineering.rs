//! The engineering block, whose first 88 bytes are laid out as a SOLO-II's from V2.0 on.

use crate::Error;
use crate::frame::Block;
use crate::solo2::{Cycle, Link, Spot};

pub(super) const KIND: u8 = 8;
pub(super) const BYTES: usize = 111;

/// What the float reports of a dive.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Engineering {
    /// More packets than these may come.
    pub queued_packets: u16,
    pub link_error: i8,
    pub link: Link,
    /// Its `packets` is 0, and so are the vent's two values: see `queued_packets` and `words`.
    pub cycle: Cycle,
    pub bad_bins: u16,
    pub fall_s: u16,
    pub fall_mm_s: u16,
    pub ice: u8,
    pub humidity_percent: u8,
    /// The words at bytes 88, 90, 94, 96, 98, 100, 106 and 108, whose meanings are not certain.
    pub words: [u16; 8],
    /// Likewise bytes 103 and 104.
    pub bytes: [u8; 2],
}

impl Engineering {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        let data = &mut block.payload();
        let (mut cycle, link) = Cycle::start(data)?;
        // Two words of the SOLO-II's layout are cut differently here.
        let queued_packets = u16::from_be_bytes([cycle.version, cycle.packets]);
        let [link_error, tries] = link.tries.to_be_bytes();
        cycle.version = KIND;
        cycle.packets = 0;

        cycle.pressures(data, &[Spot::BeforeReset, Spot::AfterReset])?;
        cycle.scans(data, true, &[Spot::AscentStart, Spot::AscentEnd])?;
        let bad_bins = data.u16("bad bins")?;
        cycle.ctd(data)?;
        cycle.scans(data, true, &[Spot::DriftFirstHalf, Spot::DriftSecondHalf])?;
        let fall_s = data.u16("fall time")?;
        let fall_mm_s = data.u16("fall rate")?;

        let rest: [u8; 22] = data.array("the words after the fall rate")?;
        let byte = |offset: usize| rest[offset - 88];
        let word = |offset: usize| u16::from_be_bytes([byte(offset), byte(offset + 1)]);
        let words = [88, 90, 94, 96, 98, 100, 106, 108].map(word);
        cycle.exceptions = word(92);
        Ok(Self {
            queued_packets,
            link_error: link_error.cast_signed(),
            link: Link { tries: tries.into(), ..link },
            cycle,
            bad_bins,
            fall_s,
            fall_mm_s,
            ice: byte(102),
            humidity_percent: byte(105),
            words,
            bytes: [103, 104].map(byte),
        })
    }
}
