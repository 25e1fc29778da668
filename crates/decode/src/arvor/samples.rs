//! The packets of CTD samples, with or without oxygen.

use chrono::TimeDelta;

use super::values::Bytes;
use super::{Layout, PACKET_BYTES};

const FIRST_SLOT: usize = 7;
const CTD_SLOT_BYTES: usize = 6;
const OXYGEN_SLOT_BYTES: usize = 12;

/// The part of a cycle in which samples were taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Leg {
    Descent,
    Drift,
    Ascent,
    NearSurface,
    InAir,
}

/// One packet of samples.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Samples {
    /// Its cycle's number.
    pub cycle: u16,
    /// When in the cycle they were taken.
    pub leg: Leg,
    /// From the start of the mission's day 0 to the first slot.
    pub since_day_zero: TimeDelta,
    /// In the order in which they were taken. An empty slot is `None`.
    pub slots: Vec<Option<Sample>>,
}

/// What the sensors read at one time.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Sample {
    pub pressure_dbar: f64,
    pub temperature_degc: f64,
    pub salinity_psu: f64,
    pub optode: Option<Optode>,
}

/// An oxygen optode's raw readings. A concentration needs its calibration, which is not sent.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Optode {
    pub c1_phase_deg: f64,
    pub c2_phase_deg: f64,
    pub temperature_degc: f64,
}

impl Samples {
    /// `None` if its type is not one of samples.
    pub(super) fn read(bytes: Bytes<'_>) -> Option<Self> {
        let leg = match bytes.packet_type() {
            1 | 8 => Leg::Descent,
            2 | 9 => Leg::Drift,
            3 | 10 => Leg::Ascent,
            11 | 13 => Leg::NearSurface,
            12 | 14 => Leg::InAir,
            _ => return None,
        };
        let has_optode = (8..=12).contains(&bytes.packet_type());
        let slot_bytes = if has_optode { OXYGEN_SLOT_BYTES } else { CTD_SLOT_BYTES };
        let offsets = (FIRST_SLOT..=PACKET_BYTES - slot_bytes).step_by(slot_bytes);
        // One zero is a value: 1,000 dbar, for one.
        let slot =
            |at| (!bytes.is_zero(at, slot_bytes)).then(|| Sample::read(bytes, at, has_optode));
        let since_day_zero = TimeDelta::hours(bytes.u16(3).into())
            + TimeDelta::minutes(bytes.u8(5).into())
            + TimeDelta::seconds(bytes.u8(6).into());
        Some(Self { cycle: bytes.u16(1), leg, since_day_zero, slots: offsets.map(slot).collect() })
    }

    /// The samples, without the empty slots.
    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        self.slots.iter().flatten().copied()
    }
}

impl Sample {
    pub(super) fn read(bytes: Bytes<'_>, offset: usize, has_optode: bool) -> Self {
        let (pressure_offset, salinity_offset) = match bytes.layout {
            Layout::Arvor => (10_000.0, 0.0),
            Layout::Deep => (30_000.0, 10_000.0),
        };
        let word = |place: usize| f64::from(bytes.u16(offset + 2 * place));
        let has_optode = has_optode && !bytes.is_zero(offset + CTD_SLOT_BYTES, 6);
        Self {
            pressure_dbar: (f64::from(bytes.i16(offset)) + pressure_offset) / 10.0,
            temperature_degc: f64::from(bytes.i16(offset + 2)) / 1000.0,
            salinity_psu: (word(2) + salinity_offset) / 1000.0,
            optode: has_optode.then(|| Optode {
                c1_phase_deg: (word(3) - 20_000.0) / 500.0,
                c2_phase_deg: (word(4) - 20_000.0) / 500.0,
                temperature_degc: (word(5) - 5000.0) / 1000.0,
            }),
        }
    }
}
