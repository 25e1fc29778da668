//! Packet type 0: the course of the dive, and the fix.

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};

use super::firmware::Generation;
use super::values::Bytes;
use super::{Firmware, Layout, Value, fields};
use crate::Error;

/// The battery's drop is counted from this, in tenths of a volt. A drop of all of it is sent
/// before the pump has first run.
const FULL_BATTERY_DV: u8 = 150;

/// What a float reports in each session at the surface.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// 0 is the time before the first dive.
    pub cycle: u16,
    /// Whether an earlier session of this surfacing has reported too. A Deep does not say.
    pub is_later_session: Option<bool>,
    /// A Deep sends none.
    pub firmware_checksum: Option<u16>,
    /// `None` if the checksum is not known. Nothing else in the packet can then be trusted.
    pub firmware: Option<Firmware>,
    /// The day on which the cycle began, if there was a dive.
    pub start_date: Option<NaiveDate>,
    /// The same day, counted from the mission's day 0.
    pub start_day: u16,
    /// When each phase of the dive began.
    pub minutes: PhaseMinutes,
    /// When the packet was made, which is also the time of the fix.
    pub clock: DateTime<Utc>,
    /// If this is false, `place` is that of an older fix.
    pub is_fix_valid: bool,
    /// `None` if it is not on the Earth.
    pub place: Option<Place>,
    /// The time that the fix took.
    pub fix_time_s: u16,
    /// Under load.
    pub battery_v: Option<f64>,
    /// The pressure inside the hull, at the surface.
    pub internal_pressure_mbar: Option<u16>,
    /// Whether it has stopped diving for good.
    pub is_end_of_life: bool,
    /// When it did.
    pub end_of_life_start: Option<DateTime<Utc>>,
    /// The other fields.
    pub values: Vec<Value>,
}

/// The minute of the day at which each phase began. The days are not sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names are those of the phases")]
pub struct PhaseMinutes {
    pub start: u16,
    pub descent: u16,
    /// The first stop on the way down, if there was one.
    pub stable: Option<u16>,
    pub park: u16,
    pub deep_descent: u16,
    pub deep_park: u16,
    pub ascent: u16,
    pub transmit: u16,
}

/// North and east are positive.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Place {
    pub latitude_deg: f64,
    pub longitude_deg: f64,
}

impl Report {
    pub(super) fn read(bytes: Bytes<'_>) -> Result<Self, Error> {
        let firmware_checksum = (bytes.layout == Layout::Arvor).then(|| bytes.u16(4));
        let firmware = firmware_checksum.map_or(Some(Firmware::DEEP), Firmware::of_checksum);
        let place = Place::read(bytes, bytes.at(73, 68));
        let is_fix_valid = bytes.u8(bytes.at(83, 78)) == 1 && place.is_some();
        let mut values = bytes.values(fields::REPORT);
        if is_fix_valid && firmware.is_some_and(|it| it.generation != Generation::First) {
            values.extend(bytes.values(fields::CLOCK_OFFSET));
        }
        let battery_dv = FULL_BATTERY_DV.saturating_sub(bytes.u8(bytes.at(69, 64)));
        let internal_pressure_mbar = 5 * u16::from(bytes.u8(bytes.at(68, 63)));
        Ok(Self {
            cycle: bytes.u16(1),
            is_later_session: bytes.is_later_session(),
            firmware_checksum,
            firmware,
            start_date: bytes.date(bytes.at(8, 3)),
            start_day: bytes.u16(bytes.at(11, 6)),
            minutes: PhaseMinutes::read(bytes),
            clock: bytes.stamp("clock", bytes.at(61, 56))?,
            is_fix_valid,
            place,
            fix_time_s: bytes.u16(bytes.at(84, 79)),
            battery_v: (battery_dv != 0).then(|| f64::from(battery_dv) / 10.0),
            internal_pressure_mbar: Some(internal_pressure_mbar).filter(|&mbar| mbar != 0),
            is_end_of_life: bytes.u8(bytes.at(90, 84)) == 1,
            end_of_life_start: bytes.stamp("end of life", bytes.at(91, 85)).ok(),
            values,
        })
    }

    /// The midnight from which the mission's samples and days are counted, if there was a dive.
    pub fn day_zero(&self) -> Option<DateTime<Utc>> {
        Some(self.start_midnight()? - TimeDelta::days(self.start_day.into()))
    }

    /// The midnight before the cycle began, if there was a dive.
    pub fn start_midnight(&self) -> Option<DateTime<Utc>> {
        Some(self.start_date?.and_hms_opt(0, 0, 0)?.and_utc())
    }
}

impl PhaseMinutes {
    fn read(bytes: Bytes<'_>) -> Self {
        let word = |arvor, deep| bytes.u16(bytes.at(arvor, deep));
        let stable_pressure_dbar = word(27, 22);
        Self {
            start: word(13, 8),
            descent: word(19, 14),
            stable: (stable_pressure_dbar != 0).then(|| word(21, 16)),
            park: word(23, 18),
            deep_descent: word(40, 35),
            deep_park: word(42, 37),
            ascent: word(56, 51),
            transmit: word(58, 53),
        }
    }
}

impl Place {
    fn read(bytes: Bytes<'_>, offset: usize) -> Option<Self> {
        let angle = |offset: usize, greatest: f64| {
            let minutes = f64::from(bytes.u8(offset + 1)) + f64::from(bytes.u16(offset + 2)) / 1e4;
            let degrees = f64::from(bytes.u8(offset)) + minutes / 60.0;
            let is_negative = bytes.u8(offset + 4) == 1;
            let is_sound = minutes <= 60.0 && degrees <= greatest && bytes.u8(offset + 4) <= 1;
            is_sound.then_some(if is_negative { -degrees } else { degrees })
        };
        Some(Self { latitude_deg: angle(offset, 90.0)?, longitude_deg: angle(offset + 5, 180.0)? })
    }
}
