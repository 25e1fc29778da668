//! Packet type 4: what the cycle has to send, what went wrong in it, and the last reset.

use chrono::{DateTime, Utc};

use super::firmware::Generation;
use super::values::Bytes;
use super::{Firmware, Layout, Leg, Sample, Value, fields};
use crate::Error;

/// The phase in which the float leaves the surface.
const LEAVING_THE_SURFACE: u8 = 2;

/// The second half of a float's report.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// 0 is the time before the first dive.
    pub cycle: u16,
    /// As in a [`Report`](super::Report). A later session usually counts nothing.
    pub is_later_session: Option<bool>,
    /// The last reset, which names the mission.
    pub last_reset: DateTime<Utc>,
    /// How much it has to send of each leg.
    pub counts: [(Leg, Count); 5],
    /// The last sample before the CTD's pump stopped.
    pub last_pumped: Option<Sample>,
    /// The first two.
    pub groundings: Vec<Grounding>,
    /// The first.
    pub emergency_ascent: Option<EmergencyAscent>,
    /// The other fields.
    pub values: Vec<Value>,
}

/// How much a float has to send of one leg.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Count {
    Packets(u8),
    Samples(u8),
}

/// A stop on the bottom.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Grounding {
    pub pressure_dbar: u16,
    /// `None` if the firmware is not known.
    pub day: Option<Day>,
    pub minute_of_day: u16,
    /// 2 leaving the surface, 3 descent, 4 drift, 5 descent to the profile's depth, 6 waiting there.
    pub phase: u8,
    pub valve_actions: u8,
}

/// The day of a grounding or an emergency ascent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Day {
    /// So many days after the one on which its cycle began.
    OfCycle(u8),
    /// So many after the mission's day 0, modulo 256.
    OfMission(u8),
}

/// An ascent from too great a depth.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct EmergencyAscent {
    pub pressure_dbar: u16,
    pub day: Day,
    pub minute_of_day: u16,
    pub pump_actions: u8,
}

impl Count {
    /// Of packets or of samples.
    pub fn number(self) -> u8 {
        let (Self::Packets(number) | Self::Samples(number)) = self;
        number
    }
}

impl Summary {
    pub(super) fn read(bytes: Bytes<'_>, firmware: Option<Firmware>) -> Result<Self, Error> {
        let packets = |arvor, deep| Count::Packets(bytes.u8(bytes.at(arvor, deep)));
        let at_surface = |arvor, deep| match bytes.layout {
            Layout::Arvor => Count::Packets(bytes.u8(arvor)),
            Layout::Deep => Count::Samples(bytes.u8(deep)),
        };
        let last_pumped = bytes.at(20, 15);
        let has_last_pumped = !bytes.is_zero(last_pumped + 2, 4);
        let groundings = [bytes.at(33, 28), bytes.at(40, 35)].into_iter();
        let groundings = groundings.take(bytes.u8(bytes.at(32, 27)).into());
        let has_emergency = bytes.u8(bytes.at(47, 42)) > 0;
        Ok(Self {
            cycle: bytes.u16(1),
            is_later_session: bytes.is_later_session(),
            last_reset: bytes.stamp("last reset", bytes.at(65, 52))?,
            counts: [
                (Leg::Descent, packets(4, 3)),
                (Leg::Drift, packets(5, 4)),
                (Leg::Ascent, packets(6, 5)),
                (Leg::NearSurface, at_surface(7, 60)),
                (Leg::InAir, at_surface(8, 61)),
            ],
            last_pumped: has_last_pumped.then(|| Sample::read(bytes, last_pumped, true)),
            groundings: groundings.map(|at| Grounding::read(bytes, at, firmware)).collect(),
            emergency_ascent: has_emergency.then(|| EmergencyAscent::read(bytes)),
            values: bytes.values(fields::SUMMARY),
        })
    }

    /// The sum of its counts.
    pub fn total_count(&self) -> u32 {
        self.counts.iter().map(|(_, count)| u32::from(count.number())).sum()
    }
}

impl Grounding {
    fn read(bytes: Bytes<'_>, offset: usize, firmware: Option<Firmware>) -> Self {
        let sent_day = bytes.u8(offset + 2);
        let phase = bytes.u8(offset + 5);
        let day = |firmware: Firmware| match (firmware.generation, phase) {
            (Generation::First, LEAVING_THE_SURFACE) => Day::OfMission(sent_day),
            (Generation::First, _) => Day::OfCycle(sent_day.wrapping_neg()),
            _ => Day::OfCycle(sent_day),
        };
        Self {
            pressure_dbar: bytes.u16(offset),
            day: firmware.map(day),
            minute_of_day: bytes.u16(offset + 3),
            phase,
            valve_actions: bytes.u8(offset + 6),
        }
    }
}

impl EmergencyAscent {
    fn read(bytes: Bytes<'_>) -> Self {
        Self {
            pressure_dbar: bytes.u16(bytes.at(50, 45)),
            day: Day::OfMission(bytes.u8(bytes.at(53, 48))),
            minute_of_day: bytes.u16(bytes.at(48, 43)),
            pump_actions: bytes.u8(bytes.at(52, 47)),
        }
    }
}
