//! One sensor's series, which comes in parts.

use super::curvature;
use crate::Error;
use crate::differences::{self, FirstValue};
use crate::frame::Block;

const VALUES_PER_SUB_BLOCK: usize = 25;

/// Which of a dive's sets of samples a series belongs to. The series of a set line up by position.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sampling {
    /// The profile, averaged in pressure bins.
    Binned,
    /// A stretch of the profile, scan by scan.
    HighResolution,
    /// Samples at the parking depth.
    Drift,
}

/// What a series measures.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Sensor {
    Pressure,
    Temperature,
    SecondTemperature,
    Salinity,
    /// Seconds after the start of the drift.
    Time,
}

/// How a part is packed, which decides how it can be placed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Packing {
    /// It follows the part before it, and has no index of its own.
    FirstDifference,
    /// It repeats the last value of the part before it.
    Curvature {
        /// The index of that value in the whole series.
        first_index: usize,
    },
}

/// One block's share of a series.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the types say it all")]
pub struct Part {
    pub sampling: Sampling,
    pub sensor: Sensor,
    /// Its place among the parts, from 0.
    pub number: u8,
    pub packing: Packing,
    pub counts: Vec<i32>,
    /// It holds a second difference of 0x8, 0x80 and so on. That is read as negative here, and as
    /// positive by some other decoders.
    pub disputed: bool,
}

impl Part {
    pub(super) fn decode(block: &Block<'_>, format: u8) -> Result<Option<Self>, Error> {
        let sensor = match (block.id >> 4, format) {
            (0x1 | 0x9, 0 | 1) => Sensor::Pressure,
            (0x2 | 0xa, 0 | 1) => Sensor::Temperature,
            (0x2, 3) => Sensor::SecondTemperature,
            (0x3 | 0xb, 0 | 1) => Sensor::Salinity,
            (0x7, 1) => Sensor::Time,
            _ => return Ok(None),
        };
        let (sampling, number) = match block.id & 0xf {
            number if block.id < 0x40 => (Sampling::Binned, number),
            number @ 0..8 => (Sampling::HighResolution, number),
            number => (Sampling::Drift, number - 8),
        };
        if format != 0 {
            return Self::decode_curvature(block, sampling, sensor, number).map(Some);
        }
        let counts =
            differences::unpack(block.payload(), VALUES_PER_SUB_BLOCK, FirstValue::Unsigned)?;
        let packing = Packing::FirstDifference;
        Ok(Some(Self { sampling, sensor, number, packing, counts, disputed: false }))
    }

    pub(crate) fn decode_curvature(
        block: &Block<'_>,
        sampling: Sampling,
        sensor: Sensor,
        number: u8,
    ) -> Result<Self, Error> {
        let curvature::Unpacked { earlier_groups, counts, disputed } = curvature::unpack(block)?;
        if (number == 0) != (earlier_groups == 0) {
            let rule = "it is 0 in the first part and in no other";
            let offset = block.payload().offset();
            return Err(Error::invalid("earlier groups", offset, earlier_groups, rule));
        }
        let first_index = curvature::GROUP * usize::from(earlier_groups) + usize::from(number);
        let packing = Packing::Curvature { first_index };
        Ok(Self { sampling, sensor, number, packing, counts, disputed })
    }
}

/// A series, as far as its parts settle it.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Channel<'a> {
    /// Each value at its true index, with `None` where a part is lost.
    pub counts: Vec<Option<i32>>,
    /// The parts whose place is not certain.
    pub unplaced: Vec<&'a Part>,
}

impl<'a> Channel<'a> {
    /// Joins one series from all the `parts` of a dive, which may be in any order and repeated.
    pub fn join(parts: &[&'a Part], sampling: Sampling, sensor: Sensor) -> Self {
        let mut own: Vec<&Part> = parts.to_vec();
        own.retain(|part| part.sampling == sampling && part.sensor == sensor);
        own.sort_by_key(|part| part.number);
        own.dedup();
        // In V1.6 the IDs of drift parts would go on from the eighth high-resolution part.
        let runs_on = |part: &&Part| {
            (part.sampling, part.sensor, part.number, part.packing)
                == (Sampling::HighResolution, sensor, 7, Packing::FirstDifference)
        };
        let ambiguous = sampling == Sampling::Drift && parts.iter().any(runs_on);

        let (mut channel, mut previous) = (Self::default(), None);
        for (place, &part) in own.iter().enumerate() {
            let contested = own.get(place + 1).is_some_and(|next| next.number == part.number);
            let start = channel.start_of(part, previous).filter(|_| !ambiguous && !contested);
            // After one part in doubt, none is certain.
            let Some(start) = start else {
                channel.unplaced = own[place..].to_vec();
                break;
            };
            channel.counts.resize(start, None);
            channel.counts.extend(part.counts.iter().copied().map(Some));
            previous = Some(part);
        }
        channel
    }

    /// The index of the first value of `part`, if it agrees with what is placed up to `previous`.
    fn start_of(&self, part: &Part, previous: Option<&Part>) -> Option<usize> {
        let follows = previous.map_or(0, |previous| previous.number + 1) == part.number;
        let placed = self.counts.len();
        match (previous.map(|previous| previous.packing), part.packing) {
            (None | Some(Packing::FirstDifference), Packing::FirstDifference) => {
                follows.then_some(placed)
            }
            (None, Packing::Curvature { first_index }) => Some(first_index),
            (Some(Packing::Curvature { .. }), Packing::Curvature { first_index }) => {
                let overlaps = first_index + 1 == placed
                    && self.counts.last() == Some(&part.counts.first().copied());
                (if follows { overlaps } else { first_index >= placed }).then_some(first_index)
            }
            _ => None,
        }
    }
}
