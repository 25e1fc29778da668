//! The two leaders of an ensemble. Their lengths differ by firmware, so later fields are optional.

use chrono::{Datelike, NaiveDateTime};
use serde::Serialize;

use super::block::Block;
use super::clock;
use crate::Error;

/// By the three lowest bits of the configuration.
const FREQUENCIES_KHZ: [u16; 7] = [75, 150, 300, 600, 1200, 2400, 38];
const SENTINEL_V_FIRMWARE: [u8; 2] = [47, 66];
/// Depth, heading, pitch, roll and temperature.
const SENSOR_BITS: u8 = 0x3d;

/// What the four values of a velocity are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CoordinateSystem {
    /// Along beams 1 to 4, toward the instrument.
    #[default]
    Beam,
    /// From beam 1 to 2, from beam 4 to 3, toward the instrument, and the error velocity.
    Instrument,
    /// To starboard, forward, up, and the error velocity.
    Ship,
    /// East, north, up, and the error velocity.
    Earth,
}

impl CoordinateSystem {
    /// Every system, in the order of its code.
    pub const ALL: &'static [Self] = &[Self::Beam, Self::Instrument, Self::Ship, Self::Earth];

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Beam => "beam",
            Self::Instrument => "instrument",
            Self::Ship => "ship",
            Self::Earth => "earth",
        }
    }
}

/// How the instrument was set up for an ensemble.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct FixedLeader {
    pub firmware_version: u8,
    pub firmware_revision: u8,
    /// The hardware's bits as sent. The next three fields follow from them.
    pub configuration: u16,
    pub frequency_khz: Option<u16>,
    pub facing_up: bool,
    /// From the instrument's axis.
    pub beam_angle_deg: Option<u8>,
    /// Beams in use. A cell has four values even when there are fewer.
    pub beams: u8,
    pub cells: u8,
    pub pings: u16,
    pub cell_length_cm: u16,
    pub blank_cm: u16,
    /// From the transducer to the middle of cell 1.
    pub first_cell_cm: u16,
    pub least_correlation: u8,
    pub greatest_error_velocity_mm_s: u16,
    pub coordinate_system: CoordinateSystem,
    /// 4 tilts are used, 2 three-beam solutions are allowed, 1 bins are mapped.
    pub transform_bits: u8,
    pub heading_alignment_cdeg: i16,
    pub heading_bias_cdeg: i16,
    /// Which values come from sensors and not from settings, as in the `EZ` command.
    pub sensor_source_bits: u8,
    /// Those of them that name a sensor which the instrument says it does not have.
    #[serde(skip_serializing_if = "is_zero")]
    pub absent_sensor_bits: u8,
    pub pulse_length_cm: Option<u16>,
    pub serial: Option<u32>,
}

impl FixedLeader {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        block.require("fixed leader", 34)?;
        let ([low, high], transform): ([u8; 2], u8) = (block.get(4), block.get(25));
        Ok(Self {
            firmware_version: block.get(2),
            firmware_revision: block.get(3),
            configuration: block.get(4),
            frequency_khz: FREQUENCIES_KHZ.get(usize::from(low & 7)).copied(),
            facing_up: low & 0x80 != 0,
            beam_angle_deg: beam_angle_deg(block, high & 3),
            beams: block.get(8),
            cells: block.get(9),
            pings: block.get(10),
            cell_length_cm: block.get(12),
            blank_cm: block.get(14),
            first_cell_cm: block.get(32),
            least_correlation: block.get(17),
            greatest_error_velocity_mm_s: block.get(20),
            coordinate_system: CoordinateSystem::ALL[usize::from(transform >> 3 & 3)],
            transform_bits: transform & 7,
            heading_alignment_cdeg: block.get(26),
            heading_bias_cdeg: block.get(28),
            sensor_source_bits: block.get(30),
            absent_sensor_bits: block.get::<u8>(30) & !block.get::<u8>(31) & SENSOR_BITS,
            pulse_length_cm: block.optional(34),
            serial: block.optional(54).filter(|&serial| serial != 0),
        })
    }

    /// From the transducer to the middle of the cell with this index, counted from 0.
    pub fn range_cm(&self, cell: usize) -> u64 {
        range_cm(self.first_cell_cm, self.cell_length_cm, cell)
    }
}

pub(super) fn range_cm(first_cell_cm: u16, cell_length_cm: u16, cell: usize) -> u64 {
    (cell as u64).saturating_mul(cell_length_cm.into()).saturating_add(first_cell_cm.into())
}

/// Byte 58 states the angle, but some firmware leaves other values there.
fn beam_angle_deg(block: &Block<'_>, code: u8) -> Option<u8> {
    let coded = [15, 20, 30].get(usize::from(code)).copied();
    if coded.is_none() && SENTINEL_V_FIRMWARE.contains(&block.get(2)) {
        return Some(25);
    }
    block.optional(58).filter(|angle| (15..=45).contains(angle)).or(coded)
}

pub(super) fn is_zero<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// The clock and the sensors at an ensemble.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct VariableLeader {
    /// It can repeat, so it is no key.
    pub number: u32,
    /// By the two-digit clock. The century is the other clock's, or else puts it in 1980 to 2079.
    #[serde(serialize_with = "clock::serialize")]
    pub time: NaiveDateTime,
    /// The four-digit clock, where there is one and it holds a date.
    #[serde(serialize_with = "clock::serialize_optional")]
    pub time_y2k_clock: Option<NaiveDateTime>,
    /// The result of the built-in test: 0 is a pass.
    pub self_test_bits: u16,
    pub sound_speed_m_s: u16,
    /// Of the transducer, measured or set.
    pub depth_dm: u16,
    pub heading_cdeg: u16,
    pub pitch_cdeg: i16,
    pub roll_cdeg: i16,
    pub salinity_ppt: u16,
    pub temperature_cdegc: i16,
    /// Transmit current, transmit voltage and six other channels.
    pub adc_counts: Option<[u8; 8]>,
    pub error_status_bits: Option<u32>,
    /// Relative to one atmosphere.
    pub pressure_dapa: Option<i32>,
    pub pressure_variance_dapa: Option<u32>,
}

impl VariableLeader {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        block.require("variable leader", 28)?;
        let time_y2k_clock =
            block.optional::<[u8; 8]>(57).and_then(|_| clock::read_with_century(block, 57).ok());
        let full_year = |digits: i32| {
            // The clocks can differ by a minute, and so lie on both sides of a New Year.
            let near = time_y2k_clock.iter().flat_map(|time| time.year() - 1..=time.year() + 1);
            let guess = digits + if digits < 80 { 2000 } else { 1900 };
            near.into_iter().find(|year| year % 100 == digits).unwrap_or(guess)
        };
        Ok(Self {
            number: u32::from(block.get::<u16>(2)) | u32::from(block.get::<u8>(11)) << 16,
            time: clock::read(block, 4, full_year)?,
            time_y2k_clock,
            self_test_bits: block.get(12),
            sound_speed_m_s: block.get(14),
            depth_dm: block.get(16),
            heading_cdeg: block.heading_cdeg(18)?,
            pitch_cdeg: block.get(20),
            roll_cdeg: block.get(22),
            salinity_ppt: block.get(24),
            temperature_cdegc: block.get(26),
            adc_counts: block.optional(34),
            error_status_bits: block.optional(42),
            pressure_dapa: block.optional(48),
            pressure_variance_dapa: block.optional(52),
        })
    }
}
