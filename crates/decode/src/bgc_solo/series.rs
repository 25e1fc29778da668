//! The series of every sensor but the CTD. Each part says where in its series it belongs.

use std::collections::BTreeMap;
use std::ops::Range;

use super::Header;
use super::groups::{self, Scaling};
use crate::Error;
use crate::frame::Block;

/// Four times the levels of a profile with one in each decibar.
const MAX_LENGTH: u16 = 8192;
const SPECTRUM_CHANNEL: u8 = 15;
const MAX_PIXEL: u8 = 50;

/// A sensor other than the CTD.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Sensor {
    Oxygen,
    Ph,
    /// The ECO's fluorescence and backscatter.
    Optics,
    Radiometer,
    Nitrate,
}

/// The part of a cycle that a series covers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Stage {
    /// The ascent, deepest first.
    Profile,
    Drift,
    InAir,
}

/// One of the things that a sensor records.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Channel {
    /// Every series has its own.
    Pressure,
    /// One of the sensor's own readings, from 1.
    Reading(u8),
    /// One pixel of the nitrate sensor's spectrum, from 1.
    Pixel(u8),
}

/// One block's share of one channel of a series.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the types say it all")]
pub struct Part {
    pub sensor: Sensor,
    pub stage: Stage,
    pub channel: Channel,
    /// The index of its first value in the whole series.
    pub first_index: usize,
    /// Of the whole series.
    pub length: usize,
    /// `None` where the float has no value.
    pub counts: Vec<Option<i32>>,
}

impl Sensor {
    fn of_id(id: u8) -> Option<Self> {
        Some(match id {
            0x22 => Self::Optics,
            0x23 => Self::Oxygen,
            0x24 => Self::Ph,
            0x25 => Self::Radiometer,
            0x31 => Self::Nitrate,
            _ => return None,
        })
    }

    fn readings(self) -> u8 {
        match self {
            Self::Optics => 3,
            Self::Oxygen | Self::Ph | Self::Radiometer => 4,
            Self::Nitrate => 5,
        }
    }

    fn place(self, Header { channel, kind, .. }: Header) -> Option<(Stage, Channel)> {
        if (self, channel) == (Self::Nitrate, SPECTRUM_CHANNEL) {
            return (1..=MAX_PIXEL)
                .contains(&kind)
                .then_some((Stage::Profile, Channel::Pixel(kind)));
        }
        let stage = match (self, kind) {
            (_, 0x00) => Stage::Profile,
            (Self::Oxygen, 0x22) => Stage::InAir,
            (Self::Oxygen | Self::Ph | Self::Optics, 0x32) => Stage::Drift,
            _ => return None,
        };
        match channel {
            0 => Some((stage, Channel::Pressure)),
            _ => (channel <= self.readings()).then_some((stage, Channel::Reading(channel))),
        }
    }

    /// What `counts` of one of its channels stand for: pressure in dbar, and the rest in the
    /// sensor's own units, which are volts, nanoamperes, microseconds, degrees Celsius or counts.
    pub fn value(self, channel: Channel, counts: i32) -> f64 {
        use Channel::{Pressure, Reading};
        let counts = f64::from(counts);
        // With the division last, the result is the nearest number to the decimal one.
        let (zero, gain) = match (self, channel) {
            (_, Pressure) => (250.0, 25.0),
            (Self::Radiometer, _) => return 1024.0 * (counts + 1_966_080.0),
            (Self::Optics, _) => (500.0, 1.0),
            (Self::Oxygen, _) => (5000.0, 1000.0),
            (Self::Ph, Reading(1 | 2)) => (2_500_000.0, 1_000_000.0),
            (Self::Ph, _) => (25_000.0, 50.0),
            (Self::Nitrate, Reading(1)) => (1000.0, 10_000.0),
            (Self::Nitrate, Reading(3)) => (0.0, 100.0),
            (Self::Nitrate, _) => (0.0, 1.0),
        };
        (counts - zero) / gain
    }
}

