//! The lines that any platform's email can give.

use chrono::{DateTime, Datelike, NaiveDate, TimeDelta, Timelike, Utc};
use serde::Serialize;

use crate::Text;
use crate::columns::{
    Bytes, Dec, Flag, Int, Labelled, OrNan, Time, Trailing, Word, as_printed, put,
};
use crate::line::{Fields, LINE_END, Line, Misread};

/// A comment for people. Its wording is no part of the format, but for the few words below.
#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Note {
    /// All that follows the `#`.
    pub text: Text,
}

impl Note {
    /// Starts the note before the lines of a dive that lacks packets, and is followed by `dive N`.
    pub const INCOMPLETE: &str = "incomplete: ";
    /// Starts the note before what was saved of a message that lacks pieces.
    pub const INCOMPLETE_MESSAGE: &str = "incomplete message: ";
    /// Starts the note before a `RAW` line that should have been decoded.
    pub const NOT_DECODED: &str = "not decoded: ";
    /// Follows `drop N` in the note about an XBT drop that lacks pieces.
    pub const NOT_PRINTED: &str = "is not printed: ";
}

impl Line for Note {
    fn has_tag(tag: &str) -> bool {
        tag == "#"
    }

    fn write(&self, out: &mut String) {
        put(out, format_args!("#{}{LINE_END}", self.text));
    }

    fn read(fields: &mut Fields<'_>) -> Result<Self, Misread> {
        Ok(Self { text: Text::unescape(fields.remainder()) })
    }
}

line! {
    /// When an email was received.
    Reception = "!dive" {
        dive: i32 = Labelled(Int(4), "       999"),
        time: DateTime<Utc> = Time("%d%b%Y %H:%M:%S"),
    }
}

impl Reception {
    /// An email about `dive`, received at `time`.
    pub fn new(dive: i32, time: DateTime<Utc>) -> Self {
        Self { dive, time }
    }
}

line! {
    /// The satellite session behind an email.
    #[derive(Default)]
    Session = "SBD" {
        dive: i32 = Int(4),
        serial: u32 = Int(3),
        imei: Text = Word(15),
        /// 1.0 is 1 January, 00:00 UTC.
        year_day: f64 = Dec(8, 4),
        /// False for a failed session or a damaged attachment.
        valid: bool = Flag,
        momsn: u16 = Int(4),
        bytes: usize = Int(4),
        /// The network's estimate, not a GPS fix.
        latitude_deg: Option<f64> = OrNan(10, Dec(10, 4)),
        longitude_deg: Option<f64> = OrNan(10, Dec(10, 4)),
        cep_radius_km: Option<u32> = OrNan(3, Int(3)),
        /// Only in the dialect `scripps-2019`.
        packet: Option<u8> = Trailing(Int(3)),
        /// From session to reception. Only in the dialect `scripps-2019`.
        delay_s: Option<i64> = Trailing(Int(4)),
    }
}

impl Session {
    /// The note that follows a line whose `momsn` is 0 because the number is not known.
    pub const NO_MOMSN_NOTE: &str = "no MOMSN: this is from a downloaded table, or came by Certus";

    /// The time that `year_day` gives in `year`, which the line does not state.
    pub fn time_in(&self, year: i32) -> Option<DateTime<Utc>> {
        let into_year = TimeDelta::try_seconds(((self.year_day - 1.0) * 86_400.0).round() as i64)?;
        NaiveDate::from_yo_opt(year, 1)?
            .and_hms_opt(0, 0, 0)?
            .and_utc()
            .checked_add_signed(into_year)
    }

    /// The `year_day` of a session at `time`, as its line holds it.
    pub fn year_day_of(time: DateTime<Utc>) -> f64 {
        as_printed(
            f64::from(time.ordinal()) + f64::from(time.num_seconds_from_midnight()) / 86_400.0,
            4,
        )
    }
}

line! {
    /// A payload that is not decoded.
    Raw = "RAW" {
        #[serde(rename = "hex", serialize_with = "as_hex")]
        payload: Vec<u8> = Bytes,
    }
}

fn as_hex<S: serde::Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&hex::encode(bytes))
}
