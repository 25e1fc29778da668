//! The GPS block, IDs 0x00 to 0x05.

use chrono::{DateTime, TimeDelta, Utc};

use crate::Error;
use crate::bytes::Cursor;
use crate::frame::Block;

pub(super) const LAST_ID: u8 = 0x05;
pub(super) const BYTES: usize = 24;
/// 1980-01-06 after the Unix epoch.
const GPS_EPOCH: TimeDelta = TimeDelta::days(3657);

/// One GPS fix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// 0 after the test dive, 1 before a dive, 2 after it, 3 abort, 4 end of operation, 5 self-test.
    pub phase: u8,
    /// If false, the position is not to be used.
    pub valid: bool,
    /// The time, to the minute.
    pub time: DateTime<Utc>,
    /// North, in units of 1e-7 degree.
    pub latitude_e7: i32,
    /// East, in units of 1e-7 degree.
    pub longitude_e7: i32,
    /// How long the fix took.
    pub time_to_fix_s: u16,
    /// Satellites used.
    pub satellites: u8,
    /// Least, mean and greatest signal level.
    pub signal: [u8; 3],
    /// Horizontal dilution of precision, in tenths.
    pub hdop_tenths: u8,
}

impl Fix {
    /// The latitude in degrees north.
    pub fn latitude_deg(&self) -> f64 {
        f64::from(self.latitude_e7) / 1e7
    }

    /// The longitude in degrees east.
    pub fn longitude_deg(&self) -> f64 {
        f64::from(self.longitude_e7) / 1e7
    }

    pub(crate) fn decode(block: &Block<'_>) -> Result<Self, Error> {
        let mut data = block.payload();
        let offset = data.offset();
        // The flag also tells east from west, but the longitude has its own sign.
        let valid = match data.i8("fix flag")? {
            0 => false,
            -2 | 2 => true,
            flag => {
                return Err(Error::invalid("fix flag", offset, flag, "it is 0, 2 or -2"));
            }
        };
        Ok(Self {
            phase: block.id,
            valid,
            latitude_e7: angle(&mut data, "latitude", 900_000_000)?,
            longitude_e7: angle(&mut data, "longitude", 1_800_000_000)?,
            time: time(&mut data)?,
            time_to_fix_s: u16::from(data.u8("time to fix")?) * 10,
            satellites: data.u8("satellites")?,
            signal: data.array("signal levels")?,
            hdop_tenths: data.u8("HDOP")?,
        })
    }
}

/// A BGC-SOLO's blocks have three more bytes of header.
pub(super) fn is_bgc(block: &Block<'_>) -> bool {
    block.id <= LAST_ID && block.bytes.len() == BYTES + 3
}

fn angle(data: &mut Cursor<'_>, field: &'static str, limit: i32) -> Result<i32, Error> {
    let offset = data.offset();
    Error::unless_within(field, offset, i32::from_be_bytes(data.array(field)?), -limit..=limit)
}

/// The week is the full count, so there is no era to choose.
fn time(data: &mut Cursor<'_>) -> Result<DateTime<Utc>, Error> {
    Ok(DateTime::UNIX_EPOCH
        + GPS_EPOCH
        + TimeDelta::weeks(data.u16("GPS week")?.into())
        + TimeDelta::days(data.u8_within("day of week", 0..=6)?.into())
        + TimeDelta::hours(data.u8_within("hour", 0..=23)?.into())
        + TimeDelta::minutes(data.u8_within("minute", 0..=59)?.into()))
}
