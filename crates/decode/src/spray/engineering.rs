//! The engineering block that ends a dive.

use std::fmt;

use super::Waypoint;
use crate::Error;
use crate::frame::Block;

pub(super) const IDS: [u8; 2] = [0xe0, 0xe5];
const BLOCK_BYTES: usize = 52;
const ALTIMETER_IS_DOPPLER: u16 = 0x4000;

/// The length of any Spray block. The firmware may count the two padding bytes of its engineering
/// struct, which it does not send.
pub(super) fn block_length(id: u8, stated: u16, from_id: &[u8]) -> usize {
    let stated = usize::from(stated);
    let padded = IDS.contains(&id)
        && stated == BLOCK_BYTES + 2
        && from_id.get(BLOCK_BYTES - 1) == Some(&b';');
    if padded { BLOCK_BYTES } else { stated }
}

/// The distance to the bottom at the turn, as each kind of altimeter reports it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Altimeter {
    /// From the Doppler profiler.
    Doppler {
        /// 80 is "not detected", 104 "not in use".
        range_m: u8,
        /// 0.43 dB a count.
        intensity_counts: u8,
    },
    /// From a Tritech altimeter. Without any altimeter this is the vacuum again.
    Tritech {
        /// 0.02 m a count.
        counts: i16,
    },
}

/// The mission identifier in the glider's EEPROM. It displays as `yy/mm:nn`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct MissionId(u16);

impl fmt::Display for MissionId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}/{:02}:{:02}", self.0 >> 8, self.0 >> 4 & 0xf, self.0 & 0xf)
    }
}

/// Engineering data of one dive. Communication fields describe the surfacing before it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Engineering {
    pub max_depth_dbar: i16,
    pub altimeter: Altimeter,
    pub battery_cv: i16,
    pub pump_current_ca: i16,
    pub surface_pressure_counts: i16,
    pub pitch_deg: i16,
    /// True, not magnetic.
    pub heading_deg: i16,
    pub dead_reckoning_east_m: i16,
    pub dead_reckoning_north_m: i16,
    pub waypoint: Waypoint,
    /// Times that the pump was stopped for drawing too much.
    pub overcurrents: u8,
    pub samples_averaged: u8,
    pub pump_to_neutral_10s: u8,
    pub pump_after_neutral_10s: u8,
    /// Hundredths of an inch of mercury; -1000 is the usual vacuum.
    pub vacuum_cinhg: i16,
    pub dive: i16,
    pub mission_id: MissionId,
    pub peak_current_time_10s: u8,
    /// 0.02 A a count.
    pub peak_current_counts: u8,
    /// 1.92 counts a degree.
    pub roll_error_counts: i8,
    /// As sent: the specifications disagree on whether this is seconds or tens of them.
    pub sbd_time: u8,
    pub sbd_tries: u8,
    pub sbd_sent: u8,
    pub sbd_status: u8,
    pub sbd_wing: u8,
    pub shore_command_status: u8,
    pub exceptions: u16,
    pub surface_end_s: u16,
    pub surface_leave_s: u16,
}

impl Engineering {
    pub(super) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        block.require_length(
            block.bytes.len() == BLOCK_BYTES,
            "an engineering block has 52 bytes",
        )?;
        let byte = |offset: usize| block.bytes[offset];
        let word = |offset: usize| u16::from_be_bytes([byte(offset), byte(offset + 1)]);
        let short = |offset: usize| word(offset).cast_signed();
        let exceptions = word(47);
        Ok(Self {
            max_depth_dbar: short(3),
            altimeter: if exceptions & ALTIMETER_IS_DOPPLER == 0 {
                Altimeter::Tritech { counts: short(5) }
            } else {
                Altimeter::Doppler { intensity_counts: byte(5), range_m: byte(6) }
            },
            battery_cv: short(7),
            pump_current_ca: short(9),
            surface_pressure_counts: short(11),
            pitch_deg: short(13),
            heading_deg: short(15),
            dead_reckoning_east_m: short(17),
            dead_reckoning_north_m: short(19),
            waypoint: Waypoint::from_wire(short(21), word(23), short(25), word(27)),
            overcurrents: byte(29),
            samples_averaged: byte(30),
            pump_to_neutral_10s: byte(31),
            pump_after_neutral_10s: byte(32),
            vacuum_cinhg: short(33),
            dive: short(35),
            mission_id: MissionId(word(37)),
            peak_current_time_10s: byte(39),
            peak_current_counts: byte(40),
            roll_error_counts: byte(41).cast_signed(),
            sbd_time: byte(42),
            sbd_tries: byte(43),
            sbd_sent: byte(44),
            sbd_status: byte(45) & 0xf,
            sbd_wing: byte(45) >> 4,
            shore_command_status: byte(46),
            exceptions,
            surface_end_s: u16::from(byte(49)) * 10,
            surface_leave_s: u16::from(byte(50)) * 10,
        })
    }
}
