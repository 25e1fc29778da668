//! The `G` line.

use chrono::{DateTime, Utc};
use serde::Serialize;

use crate::columns::{Dec, Flag, Hex, Int, Time, Trailing, as_printed, put};
use crate::line::{Column, Fields, LINE_END, Line, Misread};

const TIME: Time = Time("%d %b %Y %H:%M");

/// A GPS fix.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
#[allow(missing_docs, reason = "field names carry their units")]
pub struct Fix {
    pub dive: i32,
    /// 0 start of mission, 1 start of dive, 2 end of dive, 3 abort, 5 a float's self-test.
    pub phase: u8,
    pub time: DateTime<Utc>,
    /// If false, the position is not to be used.
    pub valid: bool,
    pub latitude_deg: f64,
    pub longitude_deg: f64,
    pub time_to_fix_s: u16,
    pub satellites: u8,
    pub signal_min: u8,
    pub signal_mean: u8,
    pub signal_max: u8,
    pub hdop: f64,
    /// Receiver health bits; in a Spray's abort, the low bits of its exception word.
    pub health: u8,
    /// A Spray's wing index and roll status bits.
    pub wing: u8,
    /// The line gives the position twice, and neither form follows from the other's rounding.
    #[serde(skip)]
    pub(crate) in_minutes: [Minutes; 2],
}

impl Fix {
    /// A valid fix at a place, with every other field 0.
    pub(crate) fn at(
        dive: i32,
        time: DateTime<Utc>,
        latitude_deg: f64,
        longitude_deg: f64,
    ) -> Self {
        Self {
            dive,
            phase: 0,
            time,
            valid: true,
            latitude_deg: as_printed(latitude_deg, 4),
            longitude_deg: as_printed(longitude_deg, 4),
            time_to_fix_s: 0,
            satellites: 0,
            signal_min: 0,
            signal_mean: 0,
            signal_max: 0,
            hdop: 0.0,
            health: 0,
            wing: 0,
            in_minutes: [Minutes::of(latitude_deg), Minutes::of(longitude_deg)],
        }
    }
}

/// An angle in hundredths of a minute. The sign stands apart, so that `-0` degrees can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Minutes {
    negative: bool,
    hundredths: u32,
}

impl Minutes {
    fn of(degrees: f64) -> Self {
        Self {
            negative: degrees.is_sign_negative(),
            hundredths: (degrees.abs() * 6000.0).round() as u32,
        }
    }

    fn degrees(self) -> f64 {
        as_printed(f64::from(self.hundredths) / if self.negative { -6000.0 } else { 6000.0 }, 4)
    }

    fn write(self, width: usize, out: &mut String) {
        let degrees =
            format!("{}{}", if self.negative { '-' } else { '+' }, self.hundredths / 6000);
        put(
            out,
            format_args!(
                " {degrees:>width$} {:2}.{:02}",
                self.hundredths % 6000 / 100,
                self.hundredths % 100
            ),
        );
    }

    fn read(name: &'static str, fields: &mut Fields<'_>) -> Result<Self, Misread> {
        let (negative, degrees) = fields.parse(name, |word| {
            Some((word.starts_with('-'), word.parse::<i16>().ok()?.unsigned_abs()))
        })?;
        let minutes = fields.parse(name, |word| {
            word.parse::<f64>().ok().filter(|minutes| (0.0..=60.0).contains(minutes))
        })?;
        Ok(Self {
            negative,
            hundredths: u32::from(degrees) * 6000 + (minutes * 100.0).round() as u32,
        })
    }
}

impl Line for Fix {
    fn has_tag(tag: &str) -> bool {
        tag == "G"
    }

    fn write(&self, out: &mut String) {
        out.push('G');
        Int(4).write(&self.dive, out);
        Int(1).write(&self.phase, out);
        TIME.write(&self.time, out);
        Flag.write(&self.valid, out);
        self.in_minutes[0].write(3, out);
        self.in_minutes[1].write(4, out);
        Int(4).write(&self.time_to_fix_s, out);
        Int(2).write(&self.satellites, out);
        [self.signal_min, self.signal_mean, self.signal_max]
            .iter()
            .for_each(|level| Int(3).write(level, out));
        Dec(4, 1).write(&self.hdop, out);
        Hex(2, 1).write(&self.health, out);
        Hex(2, 1).write(&self.wing, out);
        Dec(9, 4).write(&self.latitude_deg, out);
        Dec(9, 4).write(&self.longitude_deg, out);
        out.push_str(LINE_END);
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
        let (dive, phase) = (Int(0).read("dive", fields)?, Int(0).read("phase", fields)?);
        let (time, valid) = (TIME.read("time", fields)?, Flag.read("valid", fields)?);
        let in_minutes = [Minutes::read("latitude", fields)?, Minutes::read("longitude", fields)?];
        let mut fix = Self {
            dive,
            phase,
            time,
            valid,
            latitude_deg: in_minutes[0].degrees(),
            longitude_deg: in_minutes[1].degrees(),
            time_to_fix_s: Int(0).read("time_to_fix_s", fields)?,
            satellites: Int(0).read("satellites", fields)?,
            signal_min: Int(0).read("signal_min", fields)?,
            signal_mean: Int(0).read("signal_mean", fields)?,
            signal_max: Int(0).read("signal_max", fields)?,
            hdop: Dec(0, 0).read("hdop", fields)?,
            health: Hex(0, 0).read("health", fields)?,
            // Files from before July 2006 end here, and those from before September after the wing.
            wing: Trailing(Hex(0, 0)).read("wing", fields)?.unwrap_or(0),
            in_minutes,
        };
        if !fields.is_done() {
            fix.latitude_deg = Dec(0, 0).read("latitude_deg", fields)?;
            fix.longitude_deg = Dec(0, 0).read("longitude_deg", fields)?;
        }
        Ok(fix)
    }
}
