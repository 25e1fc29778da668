//! The GPS block, IDs 0x00 to 0x03.

use chrono::{DateTime, TimeDelta, Utc};

use super::Context;
use crate::Error;
use crate::bytes::Cursor;
use crate::frame::Block;

/// 1980-01-06 in Unix seconds.
const GPS_EPOCH_S: i64 = 315_964_800;
const WEEK_S: i64 = 7 * 86_400;
const ERA_S: i64 = 1024 * WEEK_S;
/// How far a fix may seem to lie after its session before it is put an era earlier.
const CLOCK_SLACK: TimeDelta = TimeDelta::days(30);

/// A latitude or longitude in degrees and minutes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Angle {
    /// South or west. Kept apart from the degrees, which may be 0.
    pub negative: bool,
    /// Whole degrees.
    pub degrees: u8,
    /// Minutes, in hundredths.
    pub centiminutes: u16,
}

impl Angle {
    /// The angle in signed decimal degrees.
    pub fn decimal_degrees(self) -> f64 {
        let size = f64::from(self.degrees) + f64::from(self.centiminutes) / 100.0 / 60.0;
        if self.negative { -size } else { size }
    }
}

/// One GPS fix.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// 0 start of mission, 1 start of dive, 2 end of dive, 3 abort.
    pub phase: u8,
    /// If false, the position is that of the last good fix.
    pub valid: bool,
    /// The time, to the minute.
    pub time: DateTime<Utc>,
    /// The latitude.
    pub latitude: Angle,
    /// The longitude.
    pub longitude: Angle,
    /// How long the fix took.
    pub time_to_fix_s: u16,
    /// Satellites in view.
    pub satellites: u8,
    /// Least, mean and greatest signal level.
    pub signal: [u8; 3],
    /// Horizontal dilution of precision, in tenths.
    pub hdop_tenths: u8,
    /// Receiver health bits; in an abort, the low bits of the exception word.
    pub health: u8,
    /// Wing index and roll status bits.
    pub wing: u8,
}

impl Fix {
    pub(super) fn decode(block: &Block<'_>, context: &Context) -> Result<Self, Error> {
        block.require_length(block.bytes.len() == 23, "a GPS block has 23 bytes")?;
        let mut data = block.payload();
        let east = Error::unless_within("fix flag", data.offset(), data.i8("fix flag")?, -1..=1)?;
        let north =
            Error::unless_within("latitude", data.offset(), data.i8("latitude")?, -90..=90)?;
        let south = if north == 0 {
            context.near.is_some_and(|near| near.latitude_deg < 0.0)
        } else {
            north < 0
        };
        let latitude = angle(&mut data, south, north.unsigned_abs(), 90)?;
        let west = if east == 0 {
            context.near.is_some_and(|near| near.longitude_deg < 0.0)
        } else {
            east < 0
        };
        let degrees = data.u8("longitude")?;
        let longitude = angle(&mut data, west, degrees, 180)?;
        let wing = data.u8("wing")?;
        let time = time(&mut data, context.session_time)?;
        let time_to_fix_s = u16::from(data.u8("time to fix")?) * 10;
        let status = data.u8("GPS status")?;
        Ok(Self {
            phase: block.id,
            valid: east != 0,
            time,
            latitude,
            longitude,
            time_to_fix_s,
            satellites: status & 0xf,
            signal: data.array("signal levels")?,
            hdop_tenths: data.u8("HDOP")?,
            health: status >> 4,
            wing,
        })
    }
}

fn angle(data: &mut Cursor<'_>, negative: bool, degrees: u8, greatest: u8) -> Result<Angle, Error> {
    let offset = data.offset() - 1;
    let minutes = data.u8_within("minutes of arc", 0..=59)?;
    let centiminutes =
        u16::from(minutes) * 100 + u16::from(data.u8_within("hundredths of a minute", 0..=99)?);
    Error::unless_within("degrees", offset, degrees, 0..=greatest - u8::from(centiminutes > 0))?;
    Ok(Angle { negative, degrees, centiminutes })
}

fn time(data: &mut Cursor<'_>, session_time: DateTime<Utc>) -> Result<DateTime<Utc>, Error> {
    let offset = data.offset();
    let week = data.u16("GPS week")?;
    let day = i64::from(data.u8_within("day of week", 0..=6)?);
    let hour = i64::from(data.u8_within("hour", 0..=23)?);
    let minute = i64::from(data.u8_within("minute", 0..=59)?);
    let in_first_era =
        GPS_EPOCH_S + i64::from(week % 1024) * WEEK_S + day * 86_400 + hour * 3600 + minute * 60;
    let latest = session_time.timestamp() + CLOCK_SLACK.num_seconds();
    let eras = (latest - in_first_era).div_euclid(ERA_S).max(0);
    DateTime::from_timestamp(in_first_era + eras * ERA_S, 0).ok_or(Error::invalid(
        "GPS week",
        offset,
        week,
        "the session's time puts it beyond the calendar",
    ))
}
