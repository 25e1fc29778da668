//! The instrument's clock, which counts hundredths of a second and knows no time zone.

use chrono::{NaiveDate, NaiveDateTime, Timelike};
use serde::Serializer;

use super::block::Block;
use crate::Error;

/// Reads year, month, day, hour, minute, second and hundredths from `at`. `full_year` is given
/// the year's two digits.
pub(super) fn read(
    block: &Block<'_>,
    at: usize,
    full_year: impl FnOnce(i32) -> i32,
) -> Result<NaiveDateTime, Error> {
    let part = |name, place: usize, range| {
        Error::unless_within(name, block.place(at + place), block.get::<u8>(at + place), range)
            .map(u32::from)
    };
    let year = full_year(part("year", 0, 0..=99)?.cast_signed());
    let (month, day) = (part("month", 1, 1..=12)?, part("day", 2, 1..=31)?);
    let (hour, minute) = (part("hour", 3, 0..=23)?, part("minute", 4, 0..=59)?);
    let (second, hundredths) = (part("second", 5, 0..=59)?, part("hundredths", 6, 0..=99)?);
    NaiveDate::from_ymd_opt(year, month, day)
        .and_then(|date| date.and_hms_milli_opt(hour, minute, second, hundredths * 10))
        .ok_or_else(|| {
            Error::invalid("day", block.place(at + 2), day, "that month has no such date")
        })
}

/// Reads a clock that starts with its century.
pub(super) fn read_with_century(block: &Block<'_>, at: usize) -> Result<NaiveDateTime, Error> {
    let century = Error::unless_within("century", block.place(at), block.get::<u8>(at), 19..=20)?;
    read(block, at + 1, |year| i32::from(century) * 100 + year)
}

/// ISO 8601 with two decimals.
pub(super) fn serialize<S: Serializer>(time: &NaiveDateTime, out: S) -> Result<S::Ok, S::Error> {
    let (date, hundredths) = (time.date(), time.nanosecond() / 10_000_000);
    let (hour, minute, second) = (time.hour(), time.minute(), time.second());
    out.collect_str(&format_args!("{date}T{hour:02}:{minute:02}:{second:02}.{hundredths:02}"))
}

pub(super) fn serialize_optional<S: Serializer>(
    time: &Option<NaiveDateTime>,
    out: S,
) -> Result<S::Ok, S::Error> {
    match time {
        Some(time) => serialize(time, out),
        None => out.serialize_none(),
    }
}
