//! Packet type 6: the actions of the valve and the pump.

use chrono::TimeDelta;

use super::PACKET_BYTES;
use super::values::Bytes;

const FIRST_SLOT: usize = 7;
const SLOT_BYTES: usize = 7;

/// One packet of actions. Nothing counts these packets.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hydraulics {
    /// Its cycle's number.
    pub cycle: u16,
    /// From the start of the mission's day 0 to the time that its actions are counted from.
    pub since_day_zero: TimeDelta,
    /// Without the empty slots.
    pub actions: Vec<Action>,
}

/// One opening of the valve, or one run of the pump.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct Action {
    pub is_pump: bool,
    pub since_day_zero: TimeDelta,
    pub pressure_dbar: i16,
    pub duration_s: f64,
}

impl Hydraulics {
    pub(super) fn read(bytes: Bytes<'_>) -> Self {
        let minutes = |offset| TimeDelta::minutes(bytes.u16(offset).into());
        let since_day_zero = TimeDelta::days(bytes.u16(3).into()) + minutes(5);
        let offsets = (FIRST_SLOT..=PACKET_BYTES - SLOT_BYTES).step_by(SLOT_BYTES);
        let used = offsets.filter(|offset| !bytes.is_zero(offset + 1, SLOT_BYTES - 1));
        let action = |offset| Action {
            is_pump: bytes.u8(offset) != 0,
            since_day_zero: since_day_zero + minutes(offset + 1),
            pressure_dbar: bytes.i16(offset + 3),
            duration_s: f64::from(bytes.u16(offset + 5)) / 100.0,
        };
        Self { cycle: bytes.u16(1), since_day_zero, actions: used.map(action).collect() }
    }
}