impl Part {
    pub(super) fn decode(block: &Block<'_>, header: Header) -> Result<Option<Self>, Error> {
        let Some(sensor) = Sensor::of_id(block.id) else { return Ok(None) };
        let Some((stage, channel)) = sensor.place(header) else { return Ok(None) };
        let scaling = match (header.packing, sensor) {
            (6, _) => Scaling::None,
            (10, Sensor::Ph) => Scaling::Factor,
            (10, Sensor::Radiometer) => Scaling::PowerOfTwo,
            _ => return Ok(None),
        };
        let mut data = block.payload();
        let first_index = usize::from(data.u16("first index")?);
        let offset = data.offset();
        let length = data.u16("series length")?;
        let length = Error::unless_within("series length", offset, length, 0..=MAX_LENGTH)?.into();
        let counts = groups::unpack(data, scaling)?;
        if first_index + counts.len() > length {
            return Err(Error::invalid("series length", offset, length, "the part ends after it"));
        }
        Ok(Some(Self { sensor, stage, channel, first_index, length, counts }))
    }

    fn places(&self) -> Range<usize> {
        self.first_index..self.first_index + self.counts.len()
    }

    fn overlaps(&self, other: &Self) -> bool {
        let (own, others) = (self.places(), other.places());
        self.channel == other.channel && own.start.max(others.start) < own.end.min(others.end)
    }
}

/// A sensor's series, as far as its parts settle it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the types say it all")]
pub struct Series<'a> {
    pub sensor: Sensor,
    pub stage: Stage,
    /// Each count at its true index, with `None` where it is lost or the float has none.
    pub channels: BTreeMap<Channel, Vec<Option<i32>>>,
    /// Whether it has pressures and readings, and each channel that was seen has all its places.
    pub is_whole: bool,
    /// The parts that overlap another, or state another length than the series has.
    pub unplaced: Vec<&'a Part>,
}

impl<'a> Series<'a> {
    /// Joins all the `parts` of a dive, which may be in any order and repeated.
    pub fn join(parts: &[&'a Part]) -> Vec<Self> {
        let mut parts = parts.to_vec();
        parts.sort_by_key(|it| (it.sensor, it.stage, it.channel, it.first_index, it.counts.len()));
        parts.dedup();
        let sets = parts.chunk_by(|one, next| (one.sensor, one.stage) == (next.sensor, next.stage));
        sets.map(Self::of).collect()
    }

    /// The `parts` are sorted, so the pressure's length is the one that holds.
    fn of(parts: &[&'a Part]) -> Self {
        let Part { sensor, stage, length, .. } = *parts[0];
        let mut channels = BTreeMap::new();
        let mut unplaced = Vec::new();
        let mut is_filled = true;
        for own in parts.chunk_by(|one, next| one.channel == next.channel) {
            let mut counts = vec![None; length];
            let mut filled = 0;
            for &part in own {
                let is_contested = own.iter().any(|&other| other != part && other.overlaps(part));
                if is_contested || part.length != length {
                    unplaced.push(part);
                } else {
                    counts[part.places()].copy_from_slice(&part.counts);
                    filled += part.counts.len();
                }
            }
            is_filled &= filled == length;
            channels.insert(own[0].channel, counts);
        }
        let has_both = channels.contains_key(&Channel::Pressure) && channels.len() > 1;
        let is_whole = is_filled && (has_both || length == 0);
        Self { sensor, stage, channels, is_whole, unplaced }
    }

    /// The value of a channel at an index, in the units of [`Sensor::value`].
    pub fn value(&self, channel: Channel, index: usize) -> Option<f64> {
        let counts = (*self.channels.get(&channel)?.get(index)?)?;
        Some(self.sensor.value(channel, counts))
    }

    /// How many places there are, up to the last that has any value.
    pub fn rows(&self) -> usize {
        let ends = self.channels.values().filter_map(|it| it.iter().rposition(Option::is_some));
        ends.max().map_or(0, |last| last + 1)
    }
}
