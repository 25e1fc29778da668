//! The report of the built-in test: 0xe5 if it passed, 0xe6 if not.

use crate::Error;
use crate::frame::Block;

/// What the float measured in its self-test.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names carry their units")]
pub struct SelfTest {
    pub version: u8,
    pub packets: u8,
    /// The status bits if it failed. Their meanings are not published.
    pub failure: Option<u16>,
    /// In 1/800 dbar.
    pub pressure_offset: i16,
    pub cpu_battery_cv: u16,
    pub pump_battery_cv: u16,
    pub loaded_battery_cv: u16,
    pub pump_current_ma: u16,
    pub pump_s: u16,
    /// Before and after the bladder is filled.
    pub oil_vacuum_counts: [u8; 2],
    /// With the bladder empty, and inflated.
    pub case_vacuum_cinhg: [u16; 2],
    pub valve_open_tries: u8,
    pub valve_close_tries: u8,
    pub last_interrupt: u16,
    pub ctd_reply: [u8; 30],
}

impl SelfTest {
    pub(super) fn decode(block: &Block<'_>) -> Result<Option<Self>, Error> {
        let failed = match (block.id, block.bytes[3], block.bytes.len()) {
            (0xe5, 3 | 5, 58) => false,
            (0xe6, 5, 60) => true,
            _ => return Ok(None),
        };
        let mut data = block.payload();
        Ok(Some(Self {
            version: data.u8("version")?,
            packets: data.u8("packets")?,
            failure: failed.then(|| data.u16("self-test status")).transpose()?,
            pressure_offset: data.i16("pressure offset")?,
            cpu_battery_cv: data.u16("CPU battery")?,
            pump_battery_cv: data.u16("pump battery")?,
            loaded_battery_cv: data.u16("loaded battery")?,
            pump_current_ma: data.u16("pump current")?,
            pump_s: data.u16("pump time")?,
            oil_vacuum_counts: data.array("oil vacuum")?,
            case_vacuum_cinhg: [data.u16("case vacuum")?, data.u16("case vacuum")?],
            valve_open_tries: data.u8("tries to open")?,
            valve_close_tries: data.u8("tries to close")?,
            last_interrupt: data.u16("last interrupt")?,
            ctd_reply: data.array("CTD reply")?,
        }))
    }
}
